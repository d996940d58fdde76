"""How much that looks like writing a result has left out."""

import cv2
import numpy as np

from ...runtime.arrays import Array

MUCH_DROPPED = 0.02
"""As a share of all the writing, which is about one line of a full page."""
LEGIBLE = 0.12
"""The least depth that a reader would miss, as a share of the typical ink's."""
_SHORTEST = 8
"""Pixels. A mark whose box has no side this long is a speck."""
_NARROWEST = 4
"""Pixels. One whose box is narrower is a piece of a rule, or the rim of a shadow."""
_FEWEST = 6
"""Marks. Fewer are not even two words."""


def dropped_share(ink: Array, doubtful: Array) -> float:
    """The area of the doubtful marks that stand apart from the ink, as a share of both together."""
    apart = doubtful & (cv2.dilate(ink.view(np.uint8), np.ones((7, 7), np.uint8)) == 0)
    marks = cv2.connectedComponentsWithStats(apart.view(np.uint8))[2][1:]
    sides = marks[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]]
    marks = marks[(sides.max(axis=1) >= _SHORTEST) & (sides.min(axis=1) >= _NARROWEST)]
    if len(marks) < _FEWEST:
        return 0.0
    area = int(marks[:, cv2.CC_STAT_AREA].sum())
    return area / (area + np.count_nonzero(ink))
