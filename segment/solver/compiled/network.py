"""The fast solver's state: Phase 1 messages held as integer residuals, and the search trees."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import also_in_kernels, frozen, kernel, pointer
from ...runtime.workers import Workers
from ..energies.costs import Number
from . import search
from .layout import Layout, summed

FLOAT_BITS = 61
"""Scaled floats, and the sum of the scaled weights around a variable, have at most this many bits."""
_LARGEST_EXPONENT = 1000


@also_in_kernels
def float_scale(load: float) -> float:
    """The power of two that floats are multiplied by, if those around a variable add up to `load` at most."""
    if load == 0:
        return math.ldexp(1.0, _LARGEST_EXPONENT)
    return math.ldexp(1.0, min(FLOAT_BITS - math.frexp(load)[1], _LARGEST_EXPONENT))


class Units(NamedTuple):
    """How costs become the integers that the kernels work on.

    Integer costs stay as they are. Floats are scaled by a power of two and rounded towards zero,
    which keeps the lower bound valid, makes every solve end, and makes its answer independent of
    the order of the chains.
    """

    ceiling: Number
    """Heavier weights count as this much. It is above the cost of some labelling, so they are never cut."""
    scale: Number
    strongest: int
    """Evidence is held to this size. It outweighs all of a variable's pairs, so it is a hard constraint."""
    dtype: type
    """Of an excess."""

    @property
    def arc_type(self) -> type:
        """Of a residual. Narrow ones are quicker, as more of the grid stays in the processor's cache."""
        return np.int16 if self.dtype is np.int32 and self.ceiling < 2**14 else self.dtype

    @classmethod
    def of(cls, layout: Layout, ceiling: Number) -> "Units":
        load = layout.load(ceiling)
        if layout.exact:
            return cls(ceiling, 1, int(load) + 1, np.int32 if load < 2**30 - 1 else np.int64)
        return cls(float(ceiling), float_scale(load), 2**FLOAT_BITS if load else 1, np.int64)


class Worker(NamedTuple):
    """What one search needs for itself."""

    cursor: Array
    scratch: Array
    """Room for the lists of a variable's neighbours, or for two of a chain's variables."""


class Network:
    """All messages at zero, ready for Phase 1."""

    def __init__(self, layout: Layout, ceiling: Number, workers: Workers) -> None:
        self.layout = layout
        self.units = Units.of(layout, ceiling)
        count, dtype, margin = len(layout.unary), self.units.dtype, layout.padding
        residual, excess, depth, parent, parent_arc, following, self.evidence = _padded_zeros(
            (layout.arcs, margin * layout.degree, self.units.arc_type),
            (count, margin, dtype),
            (count, margin, np.int32),
            (count + 2 * margin, 0, np.int32),
            (count, 0, np.int32),
            (count, 0, np.int32),
            (count, 0, dtype),
        )
        # A zero in the margins would make them children of point 0.
        parent[:margin] = parent[margin + count :] = search.ROOT
        self.state = search.State(residual, excess, depth, parent[margin:][:count], parent_arc, following)
        layout.fill(self.state.residual, self.units.scale, self.units.ceiling, workers)

        def start(part: slice) -> None:
            self.state.parent[part] = search.ROOT
            self.state.excess[part] = self._read_evidence(part, self.evidence[part])

        workers.map(start, workers.shares(count))

    def by_arc(self, dtype: type) -> Array:
        """Zeros for each arc."""
        return _padded_zeros((self.layout.arcs, self.layout.padding * self.layout.degree, dtype))[0]

    def by_variable(self, dtype: type) -> Array:
        """Zeros for each variable."""
        return _padded_zeros((len(self.layout.unary), self.layout.padding, dtype))[0]

    def worker(self, variables: int | None = None) -> Worker:
        """For a tile of so many variables; by default, all."""
        # The spare entries keep two threads' cursors and lists off one cache line.
        cursor = np.zeros(search.CURSOR_SIZE + 16, np.int64)
        cursor[[search.HEAD, search.ORPHANS]] = search.NONE
        longest = len(self.evidence) if variables is None else variables
        return Worker(cursor, np.empty(max(3 * self.layout.degree, 2 * longest) + 16, np.int32))

    @property
    def whole(self) -> search.Tile:
        return search.Tile(max(1, self.layout.width), 0, self.layout.rows, 0, self.layout.width)

    @property
    def wide_type(self) -> type:
        """The type of messages and beliefs in the caller's units."""
        return np.int64 if self.layout.exact else np.float64

    def change_unary(self, layout: Layout, workers: Workers) -> Worker:
        """Move to an energy with the same pairs. Return a worker whose search finishes Phase 1 again."""
        old, new = self.evidence, np.empty_like(self.evidence)
        self.layout, self.evidence, worker = layout, new, self.worker()
        workers.map(lambda part: self._read_evidence(part, new[part]), workers.shares(len(new)))
        changed = np.flatnonzero(old != new)
        search.shift_evidence(self.state, layout.topology, *worker, changed, new[changed] - old[changed])
        return worker

    def labels(self) -> Array:
        """The Phase 2 shortcut: label 1 is the island that reaches a leftover preference for it."""
        return self.state.depth < 0

    def bounds(self, workers: Workers) -> tuple[Number, Number]:
        """The lower bound before any chain, and what the chains have added to it."""
        unary, shares = frozen(self.layout.unary), workers.shares(len(self.evidence))
        exact = self.layout.exact

        def cheapest(zero: Number) -> list[Number]:
            return workers.map(lambda part: _cheapest(unary[part], zero), shares)

        def drained(zero: Number) -> list[Number]:
            return workers.map(
                lambda part: _drained(self.evidence[part], self.state.excess[part], zero), shares
            )

        gain = summed(drained, exact, may_overflow=self.units.dtype is np.int64)
        floor = self.layout.constant + summed(cheapest, exact, unary.dtype == np.int64)
        return floor, gain if exact else gain / self.units.scale

    def in_callers_units(self, amounts: Array) -> Array:
        return np.multiply(amounts, 1 if self.layout.exact else 1 / self.units.scale, dtype=self.wide_type)

    def weights(self) -> Array:
        """Each arc's weight, in the caller's units."""
        weights = self.by_arc(self.wide_type)
        self.layout.fill(weights, 1 if self.layout.exact else 1.0, self.layout.heaviest, Workers(1, 0))
        return weights

    def flow(self) -> Array:
        """The Phase 1 message along each arc, in the caller's units and the paper's sign."""
        start = self.by_arc(self.units.arc_type)
        self.layout.fill(start, self.units.scale, self.units.ceiling, Workers(1, 0))
        return self.in_callers_units(start - self.state.residual)

    def leftover(self, where: slice | list[int] = slice(None)) -> Array:
        """Each excess in the caller's units, as if strong evidence had not been held to a size."""
        unary, excess = self.layout.unary[where], self.state.excess[where]
        evidence = np.subtract(unary[:, 1], unary[:, 0], dtype=self.wide_type)
        held = np.abs(self.evidence[where]) == self.units.strongest
        return np.where(
            held,
            evidence + self.in_callers_units(excess - self.evidence[where]),
            self.in_callers_units(excess),
        )

    def _read_evidence(self, part: slice, out: Array) -> Array:
        _subtract(frozen(self.layout.unary[part]), out, self.units.scale, self.units.strongest)
        return out


def _padded_zeros(*wanted: tuple[int, int, type]) -> list[Array]:
    """For each (length, margin, type), an array with `margin` more zeros before and after it.

    Scans at the edge of a grid read those margins. The arrays share one block, which the system
    backs with large pages or keeps for the next solve; apart, their page faults slow a photo by a fifth.
    """
    # The spare cache lines keep arrays of a power-of-two size from competing for the same ones.
    sizes = [
        (length + 2 * margin) * np.dtype(dtype).itemsize // 64 * 64 + 576 for length, margin, dtype in wanted
    ]
    blocks = np.split(np.zeros(sum(sizes), np.uint8), np.cumsum(sizes))
    return [
        block.view(dtype)[margin:][:length]
        for block, (length, margin, dtype) in zip(blocks, wanted, strict=False)
    ]


@kernel
def _subtract(unary_array: Array, evidence: Array, scale: Number, strongest: int) -> None:
    unary, zero = pointer(unary_array), scale - scale
    for node in range(len(evidence)):
        difference = (zero + unary[2 * node + 1] - unary[2 * node]) * scale
        evidence[node] = max(-strongest, min(difference, strongest))


@kernel
def _cheapest(unary_array: Array, zero: Number) -> Number:
    unary, value = pointer(unary_array), zero
    for start in range(0, len(unary_array), 1024):  # Subtotals keep a float sum accurate.
        subtotal = zero
        for node in range(start, min(start + 1024, len(unary_array))):
            subtotal += min(unary[2 * node], unary[2 * node + 1])
        value += subtotal
    return value


@kernel
def _drained(evidence: Array, excess: Array, zero: Number) -> Number:
    value = zero
    for node in range(len(evidence)):
        value += min(excess[node], 0) - min(evidence[node], 0)
    return value
