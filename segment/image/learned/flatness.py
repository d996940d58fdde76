"""Tells photos from drawings, diagrams and plain measurements, where the network is a poor guide."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.window import bounds

# Set on the pictures of benchmarks/no_photos.py.
_FLAT = 0.25  # The most that a flat area changes from pixel to pixel, in Lab, apart from grain.
_SHARE = 0.9  # Of the pixels away from edges, on each side, must be flat.
_THINNEST = 8  # Pixels; the network can make nothing of a narrower picture.


def is_flat(features: Array, mask: Array) -> bool:
    """Whether both a rough mask and its surroundings are flat areas with sharp edges, under any grain."""
    if min(mask.shape) < _THINNEST:
        return True
    if (window := bounds(mask)) is not None:
        near = window.widened(8 + int(window.size.max()) // 4).slices
        features = features[near]
        mask = mask[near]
    fine = cv2.filter2D(features, -1, np.outer([1, -2, 1], [1, -2, 1]) / 6)
    grain = 1.48 * np.median(np.abs(fine[::2, ::2]).reshape(-1, 3), 0)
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
    return bool(len(sides[0]) > 0.2 * mask.sum() or _has_few_colours(features[mask], 3 * grain + 4))


def _has_few_colours(colours: Array, tolerance: Array) -> bool:
    left = colours[:: 1 + len(colours) // 400]
    count = len(left)
    for _ in range(2):
        if len(left):
            near = (np.abs(left[:, None] - left) < tolerance).all(2)
            left = left[~near[near.sum(1).argmax()]]
    return len(left) <= 0.25 * count
