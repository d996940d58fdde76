"""Tables of distances between labels: one (labels, labels), or one such table for each edge."""

from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ..energies import costs

REMEDY = "expansion needs the triangle inequality, as in min(|a - b|, limit)"


def rounding_of(distances: Array) -> float:
    """The share of a distance that the caller's own arithmetic may have lost."""
    return max(4 * float(np.finfo(distances.dtype).eps), 1e-13) if distances.dtype.kind == "f" else 0


def checked_distances(values: Any, count: int, edges: int | None) -> Array:
    """The caller's own numbers, if they obey the triangle inequality but for rounding."""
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
    if distances.dtype.kind == "i":
        costs.check_size(max(int(distances.max(initial=0)), -int(distances.min(initial=0))), "distances")
    _check_triangles(distances)
    return distances


def _check_triangles(distances: Array) -> None:
    wide = distances.astype(float if distances.dtype.kind == "f" else np.int64)
    slack = rounding_of(distances) * np.abs(wide).max((-2, -1), keepdims=True)
    least = wide - slack
    for via in range(wide.shape[-1]):
        around = _by_way_of(wide, via)
        if (longer := least > around).any():
            *edge, first, last = place = costs.first(longer)
            raise ValueError(
                f"the distances{f' of edge {edge[0]}' if edge else ''} are no metric: from label {first} "
                f"to {last} is {wide[place]:g}, but by way of {via} only {around[place]:g}; {REMEDY}"
            )


def shifted(unary: Array, edges: Array, weights: Array, distances: Array) -> tuple[Array, Array]:
    """The unary and the distances of the same energy, with no distance negative.

    Let p(b) be the least distance to b. By the triangle inequality, d(a, b) + p(a) - p(b) is at least 0.
    An edge's variables pay the difference.
    """
    potentials = distances.min(axis=1)
    moved = weights[:, None] * potentials
    unary = unary.astype(moved.dtype)
    np.subtract.at(unary, edges[:, 0], moved)
    np.add.at(unary, edges[:, 1], moved)
    return unary, np.maximum(distances + (potentials[:, :, None] - potentials[:, None, :]), 0)


def closed(distances: Array) -> Array:
    """Float distances of at least 0, each lowered until no sum of two others rounds to less."""
    while True:
        lowered = distances.copy()
        for via in range(lowered.shape[-1]):
            np.minimum(lowered, _by_way_of(lowered, via), out=lowered)
        if np.array_equal(lowered, distances):
            return distances
        distances = lowered


def _by_way_of(distances: Array, via: int) -> Array:
    with np.errstate(over="ignore"):
        return distances[..., via, None] + distances[..., None, via, :]
