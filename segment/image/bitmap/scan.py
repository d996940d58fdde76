"""The energy of a real scan, after Howe (2013).

The evidence is the Laplacian, which sums to the slope around any region, and so does not depend on the
level of the ink or of the paper. A cut is free along the edges of strokes and costly elsewhere. So a region
is ink if edges enclose it and it is darker than what surrounds it.
"""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ...solver.energies.grid import GridEnergy
from ..grids.energy import CERTAIN, split_gain
from .energy import BRING_BACK, REMOVE, UNITS
from .page import Page
from .strokes import stroke_depth, stroke_odds

_FIRM, _FAINT, _TRAILING = 0.8, 0.25, 0.12
"""As shares of the typical slope: where an edge may begin, where a crisp one may, and where it ends."""
_CRISP = ((6, 0.95), (12, 0.65))
"""A faint edge counts if it is so many times as steep as the paper's grain, and for its depth, has this share
of the firm edges' steepness. Bleed-through is blurred, and has not."""
_PAIR = 4.3
"""What a cut off the edges costs, in typical slopes."""
_LEVEL = 0.2
"""The weight of a pixel's own depth, beside its Laplacian."""
_STEPS = 1000
"""Canny takes slopes as whole numbers."""


def scan_energy(page: Page, faint_ink: float, seeds: Array | None, smoothness: float) -> GridEnergy:
    """Label 1 is the lighter side. Costs are thousandths of the ink's depth."""
    soft = cv2.GaussianBlur(page.depth, (0, 0), 0.55)
    edges, slope = _stroke_edges(soft)
    paper = cv2.Laplacian(page.depth, cv2.CV_32F, borderType=cv2.BORDER_REPLICATE) + _LEVEL * (0.5 - soft)
    paper[soft < 0] = 5  # What is lighter than its paper is no ink.
    sway = 2 * faint_ink - 1
    if sway > 0:
        paper -= sway * stroke_odds(page.depth).clip(0, None)
    elif sway < 0:
        paper -= sway * (1 - 2 * stroke_depth(page.depth)).clip(0, None)
    weights, cost = {}, np.int32(min(UNITS * _PAIR * slope * smoothness, 1e8))
    for offset, here, there in (((0, 1), np.s_[:, :-1], np.s_[:, 1:]), ((1, 0), np.s_[:-1], np.s_[1:])):
        weights[offset] = np.zeros(soft.shape, np.int32)
        # An edge's own pixel goes with the ink.
        weights[offset][here] = ~np.where(soft[here] > soft[there], edges[here], edges[there]) * cost
    gain = (UNITS * paper).astype(np.int32)
    if seeds is not None:
        gain[(seeds == BRING_BACK) & (stroke_odds(page.depth) > 0)] = -CERTAIN
        gain[seeds == REMOVE] = CERTAIN
    return GridEnergy(split_gain(-gain if page.is_negative else gain), weights)


def _stroke_edges(soft: Array) -> tuple[Array, float]:
    """Canny's edges that are firm, or faint but crisp; and the typical slope of a stroke's edge."""
    across, down = (
        cv2.Sobel(soft.clip(-4, 4), cv2.CV_32F, *axis, scale=_STEPS / 8) for axis in ((1, 0), (0, 1))
    )
    slopes, whole = cv2.magnitude(across, down), (across.astype(np.int16), down.astype(np.int16))
    on_ink = slopes[(cv2.Canny(*whole, 1, 1, L2gradient=True) > 0) & (soft > 0.3)]
    if not len(on_ink):
        return np.zeros(soft.shape, bool), 0.1
    typical = float(np.percentile(on_ink, 80))
    count, chains = cv2.connectedComponents(
        cv2.Canny(*whole, _TRAILING * typical, _FAINT * typical, L2gradient=True)
    )
    on = chains > 0
    depths = cv2.dilate(soft, np.ones((7, 7), np.uint8))[on]
    length, slope, depth, peaks = (
        np.bincount(chains[on], each, count)
        for each in (None, slopes[on], depths, slopes[on] > _FIRM * typical)
    )
    is_firm, on_paper = peaks > 0, slopes[::3, ::3][soft[::3, ::3] < 0.15]
    grain, is_kept = np.percentile(on_paper, 75) if len(on_paper) else 0, is_firm.copy()
    for times, share in _CRISP:
        is_crisp = slope * depth[is_firm].sum() > share * depth * slope[is_firm].sum()
        is_kept |= is_crisp & (slope > max(times * grain, _FAINT * typical) * length) & (length > 6)
    return is_kept.take(np.asarray(chains, int)), typical / _STEPS
