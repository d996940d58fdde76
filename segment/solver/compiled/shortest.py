"""Phase 1 by shortest chains, which is the paper's schedule and carries its polynomial bound.

The terms are those of `search`. A *round* measures how far each variable is from the negative roots, and
then sends chains that descend one level a step until there is none (Dinitz 1970). No distance ever
falls, and a round raises that of every positive root. So with n variables and m edges there are at most
n rounds, each of O(nm) steps, whatever the costs.

The trees' arrays are borrowed, so plant the trees again afterwards:

    depth        -1 at negative roots and one less for each step from them; 0 if no chain passes here
    following    the next slot to try; while measuring, the next variable in the queue
    parent       the variable before this one on the chain so far, and `parent_arc` the arc from it

When a measurement reaches no positive root, `depth < 0` is the labelling that `search` would give.
"""

from typing import Any

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel, pointer
from .search import NONE, POSITION, SENT, State, Tile, pass_along, pointers
from .topology import Topology, link, slots


@kernel
def measure(arrays: State, topology: Topology, tile: Tile, cursor: Array) -> bool:
    """Begin a round. Return whether there is any chain."""
    state, head, tail = pointers(arrays), NONE, NONE
    for row in range(tile.top, tile.bottom):
        for node in range(row * tile.width + tile.left, row * tile.width + tile.right):
            state.depth[node] = 0
            if state.excess[node] < 0:
                state.depth[node], state.following[node] = -1, head
                head, tail = node, node if tail == NONE else tail
    is_open = False
    while head != NONE:
        node = head
        is_open |= state.excess[node] > 0
        for slot in slots(topology, node):
            neighbour, arc = link(topology, node, slot)
            if state.residual[arc ^ 1] > 0 and state.depth[neighbour] == 0:
                state.depth[neighbour] = state.depth[node] - 1
                state.following[neighbour], state.following[tail], tail = NONE, neighbour, neighbour
        head, state.following[node] = state.following[node], slots(topology, node).start
    cursor[POSITION] = 0
    return is_open


@inlined
def _advance(state: State, topology: Topology, node: int) -> int:
    """Extend the chain from `node` to a neighbour one level down, and return that; or `NONE`."""
    for slot in range(state.following[node], slots(topology, node).stop):
        neighbour, arc = link(topology, node, slot)
        if state.residual[arc] > 0 and state.depth[neighbour] == state.depth[node] + 1 < 0:
            state.following[node], state.parent[neighbour], state.parent_arc[neighbour] = slot, node, arc
            return neighbour
    return NONE


@inlined
def _send(state: State, root: int, end: int) -> int:
    """Send the chain from `root` to `end`. Return the last variable that it can still reach."""
    node, amount = end, min(state.excess[root], -state.excess[end])
    while node != root:
        amount, node = min(amount, state.residual[state.parent_arc[node]]), state.parent[node]
    state.excess[root] -= amount
    state.excess[end] += amount
    node = reached = end
    while node != root:
        pass_along(state, state.parent_arc[node], amount)
        if state.residual[state.parent_arc[node]] == 0:
            reached = state.parent[node]
        node = state.parent[node]
    return reached


@inlined
def _drain(state: State, topology: Topology, cursor: Any, root: int, budget: int) -> int:
    """Send the chains from one root, and return the budget that is left. It pauses only after a chain."""
    node = root
    while state.excess[root] > 0 and state.depth[root] < 0:
        if state.excess[node] < 0:
            node = _send(state, root, node)
            cursor[SENT] += 1
            budget += 2 * state.depth[root]
            if budget <= 0:
                break
            continue
        below = _advance(state, topology, node)
        if below == NONE:
            state.depth[node] = 0
        node = state.parent[node] if below == NONE else below
    return budget


@kernel
def send_round(arrays: State, topology: Topology, tile: Tile, cursor: Array, budget: int) -> int:
    """Go on with the round, and return the budget that is left. If none is, the round has only paused."""
    state, position = pointers(arrays), cursor[POSITION]
    for row in range(max(tile.top, position // tile.width), tile.bottom):
        for root in range(max(position, row * tile.width + tile.left), row * tile.width + tile.right):
            budget = _drain(state, topology, pointer(cursor), root, budget)
            if budget <= 0:
                cursor[POSITION] = root
                break
        if budget <= 0:
            break
    return budget
