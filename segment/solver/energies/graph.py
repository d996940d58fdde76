"""Binary submodular energies on any graph, and their canonical form."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from ...runtime.kernels import frozen, kernel
from . import costs
from .costs import Number

_ROUNDING = 1e-14
"""A float pair that misses submodularity by this share of its entries is taken as rounding."""


class Canonical(NamedTuple):
    """The same energy, with what each pair says about one variable alone moved to that variable."""

    unary: Array
    """(n, 2)."""
    weights: Array
    """(m, 2): each pair's costs of (0, 1) and of (1, 0), both at least 0. Agreeing costs nothing."""
    moved: Array
    """(m, 2): added to a message on the canonical tables, it gives the message on the caller's."""


class Energy:
    """A cost for every labelling of `n` binary variables, summed from unary and pairwise tables.

    Args:
        unary: (n, 2), each variable's costs of labels 0 and 1. `inf` forbids a label.
        edges: (m, 2), the two variables of each pair. Repeated edges add up.
        pairwise: (m, 2, 2), indexed [edge, label of first, label of second]. Each table must be
            finite and submodular: `T[0, 0] + T[1, 1] <= T[0, 1] + T[1, 0]`.

    The arrays are kept as attributes of the same names, uncopied where their type allows. They may
    be changed in place, and every solve checks them again. If all are integers, so is the arithmetic.
    """

    def __init__(self, unary: ArrayLike, edges: ArrayLike, pairwise: ArrayLike) -> None:
        self.unary = costs.as_costs(unary, "unary")
        self.edges = costs.as_costs(edges, "edges")
        self.pairwise = costs.as_costs(pairwise, "pairwise")
        if self.edges.size == 0 and self.pairwise.size == 0:
            self.edges, self.pairwise = np.zeros((0, 2), np.int64), np.zeros((0, 2, 2), np.int32)
        check_graph(self)

    def __repr__(self) -> str:
        return f"<Energy of {len(self.unary):,} variables and {len(self.edges):,} edges>"

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a labelling: (n,)."""
        return self.unary.shape[:-1]

    def evaluate(self, labels: ArrayLike) -> Number:
        """The energy of a labelling of shape (n,)."""
        chosen = costs.as_labels(labels, self.shape).view(np.uint8)
        entries = np.arange(0, self.pairwise.size, 4) + (
            2 * chosen[self.edges[:, 0]] + chosen[self.edges[:, 1]]
        )
        unary = np.where(chosen, self.unary[:, 1], self.unary[:, 0])
        return costs.total(unary) + costs.total(self.pairwise.ravel()[entries])

    def to_graph(self) -> "Energy":
        """The energy itself, so that code can treat an `Energy` and a `GridEnergy` alike."""
        return self


def canonical(graph: Energy) -> Canonical:
    """Take the least entry out of each row of a table, then out of each column.

    No step makes an entry negative or larger, so floats keep their relative accuracy.
    """
    dtype = np.int64 if _is_exact(graph) else np.float64
    t00, t01, t10, t11 = graph.pairwise.reshape(-1, 4).T
    unary = graph.unary.astype(dtype)
    weights, moved = np.empty(graph.edges.shape, dtype), np.zeros(graph.edges.shape, dtype)
    weights[:, 0], weights[:, 1] = t01, t10
    if t00.any() or t11.any() or weights.min(initial=0) < 0:
        rows = np.minimum(t00, t01, dtype=dtype), np.minimum(t10, t11, dtype=dtype)
        weights[:, 0] -= rows[0]
        weights[:, 1] -= rows[1]
        columns = np.minimum(t00 - rows[0], weights[:, 1]), np.minimum(weights[:, 0], t11 - rows[1])
        weights[:, 0] -= columns[1]
        weights[:, 1] -= columns[0]
        for end, taken in enumerate((rows, columns)):
            moved[:, end] = taken[0] - taken[1]
            for label in (0, 1):
                np.add.at(unary[:, label], graph.edges[:, end], taken[label])
    return Canonical(unary, weights, moved)


def check_graph(graph: Energy) -> None:
    """Refuse a faulty energy, which may have been changed since it was made."""
    graph.unary = costs.as_costs(graph.unary, "unary")
    graph.edges = costs.as_costs(graph.edges, "edges")
    graph.pairwise = costs.as_costs(graph.pairwise, "pairwise")
    if graph.unary.ndim != 2 or graph.unary.shape[1] != 2:
        raise ValueError(f"unary has shape {graph.unary.shape}; it must be (n, 2), two costs a variable")
    if graph.edges.ndim != 2 or graph.edges.shape[1] != 2:
        raise ValueError(f"edges has shape {graph.edges.shape}; it must be (m, 2), two variables an edge")
    if graph.pairwise.shape != (len(graph.edges), 2, 2):
        raise ValueError(
            f"pairwise has shape {graph.pairwise.shape}; it must be {(len(graph.edges), 2, 2)}, "
            "one table for each edge"
        )
    costs.check_counts(len(graph.unary), len(graph.edges))
    costs.check_unary(graph.unary)
    if len(graph.edges):
        _check_edges(graph)
        _check_range(graph)
        _check_submodular(graph)


def _check_edges(graph: Energy) -> None:
    count = len(graph.unary)
    if graph.edges.dtype.kind != "i":
        raise ValueError(f"edges must hold integer variable numbers, not {graph.edges.dtype} values")
    if graph.edges.min() < 0 or graph.edges.max() >= count:
        edge, end = costs.first((graph.edges < 0) | (graph.edges >= count))
        raise ValueError(
            f"edge {edge} joins the missing variable {graph.edges[edge, end]}; "
            f"the {count} variables are numbered from 0"
        )
    if (loops := graph.edges[:, 0] == graph.edges[:, 1]).any():
        (edge,) = costs.first(loops)
        raise ValueError(
            f"edge {edge} joins variable {graph.edges[edge, 0]} to itself; add its costs to the unary instead"
        )


def _check_range(graph: Energy) -> None:
    largest = max(-graph.pairwise.min().item(), graph.pairwise.max().item())
    if not largest < 1e290:
        index = costs.first(~(np.abs(graph.pairwise, dtype=np.float64) < 1e290))
        value = graph.pairwise[index]
        raise ValueError(
            f"pairwise{list(index)} is {'NaN' if np.isnan(value) else value}; pair costs must be "
            "finite and under 1e290, and only a unary can be a hard constraint"
        )
    if graph.pairwise.dtype.kind == "i":
        costs.check_size(largest, "pairwise")
    if _is_exact(graph) and 2 * largest * len(graph.edges) > costs.LARGEST_INTEGER:
        sizes = np.abs(graph.pairwise, dtype=np.float64).max((1, 2))
        loads = np.bincount(graph.edges.ravel(), sizes.repeat(2))
        costs.check_size(loads.max(), f"the sum of the pair costs at variable {loads.argmax()}")


def _check_submodular(graph: Energy) -> None:
    is_float = graph.pairwise.dtype.kind == "f"
    rounding = max(_ROUNDING, float(np.finfo(graph.pairwise.dtype).eps)) if is_float else 0
    edge = _first_not_submodular(frozen(graph.pairwise), rounding)
    if edge >= 0:
        (t00, t01), (t10, t11) = graph.pairwise[edge].tolist()
        raise ValueError(
            f"edge {edge}, between variables {graph.edges[edge, 0]} and {graph.edges[edge, 1]}, is not "
            f"submodular: agreeing costs {t00 + t11:g} in all, and differing only {t01 + t10:g}; "
            "a cut needs T(0,0) + T(1,1) <= T(0,1) + T(1,0)"
        )


def _is_exact(graph: Energy) -> bool:
    return graph.unary.dtype.kind == graph.pairwise.dtype.kind == "i"


@kernel
def _first_not_submodular(tables: Array, rounding: Number) -> int:
    """Or -1. The sums are taken in the type of `rounding`."""
    zero = rounding - rounding
    for edge in range(len(tables)):
        t00, t01, t10, t11 = tables[edge, 0, 0], tables[edge, 0, 1], tables[edge, 1, 0], tables[edge, 1, 1]
        excess = (zero + t00 + t11) - (zero + t01 + t10)
        if excess > 0 and excess > rounding * (zero + abs(t00) + abs(t01) + abs(t10) + abs(t11)):
            return edge
    return -1
