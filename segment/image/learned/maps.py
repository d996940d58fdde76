"""Marks as the head reads them: twelve maps, at a quarter of the view's side. Training uses these too."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to
from .network import SIDE

CELLS = SIDE // 4
MAPS = 12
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
        maps[10] = _disputed(inside, prior < 0.5)
        maps[11] = _disputed(outside, prior > 0.5)
    return maps


def _disputed(seeds: Array, wrong_side: Array) -> Array:
    """Around the seeds that contradict the prior. The deeper they lie in it, the larger its error must be."""
    seeds = seeds & wrong_side
    if not seeds.any():
        return np.zeros(seeds.shape, np.float32)
    reach = 1 + min(float(distance_to(~wrong_side)[seeds].max()), CELLS / 4)
    return wrong_side * np.exp(-0.5 * (distance_to(seeds) / reach) ** 2)
