"""Both kinds of energy behind one face: checked, in canonical form, and numbered arc by arc."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import costs
from .compiled import kernel, pointer
from .costs import Array, Number
from .energy import Energy
from .grid import AnyEnergy, GridEnergy
from .topology import Adjacency, Lattice
from .workers import Workers

_MOST_UNROLLED = 4
"""Grids with up to this many offsets get kernels of their own; larger neighbourhoods share one."""


def frozen(array: Array) -> Array:
    """A read-only view, so that writable and read-only inputs share one compiled kernel."""
    view = array.view()
    view.flags.writeable = False
    return view


def summed(add_up: Callable[[Any], list[Any]], exact: bool, may_overflow: bool) -> Number:
    """The total of the parts that `add_up(zero)` sums in the type of `zero`, exact for integers."""
    if not exact:
        return math.fsum(add_up(0.0))
    wrapped = sum(add_up(0))
    return costs.unwrap(wrapped, math.fsum(add_up(0.0))) if may_overflow else wrapped


class GraphLayout:
    """An `Energy`. Edge e is the arcs 2e and 2e + 1."""

    padding = 0
    rows = 1

    def __init__(self, energy: Energy) -> None:
        energy._check()
        self.energy = energy
        self.unary, self._weights, self._moved = energy._canonical()
        self.width = len(self.unary)
        self.arcs = self._weights.size
        self.heaviest: Number = self._weights.max(initial=0).item()
        self.topology = Adjacency(np.zeros(self.width + 2, np.int32), np.empty((self.arcs, 2), np.int32))
        _list_neighbours(frozen(energy.edges.ravel()), *self.topology)
        self.degree = int(np.diff(self.topology.first).max())

    def load(self, ceiling: Number) -> Number:
        """At least the sum of the weights around any variable, when none counts as more than `ceiling`."""
        if not self.energy._exact or self.degree * ceiling <= costs.LARGEST_INTEGER:
            return self.degree * ceiling
        loads = np.zeros(self.width, np.int64)
        np.add.at(loads, self.energy.edges.ravel(), self._weights.max(1).repeat(2))
        return int(loads.max())

    def fill(self, arcs: Array, scale: Number, ceiling: Number, workers: Workers) -> None:
        """Write each arc's weight, held to `ceiling`, multiplied by `scale` and rounded down."""
        weights = self._weights.ravel()
        np.multiply(
            weights if ceiling >= self.heaviest else weights.clip(0, ceiling), scale, arcs, casting="unsafe"
        )

    def evaluate(self, labels: Array, workers: Workers) -> Number:
        return self.energy.evaluate(labels)

    def messages(self, along_arcs: Array) -> Array:
        """From a message along each arc, in the paper's sign, to the public (m, 2) form."""
        return self._moved - along_arcs.reshape(-1, 2)[:, ::-1]


@kernel
def _list_neighbours(ends: Array, first: Array, links: Array) -> None:
    """A counting sort of the arcs by the variable that they leave, which for arc a is `ends[a]`."""
    for node in ends:
        first[node + 2] += 1
    for node in range(2, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(ends)):
        slot = first[ends[arc] + 1]
        first[ends[arc] + 1] += 1
        links[slot, 0], links[slot, 1] = ends[arc ^ 1], arc


class GridLayout:
    """A `GridEnergy`, as rows of `width` points. The k-th offset of point p is edge `p * offsets + k`."""

    def __init__(self, energy: GridEnergy) -> None:
        self.heaviest = energy._check()
        self.energy = energy
        self.unary = energy.unary.reshape(-1, 2)
        self.directions = list(energy._directions())
        *outer, self.width = energy.shape
        self.rows = math.prod(outer)
        self.degree = 2 * len(self.directions)
        self.arcs = len(self.unary) * self.degree
        self._shape = (math.prod(outer[:-1]), outer[-1], self.width)
        self._offsets = np.array([(0, *each.offset)[-3:] for each in self.directions], np.int64).reshape(
            -1, 3
        )
        forward = (self._offsets @ [self._shape[1] * self.width, self.width, 1]).tolist()
        self.padding = max(map(abs, forward), default=0)
        steps = [each for step in forward for each in (step, -step)]
        arcs = [each for k, step in enumerate(forward) for each in (2 * k, 2 * k + 1 - step * self.degree)]
        pack = tuple if 0 < len(forward) <= _MOST_UNROLLED else lambda items: np.array(items, np.int64)
        self.topology = Lattice(pack(steps), pack(arcs))
        self._weights = tuple(
            frozen(np.asarray(array, energy._weight_type).ravel())
            for each in self.directions
            for array in (each.forward, each.reverse)
        )

    def load(self, ceiling: Number) -> Number:
        """At least the sum of the weights around any point, when none counts as more than `ceiling`."""
        return self.degree * ceiling

    def fill(self, arcs: Array, scale: Number, ceiling: Number, workers: Workers) -> None:
        """Write each arc's weight, held to `ceiling`, multiplied by `scale` and rounded down."""

        def fill_rows(rows: slice) -> None:
            _fill(arcs, self._weights, self._offsets, self._shape, rows.start, rows.stop, scale, ceiling)

        if self.directions:
            workers.map(fill_rows, workers.shares(self.rows))

    def evaluate(self, labels: Array, workers: Workers) -> Number:
        if not self.directions:
            return self.energy.evaluate(labels.reshape(self.energy.shape))
        arguments = (labels.view(np.uint8), frozen(self.unary), self._weights, self._offsets, self._shape)

        def add_up(zero: Number) -> list[Number]:
            return workers.map(
                lambda rows: _evaluate(*arguments, rows.start, rows.stop, zero), workers.shares(self.rows)
            )

        wide = np.int64 in (self.unary.dtype, self._weights[0].dtype)
        return summed(add_up, self.energy._exact, may_overflow=wide)

    def messages(self, along_arcs: Array) -> Array:
        """From a message along each arc, in the paper's sign, to the public (m, 2) form."""
        by_point = along_arcs.reshape(*self.energy.shape, len(self.directions), 2)
        parts = [by_point[..., k, :][each.here].reshape(-1, 2) for k, each in enumerate(self.directions)]
        return -np.concatenate([np.zeros((0, 2), along_arcs.dtype), *parts])[:, ::-1] + 0


@kernel
def _on_grid(offset: Array, shape: tuple[int, int, int], row: int) -> range:
    """The points of a row whose neighbour at `offset` is on the grid."""
    layers, height, width = shape
    if not (0 <= row // height + offset[0] < layers and 0 <= row % height + offset[1] < height):
        return range(0)
    return range(row * width + max(0, -offset[2]), (row + 1) * width - max(0, offset[2]))


@kernel
def _fill(
    arc_array: Array,
    weights: tuple[Array, ...],
    offsets: Array,
    shape: tuple[int, int, int],
    start: int,
    stop: int,
    scale: Number,
    ceiling: Number,
) -> None:
    arcs = pointer(arc_array)
    for row in range(start, stop):
        for k in range(len(offsets)):
            forward, reverse = pointer(weights[2 * k]), pointer(weights[2 * k + 1])
            for point in _on_grid(offsets[k], shape, row):
                arcs[point * len(weights) + 2 * k] = min(forward[point], ceiling) * scale
                arcs[point * len(weights) + 2 * k + 1] = min(reverse[point], ceiling) * scale


@kernel
def _evaluate(
    label_array: Array,
    unary: Array,
    weights: tuple[Array, ...],
    offsets: Array,
    shape: tuple[int, int, int],
    start: int,
    stop: int,
    zero: Number,
) -> Number:
    labels, unaries, value = pointer(label_array), pointer(unary), zero
    _, height, width = shape
    for row in range(start, stop):
        subtotal = zero
        for point in range(row * width, (row + 1) * width):
            subtotal += unaries[2 * point + labels[point]]
        for k in range(len(offsets)):
            forward, reverse = pointer(weights[2 * k]), pointer(weights[2 * k + 1])
            step = (offsets[k, 0] * height + offsets[k, 1]) * width + offsets[k, 2]
            for point in _on_grid(offsets[k], shape, row):
                if labels[point] != labels[point + step]:
                    subtotal += reverse[point] if labels[point] else forward[point]
        value += subtotal
    return value


Layout = GraphLayout | GridLayout


def lay_out(energy: AnyEnergy) -> Layout:
    return GridLayout(energy) if isinstance(energy, GridEnergy) else GraphLayout(energy)
