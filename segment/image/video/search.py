"""Where to look for an object that is out of sight, and where its twins are meanwhile."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import ColourModel, Palette, colour_evidence
from ..grids.arrays import parts
from ..grids.window import Window
from .flow import Flow
from .frame import Frame

# Set by hand, on made-up clips.
_RESTING = 0.75  # A place that was just searched has its appeal cut by this share, and by less each frame.
_TWIN = 0.3  # A part is a twin if this share of it lies on one.


def colours_of(frame: Frame, mask: Array) -> ColourModel:
    share = frame.reduced(mask)
    return Palette(frame.colours).model(frame.space, share, 1 - share)


class Search:
    """Its maps are of a frame's small copy, and move with the flow."""

    def __init__(self, frame: Frame, colours: ColourModel) -> None:
        self._colours = colours
        self._searched: Array = np.zeros(frame.small_shape, np.float32)
        self._twins = np.zeros(frame.small_shape, np.float32)

    def advance(self, flow: Flow) -> None:
        self._searched = _RESTING * flow.carried(self._searched)
        self._twins = flow.carried(self._twins)

    def next_place(self, frame: Frame, size: Array, taken: Array) -> Array:
        """The middle of the patch with most of the object's colours, of those not tried lately."""
        zoom = np.divide(frame.shape[::-1], frame.small_shape[::-1])
        width, height = np.ceil(size / zoom).astype(int).tolist()
        appeal = colour_evidence(self._colours, frame.colours).clip(0) + np.float32(0.01)
        appeal *= (1 - self._searched) * (1 - frame.reduced(taken))
        column, row = cv2.minMaxLoc(cv2.stackBlur(appeal, (width | 1, height | 1)))[3]
        self._searched[max(0, row - height) : row + height, max(0, column - width) : column + width] = 1
        return (np.array([column, row]) + 0.5) * zoom

    def add_twin(self, frame: Frame, mask: Array) -> None:
        self._twins = np.maximum(self._twins, frame.reduced(mask))

    def twins_among(self, frame: Frame, window: Window, found: Array) -> Array:
        """The parts of a window's mask that lie on known twins."""
        numbers = parts(found)
        known = frame.enlarged(self._twins, window, found.shape)
        is_twin = np.bincount(numbers.ravel(), known.ravel()) > _TWIN * np.bincount(numbers.ravel())
        is_twin[0] = False
        return is_twin.take(numbers)
