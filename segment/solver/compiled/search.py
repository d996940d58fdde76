"""Phase 1 of APMP, compiled: find augmenting chains and pass messages along them.

The problem is to minimise a binary energy in canonical form, with integer costs. This module uses
the paper's sign, cost(1) - cost(0), so chains run from positive evidence to negative evidence.

Terms. The message along an arc is its weight less its *residual*, so keeping residuals is keeping
messages. A variable's *excess* is its evidence plus the messages that it receives, which is the
part of its unary that damping still holds back. A *chain* joins a positive excess to a negative
one along positive residuals, and Phase 1 is over when there is none.

Search. Every variable with an excess is a *root*. A positive tree grows from the positive roots
along residuals, and a negative tree from the negative roots against them. An arc from the first to
the second is a *bridge*, and completes a chain. Sending it makes *orphans* of the variables whose
parent arc or excess ran out. The trees are mended and kept, after Boykov and Kolmogorov (2004).

Depths. A parent is always shallower than its child, so an orphan knows at a glance that a shallower
neighbour is not its own descendant, as in incremental breadth-first search (Goldberg et al. 2011). But
depths are handed out `SPACING` apart, and an orphan can slip in between a deeper neighbour and its own
children without renumbering them. That makes far fewer orphans than exact breadth-first depths do, for
somewhat longer chains. Where there is no room, it *sinks* below that neighbour, and orphans the children
that are now too shallow. A pocket that is cut off would sink for ever, so after a few sinkings orphans are
released instead. The search has no polynomial bound of its own, so `phase1` limits its steps.

Scaling. Where evidence is sparse, chains get long and carry next to nothing. Once long chains have cost
enough steps, the trees keep to residuals well above those chains' usual bottleneck, which is
capacity scaling. A bridge may be narrower, as saturating it makes no orphan. When no chain is left, the
threshold falls, until every residual counts again.

Tie-break. When no variable is active, the negative tree is exactly the set that reaches a negative
excess. That is the optimal labelling with the fewest 1s, whatever the order of the chains.

Overflow. A residual never exceeds its edge's two weights together, nor an excess the evidence plus the
weights around the variable. `network.Units` picks a type that holds both.

The search's scans have no branch that depends on the data: they write each neighbour to a scratch list
and count only those that qualify. A mispredicted branch costs more than those wasted writes.
"""

import math
from typing import Any, NamedTuple

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel, pointer
from .topology import Topology, link, own_slots, slots

SPACING = 16
DEEPEST = 2**31 - 1
NONE = -1
ROOT, ORPHAN = -1, -2
IDLE = -2

# The entries of a worker's `cursor`, which holds all that it needs to pause and carry on.
HEAD, TAIL, ORPHANS, LAST_ORPHAN, SENT, NEAR, FAR, BRIDGE, POSITION = range(9)
# Trees take no arc with a residual up to NARROW. The others tally the long chains since it was last set.
NARROW, LONG_CHAINS, LONG_STEPS, LONG_BITS = range(9, 13)
CURSOR_SIZE = 13

_LONG = 100
_FEWEST, _PATIENCE = 10, 0.25
"""So many long chains set off scaling, once they have taken so many steps for each arc."""
_WIDER = 4
"""Scaling asks for residuals of this many bits more than those chains carried, and falls by as many."""
_SINKINGS = 30
"""The most that one chain may cause."""


class State(NamedTuple):
    """Arrays in Python, and pointers to the same memory inside kernels."""

    residual: Any
    """By arc. Never negative, and the two arcs of an edge keep their sum."""
    excess: Any
    """By variable, like the rest. Once trees are planted, it is nonzero at roots and only there."""
    depth: Any
    """0 outside the trees, else signed as the tree is. 1 in size at roots; a child's exceeds its parent's."""
    parent: Any
    """The parent variable, `ROOT` or `ORPHAN`."""
    parent_arc: Any
    """The arc that chains use to or from the parent, never saturated. For an orphan, the next orphan."""
    following: Any
    """The next active variable, `NONE` for the last, or `IDLE`. An idle variable has nowhere to grow."""


class Tile(NamedTuple):
    """The variables `row * width + column`, from `top` up to `bottom` and from `left` up to `right`."""

    width: int
    top: int
    bottom: int
    left: int
    right: int


@inlined
def pointers(arrays: State) -> State:
    return State(
        pointer(arrays.residual),
        pointer(arrays.excess),
        pointer(arrays.depth),
        pointer(arrays.parent),
        pointer(arrays.parent_arc),
        pointer(arrays.following),
    )


@inlined
def _sign(value: int) -> int:
    return (value > 0) - (value < 0)


@inlined
def activate(state: State, cursor: Any, node: int) -> None:
    if state.following[node] == IDLE:
        state.following[node] = NONE
        if cursor[HEAD] == NONE:
            cursor[HEAD] = node
        else:
            state.following[cursor[TAIL]] = node
        cursor[TAIL] = node


@inlined
def _orphan_first(state: State, cursor: Any, node: int) -> None:
    if cursor[ORPHANS] == NONE:
        cursor[LAST_ORPHAN] = node
    state.parent[node] = ORPHAN
    state.parent_arc[node] = cursor[ORPHANS]
    cursor[ORPHANS] = node


@inlined
def _orphan_last(state: State, cursor: Any, node: int) -> None:
    if cursor[ORPHANS] == NONE:
        cursor[ORPHANS] = node
    else:
        state.parent_arc[cursor[LAST_ORPHAN]] = node
    state.parent[node] = ORPHAN
    state.parent_arc[node] = NONE
    cursor[LAST_ORPHAN] = node


@inlined
def _attach(state: State, node: int, parent: int, arc: int, depth: int) -> None:
    if abs(depth) > DEEPEST:
        raise OverflowError("a search tree grew too deep for 32 bits")
    state.parent[node] = parent
    state.parent_arc[node] = arc
    state.depth[node] = depth


@inlined
def _grow(state: State, topology: Topology, cursor: Any, scratch: Any, node: int) -> tuple[int, int]:
    """Take in free neighbours, and shorten the way of deep ones. Stop at a bridge: (far end, arc)."""
    side = _sign(state.depth[node])
    child_depth = side * state.depth[node] + SPACING
    count, narrow = 0, cursor[NARROW]
    for slot in slots(topology, node):
        neighbour, arc = link(topology, node, slot)
        arc ^= side < 0
        depth = side * state.depth[neighbour]
        scratch[count], scratch[count + 1] = neighbour, arc
        is_open = state.residual[arc] > (narrow >> _WIDER if depth < 0 else narrow)
        count += 2 * (((depth <= 0) | (depth > child_depth)) & is_open)
    for index in range(0, count, 2):
        neighbour, arc = scratch[index], scratch[index + 1]
        depth = side * state.depth[neighbour]
        if depth < 0:
            return neighbour, arc
        if depth == 0:
            activate(state, cursor, neighbour)
        _attach(state, neighbour, node, arc, side * child_depth)
    return NONE, NONE


@inlined
def _climb(state: State, trail: Any, end: int, node: int, amount: int) -> tuple[int, int]:
    """List the way from `node` to its root in every second place of `trail`, from `end` on.

    Returns the root's place, and the least of `amount`, the residuals on the way and the root's excess.
    """
    while state.parent[node] != ROOT:
        amount = min(amount, state.residual[state.parent_arc[node]])
        trail[end] = node
        end += 2
        node = state.parent[node]
    trail[end] = node
    return end, min(amount, abs(state.excess[node]))


@inlined
def pass_along(state: State, arc: int, amount: int) -> None:
    """Raise the message along `arc` by `amount`, and lower the opposite message as much."""
    state.residual[arc] -= amount
    state.residual[arc ^ 1] += amount


@inlined
def _send_half(state: State, cursor: Any, trail: Any, root: int, amount: int) -> None:
    """Pass `amount` along the way that ends at that place of `trail`. The root gives up as much excess."""
    narrow = cursor[NARROW] >> 1  # An arc stays until it is half as wide as it had to be, to spare orphans.
    index = root & 1
    while index < root:
        node = trail[index]
        arc = state.parent_arc[node]
        pass_along(state, arc, amount)
        if state.residual[arc] <= narrow:
            _orphan_first(state, cursor, node)
        index += 2
    node = trail[root]
    state.excess[node] -= state.depth[node] * amount
    if state.excess[node] == 0:
        _orphan_first(state, cursor, node)


@inlined
def _send(state: State, cursor: Any, trail: Any, near: int, far: int, bridge: int) -> tuple[int, int]:
    """Send the chain over a bridge. Return its length and what it carried.

    Its variables are listed in `trail` on the way up, since a list is quicker to read again than a tree.
    """
    amount, end = state.residual[bridge], 0
    # Climbing both trees in one loop lets the processor wait for two loads at a time.
    while (state.parent[near] | state.parent[far]) >= 0:
        amount = min(amount, state.residual[state.parent_arc[near]], state.residual[state.parent_arc[far]])
        trail[end], trail[end + 1] = near, far
        end += 2
        near, far = state.parent[near], state.parent[far]
    near_root, amount = _climb(state, trail, end, near, amount)
    far_root, amount = _climb(state, trail, end + 1, far, amount)
    pass_along(state, bridge, amount)
    _send_half(state, cursor, trail, near_root, amount)
    _send_half(state, cursor, trail, far_root, amount)
    return 2 + (near_root + far_root >> 1), amount


@inlined
def _list_parents(state: State, topology: Topology, scratch: Any, node: int, narrow: int) -> tuple[int, int]:
    """List in `scratch` the neighbours in the same tree that reach `node`, with their arcs.

    Returns the list's end, and the shallowest of them that is no child of `node`, as its depth times
    2**31 plus its place in the list.
    """
    side = _sign(state.depth[node])
    end, best = 0, 1 << 62
    for slot in slots(topology, node):
        neighbour, arc = link(topology, node, slot)
        arc ^= side > 0
        depth = side * state.depth[neighbour]
        reaches = (depth > 0) & (state.residual[arc] > narrow)
        scratch[end], scratch[end + 1] = neighbour, arc
        best = min(best, (depth << 31 | end) if reaches & (state.parent[neighbour] != node) else 1 << 62)
        end += 2 * reaches
    return end, best


@inlined
def _list_children(state: State, topology: Topology, scratch: Any, node: int, end: int) -> int:
    """List the children of `node` in `scratch` from `end` on, and return the new end."""
    for slot in slots(topology, node):
        neighbour, _ = link(topology, node, slot)
        scratch[end] = neighbour
        end += state.parent[neighbour] == node
    return end


@inlined
def _orphan_children(state: State, cursor: Any, scratch: Any, node: int, listed: range, deepest: int) -> None:
    """Orphan the listed children of `node`, down to a depth. Parallel edges list a child twice."""
    for index in listed:
        child = scratch[index]
        if (state.parent[child] == node) & (abs(state.depth[child]) <= deepest):
            _orphan_last(state, cursor, child)


@inlined
def _release(state: State, cursor: Any, scratch: Any, node: int, parents: int, children: int) -> None:
    """Take `node` out of its tree, given the ends of its two lists. Others may then grow it back."""
    state.depth[node] = 0
    for index in range(0, parents, 2):
        activate(state, cursor, scratch[index])
    _orphan_children(state, cursor, scratch, node, range(parents, children), DEEPEST)


@inlined
def _adopt(state: State, topology: Topology, cursor: Any, scratch: Any) -> int:
    """Give each orphan a new parent, or release it. Return the steps that it took."""
    steps, sinkings = 0, 0
    while cursor[ORPHANS] != NONE:
        node = cursor[ORPHANS]
        cursor[ORPHANS] = state.parent_arc[node]
        steps += len(slots(topology, node)) + 1
        side, depth = _sign(state.depth[node]), abs(state.depth[node])
        parents, best = _list_parents(state, topology, scratch, node, cursor[NARROW])
        above, chosen = best >> 31, best & (1 << 31) - 1
        if above >= depth:
            children = _list_children(state, topology, scratch, node, parents)
            is_near = above < depth + 2 * SPACING
            below = 1 << 40
            for index in range(parents, children if is_near else 0):
                below = min(below, side * state.depth[scratch[index]])
            if is_near and above + 1 < below:
                depth = (above + below) >> 1
            elif is_near and sinkings < _SINKINGS:
                sinkings += 1
                depth = above + SPACING // 4
                _orphan_children(state, cursor, scratch, node, range(parents, children), depth)
            else:
                _release(state, cursor, scratch, node, parents, children)
                continue
        _attach(state, node, scratch[chosen], scratch[chosen + 1], side * min(depth, above + SPACING))
    return steps


@inlined
def _tally_long_chain(cursor: Any, arcs: int, length: int, amount: int) -> None:
    """Begin scaling if such chains have cost enough."""
    cursor[LONG_CHAINS] += 1
    cursor[LONG_STEPS] += length
    cursor[LONG_BITS] += math.frexp(float(amount))[1]
    if cursor[LONG_CHAINS] >= _FEWEST and cursor[LONG_STEPS] > _PATIENCE * arcs:
        cursor[NARROW] = 2.0 ** min(cursor[LONG_BITS] / cursor[LONG_CHAINS] + _WIDER, 62)
        cursor[LONG_CHAINS] = cursor[LONG_STEPS] = cursor[LONG_BITS] = 0


@kernel
def send_pairs(arrays: State, topology: Topology, tile: Tile, cursor: Array, limit: int) -> bool:
    """Send the chains of two variables, which need no search, in one sweep. Return whether it ended.

    It pauses before the chain that would take `cursor[SENT]` past `limit`, and names it in `cursor`.
    """
    state = pointers(arrays)
    sent, position = cursor[SENT], cursor[POSITION]
    for row in range(max(tile.top, position // tile.width), tile.bottom):
        start = row * tile.width
        for node in range(max(position, start + tile.left), start + tile.right):
            side = _sign(state.excess[node])
            for slot in own_slots(topology, node):
                neighbour, arc = link(topology, node, slot)
                arc ^= side < 0
                amount = min(side * state.excess[node], -side * state.excess[neighbour], state.residual[arc])
                if amount <= 0:
                    continue
                if sent == limit:
                    cursor[SENT], cursor[POSITION] = sent, node
                    cursor[NEAR], cursor[FAR], cursor[BRIDGE] = node, neighbour, arc
                    return False
                pass_along(state, arc, amount)
                state.excess[node] -= side * amount
                state.excess[neighbour] += side * amount
                sent += 1
    cursor[SENT] = sent
    return True


@kernel
def plant(arrays: State, topology: Topology, tile: Tile, cursor: Array) -> None:
    """Make a root of every variable with an excess, in place of any trees."""
    state = pointers(arrays)
    for row in range(tile.top, tile.bottom):
        for node in range(row * tile.width + tile.left, row * tile.width + tile.right):
            state.depth[node], state.parent[node] = _sign(state.excess[node]), ROOT
    cursor[NARROW] = 0
    wake(arrays, topology, tile, cursor)


@kernel
def wake(arrays: State, topology: Topology, tile: Tile, cursor: Array) -> None:
    """Begin the queue afresh, with each variable of the tile that has a neighbour outside its tree."""
    state = pointers(arrays)
    following = NONE
    for row in range(tile.bottom - 1, tile.top - 1, -1):
        start = row * tile.width
        for node in range(start + tile.left, start + tile.right):  # A loop of its own is vectorised.
            least = most = depth = state.depth[node]
            for slot in slots(topology, node):
                other = state.depth[link(topology, node, slot)[0]]
                least, most = min(least, other), max(most, other)
            state.following[node] = (least <= 0) & (most >= 0) & (depth != 0)
        # The queue is linked from its tail, with no branch: those of a noisy picture are unpredictable.
        for node in range(start + tile.right - 1, start + tile.left - 1, -1):
            active = state.following[node]
            state.following[node] = IDLE + (-active & following - IDLE)
            if following == NONE:
                cursor[TAIL] = node
            following ^= -active & (following ^ node)
    cursor[HEAD] = following


@inlined
def _is_over(cursor: Any) -> bool:
    return cursor[HEAD] == NONE and cursor[NARROW] == 0


@kernel
def send_chains(
    arrays: State,
    topology: Topology,
    tile: Tile,
    cursor_array: Array,
    scratch_array: Array,
    limit: int,
    budget: int,
) -> bool:
    """Grow the trees and send the chains that they find. Return whether there are no more.

    It pauses after about `budget` steps. It also pauses before the chain that would take
    `cursor[SENT]` past `limit`, and names its bridge in `cursor`. Pausing changes no later chain.
    """
    state, cursor, scratch = pointers(arrays), pointer(cursor_array), pointer(scratch_array)
    cursor[BRIDGE] = NONE
    arcs = (tile.bottom - tile.top) * (tile.right - tile.left) * len(arrays.residual) // len(arrays.excess)
    while not _is_over(cursor) and budget > 0:
        if cursor[HEAD] == NONE:
            cursor[NARROW] >>= _WIDER
            wake(arrays, topology, tile, cursor_array)
            budget -= arcs
            continue
        near, far, bridge = cursor[HEAD], NONE, NONE
        budget -= len(slots(topology, near)) + 1
        if state.depth[near] != 0:
            far, bridge = _grow(state, topology, cursor, scratch, near)
        if bridge == NONE:
            cursor[HEAD] = state.following[near]
            state.following[near] = IDLE
        elif cursor[SENT] == limit:
            cursor[NEAR], cursor[FAR], cursor[BRIDGE] = near, far, bridge
            return False
        else:
            length, amount = _send(state, cursor, scratch, near, far, bridge)
            budget -= length + _adopt(state, topology, cursor, scratch)
            cursor[SENT] += 1
            if length > _LONG and cursor[NARROW] == 0:
                _tally_long_chain(cursor, arcs, length, amount)
    return _is_over(cursor)


@kernel
def shift_evidence(
    arrays: State, topology: Topology, cursor_array: Array, scratch_array: Array, nodes: Array, shifts: Array
) -> None:
    """Add `shifts` to the evidence of `nodes`, keeping every message and mending the trees to match."""
    state, cursor, scratch = pointers(arrays), pointer(cursor_array), pointer(scratch_array)
    for index, node in enumerate(nodes):
        state.excess[node] += shifts[index]
        side = _sign(state.excess[node])
        if side * state.depth[node] < 0:
            parents, _ = _list_parents(state, topology, scratch, node, 0)
            _release(
                state, cursor, scratch, node, parents, _list_children(state, topology, scratch, node, parents)
            )
        if side != 0:
            state.depth[node], state.parent[node] = side, ROOT
            activate(state, cursor, node)
        elif state.depth[node] != 0 and state.parent[node] == ROOT:
            _orphan_first(state, cursor, node)
        _adopt(state, topology, cursor, scratch)
