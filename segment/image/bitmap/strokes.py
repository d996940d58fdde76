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
_OUTLINE, _BESIDE = 0.4, 5
"""A stroke ends at this share of the greatest depth in a square of this side. A wider square would let firm
ink hide the faint strokes that touch it."""
_SURE = 6.0
"""Nats, for the middle of a stroke."""


def stroke_depth(depth: Array) -> Array:
    """The depth of the darkest stroke near each pixel."""
    return cv2.dilate(cv2.GaussianBlur(depth, (0, 0), 0.8), np.ones((_NEARBY, _NEARBY), np.uint8))


def stroke_odds(depth: Array) -> Array:
    """Log odds, above 0 where a pixel is within its stroke's outline, and clear of the paper's noise."""
    smooth = cv2.GaussianBlur(depth, (0, 0), 0.8)
    least = max(_CLEAR * middle_and_spread(smooth)[1], _LEAST_DEPTH)
    outline = np.maximum(_OUTLINE * cv2.dilate(smooth, np.ones((_BESIDE, _BESIDE), np.uint8)), least)
    return _SURE * (smooth / outline - 1).clip(-1, 1)
