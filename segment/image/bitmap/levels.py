"""The grey levels of ink and paper."""

import numpy as np
from scipy import ndimage

from .grey import strips

_FEWEST = 40
"""The pixels from which a level is taken, at least."""


def two_levels(grey: np.ndarray) -> tuple[float, float] | None:
    """The darker and the brighter value of a picture that has no third; else None."""
    dark, bright = grey.min(), grey.max()
    if any(((grey[rows] != dark) & (grey[rows] != bright)).any() for rows in strips(grey)):
        return None
    return (float(dark), float(bright)) if dark < bright else _blank(float(dark))


def estimate_levels(tiles: np.ndarray) -> tuple[float, float]:
    """The dark and the bright level of (count, H, W) noisy tiles.

    Each is the median of the pixels that lie in a run of that colour. A pixel takes no part in choosing
    itself, so its noise does not push the levels apart, and a run may be a line one pixel wide.
    """
    if min(tiles.shape[1:]) < 5 or tiles.size < 10 * _FEWEST:
        middle = tiles.min() / 2 + tiles.max() / 2
        return _apart(tiles[tiles <= middle], tiles[tiles >= middle], 0, tiles)
    values = tiles[:, 2:-2, 2:-2].ravel()
    darkest, brightest = _run_means(tiles)
    spread = _spread(tiles)
    dark_limit, bright_limit = (
        np.partition(darkest, _FEWEST)[_FEWEST],
        -np.partition(-brightest, _FEWEST)[_FEWEST],
    )
    dark, bright = values[darkest <= dark_limit], values[brightest >= bright_limit]
    for _ in range(4):
        middle = (np.median(dark) + np.median(bright)) / 2
        dark = values[darkest <= max(dark_limit, middle - spread)]
        bright = values[brightest >= min(bright_limit, middle + spread)]
    return _apart(dark, bright, spread, tiles)


def _apart(dark: np.ndarray, bright: np.ndarray, spread: float, tiles: np.ndarray) -> tuple[float, float]:
    """The two medians, unless noise alone could have put them that far apart."""
    levels = float(np.median(dark)), float(np.median(bright))
    chance = 5 * spread / np.sqrt(min(len(dark), len(bright)))
    return levels if levels[1] - levels[0] > chance else _blank(float(np.median(tiles)))


def _blank(level: float) -> tuple[float, float]:
    """A picture of one level is paper if that is bright, and ink if not."""
    return (level - 1, level) if level >= 0.5 else (level, level + 1)


def _run_means(tiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest, over four directions, of the mean of two pixels on each side."""
    across, slanting = np.zeros((5, 5)), np.diag([0.25, 0.25, 0, 0.25, 0.25])
    across[2] = slanting.diagonal()
    kernels = across, across.T, slanting, slanting[::-1]
    means = np.stack([ndimage.correlate(tiles, kernel[None])[:, 2:-2, 2:-2].ravel() for kernel in kernels])
    return means.min(0), means.max(0)


def _spread(tiles: np.ndarray) -> float:
    """The standard deviation of the noise, from differences of neighbours, to which edges are outliers."""
    return float(np.median(np.abs(np.diff(tiles, axis=2)))) / 0.954
