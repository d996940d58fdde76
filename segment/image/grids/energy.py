"""From evidence, contrast and marks to an integer energy. Integers make every cut exact and repeatable."""

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from .contrast import Offset, lengths, offsets, relative, squared_changes

UNITS = 100
"""Costs to the nat."""
CERTAIN = 10**8
"""The cost of disobeying a seed. It is more than a pixel's pairs can ever weigh, so seeds are hard."""
_FLOOR = 0.04
"""The share of its weight that even the strongest edge keeps, so that outlines stay short in texture."""


def edge_costs(relative_changes: Array, length: Array | float, strength: float, connectivity: int) -> Array:
    """What a cut pays, given squared colour changes as multiples of their mean.

    With four neighbours an outline crosses about half the weight, so each pair counts double.
    """
    ease = np.exp(np.float32(-0.5) * relative_changes)
    ease += _FLOOR
    ease *= np.float32(UNITS * strength * (1 if connectivity == 8 else 2)) / length
    return ease.astype(np.int32)


def contrast_weights(
    features: Array, strength: float, connectivity: int, spacing: ArrayLike = 1
) -> dict[Offset, Array]:
    """Pairs that are cheap to cut where the colour changes. `strength` is in nats."""
    steps = offsets(features.ndim - 1, connectivity)
    changes = relative(squared_changes(features, steps))
    return {
        step: edge_costs(change, length, strength, connectivity)
        for step, change, length in zip(steps, changes, lengths(steps, spacing), strict=True)
    }


def unary_from(evidence: Array, forced: Array, forbidden: Array) -> Array:
    """(..., 2) costs, from evidence for the object in nats and the masks of its hard constraints."""
    gain = (evidence * np.float32(UNITS)).astype(np.int32)
    gain[forbidden] = -CERTAIN
    gain[forced] = CERTAIN
    return split_gain(gain)


def split_gain(gain: Array) -> Array:
    """(..., 2) costs, one of each pair 0, from int32 amounts by which label 1 is the cheaper."""
    unary = np.empty((*gain.shape, 2), np.int32)
    np.maximum(gain, 0, out=unary[..., 0])
    np.subtract(unary[..., 0], gain, out=unary[..., 1])
    return unary
