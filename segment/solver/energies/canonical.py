"""An energy in canonical form, where a pair costs nothing if its labels agree."""

from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array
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
    """Take the least entry out of each row of a finite table, then out of each column.

    No step makes an entry negative or larger, so floats keep their relative accuracy.
    """
    exact = graph.unary.dtype.kind == graph.pairwise.dtype.kind == "i"
    dtype: np.dtype[Any] = np.dtype(np.int64 if exact else np.float64)
    edges, unary, dropped = graph.edges.astype(np.int32), graph.unary.astype(dtype), None
    constants = np.zeros(len(unary), dtype) if exact else np.minimum(unary[:, 0], unary[:, 1])
    if not exact:
        unary -= constants[:, None]
    t00, t01, t10, t11 = graph.pairwise.reshape(-1, 4).T
    weights, moved = np.empty(edges.shape, dtype), np.zeros(edges.shape, dtype)
    weights[:, 0], weights[:, 1] = t01, t10
    if t00.any() or t11.any() or weights.min(initial=0) < 0:
        rows = np.array([np.minimum(t00, t01), np.minimum(t10, t11)], dtype)
        weights -= rows.T
        diagonal = np.array([t00, t11]) - rows
        columns = np.minimum(diagonal, weights.T[::-1])
        weights -= columns[::-1].T
        if not exact:
            dropped = (diagonal - columns).T if (diagonal > columns).any() else None
            np.add.at(constants, edges[:, 0], rows.min(0))
            rows -= rows.min(0)
        for end, taken in enumerate((rows, columns)):
            moved[:, end] = taken[0] - taken[1]
            for label in (0, 1):
                np.add.at(unary[:, label], edges[:, end], taken[label])
    return Canonical(edges, unary, constants, weights, moved, dropped)
