"""Who neighbours whom, so that one set of kernels serves grids and general graphs.

An edge is two *arcs* with adjacent numbers: the even one runs from its first variable to its
second, and `arc ^ 1` is always the opposite arc. A variable's neighbours fill its *slots*.
"""

from typing import Any, NamedTuple

from numba import types
from numba.extending import overload

from .compiled import inlined, pointer
from .costs import Array


class Lattice(NamedTuple):
    """A grid in row-major order, whose neighbours are computed and not stored.

    Every point has every slot. One that points off the grid wraps around or lands in padding, and
    is harmless because both of its arcs stay at zero. Even slots are the point's own edges.
    """

    steps: Any
    """For each slot, the neighbour's number less the point's. A tuple makes the compiler unroll scans."""
    arcs: Any
    """For each slot, the outgoing arc's number less `len(steps)` times the point's."""


class Adjacency(NamedTuple):
    """A general graph: the slots of variable v are `first[v]` up to `first[v + 1]`."""

    first: Array
    links: Array
    """(slots, 2): the neighbour, and the arc to it."""


Topology = Lattice | Adjacency


def slots(topology: Topology, node: int) -> range:
    """All of a variable's slots."""
    raise NotImplementedError("only kernels can call this")


def own_slots(topology: Topology, node: int) -> range:
    """Enough of a variable's slots that, over all variables, every edge comes up."""
    raise NotImplementedError("only kernels can call this")


def link(topology: Topology, node: int, slot: int) -> tuple[int, int]:
    """The neighbour in a slot, and the arc from `node` to it."""
    raise NotImplementedError("only kernels can call this")


@inlined
def _listed_slots(topology: Adjacency, node: int) -> range:
    first = pointer(topology.first)
    return range(first[node], first[node + 1])


def _is_lattice(topology: types.BaseNamedTuple) -> bool:
    return topology.instance_class is Lattice


_INLINE = {"forceinline": True, "_nrt": False}


@overload(slots, jit_options=_INLINE, strict=False)
def _slots(topology: Any, node: Any) -> Any:
    if _is_lattice(topology):
        return lambda topology, node: range(len(topology.steps))
    return lambda topology, node: _listed_slots(topology, node)


@overload(own_slots, jit_options=_INLINE, strict=False)
def _own_slots(topology: Any, node: Any) -> Any:
    if _is_lattice(topology):
        return lambda topology, node: range(0, len(topology.steps), 2)
    return lambda topology, node: _listed_slots(topology, node)


@overload(link, jit_options=_INLINE, strict=False)
def _link(topology: Any, node: Any, slot: Any) -> Any:
    if _is_lattice(topology):
        return lambda topology, node, slot: (
            node + topology.steps[slot],
            node * len(topology.steps) + topology.arcs[slot],
        )
    return lambda topology, node, slot: (
        pointer(topology.links)[2 * slot] + 0,
        pointer(topology.links)[2 * slot + 1] + 0,
    )
