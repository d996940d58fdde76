"""A problem in the whole numbers that the moves work on. The package's docstring derives each limit."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ..energies import costs
from ..energies.costs import Number
from .problem import Problem

_BITS = 52
"""Floats are scaled so that the pairs around one variable come to at most this many bits."""
_DEAREST_UNARY = 2.0 ** (_BITS + 2)
_BUMP = 3
"""Added to every scaled float pair that differs, so that rounding cannot break the triangle inequality."""
LOWEST_CEILING = 2.0**-940
"""Below this, the scale itself would be too large for a float."""


class Pairs(NamedTuple):
    """The pair costs, as `moves` reads them."""

    weights: Array
    distances: Array
    """Flat. Empty for the default, in which labels that differ are 1 apart."""
    stride: int
    """From one edge's distances to the next one's: 0 where all edges share them."""
    labels: int
    ceiling: Number
    """A float pair is held to this, scaled by `scale` and rounded down. If it differs, it gains `bump`."""
    scale: Number
    bump: int


class WholeCosts(NamedTuple):
    unary: Array
    """(variables, labels)."""
    pairs: Pairs
    heaviest: int
    """No pair pays more."""


def whole_costs(problem: Problem, degree: int, ceiling: Number) -> WholeCosts:
    """Integers stay as they are. Floats are rounded, and no pair of them pays more than `ceiling`."""
    table = np.zeros(0, problem.wide_type) if problem.metric is None else problem.metric
    stride = problem.count**2 if table.ndim == 3 else 0
    if problem.exact:
        costs.check_size(64 * degree * problem.heaviest_given, "64 times the pair costs around one variable")
        pairs = Pairs(problem.weights, table.ravel(), stride, problem.count, ceiling, 1, 0)
        return WholeCosts(problem.unary.reshape(-1, problem.count), pairs, int(ceiling))
    if not degree * ceiling < costs.LARGEST_FLOAT:
        raise ValueError(f"a pair can cost {ceiling:g}; scale the costs down to under 1e290")
    ceiling = max(ceiling, LOWEST_CEILING)
    scale = 2.0 ** (_BITS - math.frexp(degree * ceiling)[1])
    unary = problem.above_cheapest()
    np.minimum(unary, _DEAREST_UNARY / scale, out=unary)
    np.ceil(np.multiply(unary, scale, out=unary), out=unary)
    weights = problem.weights.astype(float, copy=False)
    pairs = Pairs(weights, table.ravel(), stride, problem.count, ceiling, scale, _BUMP)
    return WholeCosts(unary.astype(np.int64), pairs, int(ceiling * scale) + _BUMP)
