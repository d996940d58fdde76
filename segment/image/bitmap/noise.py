"""How far pixels stray from their level, and so how much each one's value is worth as evidence.

Values here are signed: the dark level is -1 and the bright level 1. The noise is taken to be
independent from pixel to pixel: a Gaussian spread, and a chance of being flipped outright.
"""

from typing import NamedTuple

import numpy as np
import scipy

from .energy import UNITS
from .grey import strips

_LEAST_RATE = 1e-5
"""Keeps the evidence of a clean picture finite, at 11.5 nats."""
_RADII = (1, 2, 3, 5, 8)
_LIGHT = 0.07
"""Noise this light is judged from the 8 nearest neighbours. Wider ones would favour its quietest parts."""
_FEWEST = 16
_LEAST_SHARE = 0.15
"""Of the pixels. A stricter choice finds a few patches that noise happened to spare."""


class Noise(NamedTuple):
    flip_rate: float
    slope: float
    """The log-odds for white at the value 1, flips aside: 2 / variance. Infinite in a two-level bitmap."""

    def evidence(self, signed: np.ndarray) -> np.ndarray:
        """The log-odds that each pixel is white, as int32 in the energy's units."""
        rate = max(self.flip_rate, _LEAST_RATE)
        evidence = np.empty(signed.shape, np.int32)
        for rows in strips(signed):
            lean = (1 - 2 * rate) * np.tanh(np.float64(min(self.slope, 1e6) / 2) * signed[rows])
            evidence[rows] = np.rint(2 * UNITS * np.arctanh(lean))
        return evidence


def flat_values(signed: np.ndarray) -> np.ndarray:
    """A sample of the noise alone: pixels in flat areas of (count, H, W) tiles, negated where dark.

    A pixel is chosen by its neighbours only, so the choice is blind to its own noise. Those wrongly
    taken for flat can only add to the share below zero. So of several sizes of neighbourhood and
    degrees of flatness, the one kept has the lowest upper confidence limit on that share.
    """
    best, lowest = np.ones(1, np.float32), np.inf
    votes = np.where(signed > 0, 1, -1).astype(np.int16)
    for radius in _RADII:
        around = _neighbour_sums(votes, radius).ravel()
        oriented, flatness = signed.ravel() * np.sign(around), np.abs(around)
        counts = np.bincount(flatness)[::-1].cumsum()[::-1]
        wrong = np.bincount(flatness, oriented < 0)[::-1].cumsum()[::-1]
        limits = np.where(
            counts >= max(_FEWEST, _LEAST_SHARE * signed.size), _upper_limit(wrong, counts), np.inf
        )
        limits[0] = np.inf
        if limits.min() < lowest:
            best, lowest = oriented[flatness >= limits.argmin()], limits.min()
        if lowest < _LIGHT:
            break
    return best


def fit_noise(flat: np.ndarray, flip_rate: float | None) -> Noise:
    """The noise that best predicts, from the size of each flat value, whether its sign is wrong."""
    sizes = np.abs(flat)
    if np.ptp(sizes) < 1e-3:
        return Noise(min(float(np.mean(flat < 0)), 0.49) if flip_rate is None else flip_rate, np.inf)
    bins = np.minimum(sizes * 32, 128).astype(int)
    right, wrong = np.bincount(bins, flat >= 0), np.bincount(bins, flat < 0)
    rates = np.r_[0, np.geomspace(1e-4, 0.49, 200)] if flip_rate is None else np.array([flip_rate])
    slopes = np.geomspace(64, 0.25, 80)
    floor = np.maximum(rates, _LEAST_RATE)[:, None, None]
    chance = floor + (1 - 2 * floor) * scipy.special.expit(
        -slopes[:, None] * (np.arange(len(right)) + 0.5) / 32
    )
    likelihood = np.log(chance) @ wrong + np.log1p(-chance) @ right
    rate, slope = np.unravel_index(likelihood.argmax(), likelihood.shape)
    return Noise(float(rates[rate]), float(slopes[slope]))


def _neighbour_sums(votes: np.ndarray, radius: int) -> np.ndarray:
    sums = votes
    for axis in (1, 2):
        sums = scipy.ndimage.correlate1d(sums, np.ones(2 * radius + 1), axis, mode="constant")
    return sums - votes


def _upper_limit(wrong: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Of the share that is wrong, by four standard errors, since the least of many is to be taken."""
    share = (wrong + 4) / (counts + 8)
    return share + 4 * np.sqrt(share * (1 - share) / counts)
