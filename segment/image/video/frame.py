"""One frame of a video, with the small copies in which motion is measured and objects are sought."""

import math
from functools import cached_property

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape, shrink
from ..grids.window import Window
from ..pictures.prepared import PreparedPicture
from ..pictures.space import ColourSpace

_SMALL_SIZE = 100_000  # Points, roughly.
_LEAST_SIDE = 32  # OpenCV's flow refuses a narrower picture.


class Frame:
    """Grey or RGB pixels, with a last axis of channels."""

    def __init__(self, pixels: Array) -> None:
        self.pixels = pixels
        self.shape: Shape = pixels.shape[:2]
        factor = max(1, round(math.sqrt(math.prod(self.shape) / _SMALL_SIZE)))  # A whole one is quickest.
        small = shrink(pixels, tuple(math.ceil(side / factor) for side in self.shape))
        self.space = ColourSpace.of_picture(small.astype(pixels.dtype) if pixels.dtype.kind == "u" else small)
        if min(small.shape[:2]) < _LEAST_SIDE:
            size = np.maximum(small.shape[1::-1], _LEAST_SIDE)
            small = cv2.resize(small, size.tolist()).reshape(*size[::-1], -1)
        self._small = small
        self.small_shape: Shape = small.shape[:2]
        self.rgb: Array = cv2.convertScaleAbs(self.space.levels(small), alpha=255)
        self.grey: Array = cv2.cvtColor(self.rgb, cv2.COLOR_RGB2GRAY)

    @cached_property
    def colours(self) -> Array:
        """The small copy, as a colour model reads it."""
        return self.space(self._small)

    def part(self, window: Window) -> PreparedPicture:
        return PreparedPicture(self.pixels[window.slices], self.space)

    def reduced(self, mask: Array) -> Array:
        """The share of each point of the small copy that a mask covers."""
        covered = cv2.resize(mask * np.uint8(255), self.small_shape[::-1], interpolation=cv2.INTER_AREA)
        return covered / np.float32(255)

    def enlarged(self, values: Array, window: Window, shape: Shape) -> Array:
        """A window of a map of the small copy, on a grid of this shape."""
        scale = np.divide(self.small_shape[::-1], self.shape[::-1])
        step = window.size / shape[::-1] * scale
        first = (window.left, window.top) * scale + step / 2 - 0.5
        placing = np.array([[step[0], 0, first[0]], [0, step[1], first[1]]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(values, placing, shape[::-1], None, flags, cv2.BORDER_REPLICATE)

    def window_at(self, middle: Array, size: Array) -> Window:
        """Both are across and down. The window is moved into the frame, and trimmed if it is larger."""
        whole = np.array(self.shape[::-1])
        size = np.minimum(np.ceil(size), whole)
        low = np.clip(np.rint(middle - size / 2), 0, whole - size)
        return Window(*np.concatenate([low, low + size]).astype(int).tolist())
