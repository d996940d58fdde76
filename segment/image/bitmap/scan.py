"""The energy of a real scan: the network says what is writing, and the edges say where it ends.

After Howe (2013), a cut is free along Canny's edges and costly elsewhere.
"""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ...solver.energies.grid import GridEnergy
from ..grids.energy import CERTAIN, split_gain
from .dropped import LEGIBLE
from .energy import BRING_BACK, REMOVE, UNITS
from .page import Page
from .strokes import stroke_depth, stroke_odds

# Set on DIBCO's pages, plain and faded.
_PAIR = 2.0
"""Nats, for a cut off the edges."""
_FIRM_DEPTHS, _LEANS = (0.45, 0.75), (0.45, -0.35)
"""Nats for ink, by the depth of the firmest writing around. A faint mark among firm writing is likely to be
from the back, and one far from any is likely to be faded."""
_AROUND = 81
"""The side, in pixels, of the square in which that writing is sought."""
_SUREST = 8.0
"""Nats. The network is never trusted further, so that it can be overruled."""
_SWAY = 12.0
"""Nats, by which each end of `faint_ink` overrules the network."""

_FAINTEST_INK = 0.03
"""The least depth that is kept, as a share of the typical ink's."""
_STEPS = 1000
"""Canny takes slopes as whole numbers."""
_FAINTEST_EDGE = 0.02
"""A slope, in depths of the typical ink a pixel."""


def ink_odds(page: Page, writing: Array, faint_ink: float) -> Array:
    """The network's log odds, swayed for or against faint strokes. No pixel's fall as `faint_ink` rises."""
    depth = cv2.GaussianBlur(page.depth, (0, 0), 0.8)
    odds = (writing + _lean(depth * (writing > 0))).clip(-_SUREST, _SUREST)
    odds[depth < _FAINTEST_INK] = -_SUREST
    if page.is_blank:  # With no ink to compare with, the network takes the grain for it.
        odds = np.minimum(odds, stroke_odds(page.depth))
    sway = _SWAY * (2 * faint_ink - 1) * abs(2 * faint_ink - 1)
    if sway > 0:
        return np.maximum(odds, np.minimum(odds + sway, stroke_odds(page.depth)))
    if sway < 0:
        return odds + sway * (2 - 2 * stroke_depth(page.depth)).clip(0, 1)
    return odds


def _lean(written: Array) -> Array:
    firmest = cv2.blur(cv2.dilate(written, np.ones((_AROUND, _AROUND), np.uint8)), (_AROUND, _AROUND))
    return np.interp(firmest, _FIRM_DEPTHS, _LEANS).astype(np.float32)


def likely_marks(page: Page) -> Array:
    """Where there is something that a reader might take for writing, whatever the network says."""
    return (stroke_odds(page.depth) > 0) & (page.depth > LEGIBLE)


def scan_energy(page: Page, odds: Array, seeds: Array | None, smoothness: float) -> GridEnergy:
    """From the log odds of ink. Label 1 is the lighter side."""
    for_ink = (UNITS * odds).astype(np.int32)
    if seeds is not None:
        for_ink[(seeds == BRING_BACK) & (stroke_odds(page.depth) > 0)] = CERTAIN
        for_ink[seeds == REMOVE] = -CERTAIN
    unary = split_gain(for_ink if page.is_negative else -for_ink)
    return GridEnergy(unary, _pair_weights(page.depth, round(UNITS * _PAIR * smoothness)))


def _pair_weights(depth: Array, cost: int) -> dict[tuple[int, int], Array]:
    soft = cv2.GaussianBlur(depth.clip(-4, 4), (0, 0), 0.55)
    across = cv2.Sobel(soft, cv2.CV_32F, 1, 0, scale=_STEPS / 8).astype(np.int16)
    down = cv2.Sobel(soft, cv2.CV_32F, 0, 1, scale=_STEPS / 8).astype(np.int16)
    least = _STEPS * _FAINTEST_EDGE
    edges = cv2.Canny(across, down, least, least, L2gradient=True) > 0
    weights = {}
    for offset, here, there in (((0, 1), np.s_[:, :-1], np.s_[:, 1:]), ((1, 0), np.s_[:-1], np.s_[1:])):
        # An edge's own pixel goes with the ink.
        is_free = np.where(soft[here] > soft[there], edges[here], edges[there])
        weights[offset] = np.zeros(soft.shape, np.int32)
        weights[offset][here] = ~is_free * np.int32(cost)
    return weights
