"""Binary submodular energies on any graph."""

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from ...runtime.kernels import frozen, inlined, kernel, pointer
from . import costs
from .costs import Number

_ROUNDING = 1e-14
"""A float pair that misses submodularity by this share of its entries may have done so by rounding."""
_NEGLIGIBLE = 1e-4
"""But not by more than this share of its small entries, so that large ones can hide nothing."""
_STEPS = {np.dtype(kind).char: float(np.finfo(kind).eps) for kind in (np.float32, np.float64)}


class Energy:
    """A cost for every labelling of `n` binary variables, summed from unary and pairwise tables.

    Args:
        unary: (n, 2), each variable's costs of labels 0 and 1. `inf` forbids a label.
        edges: (m, 2), the two variables of each pair. Repeated edges add up.
        pairwise: (m, 2, 2), indexed [edge, label of first, label of second]. Each table must be
            submodular: `T[0, 0] + T[1, 1] <= T[0, 1] + T[1, 0]`. `inf` forbids a pair of labels.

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
        check_graph(self)
        return value_of(self, costs.as_labels(labels, self.shape))

    def to_graph(self) -> "Energy":
        """The energy itself, so that code can treat an `Energy` and a `GridEnergy` alike."""
        return self


def value_of(graph: Energy, labels: Array) -> Number:
    """The energy of plain boolean labels, for a graph that has been checked."""
    first, second = labels.view(np.uint8)[graph.edges.T]
    pairs = graph.pairwise.ravel()[np.arange(0, graph.pairwise.size, 4) + (2 * first + second)]
    return costs.total(np.where(labels, graph.unary[:, 1], graph.unary[:, 0]), pairs)


def check_graph(graph: Energy) -> Number:
    """Refuse a faulty energy; return the size of its largest pair cost."""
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
    if not len(graph.edges):
        return 0
    if graph.edges.dtype.kind != "i":
        raise ValueError(f"edges must hold integer variable numbers, not {graph.edges.dtype} values")
    step = _STEPS.get(graph.pairwise.dtype.char, 0)
    is_joined, least, most, edge = _survey(
        frozen(graph.edges), frozen(graph.pairwise), len(graph.unary), step
    )
    if not is_joined:
        _refuse_edges(graph)
    _check_range(graph, largest := max(most, -least))
    if edge >= 0:
        _refuse_table(graph, edge)
    return largest


def _refuse_edges(graph: Energy) -> None:
    count = len(graph.unary)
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


def _check_range(graph: Energy, largest: Number) -> None:
    if not largest < costs.LARGEST_FLOAT:
        forbidden = np.isposinf(graph.pairwise)
        if (faulty := ~((np.abs(graph.pairwise, dtype=np.float64) < costs.LARGEST_FLOAT) | forbidden)).any():
            value = graph.pairwise[index := costs.first(faulty)]
            raise ValueError(
                f"pairwise{list(index)} is {'NaN' if np.isnan(value) else value}; pair costs must be "
                "under 1e290 in size, or inf to forbid that pair of labels"
            )
        if (wholly := forbidden.all((1, 2))).any():
            raise ValueError(
                f"pairwise{list(costs.first(np.asarray(wholly)))} forbids all four pairs of labels; allow one"
            )
    if graph.pairwise.dtype.kind == "i":
        costs.check_size(largest, "pairwise")
    if (
        graph.unary.dtype.kind == graph.pairwise.dtype.kind == "i"
        and 2 * largest * len(graph.edges) > costs.LARGEST_INTEGER
    ):
        sizes = np.abs(graph.pairwise, dtype=np.float64).max((1, 2))
        loads = np.bincount(graph.edges.ravel(), sizes.repeat(2))
        costs.check_size(loads.max(), f"the sum of the pair costs at variable {loads.argmax()}")


def _refuse_table(graph: Energy, edge: int) -> None:
    (t00, t01), (t10, t11) = graph.pairwise[edge].tolist()
    raise ValueError(
        f"edge {edge}, between variables {graph.edges[edge, 0]} and {graph.edges[edge, 1]}, is not "
        f"submodular: agreeing costs {t00} + {t11}, and differing only {t01} + {t10}; "
        "a cut needs T(0,0) + T(1,1) <= T(0,1) + T(1,0)"
    )


@kernel
def _survey(edges: Array, table_array: Array, count: int, step: Number) -> tuple[bool, Number, Number, int]:
    """Whether each edge joins two variables; the least and the greatest cost, which is NaN if any is; and
    the first table that is not submodular, or -1.

    `step` is the tables' relative precision, and the arithmetic is in its type.
    """
    ends, tables = pointer(edges), pointer(table_array)
    least = most = zero = step - step
    is_joined = is_plain = True
    for edge in range(len(edges)):  # With no branch, this loop is vectorised.
        first, second = ends[2 * edge], ends[2 * edge + 1]
        is_joined &= (first != second) & (min(first, second) >= 0) & (max(first, second) < count)
        t00, t01, t10, t11 = _table(tables, edge, zero)
        least = min(least, min(min(t00, t01), min(t10, t11)))
        most = max(most, max(max(t00, t01), max(t10, t11)))
        is_plain &= (t00 <= t01) & (t11 <= t10)
    faulty = -1
    for edge in range(0 if is_plain else len(edges)):
        t00, t01, t10, t11 = _table(tables, edge, zero)
        if (t00 != t00) | (t01 != t01) | (t10 != t10) | (t11 != t11):
            return is_joined, least, t00 + t01 + t10 + t11, faulty
        if faulty < 0 and (t00 > t01 or t11 > t10) and not _is_submodular(t00, t01, t10, t11, step):
            faulty = edge
    return is_joined, least, most, faulty


@inlined
def _table(tables: Array, edge: int, zero: Number) -> tuple[Number, Number, Number, Number]:
    at = 4 * edge
    return zero + tables[at], zero + tables[at + 1], zero + tables[at + 2], zero + tables[at + 3]


@inlined
def _is_submodular(t00: Number, t01: Number, t10: Number, t11: Number, step: Number) -> bool:
    if max(t01, t10) == np.inf:
        return True
    # Large entries share a row or a column. Subtract them from each other before they meet small ones.
    by_rows = abs(t00 - t01) + abs(t11 - t10) <= abs(t00 - t10) + abs(t11 - t01)
    excess = (t00 - t01) + (t11 - t10) if by_rows else (t00 - t10) + (t11 - t01)
    if not excess > 0:
        return True
    a, b, c, d = float(abs(t00)), float(abs(t01)), float(abs(t10)), float(abs(t11))
    second = min(max(min(a, b), min(c, d)), max(a, b), max(c, d))
    allowed = _NEGLIGIBLE * second if second else step * max(a, b, c, d)
    return step != 0 and excess < np.inf and excess <= min(allowed, max(step, _ROUNDING) * (a + b + c + d))
