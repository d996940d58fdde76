"""Both kinds of energy behind one face: in canonical form, and numbered arc by arc."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import frozen, inlined, kernel, pointer, word
from ...runtime.workers import Workers
from ..energies import costs
from ..energies.canonical import canonical
from ..energies.costs import Number
from ..energies.either import AnyEnergy, is_exact
from ..energies.graph import Energy, value_of
from ..energies.grid import Direction, GridEnergy, directions, weight_type
from .topology import Topology

_LARGE_FOREST = 1000
"""A forest with fewer edges is quick in any case."""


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
        self.energy, self.exact = energy, is_exact(energy)
        self.form = canonical(energy)
        self.unary, self._weights = self.form.unary, self.form.weights
        self.constant = 0 if self.exact else costs.total(self.form.constants)
        self.width = len(self.unary)
        self.arcs = self._weights.size
        self.may_be_forest = _LARGE_FOREST <= len(self._weights) < self.width
        self.heaviest: Number = self._weights.max(initial=0).item()
        self.topology = Topology.of_graph(self.width, self.form.edges)
        self.degree = int(np.diff(self.topology.first).max())

    def load(self, ceiling: Number) -> Number:
        """At least the sum of the weights around any variable, when none counts as more than `ceiling`."""
        if not self.exact or self.degree * ceiling <= costs.LARGEST_INTEGER:
            return self.degree * ceiling
        loads = np.zeros(self.width, np.int64)
        np.add.at(loads, self.form.edges.ravel(), self._weights.max(1).repeat(2))
        return int(loads.max())

    def fill(self, arcs: Array, scale: Number, ceiling: Number, workers: Workers) -> None:
        """Write each arc's weight, held to `ceiling`, multiplied by `scale` and rounded down."""
        weights = self._weights.ravel()
        np.multiply(
            weights if ceiling >= self.heaviest else weights.clip(0, ceiling), scale, arcs, casting="unsafe"
        )

    def evaluate(self, labels: Array, workers: Workers) -> Number:
        """For integers."""
        chosen, energy = labels.view(np.uint8), self.energy
        unary, edges, tables = frozen(energy.unary), frozen(self.form.edges), frozen(energy.pairwise)

        def add_up(zero: Number) -> list[Number]:
            return [
                _unary_costs(chosen, unary, self.width, 0, 1, zero),
                _table_costs(chosen, edges, tables, zero),
            ]

        return summed(add_up, True, may_overflow=np.int64 in (unary.dtype, tables.dtype))

    def paid(self, labels: Array, workers: Workers) -> tuple[float, float]:
        """For floats: a labelling's energy, and what it pays above each variable's cheapest label."""
        return value_of(self.energy, labels), self.form.spent(labels)[0]

    def messages(self, along_arcs: Array, proving: Array | None = None) -> Array:
        """From a message along each arc, in the paper's sign, to the public (m, 2) form.

        `proving` is the labelling, if they are to be its certificate.
        """
        messages = 0 - along_arcs.reshape(-1, 2)[:, ::-1]
        return self.form.moved + messages if proving is None else self.form.certificate(messages, proving)


class _Pairs(NamedTuple):
    """One offset's edges on a grid of (layers, height, width), as the kernels take them."""

    shape: tuple[int, ...]
    offset: tuple[int, ...]
    step: int
    """From a point's number to its neighbour's."""
    forward: Array
    reverse: Array
    stride: int
    """From one point's weights to the next one's: 0 where all points share them."""

    @classmethod
    def of(cls, direction: Direction, dtype: np.dtype) -> "_Pairs":
        shape, offset = (1, *direction.forward.shape)[-3:], (0, *direction.offset)[-3:]
        arrays = [direction.forward, direction.reverse]
        shared = all(map(costs.is_uniform, arrays))
        forward, reverse = (
            frozen(np.asarray(each.flat[:1] if shared else each, dtype).ravel()) for each in arrays
        )
        step = (offset[0] * shape[1] + offset[1]) * shape[2] + offset[2]
        return cls(shape, offset, step, forward, reverse, int(not shared))


class GridLayout:
    """A `GridEnergy`, as rows of `width` points. The k-th offset of point p is edge `p * offsets + k`."""

    constant = 0

    def __init__(self, energy: GridEnergy, heaviest: Number) -> None:
        self.heaviest = heaviest
        self.energy, self.exact = energy, is_exact(energy)
        self.unary = energy.unary.reshape(-1, 2)
        self.directions = list(directions(energy))
        self.rows, self.width = math.prod(energy.shape[:-1]), energy.shape[-1]
        self.degree = 2 * len(self.directions)
        self.arcs = len(self.unary) * self.degree
        self.may_be_forest = _LARGE_FOREST < max(energy.shape, default=0) == len(self.unary)
        self.pairs = [_Pairs.of(direction, weight_type(energy)) for direction in self.directions]
        self.padding = max((abs(pairs.step) for pairs in self.pairs), default=0)
        self.topology = Topology.of_grid([pairs.step for pairs in self.pairs])

    def load(self, ceiling: Number) -> Number:
        """At least the sum of the weights around any point, when none counts as more than `ceiling`."""
        return self.degree * ceiling

    def fill(self, arcs: Array, scale: Number, ceiling: Number, workers: Workers) -> None:
        """Write each arc's weight, held to `ceiling`, multiplied by `scale` and rounded down."""

        def fill_rows(rows: slice) -> None:
            for k, pairs in enumerate(self.pairs):
                _fill(arcs[2 * k :], self.degree, pairs, rows.start, rows.stop, scale, ceiling)

        workers.map(fill_rows, workers.shares(self.rows))

    def evaluate(self, labels: Array, workers: Workers) -> Number:
        """For integers."""
        chosen, unary = labels.view(np.uint8), frozen(self.unary)

        def add_rows(rows: slice, zero: Number) -> Number:
            value = _unary_costs(chosen, unary, self.width, rows.start, rows.stop, zero)
            return value + sum(
                _pair_costs(chosen, pairs, rows.start, rows.stop, zero) for pairs in self.pairs
            )

        def add_up(zero: Number) -> list[Number]:
            return workers.map(lambda rows: add_rows(rows, zero), workers.shares(self.rows))

        wide = np.int64 in (self.unary.dtype, weight_type(self.energy))
        return summed(add_up, True, may_overflow=wide)

    def paid(self, labels: Array, workers: Workers) -> tuple[float, float]:
        """For floats: a labelling's energy, and what it pays above each variable's cheapest label."""
        chosen, unary = labels.view(np.uint8), frozen(self.unary)

        def add_rows(rows: slice) -> tuple[float, ...]:
            cut = sum(_pair_costs(chosen, pairs, rows.start, rows.stop, 0.0) for pairs in self.pairs)
            value, lost, size, paid = _float_costs(chosen, unary, self.width, rows.start, rows.stop)
            return value, lost + cut, size + cut, paid + cut

        values, rests, sizes, paid = zip(*workers.map(add_rows, workers.shares(self.rows)), strict=True)
        value, size = math.fsum(values + rests), math.fsum(sizes)
        if size == math.inf or costs.cancels(value, size):
            value = self.energy.evaluate(labels.reshape(self.energy.shape))
        return value, math.fsum(paid)

    def messages(self, along_arcs: Array, proving: Array | None = None) -> Array:
        """From a message along each arc, in the paper's sign, to the public (m, 2) form."""
        by_point = along_arcs.reshape(*self.energy.shape, len(self.directions), 2)
        parts = [by_point[..., k, :][each.here].reshape(-1, 2) for k, each in enumerate(self.directions)]
        return 0 - np.concatenate([np.zeros((0, 2), along_arcs.dtype), *parts])[:, ::-1]


@inlined
def _on_grid(pairs: _Pairs, row: int) -> range:
    """The points of a row whose neighbour is on the grid."""
    (layers, height, width), offset = pairs.shape, pairs.offset
    if not (0 <= row // height + offset[0] < layers and 0 <= row % height + offset[1] < height):
        return range(0)
    return range(row * width + max(0, -offset[2]), (row + 1) * width - max(0, offset[2]))


@kernel
def _fill(
    arc_array: Array, degree: int, pairs: _Pairs, start: int, stop: int, scale: Number, ceiling: Number
) -> None:
    arcs, forward, reverse = pointer(arc_array), pointer(pairs.forward), pointer(pairs.reverse)
    for row in range(start, stop):
        for point in _on_grid(pairs, row):
            arcs[point * degree] = min(forward[point * pairs.stride], ceiling) * scale
            arcs[point * degree + 1] = min(reverse[point * pairs.stride], ceiling) * scale


@kernel
def _unary_costs(
    label_array: Array, unary_array: Array, width: int, start: int, stop: int, zero: Number
) -> Number:
    labels, unary, value = pointer(label_array), pointer(unary_array), zero
    for row in range(start, stop):  # Subtotals keep a float sum accurate.
        subtotal = zero
        for point in range(row * width, (row + 1) * width):
            zero_cost, one_cost = unary[2 * point], unary[2 * point + 1]
            subtotal += one_cost if labels[point] else zero_cost
        value += subtotal
    return value


@inlined
def add_cost(value: Number, lost: Number, cost: Number) -> tuple[Number, Number]:
    """Add to a sum, and to all that rounding has taken from it (Knuth's two-sum)."""
    rounded = value + cost
    added = rounded - value
    return rounded, lost + ((value - (rounded - added)) + (cost - added))


@kernel
def _float_costs(
    labels: Array, unary: Array, width: int, start: int, stop: int
) -> tuple[float, float, float, float]:
    """The sum of the chosen costs, and what it lost to rounding; then the sums of their sizes, and of what
    they exceed the other label's by.
    """
    value = lost = size = paid = 0.0
    for row in range(start, stop):  # Subtotals keep the last two accurate.
        row_size = row_paid = 0.0
        for point in range(row * width, (row + 1) * width):
            cost = 0.0 + unary[point, labels[point]]
            value, lost = add_cost(value, lost, cost)
            row_size += abs(cost)
            row_paid += max(0.0, cost - unary[point, 1 - labels[point]])
        size, paid = size + row_size, paid + row_paid
    return value, lost, size, paid


@kernel
def _table_costs(label_array: Array, edges: Array, table_array: Array, zero: Number) -> Number:
    labels, ends, tables, value = pointer(label_array), pointer(edges), pointer(table_array), zero
    for edge in range(len(edges)):
        value += tables[4 * edge + 2 * labels[ends[2 * edge]] + labels[ends[2 * edge + 1]]]
    return value


@kernel
def _pair_costs(label_array: Array, pairs: _Pairs, start: int, stop: int, zero: Number) -> Number:
    labels, value = pointer(label_array), zero
    for row in range(start, stop):
        points, subtotal = _on_grid(pairs, row), zero
        for first in range(points.start, points.stop, 8):
            # Outlines are rare, so compare eight labels at a time and skip those that agree.
            if first + 8 <= points.stop and word(labels, first) == word(labels, first + pairs.step):
                continue
            for point in range(first, min(first + 8, points.stop)):
                if labels[point] != labels[point + pairs.step]:
                    subtotal += (pairs.reverse if labels[point] else pairs.forward)[point * pairs.stride]
        value += subtotal
    return value


Layout = GraphLayout | GridLayout


def lay_out(energy: AnyEnergy, heaviest: Number) -> Layout:
    """For what `stand_ins.finite` returns."""
    return GridLayout(energy, heaviest) if isinstance(energy, GridEnergy) else GraphLayout(energy)
