"""Energies that the solver can take in place of those that it cannot. None costs more than its original."""

import math

import numpy as np

from ...runtime.arrays import Array
from .canonical import Canonical
from .costs import LARGEST_FLOAT
from .either import AnyEnergy, check, twin
from .graph import Energy
from .grid import GridEnergy, directions


def finite(energy: AnyEnergy) -> tuple[AnyEnergy, int | float]:
    """The checked energy, or a twin whose forbidden pairs outweigh all else; and its largest pair cost."""
    if (heaviest := check(energy)) < math.inf:
        return energy, heaviest
    if isinstance(energy, GridEnergy):
        used = [weights[each.here] for each in directions(energy) for weights in (each.forward, each.reverse)]
        large, energy = _more_than(energy.unary, *used), twin(energy)
        for table in (energy.weights, energy.reverse):
            table.update({offset: np.where(np.isinf(each), large, each) for offset, each in table.items()})
    else:
        # With more on the costs of differing, every table that was submodular stays so.
        large = _more_than(energy.unary, energy.pairwise) * np.array([[1, 3], [3, 1]])
        energy = Energy(
            energy.unary, energy.edges, np.where(np.isinf(energy.pairwise), large, energy.pairwise)
        )
    return energy, check(energy)


def _more_than(*parts: Array) -> np.float64:
    """A power of two, which seldom changes from one re-solve to the next."""
    size = sum(np.abs(part, dtype=np.float64).sum(where=np.isfinite(part)) for part in parts)
    if not 16 * size < LARGEST_FLOAT:
        raise ValueError(
            f"the finite costs add up to {size:g}, too much beside infinite pair costs; scale them down"
        )
    return np.float64(2.0 ** (math.frexp(size)[1] + 1))


def agreeing(form: Canonical, labels: Array) -> Array:
    """(m, 2): whether each edge has the labels (0, 0), and whether it has (1, 1)."""
    first, second = labels[form.edges.T]
    return np.column_stack([~(first | second), first & second])


def leaning(graph: Energy, form: Canonical, labels: Array) -> Energy:
    """Pairs that rounding left short of submodular, made so by lowering an entry that `labels` avoids."""
    assert form.dropped is not None
    tables, excess, is_ones = (
        graph.pairwise.astype(np.float64),
        form.dropped.sum(1),
        agreeing(form, labels)[:, 1],
    )
    for label, is_lowered in enumerate((is_ones, ~is_ones)):
        entries, where = tables[:, label, label], is_lowered & (excess > 0)
        entries[where] = np.nextafter(entries[where] - excess[where], -np.inf)
    return Energy(graph.unary, graph.edges, tables)
