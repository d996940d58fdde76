"""Strokes by their contrast alone, whether they are writing or not. It is what keeping more ink can add."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from .page import middle_and_spread

_NEARBY = 9
"""The side, in pixels, of the square whose darkest pixel is the middle of a stroke."""
_CLEAR = 4
"""A stroke is this many deviations of the paper's noise deep."""
_LEAST_DEPTH = 0.04
"""And this share of the typical ink's depth, on paper with no noise."""
_OUTLINE = 0.4
"""The share of its depth at which a stroke ends."""
_SURE = 6.0
"""Nats, for the middle of a stroke."""


def stroke_depth(depth: Array) -> Array:
    """The depth of the darkest stroke near each pixel."""
    return cv2.dilate(cv2.GaussianBlur(depth, (0, 0), 0.8), np.ones((_NEARBY, _NEARBY), np.uint8))


def stroke_odds(depth: Array) -> Array:
    """Log odds, above 0 where a pixel is within its stroke's outline, and clear of the paper's noise."""
    smooth = cv2.GaussianBlur(depth, (0, 0), 0.8)
    least = max(_CLEAR * middle_and_spread(smooth)[1], _LEAST_DEPTH)
    outline = np.maximum(_OUTLINE * stroke_depth(depth), least)
    return _SURE * (smooth / outline - 1).clip(-1, 1)
