"""Seeds and a box, with the history of how they were drawn."""

import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..image.marks import Box
from ..runtime.arrays import Array

Window = tuple[slice, slice]

_LONGEST_PIECE = 128
"""A line is painted in pieces, so that a long diagonal does not touch its whole bounding box."""
_revisions = itertools.count(1)


@dataclass
class _Edit:
    """One step of undo. A patch is old XOR new, so applying it again takes it back, in any order."""

    box_before: Box | None
    box_after: Box | None
    revision: int = 0
    patches: list[tuple[Window, bytes]] = field(default_factory=list)


class Drawing:
    """Seeds and a box. Changes gather into one step of undo until `end_step`; idle ones leave no step."""

    def __init__(self, seeds: Array, box: Box | None) -> None:
        self.seeds, self.box = seeds, box
        self.done: list[_Edit] = []
        self.undone: list[_Edit] = []
        self._first_revision = next(_revisions)
        self._is_step_open = False

    @property
    def revision(self) -> int:
        """Changes with the drawing, and comes back with undo and redo."""
        return self.done[-1].revision if self.done else self._first_revision

    def end_step(self) -> None:
        self._is_step_open = False

    def paint(self, points: Array, label: int, radius: float) -> None:
        """Label every pixel within `radius` of the line through the (x, y) `points`."""
        for start, stop in itertools.pairwise(points) if len(points) > 1 else [(points[0], points[0])]:
            for window, covered in _cover(start, stop, radius, self.seeds.shape):
                self.write(window, np.where(covered, np.uint8(label), self.seeds[window]))

    def write(self, window: Window, seeds: Array) -> None:
        change = self.seeds[window] ^ seeds
        if change.any():
            self._changing().patches.append((window, zlib.compress(change.tobytes(), 1)))
            self.seeds[window] = seeds

    def set_box(self, box: Box | None) -> None:
        if box != self.box:
            self._changing().box_after = box
            self.box = box

    def undo(self) -> None:
        if self.done:
            self.undone.append(edit := self.done.pop())
            self._toggle(edit, edit.box_before)

    def redo(self) -> None:
        if self.undone:
            self.done.append(edit := self.undone.pop())
            self._toggle(edit, edit.box_after)

    def _changing(self) -> _Edit:
        if not self._is_step_open:
            self.done.append(_Edit(self.box, self.box))
            self.undone.clear()
            self._is_step_open = True
        self.done[-1].revision = next(_revisions)
        return self.done[-1]

    def _toggle(self, edit: _Edit, box: Box | None) -> None:
        for window, patch in edit.patches:
            part = self.seeds[window]
            part ^= np.frombuffer(zlib.decompress(patch), np.uint8).reshape(part.shape)
        self.box = box
        self.end_step()


def _cover(
    start: Array, stop: Array, radius: float, shape: tuple[int, ...]
) -> Iterator[tuple[Window, Array]]:
    """Windows along a line, each with which of its pixels are within `radius` of the whole line."""
    pieces = max(1, math.ceil(math.dist(start, stop) / max(_LONGEST_PIECE, 2 * radius)))
    for ends in itertools.pairwise(np.linspace(start, stop, pieces + 1)):
        left, top = np.maximum(np.floor(np.min(ends, axis=0) - radius), 0).astype(int)
        right, bottom = np.minimum(np.ceil(np.max(ends, axis=0) + radius) + 1, shape[::-1]).astype(int)
        if left < right and top < bottom:
            across, down = np.arange(left, right) - start[0], np.arange(top, bottom)[:, None] - start[1]
            yield np.s_[top:bottom, left:right], _is_near(across, down, stop - start, radius)


def _is_near(across: Array, down: Array, line: Array, radius: float) -> Array:
    along = ((across * line[0] + down * line[1]) / max(line @ line, 1)).clip(0, 1)
    return (across - along * line[0]) ** 2 + (down - along * line[1]) ** 2 <= radius**2 + 1e-9
