"""What `faint_ink` and seeds do to the evidence of two levels, of which ink is the rarer."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.energy import CERTAIN
from .energy import BRING_BACK, REMOVE
from .noise import Noise
from .strokes import stroke_odds

_SHIFT = 0.6
"""How far each end of `faint_ink` moves the threshold from midway, where the levels are at -1 and 1."""
_FACTOR = 3.0
"""And by how much it multiplies or divides the evidence of a pixel that looks like ink."""
_SPECK = 3
"""Pixels. A group of no more is noise, and a brush does not bring it back."""


def favoured_evidence(signed: Array, noise: Noise, faint_ink: float, seeds: Array | None) -> Array:
    """As `Noise.evidence`, which it equals at a `faint_ink` of 0.5 with no seeds."""
    if faint_ink == 0.5 and seeds is None:
        return noise.evidence(signed)
    ink = -1 if np.count_nonzero(signed < 0) <= signed.size / 2 else 1
    favour = 2 * faint_ink - 1
    evidence = noise.evidence(signed + ink * _SHIFT * favour)
    is_inky = ink * evidence > 0
    evidence[is_inky] = np.rint(evidence[is_inky] * _FACTOR**favour)
    if seeds is not None:
        marks = is_inky if np.isinf(noise.slope) else stroke_odds((1 + ink * signed) / 2) > 0
        brushed = seeds == BRING_BACK
        evidence[brushed & _without_specks(~marks & ~is_inky)] = -ink * CERTAIN
        evidence[brushed & _without_specks(marks)] = ink * CERTAIN
        evidence[seeds == REMOVE] = -ink * CERTAIN
    return evidence


def _without_specks(marks: Array) -> Array:
    _, groups, sizes, _ = cv2.connectedComponentsWithStats(marks.view(np.uint8))
    return marks & (sizes[:, cv2.CC_STAT_AREA] > _SPECK).take(np.asarray(groups, np.int32))
