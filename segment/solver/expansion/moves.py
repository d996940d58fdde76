"""One expansion move, compiled: build it in the solver's arrays, and read its optimum back.

The package's docstring has the terms and the invariants.
"""

from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel, pointer
from ..compiled import search
from ..compiled.search import IDLE, ROOT, State
from ..compiled.topology import Topology, link, own_slots, slots
from .whole_costs import Pairs

BLANK, SEEN, LOADED, OPEN = range(4)
LISTED, FRONTIER, CHANGED, WIDEST = range(4)
"""The entries of a `tally`."""


class Duals(NamedTuple):
    unary: Array
    """(variables, labels)."""
    labels: Array
    heights: Array
    """Of each variable's present label."""
    held: Array
    """By edge: the message for the first variable's present label."""
    changed_at: Array
    """By variable: the number of the move that last changed it."""
    strongest: int
    """An excess is held to this size, which is more than all of a variable's arcs can carry."""


class Move(NamedTuple):
    number: int
    alpha: int
    messages: Array
    """By edge, for `alpha`."""


class Lists(NamedTuple):
    """What a move that skips has built."""

    status: Array
    listed: Array
    """Every variable whose status is not blank."""
    frontier: Array
    """Those that are loaded and not yet open."""
    tally: Array


@inlined
def _cost(pairs: Pairs, edge: int, first: int, second: int) -> np.int64:
    if len(pairs.distances):
        distance = pointer(pairs.distances)[edge * pairs.stride + first * pairs.labels + second]
    else:
        distance = np.int64(first != second)
    cost = pointer(pairs.weights)[edge] * distance
    if isinstance(cost, float):  # The compiler settles this.
        return np.int64(min(cost, pairs.ceiling) * pairs.scale) + pairs.bump * (first != second)
    return np.int64(cost)


@inlined
def _limits(pairs: Pairs, duals: Duals, alpha: int, edge: int, first: int, second: int) -> tuple[int, int]:
    """The least and the greatest message for `alpha` that leaves both of an edge's residuals at least 0."""
    a, b, held = pointer(duals.labels)[first], pointer(duals.labels)[second], pointer(duals.held)[edge]
    return held - _cost(pairs, edge, a, alpha), held - _cost(pairs, edge, a, b) + _cost(pairs, edge, alpha, b)


@inlined
def _ends(node: int, neighbour: int, arc: int) -> tuple[int, int]:
    return (neighbour, node) if arc & 1 else (node, neighbour)


@inlined
def _clamp(pairs: Pairs, duals: Duals, move: Move, node: int, neighbour: int, arc: int) -> tuple[int, int]:
    """Return the residuals of the edge's even and odd arcs."""
    first, second = _ends(node, neighbour, arc)
    least, most = _limits(pairs, duals, move.alpha, arc >> 1, first, second)
    message = pointer(move.messages)[arc >> 1] = max(least, min(pointer(move.messages)[arc >> 1], most))
    return message - least, most - message


@inlined
def _height(topology: Topology, pairs: Pairs, duals: Duals, move: Move, node: int) -> np.int64:
    height = np.int64(pointer(duals.unary)[node * pairs.labels + move.alpha])
    for slot in slots(topology, node):
        arc = link(topology, node, slot)[1]
        if pointer(pairs.weights)[arc >> 1] != 0:  # An arc off the grid has no weight.
            height += (1 - 2 * (arc & 1)) * pointer(move.messages)[arc >> 1]
    return height


@inlined
def _excess(topology: Topology, pairs: Pairs, duals: Duals, move: Move, node: int) -> int:
    difference = _height(topology, pairs, duals, move, node) - pointer(duals.heights)[node]
    return max(-duals.strongest, min(difference, duals.strongest))


@inlined
def _store_edge(state: State, pairs: Pairs, duals: Duals, move: Move, first: int, edge: int) -> int:
    """Keep what Phase 1 made of a message, and blank its arcs. Return its size if it is now held."""
    held, residual = pointer(duals.held), pointer(state.residual)
    message = residual[2 * edge] + held[edge] - _cost(pairs, edge, pointer(duals.labels)[first], move.alpha)
    pointer(move.messages)[edge] = message
    residual[2 * edge] = residual[2 * edge + 1] = 0
    if pointer(state.depth)[first] >= 0:
        return 0
    held[edge] = message
    return abs(message)


@inlined
def _store_variable(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, node: int
) -> bool:
    """Give it `alpha` if it is in the negative tree, and say so; and blank it."""
    changes = pointer(state.depth)[node] < 0
    if changes:
        duals.heights[node] = _height(topology, pairs, duals, move, node)
        duals.labels[node], duals.changed_at[node] = move.alpha, move.number
    pointer(state.depth)[node] = pointer(state.excess)[node] = 0
    pointer(state.parent)[node], pointer(state.following)[node] = ROOT, IDLE
    return changes


@kernel
def begin(topology: Topology, pairs: Pairs, duals: Duals) -> None:
    """Set the messages of the present labels, by giving each edge's cost to its first variable."""
    for node in range(len(duals.labels)):
        height = np.int64(duals.unary[node, duals.labels[node]])
        for slot in own_slots(topology, node):
            neighbour, arc = link(topology, node, slot)
            if arc & 1 == 0 and pointer(pairs.weights)[arc >> 1] != 0:
                duals.held[arc >> 1] = _cost(pairs, arc >> 1, duals.labels[node], duals.labels[neighbour])
                height += duals.held[arc >> 1]
        duals.heights[node] = height


# A move over every variable, in four passes. Threads may share each.


@kernel
def load_edges(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, start: int, stop: int
) -> None:
    residual = pointer(state.residual)
    for node in range(start, stop):
        for slot in own_slots(topology, node):
            neighbour, arc = link(topology, node, slot)
            if arc & 1 == 0 and pointer(pairs.weights)[arc >> 1] != 0:
                residual[arc], residual[arc + 1] = _clamp(pairs, duals, move, node, neighbour, arc)


@kernel
def load_variables(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, start: int, stop: int
) -> None:
    for node in range(start, stop):
        pointer(state.excess)[node] = _excess(topology, pairs, duals, move, node)


@kernel
def store_edges(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, start: int, stop: int
) -> int:
    """Returns the size of the largest message that is newly held."""
    widest = 0
    for node in range(start, stop):
        for slot in own_slots(topology, node):
            arc = link(topology, node, slot)[1]
            if arc & 1 == 0 and pointer(pairs.weights)[arc >> 1] != 0:
                widest = max(widest, _store_edge(state, pairs, duals, move, node, arc >> 1))
    return widest


@kernel
def store_variables(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, start: int, stop: int
) -> int:
    """Returns how many changed."""
    changed = 0
    for node in range(start, stop):
        changed += _store_variable(state, topology, pairs, duals, move, node)
    return changed


# A move that skips what has not changed.


@inlined
def _mark(lists: Lists, node: int, status: int) -> None:
    if lists.status[node] == BLANK:
        lists.listed[lists.tally[LISTED]] = node
        lists.tally[LISTED] += 1
    lists.status[node] = status


@inlined
def _load(state: State, lists: Lists, node: int, excess: int) -> None:
    _mark(lists, node, LOADED)
    lists.frontier[lists.tally[FRONTIER]] = node
    lists.tally[FRONTIER] += 1
    pointer(state.excess)[node], pointer(state.depth)[node] = excess, (excess > 0) - (excess < 0)


@kernel
def look(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, lists: Lists, changed: Array
) -> None:
    """Clamp the edges of the variables that have changed, and load every negative excess that this leaves."""
    lists.tally[LISTED] = lists.tally[FRONTIER] = 0
    for node in changed:
        _mark(lists, node, SEEN)
        for slot in slots(topology, node):
            neighbour, arc = link(topology, node, slot)
            if pointer(pairs.weights)[arc >> 1] != 0:
                before = pointer(move.messages)[arc >> 1]
                _clamp(pairs, duals, move, node, neighbour, arc)
                if pointer(move.messages)[arc >> 1] != before:
                    _mark(lists, neighbour, SEEN)
    for index in range(lists.tally[LISTED]):
        excess = _excess(topology, pairs, duals, move, lists.listed[index])
        if excess < 0:
            _load(state, lists, lists.listed[index], excess)


@inlined
def _open(
    state: State,
    topology: Topology,
    pairs: Pairs,
    duals: Duals,
    move: Move,
    lists: Lists,
    cursor: Any,
    node: int,
) -> None:
    for slot in slots(topology, node):
        neighbour, arc = link(topology, node, slot)
        if pointer(pairs.weights)[arc >> 1] != 0 and lists.status[neighbour] != OPEN:
            if lists.status[neighbour] < LOADED:
                _load(state, lists, neighbour, _excess(topology, pairs, duals, move, neighbour))
            residual = pointer(state.residual)
            residual[arc & ~1], residual[arc | 1] = _clamp(pairs, duals, move, node, neighbour, arc)
    lists.status[node] = OPEN
    search.activate(search.pointers(state), cursor, node)


@kernel
def widen(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, lists: Lists, cursor: Array
) -> bool:
    """Open the frontier's variables that are in the negative tree, and say whether there were any."""
    kept, count = 0, lists.tally[FRONTIER]
    for index in range(count):
        node = lists.frontier[index]
        if pointer(state.depth)[node] < 0:
            _open(state, topology, pairs, duals, move, lists, pointer(cursor), node)
        else:
            lists.frontier[kept] = node
            kept += 1
    for index in range(count, lists.tally[FRONTIER]):
        lists.frontier[kept + index - count] = lists.frontier[index]
    lists.tally[FRONTIER] -= count - kept
    return kept < count


@kernel
def store_listed(
    state: State, topology: Topology, pairs: Pairs, duals: Duals, move: Move, lists: Lists
) -> None:
    widest = changed = 0
    for index in range(lists.tally[LISTED]):
        node = lists.listed[index]
        if lists.status[node] == OPEN:
            for slot in slots(topology, node):
                neighbour, arc = link(topology, node, slot)
                # An edge between two open variables is its first one's to store.
                if pointer(pairs.weights)[arc >> 1] != 0 and (
                    arc & 1 == 0 or lists.status[neighbour] != OPEN
                ):
                    first = _ends(node, neighbour, arc)[0]
                    widest = max(widest, _store_edge(state, pairs, duals, move, first, arc >> 1))
    for index in range(lists.tally[LISTED]):
        changed += _store_variable(state, topology, pairs, duals, move, lists.listed[index])
        lists.status[lists.listed[index]] = BLANK
    lists.tally[CHANGED], lists.tally[WIDEST] = changed, widest
