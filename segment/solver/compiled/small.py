"""A small graph from its tables to its labels in one kernel, where Python would take most of the time.

It takes the steps of `run`, in the same units, and sends shortest chains. It keeps no messages. Whatever
needs care with floats, it leaves to the general solver.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import also_in_kernels, frozen, inlined, kernel
from ..energies.canonical import split_tables
from ..energies.costs import Number, cancels
from ..energies.either import is_exact
from ..energies.graph import Energy
from . import search, shortest
from .layout import add_cost
from .network import FLOAT_BITS, float_scale
from .topology import Topology, list_neighbours, slots

MOST_ENTRIES = 600
"""The most variables and edges, together, of a small graph."""
_LARGEST = 2**48
"""Up to this, no sum of a small graph's integer costs can overflow."""
_GAP = 1e-12

also_in_kernels(cancels)  # Not in `costs`, which readers of pictures import without numba.


class Answer(NamedTuple):
    """An optimum without its messages."""

    labels: Array
    value: Number
    lower_bound: Number


def solve_small(graph: Energy) -> Answer | None:
    """For a checked graph. None if it is left to the general solver."""
    count, edges = len(graph.unary), len(graph.edges)
    exact = is_exact(graph)
    zero = 0 if exact else 0.0
    labels, costs = np.empty(count, bool), np.zeros(3 * count + 6 * edges + 1, type(zero))
    integers = np.zeros(6 * count + 6 * edges + 2 + search.CURSOR_SIZE, np.int64)
    given = frozen(graph.unary), frozen(graph.edges), frozen(graph.pairwise)
    is_solved, value, gap = _solve(*given, zero, exact, costs, integers, labels)
    return Answer(labels, value, value - gap if gap else value) if is_solved else None


@inlined
def _take(block: Array, length: int) -> tuple[Array, Array]:
    return block[:length], block[length:]


@inlined
def _carve(block: Array, count: int, arcs: int) -> tuple[search.State, Topology, Array]:
    """The search's state, an empty topology and a cursor, all within one block of zeros."""
    first, block = _take(block, count + 2)
    links, block = _take(block, 2 * arcs)
    residual, block = _take(block, arcs)
    excess, block = _take(block, count)
    depth, block = _take(block, count)
    parent, block = _take(block, count)
    parent_arc, block = _take(block, count)
    following, cursor = _take(block, count)
    return (
        search.State(residual, excess, depth, parent, parent_arc, following),
        Topology(first, links, 0, 0, (0,)),
        cursor,
    )


@inlined
def _largest(values: Array) -> float:
    largest = 0.0
    for value in values.flat:
        largest = max(largest, abs(float(value)))
    return largest


@inlined
def _degree(topology: Topology, count: int) -> int:
    degree = 0
    for node in range(count):
        degree = max(degree, len(slots(topology, node)))
    return degree


@inlined
def _evidence(unary: Array, node: int, scale: Number) -> int:
    difference = (unary[2 * node + 1] - unary[2 * node]) * scale
    return int(max(-(2**FLOAT_BITS), min(difference, 2**FLOAT_BITS)))


@inlined
def _evaluate(
    unary: Array, edges: Array, tables: Array, chosen: Array, zero: Number
) -> tuple[Number, Number]:
    """The sums of the chosen costs, and of their sizes."""
    value = lost = size = zero
    for node in range(len(unary)):
        cost = zero + unary[node, int(chosen[node])]
        value, lost = add_cost(value, lost, cost)
        size += abs(cost)
    for edge in range(len(edges)):
        cost = zero + tables[edge, int(chosen[edges[edge, 0]]), int(chosen[edges[edge, 1]])]
        value, lost = add_cost(value, lost, cost)
        size += abs(cost)
    return value + lost, size


@kernel
def _solve(
    given: Array,
    edges: Array,
    tables: Array,
    zero: Number,
    exact: bool,
    costs: Array,
    integers: Array,
    labels: Array,
) -> tuple[bool, Number, float]:
    """Whether it is solved, the labels' energy, and that less the lower bound."""
    count, arcs = len(given), 2 * len(edges)
    if _largest(tables) > _LARGEST or (exact and _largest(given) > _LARGEST):
        return False, zero, 0.0
    scale, costs = _take(costs, 1)  # An array, so that it has the costs' type.
    unary, costs = _take(costs, 2 * count)
    constants, costs = _take(costs, count)
    weights, spare = _take(costs, arcs)
    if split_tables(given, edges, tables, zero, exact, unary, constants, weights, spare[:arcs], spare[arcs:]):
        return False, zero, 0.0

    state, topology, cursor = _carve(integers, count, arcs)
    list_neighbours(edges, topology.first, topology.links)
    scale[0] = 1.0 if exact else float_scale(_degree(topology, count) * _largest(weights))
    for arc in range(arcs):
        state.residual[arc] = weights[arc] * scale[0]
    for node in range(count):
        state.excess[node] = _evidence(unary, node, scale[0])
    whole = search.Tile(max(1, count), 0, 1, 0, count)
    while shortest.measure(state, topology, whole, cursor):
        shortest.send_round(state, topology, whole, cursor, 2**62)

    paid = gain = zero
    for node in range(count):
        labels[node] = state.depth[node] < 0
        paid += unary[2 * node + labels[node]] - min(unary[2 * node], unary[2 * node + 1])
        gain += min(state.excess[node], 0) - min(_evidence(unary, node, scale[0]), 0)
    for arc in range(arcs):
        if labels[edges[arc >> 1, arc & 1]] < labels[edges[arc >> 1, 1 - (arc & 1)]]:
            paid += weights[arc]
    value, size = _evaluate(given, edges, tables, labels, zero)
    if exact:
        return paid == gain, value, 0.0
    gap = max(0.0, paid - gain / scale[0])
    is_sound = size < math.inf and not cancels(value, size) and gap <= _GAP * min(paid, abs(value))
    return is_sound, value, gap
