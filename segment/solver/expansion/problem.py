"""An energy of several labels, checked, and in the whole numbers that the moves work on."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ..energies import costs
from ..energies.costs import Number
from ..energies.either import AnyEnergy
from ..energies.graph import Energy
from ..energies.grid import GridEnergy, directions

MOST_LABELS = 2**15 - 1
_BITS = 52
"""Floats are scaled so that the pairs around one variable come to at most this many bits."""
_BUMP = 3
"""Added to every scaled float pair that differs, so that rounding cannot break the triangle inequality."""


class Pairs(NamedTuple):
    """As the kernels take them. Edge e pays `weights[e] * distances[e * stride + a * labels + b] + bump`."""

    weights: Array
    distances: Array
    stride: int
    labels: int
    bump: int


class Problem:
    """`frame` is a binary energy with the same variables and edges, and no costs."""

    def __init__(self, unary: Any, weights: Any, distances: Any, edges: Any) -> None:
        self.unary = _checked_unary(unary, is_graph=edges is not None)
        self.shape, self.count = self.unary.shape[:-1], self.unary.shape[-1]
        blank = np.zeros((*self.shape, 2), np.int32)
        self.frame: AnyEnergy
        if edges is None:
            given = GridEnergy(blank, weights)
            self.frame, self._directions = (
                GridEnergy(blank, dict.fromkeys(given.weights, np.int32(0))),
                list(directions(given)),
            )
            dtype = np.result_type(np.int32, *(each.forward for each in self._directions))
            by_point = np.zeros((*self.shape, len(self._directions)), dtype)
            for k, each in enumerate(self._directions):
                by_point[..., k][each.here] = each.forward[each.here]
            self.weights = by_point.ravel()
        else:
            self.frame = Energy(blank, edges, np.zeros((np.size(edges) // 2, 2, 2), np.int32))
            self.weights = _graph_weights(weights, len(self.frame.edges))
        if not np.isfinite(self.weights).all():
            raise ValueError(
                "a weight is infinite; with several labels, only a unary can be a hard constraint"
            )
        self.distances = _checked_distances(
            distances, self.count, None if edges is None else len(self.weights)
        )
        self.exact = all(each.dtype.kind == "i" for each in (self.unary, self.weights, self.distances))

    def in_whole_numbers(self, degree: int) -> tuple[Array, Array, Array, int, int]:
        """The (n, labels) unary, the weights, the flat distances, the bump, and the most that a pair pays."""
        unary, distances = self.unary.reshape(-1, self.count), self.distances.ravel()
        sizes = np.abs(self.distances).max((-2, -1))
        if self.exact:
            heaviest = math.ceil(np.multiply(self.weights, sizes, dtype=float).max(initial=0) * (1 + 1e-15))
            costs.check_size(64 * degree * heaviest, "64 times the pair costs around one variable")
            return unary, self.weights, distances.astype(np.int64), 0, heaviest
        heaviest = float(np.multiply(self.weights, sizes, dtype=float).max(initial=0))
        if not degree * heaviest < costs.LARGEST_FLOAT:
            raise ValueError(f"a pair can cost {heaviest:g}; scale the costs down to under 1e290")
        scale = 2.0 ** min(_BITS - math.frexp(degree * heaviest)[1], 1000) if heaviest else 2.0**1000
        # A label that costs more than all of a variable's pairs can save is never kept, however much more.
        above = np.subtract(unary, unary.min(1, keepdims=True), dtype=float)
        np.minimum(above, 2.0 ** (_BITS + 2) / scale, out=above)
        whole = np.ceil(above * scale, out=above).astype(np.int64)
        return (
            whole,
            self.weights * np.float64(scale),
            distances.astype(float),
            _BUMP,
            int(heaviest * scale) + 2 * _BUMP,
        )

    def evaluate(self, labels: Array) -> Number:
        """In the caller's own costs."""
        paid, dtype = (
            [np.take_along_axis(self.unary, labels[..., None], -1)],
            np.int64 if self.exact else float,
        )
        if isinstance(self.frame, Energy):
            tables = (np.arange(len(self.weights)),) * (self.distances.ndim - 2)
            paid.append(
                np.multiply(self.weights, self.distances[*tables, *labels[self.frame.edges.T]], dtype=dtype)
            )
        else:
            for _, here, there, weights, _ in self._directions:
                differ = labels[here] != labels[there]
                apart = self.distances[labels[here][differ], labels[there][differ]]
                paid.append(np.multiply(weights[here][differ], apart, dtype=dtype))
        return costs.total(*paid)

    def binary(self) -> AnyEnergy:
        """The same energy, if there are two labels."""
        distances = self.distances.astype(np.int64 if self.exact else float)
        if isinstance(self.frame, Energy):
            return Energy(self.unary, self.frame.edges, self.weights[:, None, None] * distances)
        forward, reverse = (
            {each.offset: each.forward * apart for each in self._directions}
            for apart in (distances[0, 1], distances[1, 0])
        )
        return GridEnergy(self.unary, forward, reverse=reverse)

    def checked_start(self, start: Any) -> Array:
        if start is None:
            return np.zeros(self.shape, np.int16)
        labels = np.asarray(start)
        if labels.shape != self.shape or labels.dtype.kind not in "biu":
            raise ValueError(
                f"start is {labels.dtype} of shape {labels.shape}; give whole numbers of shape {self.shape}"
            )
        if labels.size and not 0 <= labels.min() <= labels.max() < self.count:
            raise ValueError(
                f"start runs from {labels.min()} to {labels.max()}; the labels are 0 to {self.count - 1}"
            )
        return labels.astype(np.int16, order="C")


def _checked_unary(values: Any, is_graph: bool) -> Array:
    unary = costs.as_costs(values, "unary")
    if unary.ndim not in ((2,) if is_graph else (3, 4)):
        raise ValueError(
            f"unary has shape {unary.shape}; give (H, W, labels) or (D, H, W, labels) for a grid, "
            "or (n, labels) with edges"
        )
    if not 1 <= unary.shape[-1] <= MOST_LABELS:
        raise ValueError(f"unary has {unary.shape[-1]} labels on its last axis; give from 1 to {MOST_LABELS}")
    costs.check_unary(unary)
    return unary


def _graph_weights(values: Any, count: int) -> Array:
    weights = np.zeros((0, 0)) if isinstance(values, Mapping) else costs.as_costs(values, "weights")
    if weights.shape not in ((), (count,)):
        raise ValueError(f"with edges, weights must be one number, or one for each of the {count} edges")
    if (faulty := ~(np.atleast_1d(weights) >= 0)).any():
        raise ValueError(
            f"weights[{faulty.argmax()}] is {np.atleast_1d(weights)[faulty][0]}; weights must be at least 0"
        )
    return np.broadcast_to(weights if count else np.int32(0), count).copy()


def _checked_distances(values: Any, count: int, edges: int | None) -> Array:
    if values is None:
        return 1 - np.eye(count, dtype=np.int32)
    distances = costs.as_costs(values, "distances")
    if distances.shape not in ((count, count), (edges, count, count)):
        each = "" if edges is None else ", or one such table for each edge"
        raise ValueError(f"distances has shape {distances.shape}; give {(count, count)}{each}")
    if (faulty := ~np.isfinite(distances) | (distances != 0) & np.eye(count, dtype=bool)).any():
        place = costs.first(faulty)
        raise ValueError(
            f"distances{list(place)} is {distances[place]}; they are finite, and 0 from a label to itself"
        )
    if distances.ndim == 2 and distances.min() < 0:
        raise ValueError(f"distances{list(costs.first(distances < 0))} is negative; they must be at least 0")
    is_float = distances.dtype.kind == "f"
    if not is_float:
        costs.check_size(int(np.abs(distances).max(initial=0)), "distances")
    wide = distances.astype(float if is_float else np.int64)
    rounding = max(4 * float(np.finfo(distances.dtype).eps), 1e-13) if is_float else 0
    slack = rounding * np.abs(wide).max((-2, -1), keepdims=True)
    for via in range(count):
        around = wide[..., via, None] + wide[..., None, via, :]
        if (longer := wide > around + slack).any():
            *edge, first, last = place = costs.first(longer)
            raise ValueError(
                f"the distances{f' of edge {edge[0]}' if edge else ''} are no metric: from label {first} "
                f"to {last} is {wide[place]:g}, but by way of {via} only {around[place]:g}; "
                "expansion needs the triangle inequality, as in min(|a - b|, limit)"
            )
        np.minimum(wide, around, out=wide)  # This takes out the rounding that the slack let pass.
    return wide
