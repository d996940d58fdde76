"""A picture made ready for cutting. It keeps what does not depend on the marks, for the next cut."""

import math
from functools import cached_property

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import Palette
from ..grids.arrays import Shape, fitted, shrink
from ..grids.contrast import Offset
from ..grids.energy import contrast_weights
from ..marks.marks import Box
from .space import ColourSpace

LARGEST_WHOLE, WORKING_SIZE = 500_000, 300_000
"""A picture with more pixels than the first is solved at the second size, and then along its outline."""
_QUICK_SIZE = 60_000
"""The pixels of a preview's grid."""
_MOST_VIEWS = 16
_DULL, _MOST_GAIN = 0.3, 8.0


def working_shape(shape: Shape) -> Shape:
    return fitted(shape, WORKING_SIZE) if len(shape) == 2 and math.prod(shape) > LARGEST_WHOLE else shape


class Source:
    """Pixels with a last axis of channels, and the space in which their colours are compared."""

    def __init__(self, pixels: Array, space: ColourSpace) -> None:
        self.pixels, self.space, self.shape = pixels, space, pixels.shape[:-1]
        self.working = working_shape(self.shape)
        self.quick = fitted(self.working, _QUICK_SIZE)
        self.zoom = math.sqrt(math.prod(self.shape) / math.prod(self.working))
        self._weights: dict[Shape, tuple[object, dict[Offset, Array]]] = {}
        self._views: dict[tuple[Box, int], Array] = {}

    def features(self, shape: Shape) -> Array:
        """On the working grid or the quick one."""
        return self._features if shape == self.working else self._quick_features

    def weights(self, shape: Shape, strength: float, connectivity: int) -> dict[Offset, Array]:
        """The pairs of either grid, as arrays that the caller may keep and change."""
        settings, weights = self._weights.get(shape, (None, {}))
        if settings != (strength, connectivity):
            weights = contrast_weights(self.features(shape), strength, connectivity)
            self._weights[shape] = (strength, connectivity), weights
        return {offset: each.copy() for offset, each in weights.items()}

    @cached_property
    def palette(self) -> Palette:
        """Of single pixels, spaced as the quick grid's. Averaging would hide the colours of fine texture."""
        return Palette(cv2.resize(self._features, self.quick[::-1], interpolation=cv2.INTER_NEAREST_EXACT))

    def view(self, window: Box, side: int, is_mirrored: bool) -> Array:
        """A window of the working grid as a square of uint8 RGB, with all the detail that it can hold."""
        if (view := self._views.get((window, side))) is None:
            if len(self._views) >= _MOST_VIEWS:
                self._views = {}
            view = self._views[window, side] = self._stretched(window, side)
        return np.asarray(cv2.flip(view, 1)) if is_mirrored else view

    @cached_property
    def _small(self) -> Array:
        return shrink(self.pixels, self.working)

    @cached_property
    def _features(self) -> Array:
        return self.space(self._small)

    @cached_property
    def _quick_features(self) -> Array:
        return shrink(self._features, self.quick)

    def _stretched(self, window: Box, side: int) -> Array:
        left, top, right, bottom = window
        part = self._small[top:bottom, left:right]
        if self.zoom > 1 and min(part.shape[:2]) < 0.8 * side:
            down, across = np.divide(self.shape, self.working)
            part = self.pixels[
                round(top * down) : round(bottom * down), round(left * across) : round(right * across)
            ]
        part = self.space.levels(shrink(part, (min(part.shape[0], 2 * side), min(part.shape[1], 2 * side))))
        method = cv2.INTER_AREA if part.shape[0] * part.shape[1] > side * side else cv2.INTER_LINEAR
        part = cv2.resize(part, (side, side), interpolation=method)
        # The network learnt on photos, so a view with little contrast is given more.
        low, high = np.percentile(part[::6, ::6], (0.5, 99.5))
        if high - low < _DULL:
            part = ((part - (low + high) / 2) * min(_DULL / (high - low + 1e-6), _MOST_GAIN) + 0.5).clip(0, 1)
        return cv2.convertScaleAbs(part, alpha=255)
