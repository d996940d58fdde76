"""Where strokes land: on the whole of a picture, or on one slice of a volume."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..files.volumes.volume import Volume
from ..image.grids.arrays import Shape
from ..image.pictures.picture import Picture
from ..runtime.arrays import Array
from . import shapes
from .maps import TiledMap
from .shapes import Cover


@dataclass(frozen=True)
class Plane:
    """It takes points as (x, y) on itself, and gives pixels of the whole."""

    shape: Shape  # Of the whole.
    spacing: tuple[float, ...]
    axis: int | None = None  # The one that a slice lies across.
    index: int = 0

    @classmethod
    def first_of(cls, image: Picture | Volume) -> "Plane":
        """In a volume, the middle slice across the coarsest axis, along which a scanner stacks them."""
        if isinstance(image, Picture):
            return cls(image.pixels.shape[:2], (1.0, 1.0))
        axis = int(np.argmax(np.round(np.divide(image.spacing, min(image.spacing)), 2)))
        return cls(image.shape, image.spacing, axis, image.shape[axis] // 2)

    def checked_slice(self) -> "Plane":
        if self.axis is None:
            raise ValueError("a picture has no slices; start the session from a segment.files.Volume")
        return self

    def moved_to(self, axis: Any, index: Any) -> "Plane":
        self.checked_slice()
        if not hasattr(axis, "__index__") or axis not in (0, 1, 2):
            raise ValueError(f"the axis is {axis!r}; give 0 (slices), 1 (rows) or 2 (columns)")
        if not hasattr(index, "__index__") or not 0 <= index < self.shape[axis]:
            last = self.shape[axis] - 1
            raise ValueError(f"there is no slice {index!r} on axis {axis}; they run from 0 to {last}")
        return replace(self, axis=int(axis), index=int(index))

    def of(self, values: Array) -> Array:
        """A view of the part of a whole map that lies on it."""
        return values if self.axis is None else values[(slice(None),) * self.axis + (self.index,)]

    def picture_of(self, image: Picture | Volume) -> Picture:
        """A slice of three channels is in colour, and one of any other number is their mean."""
        if isinstance(image, Picture):
            return image
        values = self.of(image.voxels).astype(np.float32)
        return Picture(values if values.shape[2:] in ((), (3,)) else values.mean(2))

    def marks_along(self, seeds: TiledMap, touch_ups: TiledMap) -> Array:
        """As `Session.slice_marks`. The line that a finished slice draws across the others is no mark."""
        assert self.axis is not None
        counts = [seeds.counts(axis) for axis in range(3)]
        is_finished = [each == math.prod(self.shape) // len(each) for each in counts]
        lengths = self._within(self.shape)
        rows, columns = (int(each.sum()) for each in self._within(tuple(is_finished)))
        on_lines = rows * lengths[1] + columns * lengths[0] - rows * columns
        is_marked = (counts[self.axis] > on_lines) | (touch_ups.counts(self.axis) > 0)
        return np.where(is_finished[self.axis], 2, is_marked).astype(np.uint8)

    def stroke(self, points: ArrayLike, radius: float) -> Cover:
        """The brush is round in space. Its radius counts the shortest side of a voxel."""
        down, across = (step / min(self.spacing) for step in self._within(self.spacing))
        return self._lifted(shapes.stroke(points, radius, self._within(self.shape), (across, down)))

    def polygon(self, points: ArrayLike) -> Cover:
        return self._lifted(shapes.polygon(points, self._within(self.shape)))

    def holes(self, mask: Array, at: ArrayLike | None, largest: float | None) -> Cover:
        return self.where(shapes.holes(self.of(mask), at, largest))

    def where(self, covered: Array) -> Cover:
        """From a map of this plane."""
        return self._lifted([(np.s_[0 : covered.shape[0], 0 : covered.shape[1]], covered)])

    def _within(self, values: tuple[Any, ...]) -> tuple[Any, ...]:
        """Of a value for each axis, those for its own two."""
        return tuple(value for axis, value in enumerate(values) if axis != self.axis)

    def _lifted(self, cover: Cover) -> Cover:
        axis = self.axis
        if axis is None:
            return cover
        depth = slice(self.index, self.index + 1)
        return [
            ((*window[:axis], depth, *window[axis:]), np.expand_dims(covered, axis))
            for window, covered in cover
        ]
