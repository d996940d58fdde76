"""A picture made ready for cutting. It keeps what does not depend on the marks, for the next cut."""

import math
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from ...solver.energies.costs import check_counts
from ..colour.palette import Palette
from ..grids.arrays import Shape, fitted, shrink
from ..grids.grid import CachedGrid, Grid
from ..grids.window import Window
from .space import ColourSpace

LARGEST_WHOLE = 500_000  # A picture with more pixels is solved on a smaller grid, and then along its outline.
WORKING_SIZE = 300_000  # The points of that grid.
_PREVIEW_SIZE = 60_000
_MOST_VIEWS = 16
_DULL = (
    0.3  # The network learnt on photos, so a view with less of the range from black to white is given more,
)
_MOST_GAIN = 8.0  # up to this many times.


def working_shape(shape: Shape) -> Shape:
    return fitted(shape, WORKING_SIZE) if len(shape) == 2 and math.prod(shape) > LARGEST_WHOLE else shape


class PreparedPicture:
    """Pixels with a last axis of channels, the space in which their colours are compared, and three grids."""

    def __init__(
        self,
        pixels: Array,
        space: ColourSpace,
        spacing: ArrayLike = 1,
        working: Shape | None = None,
        alpha: Array | None = None,
    ) -> None:
        """A volume may have a `spacing`, and a shape of its own for the `working` grid."""
        self._transparent = {} if alpha is None or alpha.all() else {alpha.shape: alpha == 0}
        self.pixels = pixels
        self.alpha = alpha
        self.space = space
        self.shape = pixels.shape[:-1]
        self.spacing = np.divide(spacing, np.min(spacing))
        working = working or working_shape(self.shape)
        self._small = shrink(pixels, working)
        steps = self.spacing * np.divide(self.shape, working) if len(working) == 3 else self.spacing
        self.working = CachedGrid(space(self._small), 1.0, steps / steps.min())
        self.zoom = self._zoom_of(self.shape)
        self._views: dict[tuple[Window, int], Array] = {}

    @cached_property
    def preview(self) -> Grid:
        shape = fitted(self.working.shape, _PREVIEW_SIZE)
        return CachedGrid(shrink(self.working.features, shape), self._zoom_of(shape))

    def full_size(self, connectivity: int) -> Grid:
        """One that is too large to solve is refused before it is built."""
        check_counts(math.prod(self.shape), math.prod(self.shape) * connectivity // 2)
        return Grid(self.space(self.pixels), self.zoom, self.spacing)

    @cached_property
    def palette(self) -> Palette:
        """Of single pixels, spaced as the preview's. Averaging would hide the colours of fine texture."""
        height, width = self.preview.shape
        return Palette(
            cv2.resize(self.working.features, (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
        )

    def transparent(self, shape: Shape) -> Array | None:
        """The points of a grid that show nothing at all; or None, if the picture has no such pixel."""
        if self._transparent and shape not in self._transparent:
            self._transparent[shape] = shrink((~self._transparent[self.shape]).astype(np.float32), shape) == 0
        return self._transparent.get(shape)

    def view(self, window: Window, side: int) -> Array:
        """A window of the working grid as a square of uint8 RGB, with all the detail that it can hold."""
        if (view := self._views.get((window, side))) is None:
            if len(self._views) >= _MOST_VIEWS:
                self._views = {}
            view = self._views[window, side] = self._stretched(window, side)
        return view

    def _zoom_of(self, shape: Shape) -> float:
        return math.sqrt(math.prod(shape[-2:]) / math.prod(self.working.shape[-2:]))

    def _stretched(self, window: Window, side: int) -> Array:
        part = self._small[window.slices]
        if self.zoom > 1 and min(part.shape[:2]) < 0.8 * side:
            down, across = np.divide(self.shape, self.working.shape)
            rows = slice(round(window.top * down), round(window.bottom * down))
            part = self.pixels[rows, round(window.left * across) : round(window.right * across)]
        part = self.space.levels(shrink(part, (min(part.shape[0], 2 * side), min(part.shape[1], 2 * side))))
        method = cv2.INTER_AREA if part.shape[0] * part.shape[1] > side * side else cv2.INTER_LINEAR
        part = cv2.resize(part, (side, side), interpolation=method)
        low, high = np.percentile(part[::6, ::6], (0.5, 99.5))
        if high - low < _DULL:
            part = ((part - (low + high) / 2) * min(_DULL / (high - low + 1e-6), _MOST_GAIN) + 0.5).clip(0, 1)
        return cv2.convertScaleAbs(part, alpha=255)
