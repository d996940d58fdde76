"""Marks as the head reads them: ten maps, at a quarter of the view's resolution. Training uses these too."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to
from .network import SIDE

CELLS = SIDE // 4
MAPS = 10
_REACHES = np.array([1.5, 6, 24], np.float32)[:, None, None]
"""A seed's three maps fade over this many cells."""

Frame = tuple[float, float, float, float]
"""A box as left, top, right, bottom, in cells. It may run off the view."""


def mark_maps(inside: Array, outside: Array, frame: Frame | None, prior: Array | None) -> Array:
    """From (CELLS, CELLS) masks of each kind of seed, a box, and probabilities. Zeros say nothing."""
    maps = np.zeros((MAPS, CELLS, CELLS), np.float32)
    for first, seeds in ((0, inside), (3, outside)):
        if seeds.any():
            maps[first : first + 3] = np.exp(-distance_to(seeds) / _REACHES)
    if frame is not None:
        left, top, right, bottom = frame
        middles = np.arange(CELLS, dtype=np.float32) + 0.5
        down = np.minimum(middles - top, bottom - middles)
        across = np.minimum(middles - left, right - middles)
        maps[6] = 1
        maps[7] = np.minimum.outer(down, across).clip(-1, 1)
        maps[8] = np.minimum.outer(2 * down / (bottom - top), 2 * across / (right - left)).clip(0)
    if prior is not None:
        maps[9] = 2 * prior - 1
    return maps
