"""An object in a video holds together. A part that stays behind, or goes its own way, is something else."""

import math

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, parts
from ..video.flow import PRECISION
from .evidence import Term
from .motion import Motion

# Set on the DAVIS videos. Gaps are in square roots of the object's area.
_STRAY = -3.0  # Nats, the most evidence that such a part is left with.
_LAGGING = 0.4  # A part stays behind if it has less than this share of the body's speed.
_GAP = 0.3  # It has gone its own way if it is this much farther off than any part was in a marked frame.


def strays_term(evidence: Array, motion: Motion, whole_area: float, marked_gap: float) -> Term:
    """The body is the part that holds most of the moved mask.

    With less than `whole_area` it is partly hidden, and any other part may be the rest of it.
    """
    numbers = parts(evidence > 0)
    inside = numbers > 0
    nothing = Term("strays", np.zeros_like(evidence))
    if numbers.max() < 2:
        return nothing
    owners = numbers[inside]
    areas = np.maximum(np.bincount(owners), 1)
    body = np.bincount(owners, motion.moved[inside] + 1e-3).argmax()
    if areas[body] < whole_area:
        return nothing
    speeds = np.bincount(owners, motion.speed[inside]) / areas
    is_stray = speeds + PRECISION < _LAGGING * speeds[body]
    is_near = distance_to(numbers == body) <= (marked_gap + _GAP) * math.sqrt(areas[body])
    is_stray |= np.bincount(owners, is_near[inside]) == 0
    is_stray[0] = False
    rimmed = cv2.dilate(is_stray[numbers].view(np.uint8), np.ones((3, 3), np.uint8))
    return Term("strays", rimmed * np.minimum(np.float32(_STRAY) - evidence, 0))


def widest_gap(mask: Array) -> float:
    """From a mask's largest part to the farthest of the others."""
    numbers = parts(mask)
    areas = np.bincount(numbers[mask])
    gaps = np.full(len(areas), np.inf)
    np.minimum.at(gaps, numbers[mask], distance_to(numbers == areas.argmax())[mask])
    return float(gaps[1:].max()) / math.sqrt(areas.max())
