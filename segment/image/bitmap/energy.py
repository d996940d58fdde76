"""The denoising energy: each pixel's evidence, and a price for every pair of neighbours that differ."""

import numpy as np

from ...solver.energies.grid import GridEnergy
from ..grids.contrast import offsets
from ..grids.energy import split_gain

UNITS = 1000
"""Costs are whole thousandths of a nat, so that solves are exact and arrays can be int32."""

BRING_BACK, REMOVE = 1, 2
"""What seeds ask for the writing under them."""

_DIAGONAL = 0.3
"""A diagonal pair's share of the smoothness. The geometric 0.71 rounds off small print, and 0 breaks
slanting lines that are one pixel wide."""


def denoising_energy(evidence: np.ndarray, smoothness: float, connectivity: int) -> GridEnergy:
    """The energy of (H, W) int32 evidence for white, or of (count, H, W) tiles that do not touch."""
    same_tile = (0,) * (evidence.ndim - 2)
    weights = {
        same_tile + offset: np.int32(round(UNITS * smoothness * (_DIAGONAL if all(offset) else 1)))
        for offset in offsets(2, connectivity)
    }
    return GridEnergy(split_gain(evidence), weights)


def speck_outline(shape: tuple[int, ...], connectivity: int) -> float:
    """What a lone pixel pays for differing from all its neighbours, at smoothness 1."""
    if 1 in shape[-2:]:
        return 2
    return 4 + 4 * _DIAGONAL if connectivity == 8 else 4
