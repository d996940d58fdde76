"""Which values to take as black and white, in data that may be padded or hold a no-data value."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import fitted

SAMPLE = 60_000
_LEAST_SHARE = 0.0005


def sampled(pixels: Array, axes: int) -> Array:
    """Evenly spaced pixels, as float64."""
    steps = [
        max(1, old // new)
        for old, new in zip(pixels.shape, fitted(pixels.shape[:axes], SAMPLE), strict=False)
    ]
    return pixels[tuple(slice(None, None, step) for step in steps)].astype(float)


def data_range(sample: Array) -> tuple[float, float] | None:
    """The range of the real data, if an extreme value is common, and farther from the rest than they spread.

    It leaves room on that side, so that the extreme value still differs from the data.
    """
    values = sample[np.isfinite(sample)]
    if values.size < 100:
        return None
    least, most = values.min(), values.max()
    is_common = [np.mean(values == end) >= _LEAST_SHARE for end in (least, most)]
    rest = values[~(is_common[0] & (values == least) | is_common[1] & (values == most))]
    if len(np.unique(rest[:: 1 + rest.size // 2000])) < 8:
        return None
    low, high = np.percentile(rest, (0.1, 99.9))
    below, above = is_common[0] and low - least > high - low, is_common[1] and most - high > high - low
    if high == low or not (below or above):
        return None
    room = 0.15 * (high - low)
    return float(max(least, low - room)), float(min(most, high + room))
