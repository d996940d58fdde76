"""Find the window that holds the object: look, fit the window to what was seen, and look again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...runtime.arrays import Array
from ..grids.arrays import Shape, parts, parts_touching
from ..grids.block import Block
from ..marks.marks import OBJECT, Marks
from ..marks.prompt import Prompt
from .cells import Cells
from .network import Look, look
from .scan import Scan

SURE = 8.0  # Nats, the most that the network may say. Where it has not looked, it is this sure of background.
# Set on the MRI volumes, within what the network was trained on. Lengths are in finest steps.
_CELLS = 45_000  # While the window is sought,
_LAST_CELLS = 70_000  # and in the last look,
_MIRRORS = 2  # which is the mean over this many mirror images.
_FIRST_SIDE = 44  # The least side of the first window,
_LEAST_SIDE = 20  # and of any.
_MARGIN = 0.25  # Around the object, as a share of its size.
_GROWTH = 0.35  # The share of its size by which a window grows on a side that the object reaches.
_SETTLED = 0.7  # The search ends when a window and the next share this much.
_MOST_LOOKS = 8
_MOST_GROUPS = 64  # Of parts that are looked at one by one.
_POSSIBLE = -2.0  # Nats. The cut's window takes in all that has more.


@dataclass(frozen=True)
class VolumeLogits:
    """The last look at each object, seen from the `window` that is to be cut."""

    looks: list[Look]
    window: Block

    def on(self, shape: Shape) -> Array:
        """On a grid over the window."""
        total = np.full(shape, -SURE, np.float32)
        lines = self._places([np.arange(side) for side in shape], shape)
        for cells, values, _ in self.looks:
            seen = []
            for axis, line in enumerate(lines):
                seen.append(
                    np.flatnonzero((line > cells.block.start[axis]) & (line < cells.block.stop[axis]))
                )
                index = cells.index_of(line[seen[-1]], axis).clip(0, cells.shape[axis] - 1)
                weights = (1 - np.abs(index - np.arange(cells.shape[axis])[:, None])).clip(0)
                values = np.tensordot(values, weights.astype(np.float32), (0, 0))
            if values.size:
                part = total[tuple(slice(each[0], each[-1] + 1) for each in seen)]
                np.maximum(part, values, out=part)
        return total.clip(max=SURE)

    def at(self, indices: tuple[Array, ...]) -> Array:
        """At some voxels of the window."""
        total = np.full(len(indices[0]), -SURE, np.float32)
        places = np.array(self._places(list(indices), self.window.shape))
        for cells, values, _ in self.looks:
            seen = ((cells.block.start < places.T) & (cells.block.stop > places.T)).all(1)
            index = [cells.index_of(line[seen], axis) for axis, line in enumerate(places)]
            total[seen] = np.maximum(
                total[seen], scipy.ndimage.map_coordinates(values, index, order=1, mode="nearest")
            )
        return total.clip(max=SURE)

    def _places(self, indices: list[Array], shape: Shape) -> list[Array]:
        """The centres of a grid's points, in voxels from the volume's corner."""
        steps = np.divide(self.window.shape, shape)
        return [
            start + (index + 0.5) * step
            for start, index, step in zip(self.window.start, indices, steps, strict=True)
        ]


def find(scan: Scan, prompt: Prompt, threads: int, check: Callable[[], object]) -> VolumeLogits:
    """The window holds the object's seeds, the previous mask, and all that may be object.

    `check` is called before each look, and may raise to cancel.
    """
    marks = prompt.marks
    seeded = _object_seeds(marks.seeds)
    previous = None if prompt.previous is None else Block.around(prompt.previous.mask)
    if marks.box is not None:
        outlined = Block.of_box(marks.box, scan.shape)
    else:
        outlined = None if marks.prior is None else Block.around(marks.prior > 0.5)
    if prompt.previous is not None and previous is not None and seeded is None:
        marks = replace(marks, prior=prompt.previous.mask)
    marked = Block.holding(seeded, outlined, previous)
    if marked is None:
        return VolumeLogits([], Block((0, 0, 0), (1, 1, 1)))
    search = _Search(scan, marks, threads, check)
    looks = search.follow(marked, _FIRST_SIDE if outlined is None else _LEAST_SIDE, may_split=True)
    possible = [_extent(each.cells, search.object_in(each, _POSSIBLE)) for each in looks]
    window = Block.holding(seeded, previous, *possible) or marked
    return VolumeLogits(looks, window.grown(2, scan.shape))


@dataclass(frozen=True)
class _Search:
    scan: Scan
    marks: Marks
    threads: int
    check: Callable[[], object]

    def follow(self, marked: Block, first_side: int, may_split: bool = False) -> list[Look]:
        """The last look at the object that the marks in a block point to; or at each, if they lie apart."""
        window = self._framed(marked, first_side)
        for _ in range(_MOST_LOOKS):
            seen = self._look(window, _CELLS)
            found = self.object_in(seen)
            if (
                may_split
                and seen.cells.shape != window.shape
                and len(groups := self._groups(seen, found)) > 1
            ):
                return [each for group in groups for each in self.follow(group, _LEAST_SIDE)]
            last, window = window, self._next(window, marked | _extent(seen.cells, found))
            if (last & window).size >= _SETTLED * (last | window).size:
                break
        return [self._look(window, _LAST_CELLS, _MIRRORS)]

    def object_in(self, seen: Look, least: float = 0) -> Array:
        found = (seen.logits > least) | seen.pointed
        return (
            parts_touching(found, seen.pointed)
            if self.marks.box is None and self.marks.prior is None
            else found
        )

    def _look(self, window: Block, cells: int, mirrors: int = 1) -> Look:
        self.check()
        return look(
            self.scan, self.marks, Cells.over(window, self.scan.spacing, cells), self.threads, mirrors
        )

    def _framed(self, block: Block, least_side: int = _LEAST_SIDE) -> Block:
        """With a margin. A flat block, such as one slice's marks, is taken for the section of a solid."""
        lengths = np.multiply(block.shape, self.scan.spacing)
        sides = np.maximum(lengths * (1 + 2 * _MARGIN), max(least_side, np.median(lengths)))
        return block.grown((sides - lengths) / 2 / self.scan.spacing, self.scan.shape)

    def _next(self, window: Block, found: Block) -> Block:
        if self.marks.box is not None:
            return window
        growth = _GROWTH * np.array(window.shape)
        start = found.start - growth * np.less_equal(found.start, window.start)
        stop = found.stop + growth * np.greater_equal(found.stop, window.stop)
        return self._framed(found) | (Block.between(start, stop) & Block.whole(self.scan.shape))

    def _groups(self, seen: Look, found: Array) -> list[Block]:
        """The parts of what was found. Those whose windows would overlap count as one."""
        sides = scipy.ndimage.find_objects(parts(found))
        if len(sides) > _MOST_GROUPS or self.marks.box is not None:
            return []
        groups: list[Block] = []
        for each in sides:
            block = seen.cells.voxels_of(
                Block.between([side.start for side in each], [side.stop for side in each])
            )
            while near := [other for other in groups if (self._framed(other) & self._framed(block)).size]:
                groups = [other for other in groups if other not in near]
                block = Block.holding(block, *near) or block
            groups.append(block)
        return groups


def _extent(cells: Cells, found: Array) -> Block | None:
    block = Block.around(found)
    return None if block is None else cells.voxels_of(block)


def _object_seeds(seeds: Array) -> Block | None:
    """Their bounds, found without a second array of the scan's size."""
    if (marked := Block.around(seeds)) is None:
        return None
    block = Block.around(seeds[marked.slices] == OBJECT)
    return None if block is None else block.moved(marked.start)
