"""Whether a picture that looks like two levels under noise also has writing at a level between them."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from .dropped import LEGIBLE, MUCH_DROPPED, dropped_share
from .page import middle_and_spread

_POOL = 1.2
"""Pixels. Grain is averaged over a Gaussian of this deviation, which is about a stroke's."""
_CLEAR = 3
"""A mark is this many deviations of what is left of the grain deep."""
_FIRM, _LEAST_FIRM = 0.7, 0.1
"""Two levels keep a mark if its pixels are deeper than the first in the second share of its area."""


def has_faint_writing(depth: Array) -> bool:
    """`depth` is 0 on paper and 1 on ink."""
    # The median is blind to specks. It dims hairlines too, so the picture itself says what is firm.
    pooled = cv2.GaussianBlur(cv2.medianBlur(depth, 3), (0, 0), _POOL)
    paper, spread = middle_and_spread(pooled)
    is_mark = pooled > paper + max(_CLEAR * spread, LEGIBLE)
    count, numbers, sizes, _ = cv2.connectedComponentsWithStats(is_mark.view(np.uint8))
    marks = np.asarray(numbers, np.int32)
    is_firm = (
        np.bincount(marks[is_mark & (depth > _FIRM)], None, count) > _LEAST_FIRM * sizes[:, cv2.CC_STAT_AREA]
    )
    return dropped_share(is_firm[marks], is_mark) > MUCH_DROPPED
