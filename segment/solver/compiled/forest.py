"""All the chains that lie in one spanning forest, sent together in two passes.

The terms are those of `search`. Where many chains share a long stretch, or a variable with many
neighbours, sending them singly takes quadratic time. Here each variable first hands its parent as much
excess as their edge can carry, from the leaves up, and opposite excesses cancel where they meet. What
met none then goes back the way it came. The messages end as they would after some list of chains,
and no chain is left within the forest; so on a graph with no loop, this is the whole of Phase 1.

It borrows `depth`, `parent` and `parent_arc`, so plant the trees afterwards.
"""

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel, pointer
from .search import ROOT, State, Tile, pass_along, pointers
from .topology import Topology, link, slots


@inlined
def _width(state: State, arc: int) -> int:
    return state.residual[arc] + state.residual[arc ^ 1]


@inlined
def _span(state: State, topology: Topology, order: Array, start: int, root: int) -> int:
    """List the tree of `root` breadth first, from `order[start]` on. Return the list's end.

    Of its edges to the level above, a variable takes the widest.
    """
    order[start], state.depth[root], state.parent[root], end = root, 1, ROOT, start + 1
    while start < end:
        node = order[start]
        start += 1
        level = state.depth[node] + 1
        for slot in slots(topology, node):
            neighbour, arc = link(topology, node, slot)
            if _width(state, arc) == 0:
                continue
            if state.depth[neighbour] == 0:
                state.depth[neighbour], order[end] = level, neighbour
                end += 1
            elif state.depth[neighbour] != level or _width(state, arc) <= _width(
                state, state.parent_arc[neighbour]
            ):
                continue
            state.parent[neighbour], state.parent_arc[neighbour] = node, arc
    return end


@inlined
def _lift(state: State, node: int, amount: int) -> None:
    pass_along(state, state.parent_arc[node] ^ 1, amount)
    state.excess[node] -= amount
    state.excess[state.parent[node]] += amount


@kernel
def send_bundle(
    arrays: State, topology: Topology, tile: Tile, order_array: Array, lifted_array: Array
) -> None:
    """The last two arrays are scratch, with an entry for each variable of the tile."""
    state, order, lifted, end = pointers(arrays), pointer(order_array), pointer(lifted_array), 0
    for row in range(tile.top, tile.bottom):
        for node in range(row * tile.width + tile.left, row * tile.width + tile.right):
            state.depth[node] = 0
    for row in range(tile.top, tile.bottom):
        for node in range(row * tile.width + tile.left, row * tile.width + tile.right):
            if state.depth[node] == 0:
                end = _span(state, topology, order, end, node)
    for index in range(end - 1, -1, -1):
        node, lifted[index] = order[index], 0
        if state.parent[node] != ROOT:
            arc = state.parent_arc[node]
            lifted[index] = max(-state.residual[arc], min(state.excess[node], state.residual[arc ^ 1]))
            _lift(state, node, lifted[index])
    for index in range(end):
        if lifted[index]:
            node = order[index]
            unmet = state.excess[state.parent[node]]
            _lift(state, node, -max(min(lifted[index], 0), min(unmet, max(lifted[index], 0))))
