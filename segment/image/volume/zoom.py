"""Find the window that holds the object: look at several scales, then fit the window to what was seen."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...runtime.arrays import Array
from ..grids.arrays import parts, parts_touching
from ..grids.block import Block
from ..marks.marks import OBJECT, Marks
from ..marks.prompt import Prompt
from .cells import Cells
from .logits import VolumeLogits
from .network import Look, look
from .scan import Scan

# Set on the MRI volumes and the made-up ones of benchmarks/phantoms.py. Lengths are in finest steps.
_CELLS = 35_000  # While the window is sought,
_LAST_CELLS = 60_000  # and in the last look,
_MIRRORS = 2  # which is the mean over this many mirror images.
_SIDES = (32, 60, 110, 200, 360)  # Of the first windows that are tried.
_CLEAR = 0.75  # No wider one is tried after a look of this stability.
_LEAST_SIDE = 24
_MARGIN = 0.25  # Around the object, as a share of its size.
_GROWTH = 0.35  # The share of its size by which a window grows on a side that the object reaches.
_SETTLED = 0.7  # The fitting ends when a window and the next share this much,
_WORSE = 0.85  # or when a closer look has less than this share of the last one's stability.
_MOST_FITS = 5
_MOST_GROUPS = 64  # Of parts that are looked at one by one.
_POSSIBLE = -2.5  # Nats. The cut's window takes in all that has more.


def find(scan: Scan, prompt: Prompt, threads: int, check: Callable[[], object]) -> VolumeLogits:
    """The window holds the object's seeds, the previous mask, and all that may be object.

    `check` is called before each look, and may raise to cancel.
    """
    marks = prompt.marks
    seeded = _object_seeds(marks.seeds)
    previous = None if prompt.previous is None else Block.around(prompt.previous.mask)
    if marks.box is not None:
        outlined: Block | None = Block.of_box(marks.box, scan.shape)
    else:
        outlined = None if marks.prior is None else Block.around(marks.prior > 0.5)
    if prompt.previous is not None and previous is not None and seeded is None:
        marks = replace(marks, prior=prompt.previous.mask)
    marked = Block.holding(seeded, outlined, previous)
    if marked is None:
        return VolumeLogits([], Block((0, 0, 0), (1, 1, 1)))
    search = _Search(scan, marks, threads, check)
    is_size_known = outlined is not None or previous is not None
    first = search.at_best_scale(marked, _SIDES[:1] if is_size_known else _SIDES)
    if groups := search.groups(first):
        looks = [search.fitted(search.at_best_scale(group, _SIDES[:1]), group) for group in groups]
    else:
        looks = [search.fitted(first, marked)]
    possible = [search.extent(each, _POSSIBLE) for each in looks]
    boxed = None if marks.box is None or len(marks.box) == 4 else outlined
    window = Block.holding(seeded, previous, boxed, *possible) or marked
    return VolumeLogits(looks, window.grown(2, scan.shape))


@dataclass(frozen=True)
class _Search:
    scan: Scan
    marks: Marks
    threads: int
    check: Callable[[], object]

    def at_best_scale(self, marked: Block, sides: tuple[int, ...]) -> Look:
        """A click does not say how large its object is. The network is surest at the right scale."""
        looks: list[Look] = []
        for side in sides:
            window = self._framed(marked, side)
            if not looks or looks[-1].cells.block.size < _SETTLED * window.size:
                looks.append(self._look(window, _CELLS))
                if self._stability(looks[-1]) >= _CLEAR:
                    break
        return max(looks, key=self._stability)

    def fitted(self, seen: Look, marked: Block) -> Look:
        """The last look, in a window that has grown or shrunk to suit the object."""
        for _ in range(_MOST_FITS if self.marks.box is None else 0):
            last = seen.cells.block
            window = self._next(last, marked | self.extent(seen, -0.5))
            if (last & window).size >= _SETTLED * (last | window).size:
                break
            after = self._look(window, _CELLS)
            if window.size < last.size and self._stability(after) < _WORSE * self._stability(seen):
                break
            seen = after
        return self._look(seen.cells.block, _LAST_CELLS, _MIRRORS)

    def groups(self, seen: Look) -> list[Block]:
        """The parts of what was seen, if several lie apart. Those whose windows overlap are one."""
        sides = scipy.ndimage.find_objects(parts(self._object(seen)))
        if len(sides) > _MOST_GROUPS or self.marks.box is not None:
            return []
        groups: list[Block] = []
        for each in sides:
            cells = Block.between([side.start for side in each], [side.stop for side in each])
            block = seen.cells.voxels_of(cells)
            while near := [other for other in groups if (self._framed(other) & self._framed(block)).size]:
                groups = [other for other in groups if other not in near]
                block = block | Block.holding(*near)
            groups.append(block)
        return groups if len(groups) > 1 else []

    def extent(self, seen: Look, least: float) -> Block | None:
        block = Block.around(self._object(seen, least))
        return None if block is None else seen.cells.voxels_of(block)

    def _object(self, seen: Look, least: float = 0) -> Array:
        """The cells with more than so many nats. With seeds alone, only those joined to a seed."""
        found = (seen.logits > least) | seen.pointed
        return parts_touching(found, seen.pointed) if self.marks.are_only_seeds else found

    def _stability(self, seen: Look) -> float:
        """The share of the object that stays when a nat more is asked for, in place of a nat less."""
        possible = self._object(seen, -1)
        return float(np.mean(seen.logits[possible] > 1)) if possible.any() else 0.0

    def _look(self, window: Block, cells: int, mirrors: int = 1) -> Look:
        self.check()
        return look(
            self.scan, self.marks, Cells.over(window, self.scan.spacing, cells), self.threads, mirrors
        )

    def _framed(self, block: Block, least_side: int = _LEAST_SIDE) -> Block:
        """With a margin. A flat block, such as one slice's marks, is taken for the section of a solid."""
        lengths = np.multiply(block.shape, self.scan.spacing)
        sides = np.maximum(lengths * (1 + 2 * _MARGIN), max(least_side, float(np.median(lengths))))
        return block.grown((sides - lengths) / 2 / self.scan.spacing, self.scan.shape)

    def _next(self, window: Block, found: Block) -> Block:
        growth = _GROWTH * np.array(window.shape)
        start = found.start - growth * np.less_equal(found.start, window.start)
        stop = found.stop + growth * np.greater_equal(found.stop, window.stop)
        return self._framed(found) | (Block.between(start, stop) & Block.whole(self.scan.shape))


def _object_seeds(seeds: Array) -> Block | None:
    """Their bounds, found without a second array of the scan's size."""
    if (marked := Block.around(seeds)) is None:
        return None
    block = Block.around(seeds[marked.slices] == OBJECT)
    return None if block is None else block.moved(marked.start)
