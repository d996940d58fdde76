"""Tells photos from drawings, diagrams and plain measurements, where the network is a poor guide."""

from collections.abc import Callable

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.window import bounds

# Set on the pictures of benchmarks/no_photos.py.
_FLAT = 0.25  # The most that a flat area changes from pixel to pixel, in Lab, apart from grain.
_SHARE = 0.9  # Of the pixels away from edges, on each side, must be flat.
_BLANK = 2.0  # The most that a blank picture differs from its surroundings, in Lab, apart from grain.
_FINE_PEAK = 9.0  # Grain reaches this many times its median, which is six deviations;
_COARSE_PEAK = 2.0  # and unlike texture, only this many once it is averaged.
THINNEST = 8  # Pixels; the network can make nothing of a narrower picture.


def is_flat(features: Array, mask: Array, is_drawing: Callable[[], bool]) -> bool:
    """Whether both a rough mask and its surroundings are flat areas with sharp edges, under any grain.

    `is_drawing` is a slower test of the whole picture, which settles a mask that is all edges.
    """
    if min(mask.shape) < THINNEST:
        return True
    if (window := bounds(mask)) is not None:
        near = window.widened(8 + int(window.size.max()) // 4).slices
        features = features[near]
        mask = mask[near]
    grain = grain_of(features)
    smooth = cv2.GaussianBlur(features, (0, 0), 1.2)
    # After that blur, grain alone gives a slope of about an eighth of its deviation along each axis.
    allowed = (_FLAT + 0.45 * grain).astype(np.float32)
    across, down = (cv2.Sobel(smooth, -1, *axis, scale=1 / 8) / allowed for axis in ((1, 0), (0, 1)))
    slopes = np.sqrt((across * across + down * down) @ np.ones(3, np.float32))
    is_edge = slopes > max(4.0, 0.15 * float(slopes.max()))
    is_open = ~cv2.dilate(is_edge.view(np.uint8), np.ones((5, 5), np.uint8)).view(bool)
    sides = [slopes[is_open & side] < 1 for side in (mask, ~mask)]
    if is_open.mean() < 0.4 or any(len(side) > 30 and side.mean() < _SHARE for side in sides):
        return False
    # A busy object on a plain ground is all edges, and unlike a thin one it has many colours.
    is_broad = bool(len(sides[0]) > 0.2 * mask.sum())
    return is_broad or has_few_colours(features[mask], 3 * grain + 4, 2) or is_drawing()


def is_blank(features: Array) -> bool:
    """Whether a picture has nothing but grain and gentle shading."""
    smooth = cv2.blur(features, (15, 15))
    fine = np.abs(cv2.GaussianBlur(features, (0, 0), 1.2) - smooth)
    usual = np.median(fine[::2, ::2].reshape(-1, 3), 0)
    if not (fine < _BLANK + _FINE_PEAK * usual).all():
        return False
    coarse = np.abs(smooth - cv2.blur(features, (45, 45)))
    return bool((coarse < 2 * _BLANK + _COARSE_PEAK * usual).all())


def grain_of(features: Array) -> Array:
    """The deviation of each channel's noise."""
    fine = cv2.filter2D(features, -1, np.outer([1, -2, 1], [1, -2, 1]) / 6)
    return 1.48 * np.median(np.abs(fine[::2, ::2]).reshape(-1, 3), 0)


def has_few_colours(colours: Array, tolerance: Array | float, most: int) -> bool:
    """Whether so many colours account for three quarters of these."""
    left = colours[:: 1 + len(colours) // 400]
    count = len(left)
    for _ in range(most):
        if len(left):
            near = (np.abs(left[:, None] - left) < tolerance).all(2)
            left = left[~near[near.sum(1).argmax()]]
    return len(left) <= 0.25 * count
