"""The grey levels of ink and paper."""

import numpy as np
import scipy

from .grey import strips

Levels = tuple[float, float]

_FEWEST = 50
"""The pixels from which a first guess at a level is taken, at least."""
_FAINTEST = 0.04
"""Levels closer than this share of the brighter are the mottling of blank paper."""
_CONTEXT_BINS = 12
_VALUE_BINS = 128
_ROUNDS = 100


def two_levels(grey: np.ndarray) -> Levels | None:
    """The darker and the brighter value of a picture that has no third; else None."""
    dark, bright = grey.min(), grey.max()
    if any(((grey[rows] != dark) & (grey[rows] != bright)).any() for rows in strips(grey)):
        return None
    return (float(dark), float(bright)) if dark < bright else _blank(float(dark))


def estimate_levels(tiles: np.ndarray) -> Levels:
    """The dark and the bright level of (count, H, W) noisy tiles.

    A pixel's context is the run of neighbours through it, which may be a line one pixel wide. The pixel
    is no part of that, so its own noise does not push the levels apart.
    """
    values = tiles.ravel()
    if values.size < 8 * _FEWEST:
        return float(values.min()), float(values.max())
    contexts = _run_means(tiles)
    spread = float(np.median(np.abs(np.diff(values)))) / 0.954  # As a Gaussian's standard deviation.
    dark, dark_error = _lowest_level(values, contexts[0], spread)
    negated, bright_error = _lowest_level(-values, -contexts[1], spread)
    middle, half = (dark - negated) / 2, (-negated - dark) / 2
    if 2 * half <= max(dark_error + bright_error, _FAINTEST * abs(negated)):
        return _blank(float(np.median(values)))
    low, high = _fit_mixture((values - middle) / half, (contexts - middle) / half, spread / half)
    if high - low < 0.1:
        low, high = -1, 1
    return middle + half * low, middle + half * high


def _lowest_level(values: np.ndarray, contexts: np.ndarray, spread: float) -> tuple[float, float]:
    """Group the pixels by how low their context is; give the lowest median and its margin of error.

    The very lowest contexts may be only clumps of noise, so every group is tried.
    """
    borders = _FEWEST * 2 ** np.arange(int(np.log2(len(values) / _FEWEST)))
    groups = np.split(values[np.argsort(contexts, kind="stable")], borders)
    return min(((float(np.median(group)), 4 * spread / len(group) ** 0.5) for group in groups), key=sum)


def _blank(level: float) -> Levels:
    """A picture of one level is paper if that is bright, and ink if not."""
    return (level - 1, level) if level >= 0.5 else (level, level + 1)


def _run_means(tiles: np.ndarray) -> np.ndarray:
    """(2, pixels): the least and greatest, over four directions, of the mean of two pixels on each side."""
    across, slanting = np.zeros((5, 5)), np.diag([0.25, 0.25, 0, 0.25, 0.25])
    across[2] = slanting.diagonal()
    kernels = across, across.T, slanting, slanting[::-1]
    beyond = float(np.median(tiles))
    means = [
        scipy.ndimage.correlate(tiles, each[None], mode="constant", cval=beyond).ravel() for each in kernels
    ]
    return np.stack([np.min(means, 0), np.max(means, 0)])


def _fit_mixture(values: np.ndarray, contexts: np.ndarray, spread: float) -> Levels:
    """Refine the levels -1 and 1 by expectation-maximisation.

    The model is two Gaussians of one width, and outliers. Each context has its own shares of the
    three, which tells the levels apart even where noise has merged the histogram's two peaks.
    """
    extent = 3 + 4 * spread
    counts, borders = np.histogramdd(
        np.column_stack([*np.clip(contexts, -1.5, 1.5), np.clip(values, -extent, extent)]),
        (_CONTEXT_BINS, _CONTEXT_BINS, _VALUE_BINS),
    )
    counts = counts.reshape(-1, _VALUE_BINS)
    counts = counts[counts.any(1)]
    centres, step = (borders[2][1:] + borders[2][:-1]) / 2, borders[2][1] - borders[2][0]
    levels, width = np.array([-1.0, 1.0]), max(spread, 0.5)
    shares = np.tile([0.49, 0.49, 0.02], (len(counts), 1))
    for _ in range(_ROUNDS):
        bells = np.exp(-0.5 * ((centres - levels[:, None]) / width) ** 2) / (width * np.sqrt(2 * np.pi))
        joint = shares[..., None] * np.vstack([bells, np.full(_VALUE_BINS, 0.5 / extent)]) + 1e-12
        claimed = joint * (counts / joint.sum(1))[:, None]
        shares = claimed.sum(2) / counts.sum(1, keepdims=True)
        shares[:, 2] = claimed[:, 2].sum() / counts.sum()
        by_level = claimed[:, :2].sum(0)
        levels = by_level @ centres / by_level.sum(1)
        width = max(step, 0.2, np.sqrt(np.average((centres - levels[:, None]) ** 2, weights=by_level)))
    return float(levels[0]), float(levels[1])
