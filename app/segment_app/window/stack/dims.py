"""How a session's arrays lie on the screen: a picture as it is, or one slice of a volume, upright.

Screen points are in square pixels from the top left of what is shown. In a volume such a pixel is as long
as a voxel's shortest side.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from segment.files import Volume

Box = tuple[int, ...]
Window = tuple[slice, ...]

_LETTERS = (("L", "R"), ("P", "A"), ("I", "S"))
"""The two ends of each of the subject's axes, the way that an affine's coordinates grow."""
_VIEWS = (("Sagittal", 2, 1), ("Coronal", 2, 0), ("Axial", 1, 0))
"""Across each of those axes: the view's name, and which run down and across it. Both run backward, as
radiologists have it, so that the subject's right is on the left."""
_UNPLACED_VIEWS = ("XY", "XZ", "YZ")


class Dims:
    """Those of a picture."""

    letters: tuple[str, ...] = ()
    """For the left, the top, the right and the bottom."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.size: tuple[float, float] = shape[1], shape[0]
        """Width and height on the screen."""
        self.axes = (0, 1)
        """Those of the session's arrays that run down and across."""

    def flat(self, values: np.ndarray) -> np.ndarray:
        """What is shown of a map of the whole."""
        return values

    def flat_within(self, values: np.ndarray, window: Window | None) -> np.ndarray:
        """The same for a map of any size that covers only a window. What lies outside it is NaN."""
        return values

    def to_point(self, x: float, y: float) -> tuple[float, float]:
        """From the screen to the session's (x, y), whose whole numbers are the centres of pixels."""
        return x - 0.5, y - 0.5

    def cell_at(self, x: float, y: float, shape: tuple[int, ...]) -> tuple[int, int] | None:
        """The row and the column in a flat map of any size; None off the picture."""
        width, height = self.size
        if not (0 <= x < width and 0 <= y < height):
            return None
        return int(y * shape[0] / height), int(x * shape[1] / width)

    def place_of(self, x: float, y: float) -> str:
        return f"x {math.floor(x)}, y {math.floor(y)}"

    def shown_box(self, box: Box | None) -> tuple[float, ...] | None:
        """Left, top, right and bottom on the screen."""
        return box

    def box_from(self, sides: tuple[float, ...], old: Box | None) -> Box:
        """The session's box for a rectangle on the screen, which is new or the `old` box moved."""
        return tuple(map(round, sides))


class _Line(NamedTuple):
    """One of a volume's axes, as it runs down or across the screen."""

    axis: int
    length: int  # In voxels.
    step: float  # Screen pixels to a voxel.
    is_flipped: bool

    def to_voxels(self, place: float) -> float:
        return self.length - place / self.step if self.is_flipped else place / self.step

    def to_screen(self, place: float) -> float:
        return (self.length - place if self.is_flipped else place) * self.step


class SliceDims(Dims):
    def __init__(self, volume: Volume, axis: int, index: int) -> None:
        self.axis = axis
        self.index = index
        self._shape = volume.shape
        self._steps = [step / min(volume.spacing) for step in volume.spacing]
        down, across = (each for each in range(3) if each != axis)
        is_flipped = [False] * 3
        if volume.is_placed:
            nearest, is_flipped = _subject_axes(volume)
            _, subject_down, subject_across = _VIEWS[nearest[axis]]
            down = nearest.index(subject_down)
            across = nearest.index(subject_across)
            right, left = _LETTERS[subject_across]
            bottom, top = _LETTERS[subject_down]
            self.letters = left, top, right, bottom
        self.axes = down, across
        self._down, self._across = (
            _Line(each, volume.shape[each], self._steps[each], is_flipped[each]) for each in self.axes
        )
        self.size = self._across.length * self._across.step, self._down.length * self._down.step

    def flat(self, values: np.ndarray) -> np.ndarray:
        return self.upright(np.moveaxis(values, self.axis, 0)[self.index])

    def upright(self, values: np.ndarray) -> np.ndarray:
        """A map of the slice, with its axes in the order of the volume's."""
        turned = values if self._down.axis < self._across.axis else values.swapaxes(0, 1)
        return turned[:: -1 if self._down.is_flipped else 1, :: -1 if self._across.is_flipped else 1]

    def flat_within(self, values: np.ndarray, window: Window | None) -> np.ndarray:
        window = window or tuple(slice(0, count) for count in self._shape)
        cells = [
            np.arange(side.stop - side.start) * count // (side.stop - side.start)
            for side, count in zip(window, values.shape, strict=True)
        ]
        first, second = sorted(self.axes)
        shown = np.full((self._shape[first], self._shape[second]), np.nan)
        depth = window[self.axis]
        if depth.start <= self.index < depth.stop:
            part = values.take(cells[self.axis][self.index - depth.start], self.axis)
            shown[window[first], window[second]] = part[np.ix_(cells[first], cells[second])]
        return self.upright(shown)

    def to_point(self, x: float, y: float) -> tuple[float, float]:
        across = self._across.to_voxels(x) - 0.5
        down = self._down.to_voxels(y) - 0.5
        return (across, down) if self._down.axis < self._across.axis else (down, across)

    def voxel_at(self, x: float, y: float) -> tuple[int, ...]:
        """The nearest one, as an index into the session's arrays."""
        voxel = [self.index] * 3
        for line, place in ((self._across, x), (self._down, y)):
            voxel[line.axis] = min(max(math.floor(line.to_voxels(place)), 0), line.length - 1)
        return tuple(voxel)

    def place_of(self, x: float, y: float) -> str:
        k, j, i = self.voxel_at(x, y)
        return f"I {i}, J {j}, K {k}"

    def shown_box(self, box: Box | None) -> tuple[float, ...] | None:
        if box is None:
            return None
        spans = _spans(box)
        if not spans[self.axis][0] <= self.index < spans[self.axis][1]:
            return None
        left, right = sorted(map(self._across.to_screen, spans[self._across.axis]))
        top, bottom = sorted(map(self._down.to_screen, spans[self._down.axis]))
        return left, top, right, bottom

    def box_from(self, sides: tuple[float, ...], old: Box | None) -> Box:
        """A new box is as deep as its longer side. Its depth is then set on another axis."""
        left, top, right, bottom = sides
        reach = round(max(right - left, bottom - top) / 2 / self._steps[self.axis])
        spans = [(self.index - reach, self.index + reach + 1)] * 3 if old is None else _spans(old)
        for line, ends in ((self._across, (left, right)), (self._down, (top, bottom))):
            start, stop = sorted(round(line.to_voxels(end)) for end in ends)
            start = min(start, line.length - 1)
            spans[line.axis] = start, max(stop, start + 1)
        starts, stops = zip(*reversed(spans), strict=True)
        return starts + stops


def view_names(volume: Volume) -> tuple[str, ...]:
    """For the slices across each axis of the voxels."""
    if not volume.is_placed:
        return _UNPLACED_VIEWS
    nearest, _ = _subject_axes(volume)
    return tuple(_VIEWS[each][0] for each in nearest)


def _subject_axes(volume: Volume) -> tuple[list[int], list[bool]]:
    """For each axis of the voxels: the subject's axis that is nearest, and whether both grow the same way."""
    directions = volume.affine[:3, :3].T[::-1] / np.array(volume.spacing)[:, None]
    axes, nearest = scipy.optimize.linear_sum_assignment(np.abs(directions), maximize=True)
    return nearest.tolist(), (directions[axes, nearest] > 0).tolist()


def _spans(box: Box) -> list[tuple[int, int]]:
    """Start and stop along each axis of the voxels. A box lists I, J and K, which is the other way round."""
    return list(zip(box[:3], box[3:], strict=True))[::-1]
