"""Who neighbours whom, in one form for grids and general graphs, so that one set of kernels serves both.

An edge is two *arcs* with adjacent numbers: the even one runs from its first variable to its
second, and `arc ^ 1` is always the opposite arc. A variable's neighbours fill its *slots*.

A general graph lists the slots of every variable. A grid, in row-major order, lists only those of
point 0, and every other point shifts them by its own number, so its neighbours are computed and not
stored. A slot that points off the grid wraps around or lands in padding, and is harmless because
both of its arcs stay at zero.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import frozen, inlined, kernel, pointer


class Topology(NamedTuple):
    first: Array
    """In a general graph, the slots of variable v are `first[v]` up to `first[v + 1]`."""
    links: Array
    """(slots, 2): the neighbour, and the arc to it."""
    shift: int
    """1 for a grid, and 0 for a general graph."""
    offsets: int
    """The edges that each point of a grid owns, which fill the first half of its slots; or 0."""
    unrolled: tuple[int, ...] = (0,)
    """A zero, and for the usual grids, their steps. A tuple's length is part of its type, so such a grid
    gets kernels of its own, whose scans the compiler unrolls."""

    @classmethod
    def of_graph(cls, variables: int, edges: Array) -> "Topology":
        first, links = np.zeros(variables + 2, np.int32), np.empty((edges.size, 2), np.int32)
        list_neighbours(frozen(edges), first, links)
        return cls(first, links, 0, 0)

    @classmethod
    def of_grid(cls, steps: list[int]) -> "Topology":
        """Point p owns the edge `p * len(steps) + k`, which joins it to `p + steps[k]`."""
        count = len(steps)
        links = [(step, 2 * k) for k, step in enumerate(steps)]
        links += [(-step, 2 * (k - step * count) + 1) for k, step in enumerate(steps)]
        return cls(
            np.zeros(0, np.int32),
            np.array(links, np.int32).reshape(-1, 2),
            1,
            count,
            (0, *map(int, steps)) if 2 <= count <= 4 else (0,),
        )


@kernel
def list_neighbours(edges: Array, first_array: Array, link_array: Array) -> None:
    """A counting sort of the arcs by the variable that they leave. `first_array` starts as zeros."""
    ends, first, links = pointer(edges), pointer(first_array), pointer(link_array)
    for arc in range(edges.size):
        first[ends[arc] + 2] += 1
    for node in range(2, len(first_array)):
        first[node] += first[node - 1]
    for arc in range(edges.size):
        slot = first[ends[arc] + 1]
        first[ends[arc] + 1] += 1
        links[2 * slot], links[2 * slot + 1] = ends[arc ^ 1], arc


@inlined
def _unrolled(topology: Topology) -> int:
    return len(topology.unrolled[1:])


@inlined
def slots(topology: Topology, node: int) -> range:
    count = _unrolled(topology)
    if count:
        return range(0, 2 * count)
    if topology.shift:
        return range(0, 2 * topology.offsets)
    first = pointer(topology.first)
    return range(first[node] + 0, first[node + 1] + 0)


@inlined
def own_slots(topology: Topology, node: int) -> range:
    """Enough of a variable's slots that, over all variables, every edge comes up."""
    count = _unrolled(topology)
    if count:
        return range(0, count)
    every = slots(topology, node)
    return range(every.start, every.stop - topology.offsets)


@inlined
def link(topology: Topology, node: int, slot: int) -> tuple[int, int]:
    """The neighbour in a slot, and the arc from `node` to it."""
    count = _unrolled(topology)
    if count:
        if slot < count:
            return node + topology.unrolled[1 + slot], 2 * (node * count + slot)
        owner = node - topology.unrolled[1 + slot - count]
        return owner, 2 * (owner * count + slot - count) + 1
    links = pointer(topology.links)
    return links[2 * slot] + node * topology.shift, links[2 * slot + 1] + node * 2 * topology.offsets
