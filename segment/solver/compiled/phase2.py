"""Phase 2 of APMP, compiled: Strict MP on what Phase 1 leaves.

Only messages inside an island change, and only towards the island's label. Write each as its
Phase 1 value plus a *surplus* in that direction. The min-sum update is then

    surplus(i to j) = min(room(i to j), leftover(i) + the surpluses into i from others than j)

where the room is the residual that the message can use. Every term is at least 0, so floats never
cancel, and the update is monotone: from zero it rises to the fixed point, which is Strict MP as
the paper runs it, and from full saturation it falls to the same one in far fewer steps.
"""

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel, pointer
from .network import Network
from .topology import Topology, link, slots


class Flood:
    """The messages of Phase 2, for a network that has finished Phase 1."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._flow = network.flow()
        self._side = network.by_variable(np.int8)
        self._side[:] = np.sign(network.state.depth)
        self._leftover = np.abs(network.leftover())
        self._room = network.by_arc(network.wide_type)
        _measure_room(
            network.layout.topology,
            self._side,
            network.state.residual,
            network.weights(),
            self._flow,
            self._room,
        )
        self._surplus = network.by_arc(network.wide_type)
        self._spare = network.by_arc(network.wide_type)
        self._scratch: Array = np.zeros(network.layout.degree + 1, network.wide_type)

    def sweep(self) -> None:
        """One parallel sweep of Strict MP."""
        _sweep(
            self._network.layout.topology,
            self._leftover,
            self._room,
            self._surplus,
            self._spare,
            self._scratch,
        )
        self._surplus, self._spare = self._spare, self._surplus

    def settle(self) -> None:
        """Go to the fixed point, from the saturated start."""
        self._surplus[:] = self._room
        count = len(self._side)
        queue, queued = np.arange(count, dtype=np.int32), np.ones(count, bool)
        _settle(
            self._network.layout.topology,
            self._leftover,
            self._room,
            self._surplus,
            self._scratch,
            queue,
            queued,
        )

    def beliefs(self) -> Array:
        """Flat, in the public sign."""
        strength = self._leftover.copy()
        _add_incoming(self._network.layout.topology, self._surplus, strength)
        return 0 - self._side * strength

    def messages(self) -> Array:
        """(m, 2), in the public sign and on the caller's tables."""
        along_arcs = self._flow.copy()
        _add_signed(self._network.layout.topology, self._side, self._surplus, along_arcs)
        return self._network.layout.messages(along_arcs)


@kernel
def _measure_room(
    topology: Topology, side: Array, residual: Array, weights: Array, flow: Array, room: Array
) -> None:
    for node in range(len(side)):
        for slot in slots(topology, node):
            neighbour, arc = link(topology, node, slot)
            used = arc ^ (side[node] < 0)
            if side[node] * pointer(side)[neighbour] > 0 and pointer(residual)[used] > 0:
                room[arc] = weights[used] - flow[used]


@inlined
def _sum_tails(topology: Topology, surplus: Array, scratch: Array, node: int) -> None:
    """Set `scratch[k]` to the sum of the surpluses that come in from the k-th slot on."""
    own = slots(topology, node)
    scratch[len(own)] = 0
    for index in range(len(own) - 1, -1, -1):
        scratch[index] = scratch[index + 1] + pointer(surplus)[link(topology, node, own.start + index)[1] ^ 1]


@kernel
def _sweep(topology: Topology, leftover: Array, room: Array, old: Array, new: Array, scratch: Array) -> None:
    for node in range(len(leftover)):
        _sum_tails(topology, old, scratch, node)
        before = leftover[node]
        for index, slot in enumerate(slots(topology, node)):
            arc = link(topology, node, slot)[1]
            pointer(new)[arc] = min(pointer(room)[arc], before + scratch[index + 1])
            before += pointer(old)[arc ^ 1]


@kernel
def _settle(
    topology: Topology,
    leftover: Array,
    room: Array,
    surplus: Array,
    scratch: Array,
    queue: Array,
    queued: Array,
) -> None:
    """Lower surpluses until none changes, revisiting only the variables whose inputs have."""
    head, waiting = 0, len(queue)
    while waiting:
        node = queue[head]
        head, waiting = (head + 1) % len(queue), waiting - 1
        queued[node] = False
        _sum_tails(topology, surplus, scratch, node)
        before = leftover[node]
        for index, slot in enumerate(slots(topology, node)):
            neighbour, arc = link(topology, node, slot)
            message = min(pointer(room)[arc], before + scratch[index + 1])
            before += pointer(surplus)[arc ^ 1]
            if message < pointer(surplus)[arc]:
                surplus[arc] = message
                if not queued[neighbour]:
                    queue[(head + waiting) % len(queue)], queued[neighbour] = neighbour, True
                    waiting += 1


@kernel
def _add_incoming(topology: Topology, surplus: Array, strength: Array) -> None:
    for node in range(len(strength)):
        for slot in slots(topology, node):
            strength[node] += pointer(surplus)[link(topology, node, slot)[1] ^ 1]


@kernel
def _add_signed(topology: Topology, side: Array, surplus: Array, along_arcs: Array) -> None:
    for node in range(len(side)):
        for slot in slots(topology, node):
            arc = link(topology, node, slot)[1]
            if pointer(surplus)[arc] > 0:
                along_arcs[arc] += side[node] * surplus[arc]
