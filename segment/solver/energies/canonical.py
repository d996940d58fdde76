"""An energy in canonical form, where a pair costs nothing if its labels agree."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import frozen, kernel, pointer
from .costs import Number
from .either import is_exact
from .graph import Energy


class Canonical(NamedTuple):
    """What each pair says about one variable alone has moved to that variable."""

    edges: Array
    """(m, 2) int32, which no caller can change."""
    unary: Array
    """(n, 2)."""
    constants: Array
    """(n,): what floats pay under both labels. Kept apart, it cannot round their difference away."""
    weights: Array
    """(m, 2): each pair's costs of (0, 1) and of (1, 0), both at least 0."""
    moved: Array
    """(m, 2): added to a message on the canonical tables, it gives the message on the caller's."""
    dropped: Array | None
    """(m, 2): the costs of (0, 0) and of (1, 1) that remain in pairs that are submodular but for rounding."""

    def spent(self, labels: Array) -> tuple[float, float]:
        """What a float labelling pays above the cheapest label of each variable; and those cheapest costs."""
        chosen, cheapest = np.where(labels, self.unary[:, 1], self.unary[:, 0]), self.unary.min(1)
        first, second = labels[self.edges.T]
        cut = self.weights[first < second, 0].sum() + self.weights[first > second, 1].sum()
        return float((chosen - cheapest).sum() + cut), float(cheapest.sum())

    def certificate(self, messages: Array, labels: Array) -> Array:
        """From Phase 1's (m, 2) messages on the canonical tables to the caller's tables.

        A float message cannot carry both a huge cost and a small flow. So of a cost that the optimum
        avoids, only as much moves as the proof needs.
        """
        if self.moved.dtype.kind == "i" or not self.moved.any():
            return self.moved + messages
        flows = np.bincount(self.edges.ravel(), np.abs(messages).ravel(), len(self.unary))
        needed = 2 * sum(self.spent(labels)) + flows[self.edges]
        return self.moved.clip(-needed, needed) + messages


def canonical(graph: Energy) -> Canonical:
    """For a checked graph whose tables are finite."""
    exact = is_exact(graph)
    zero, edges = 0 if exact else 0.0, graph.edges.astype(np.int32)
    shapes = graph.unary.shape, len(graph.unary), edges.shape, edges.shape, edges.shape
    unary, constants, weights, moved, dropped = (np.zeros(shape, type(zero)) for shape in shapes)
    given = frozen(graph.unary), frozen(edges), frozen(graph.pairwise)
    has_dropped = split_tables(*given, zero, exact, unary, constants, weights, moved, dropped)
    return Canonical(edges, unary, constants, weights, moved, dropped if has_dropped else None)


@kernel
def split_tables(
    given: Array,
    edges: Array,
    tables: Array,
    zero: Number,
    exact: bool,
    unary_array: Array,
    constants: Array,
    weight_array: Array,
    moved_array: Array,
    dropped_array: Array,
) -> bool:
    """Fill the zeroed arrays of a `Canonical`, in the type of `zero`. Return whether anything was dropped.

    It takes the least entry out of each row of a table, then out of each column. No step makes an entry
    negative or larger, so floats keep their relative accuracy.
    """
    unary, weights = pointer(unary_array), pointer(weight_array)
    moved, dropped, has_dropped = pointer(moved_array), pointer(dropped_array), False
    for node in range(len(given)):
        least = zero
        if not exact:
            least = constants[node] = zero + min(given[node, 0], given[node, 1])
        unary[2 * node], unary[2 * node + 1] = given[node, 0] - least, given[node, 1] - least
    for edge in range(len(edges)):
        t00, t01 = zero + tables[edge, 0, 0], zero + tables[edge, 0, 1]
        t10, t11 = zero + tables[edge, 1, 0], zero + tables[edge, 1, 1]
        if t00 != 0 or t11 != 0 or t01 < 0 or t10 < 0:
            first, second = edges[edge, 0], edges[edge, 1]
            row0, row1 = min(t00, t01), min(t10, t11)
            t00, t01, t10, t11 = t00 - row0, t01 - row0, t10 - row1, t11 - row1
            column0, column1 = min(t00, t10), min(t01, t11)
            t00, t01, t10, t11 = t00 - column0, t01 - column1, t10 - column0, t11 - column1
            if not exact:
                least = min(row0, row1)
                constants[first] += least
                row0, row1 = row0 - least, row1 - least
            if t00 > 0 or t11 > 0:
                dropped[2 * edge], dropped[2 * edge + 1], has_dropped = t00, t11, True
            moved[2 * edge], moved[2 * edge + 1] = row0 - row1, column0 - column1
            unary[2 * first] += row0
            unary[2 * first + 1] += row1
            unary[2 * second] += column0
            unary[2 * second + 1] += column1
        weights[2 * edge], weights[2 * edge + 1] = t01, t10
    return has_dropped
