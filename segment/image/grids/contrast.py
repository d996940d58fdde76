"""Differences between neighbours, and geodesic distances over them."""

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from ...runtime.kernels import kernel, pointer

Offset = tuple[int, ...]
FAR = 1e4
"""The distance to a set with nothing in it."""
_IN_PLANE = [(0, 1), (1, 0), (1, 1), (1, -1)]


def offsets(axes: int, connectivity: int = 8) -> list[Offset]:
    """Half of a point's neighbours. A volume has those of a slice, and the slices on either side."""
    flat = _IN_PLANE[: 4 if connectivity == 8 else 2]
    return list(flat) if axes == 2 else [*((0, *offset) for offset in flat), (1, 0, 0)]


def lengths(steps: list[Offset], spacing: ArrayLike = 1) -> Array:
    """Each offset's length, shaped to multiply an array of (offsets, *shape)."""
    return (
        np.linalg.norm(np.multiply(steps, spacing), axis=1)
        .astype(np.float32)
        .reshape(-1, *[1] * len(steps[0]))
    )


def squared_changes(values: Array, steps: list[Offset]) -> Array:
    """(offsets, *shape): the squared difference from each point to each neighbour; 0 off the grid."""
    shape = values.shape[: len(steps[0])]
    layered = np.ascontiguousarray(values, np.float32).reshape(-1, *shape[-2:], values.size // np.prod(shape))
    changes = np.zeros((len(steps), *layered.shape[:3]), np.float32)
    for change, step in zip(changes, steps, strict=True):
        layers, rows, columns = (0, *step)[-3:]
        _square(layered, layers, rows, columns, change)
    return changes.reshape(len(steps), *shape)


def relative(changes: Array) -> Array:
    """Changes as multiples of their mean, which makes them independent of a picture's overall contrast."""
    return changes / np.float32(changes.mean(dtype=np.float64) + 1e-6)


def geodesic(sources: Array, costs: Array) -> Array:
    """The cheapest way from `sources` to each point, where the step to `offsets(...)[k]` costs `costs[k]`.

    Four raster scans, alternately forward and backward, find the cheapest of the ways that turn
    between those directions at most three times.
    """
    distances = np.where(sources, np.float32(0), np.float32(FAR))
    steps = np.array([(0, *step)[-3:] for step in offsets(sources.ndim)])
    layered = np.ascontiguousarray(distances).reshape(-1, *sources.shape[-2:])
    _scan(layered, np.ascontiguousarray(costs, np.float32).reshape(len(steps), -1), steps)
    return layered.reshape(sources.shape)


@kernel
def _square(values: Array, layers: int, rows: int, columns: int, changes: Array) -> None:
    depth, height, width, channels = values.shape
    flat, out = pointer(values), pointer(changes)
    step = ((layers * height + rows) * width + columns) * channels
    for layer in range(depth - layers):
        for row in range(height - rows):
            start = (layer * height + row) * width
            for point in range(start + max(0, -columns), start + width - max(0, columns)):
                for item in range(point * channels, (point + 1) * channels):
                    out[point] += (flat[item] - flat[item + step]) ** 2


@kernel
def _scan(distance_array: Array, costs: Array, steps: Array) -> None:
    depth, height, width = distance_array.shape
    distances = pointer(distance_array)
    for turn in range(4):
        backward = turn % 2
        for line in range(depth * height):
            row = depth * height - 1 - line if backward else line
            # Steps within the row go last, so that they carry on what the row has just received.
            for k in range(len(steps) - 1, -1, -1):
                layers, rows, columns = steps[k, 0], steps[k, 1], steps[k, 2]
                owner = row if backward else row - layers * height - rows
                if owner < 0 or owner // height + layers >= depth or owner % height + rows >= height:
                    continue
                step, cost = (layers * height + rows) * width + columns, pointer(costs[k])
                start, stop = owner * width + max(0, -columns), (owner + 1) * width - max(0, columns)
                if backward:
                    for point in range(stop - 1, start - 1, -1):
                        distances[point] = min(distances[point], distances[point + step] + cost[point])
                else:
                    for point in range(start, stop):
                        distances[point + step] = min(distances[point + step], distances[point] + cost[point])
