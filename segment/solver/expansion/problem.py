"""An energy of several labels, checked."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ..energies import costs
from ..energies.costs import Number
from ..energies.either import AnyEnergy
from ..energies.graph import Energy
from ..energies.grid import GridEnergy, directions
from . import metric

MOST_LABELS = 2**15 - 1
_TOLERANCE = 1e-9
"""The share of a result's costs by which it may rest on distances that break the triangle inequality."""


class Problem:
    """The caller's costs, which give the energy that is reported, and the same energy as it is solved."""

    frame: AnyEnergy
    """A binary energy with the same variables and edges, and no costs."""
    weights: Array
    """By edge, as the solver numbers them."""
    unary: Array
    """The caller's, plus whatever makes up for negative distances."""
    metric: Array | None
    """Distances of at least 0 that obey the triangle inequality; None if labels that differ are 1 apart."""
    heaviest: Number
    """No pair pays more by `metric`."""
    heaviest_given: Number
    """No pair's cost is larger in size by the caller's distances."""

    def __init__(self, unary: Any, weights: Any, distances: Any, edges: Any) -> None:
        self._given_unary = _checked_unary(unary, is_graph=edges is not None)
        self.shape = self._given_unary.shape[:-1]
        self.count = self._given_unary.shape[-1]
        self._read_pairs(weights, edges)
        self._given_distances = None
        if distances is not None:
            tables = None if edges is None else len(self.weights)
            self._given_distances = metric.checked_distances(distances, self.count, tables)
        given = self._given_unary, self.weights, self._given_distances
        self.exact = all(each is None or each.dtype.kind == "i" for each in given)
        self.wide_type: type = np.int64 if self.exact else np.float64
        self.heaviest_given = self._heaviest(self._given_distances)
        if self.exact:
            costs.check_size(self.heaviest_given, "a weight times a distance")
        elif not self.heaviest_given < costs.LARGEST_FLOAT:
            raise ValueError(f"a pair can cost {self.heaviest_given:g}; scale the costs down to under 1e290")
        self._mend_distances()

    def _read_pairs(self, weights: Any, edges: Any) -> None:
        blank = np.zeros((*self.shape, 2), np.int32)
        if edges is None:
            given = GridEnergy(blank, weights)
            self.frame = GridEnergy(blank, dict.fromkeys(given.weights, np.int32(0)))
            self._directions = list(directions(given))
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

    def _heaviest(self, distances: Array | None) -> Number:
        if distances is None:
            farthest = min(1, self.count - 1)
        else:
            farthest = np.abs(distances, dtype=float).max((-2, -1))
        with np.errstate(over="ignore"):
            heaviest = float(np.multiply(self.weights, farthest, dtype=float).max(initial=0))
        # A product of large integers may have been rounded down.
        return math.floor(heaviest * (1 + 2**-50)) if self.exact else heaviest

    def _mend_distances(self) -> None:
        self.unary = self._given_unary
        self.metric = None
        self.heaviest = self.heaviest_given
        self._lowered_by = None
        if self._given_distances is None:
            return
        distances: Array = self._given_distances.astype(self.wide_type)
        if isinstance(self.frame, Energy) and distances.min(initial=0) < 0:
            if self.exact:
                degree = int(np.bincount(self.frame.edges.ravel()).max())
                costs.check_size(
                    degree * self.heaviest_given, "the sum of the pair costs around one variable"
                )
            unary = self.unary if self.exact else self.above_cheapest()
            self.unary, distances = metric.shifted(unary, self.frame.edges, self.weights, distances)
            self.heaviest = self._heaviest(distances)
        self.metric = distances if self.exact else metric.closed(distances)
        if self.metric is not distances:
            self._lowered_by = distances - self.metric

    def evaluate(self, labels: Array) -> Number:
        """In the caller's own costs."""
        return costs.total(
            _chosen(self._given_unary, labels), *self._pair_costs(labels, self._given_distances)
        )

    def above_cheapest(self) -> Array:
        """A new (variables, labels) array of floats: each unary less its variable's least."""
        unary = self.unary.reshape(-1, self.count)
        wide = np.int64 if unary.dtype.kind == "i" else np.float64
        with np.errstate(over="ignore"):
            return np.subtract(unary, unary.min(1, keepdims=True), dtype=wide).astype(float, copy=False)

    def paid(self, labels: Array) -> float:
        """What the labels pay above each variable's cheapest label, as the energy is solved."""
        return costs.total(
            _chosen(self.above_cheapest(), labels.ravel()), *self._pair_costs(labels, self.metric)
        )

    def check_result(self, labels: Array) -> None:
        """Refuse labels that only look good because a distance was lowered.

        A break of the triangle inequality passes for rounding if it is small beside the table's largest
        entry. Only the result shows whether it is small beside the costs that matter.
        """
        if self._lowered_by is None or self._given_distances is None:
            return
        unpaid = costs.total(*self._pair_costs(labels, self._lowered_by))
        parts = _chosen(self._given_unary, labels), *self._pair_costs(labels, self._given_distances)
        size = sum(np.abs(part, dtype=float).sum() for part in parts)
        if unpaid > max(_TOLERANCE, self.count * metric.rounding_of(self._given_distances)) * size:
            *_, first, last = costs.first(self._lowered_by == self._lowered_by.max())
            raise ValueError(
                f"the distances are no metric: from label {first} to {last} is {self._lowered_by.max():g} "
                f"more than by way of other labels, and the result turns on that; {metric.REMEDY}"
            )

    def _pair_costs(self, labels: Array, distances: Array | None) -> list[Array]:
        if isinstance(self.frame, Energy):
            first, second = labels[self.frame.edges.T]
            groups = [(self.weights, first, second)]
        else:
            groups = [
                (each.forward[each.here], labels[each.here], labels[each.there]) for each in self._directions
            ]
        paid = []
        for weights, first, second in groups:
            differ = first != second
            if distances is None:
                apart = 1
            elif distances.ndim == 3:
                apart = distances[differ, first[differ], second[differ]]
            else:
                apart = distances[first[differ], second[differ]]
            paid.append(np.multiply(weights[differ], apart, dtype=self.wide_type))
        return paid

    def binary(self) -> AnyEnergy:
        """The same energy, if there are two labels."""
        distances = 1 - np.eye(2, dtype=self.wide_type) if self.metric is None else self.metric
        if isinstance(self.frame, Energy):
            return Energy(self.unary, self.frame.edges, self.weights[:, None, None] * distances)
        weights = self.weights.reshape(*self.shape, len(self._directions))
        forward, reverse = (
            {each.offset: weights[..., k] * apart for k, each in enumerate(self._directions)}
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


def _chosen(unary: Array, labels: Array) -> Array:
    return np.take_along_axis(unary, labels[..., None], -1)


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
