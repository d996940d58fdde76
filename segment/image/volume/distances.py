"""Straight and geodesic distances on a small grid whose steps differ from axis to axis."""

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import kernel
from ..grids.arrays import Spacing
from ..grids.contrast import FAR, lengths, offsets, squared_changes

_COST_OF_LENGTH = 0.004
"""In grey ranges for a step of 1. It keeps a geodesic from wandering through a flat region for nothing."""


def distance_to(sources: Array, spacing: Spacing) -> Array:
    """The exact straight distance to the nearest source, as float32; FAR if there is none.

    A point costs as much as the grid's sides add up to, which on a small grid beats the linear-time methods.
    """
    squares = np.where(sources, np.float32(0), np.float32(FAR**2))
    for step in spacing:
        lines = np.ascontiguousarray(squares).reshape(len(squares), -1)
        nearest = lines.copy()
        _spread(lines, np.float32(step), nearest)
        squares = np.moveaxis(nearest.reshape(squares.shape), 0, -1)
    return np.sqrt(squares, order="C")


def signed_distance(mask: Array, spacing: Spacing) -> Array:
    """Positive inside the mask and negative outside it."""
    return distance_to(~mask, spacing) - distance_to(mask, spacing)


def step_costs(grey: Array, spacing: Spacing) -> Array:
    """For `contrast.geodesic`: the change of grey along each step, and a little for its length."""
    steps = offsets(3)
    return np.sqrt(squared_changes(grey, steps)) + _COST_OF_LENGTH * lengths(steps, spacing)


@kernel
def _spread(squares: Array, step: np.float32, nearest: Array) -> None:
    for target in range(len(squares)):
        best = nearest[target]
        for source in range(len(squares)):
            gap = np.float32(target - source) * step
            offer = squares[source]
            for point in range(len(best)):
                best[point] = min(best[point], offer[point] + gap * gap)
