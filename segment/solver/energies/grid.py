"""Binary submodular energies on regular grids."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from . import costs
from .costs import Number
from .graph import Energy

Offset = tuple[int, ...]
Window = tuple[slice, ...]


class Direction(NamedTuple):
    """The edges of one offset."""

    offset: Offset
    here: Window
    """Every p for which p + offset is on the grid."""
    there: Window
    """Those p + offset."""
    forward: Array
    reverse: Array


class GridEnergy:
    """A cost for every labelling of a 2-D or 3-D grid, in which neighbours pay for differing.

    Args:
        unary: (*shape, 2), each point's costs of labels 0 and 1. `inf` forbids a label.
        weights: {offset: array of `shape`, or one number}. `weights[offset][p]` is paid when p and
            p + offset differ. Offsets (0, 1) and (1, 0) give 4 neighbours; (1, 1) and (1, -1) as
            well give 8. Weights are at least 0, and `inf` forbids differing. Those that point off
            the grid are ignored. One number takes no memory, and becomes a read-only array.
        reverse: like `weights`, for any of its offsets. `reverse[offset][p]` is paid instead when p
            is 1 and p + offset is 0, which leaves `weights` for p being 0 and p + offset being 1.

    The arrays are kept in attributes of the same names, uncopied where their type allows. They may
    be changed in place, and every solve checks them again. If all are integers, so is the arithmetic.
    """

    def __init__(
        self,
        unary: ArrayLike,
        weights: Mapping[Any, ArrayLike],
        *,
        reverse: Mapping[Any, ArrayLike] | None = None,
    ) -> None:
        self.unary = costs.as_costs(unary, "unary")
        self.weights = _as_weights(self, weights, "weights")
        self.reverse = _as_weights(self, {} if reverse is None else reverse, "reverse")
        check_grid(self)

    def __repr__(self) -> str:
        return f"<GridEnergy of shape {self.shape} with offsets {list(self.weights)}>"

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the grid, and of a labelling."""
        return self.unary.shape[:-1]

    def evaluate(self, labels: ArrayLike) -> Number:
        """The energy of a labelling of the grid's shape."""
        check_grid(self)
        chosen = costs.as_labels(labels, self.shape)
        paid = [np.where(chosen, self.unary[..., 1], self.unary[..., 0])]
        for _, here, there, forward, reverse in directions(self):
            paid += [forward[here][chosen[here] < chosen[there]], reverse[here][chosen[here] > chosen[there]]]
        return costs.total(*paid)

    def to_graph(self) -> Energy:
        """The same energy as an `Energy`: variables in row-major order, edges offset by offset."""
        check_grid(self)
        edges = grid_edges(self)
        pairwise = np.zeros((len(edges), 2, 2), weight_type(self))
        for direction, part in _parts(self):
            pairwise[part, 0, 1] = direction.forward[direction.here].ravel()
            pairwise[part, 1, 0] = direction.reverse[direction.here].ravel()
        return Energy(self.unary.reshape(-1, 2), edges, pairwise)


def weight_type(grid: GridEnergy) -> np.dtype:
    arrays = [*grid.weights.values(), *grid.reverse.values()]
    return np.result_type(*{array.dtype for array in arrays} or {np.dtype(np.int32)})


def directions(grid: GridEnergy) -> Iterator[Direction]:
    """Each offset that has any edge on the grid."""
    for offset, forward in grid.weights.items():
        axes = list(zip(offset, grid.shape, strict=True))
        if all(abs(step) < size for step, size in axes):
            here = tuple(slice(max(0, -step), size - max(0, step)) for step, size in axes)
            there = tuple(slice(max(0, step), size - max(0, -step)) for step, size in axes)
            yield Direction(offset, here, there, forward, grid.reverse.get(offset, forward))


def _parts(grid: GridEnergy) -> Iterator[tuple[Direction, slice]]:
    """Each direction, with its place in the list of edges."""
    start = 0
    for direction in directions(grid):
        stop = start + direction.forward[direction.here].size
        yield direction, slice(start, stop)
        start = stop


def grid_edges(grid: GridEnergy) -> Array:
    index = np.arange(math.prod(grid.shape), dtype=np.int32).reshape(grid.shape)
    parts = [np.stack([index[each.here], index[each.there]], -1) for each in directions(grid)]
    return np.concatenate([np.zeros((0, 2), np.int32)] + [part.reshape(-1, 2) for part in parts])


def by_offset(grid: GridEnergy, messages: Array) -> dict[Offset, Array]:
    """From (m, 2) messages to {offset: (*shape, 2)}."""
    arranged = {offset: np.zeros((*grid.shape, 2), messages.dtype) for offset in grid.weights}
    for direction, part in _parts(grid):
        window = arranged[direction.offset][direction.here]
        window[...] = messages[part].reshape(window.shape)
    return arranged


def by_edge(grid: GridEnergy, messages: object) -> Array:
    """From {offset: (*shape, 2)} messages to (m, 2)."""
    wanted = dict.fromkeys(grid.weights, (*grid.shape, 2))
    if not isinstance(messages, Mapping) or {k: np.shape(v) for k, v in messages.items()} != wanted:
        raise ValueError(f"a grid's messages must be a dictionary of arrays with these shapes: {wanted}")
    parts = [np.asarray(messages[each.offset])[each.here].reshape(-1, 2) for each in directions(grid)]
    return np.concatenate([np.zeros((0, 2), np.result_type(np.int64, grid.unary, weight_type(grid))), *parts])


def _as_weights(grid: GridEnergy, given: Mapping[Any, ArrayLike], name: str) -> dict[Offset, Array]:
    if grid.unary.ndim not in (3, 4) or grid.unary.shape[-1] != 2:
        raise ValueError(f"unary has shape {grid.unary.shape}; it must be (H, W, 2) or (D, H, W, 2)")
    if not isinstance(given, Mapping):
        raise ValueError(f"{name} must be a dictionary such as {{(0, 1): across, (1, 0): down}}")
    weights = {}
    for key, values in given.items():
        offset = _as_offset(grid, key)
        if isinstance(values, np.ndarray) and values.shape == grid.shape and costs.is_uniform(values):
            values = values.flat[0]
        array = costs.as_costs(values, f"{name}[{offset}]")
        if array.ndim and array.shape != grid.shape:
            raise ValueError(f"{name}[{offset}] has shape {array.shape} but the grid has shape {grid.shape}")
        weights[offset] = array if array.ndim else np.broadcast_to(array, grid.shape)
    return weights


def _as_offset(grid: GridEnergy, key: object) -> Offset:
    axes = len(grid.shape)
    if not (
        isinstance(key, tuple) and len(key) == axes and all(isinstance(s, int | np.integer) for s in key)
    ):
        raise ValueError(f"the offset {key!r} must be a tuple of {axes} integers, one for each axis")
    if not any(key):
        raise ValueError(f"the offset {key} joins each point to itself; add its costs to the unary instead")
    return tuple(int(step) for step in key)


def check_grid(grid: GridEnergy) -> Number:
    """Refuse a faulty energy; return its largest weight."""
    grid.unary = costs.as_costs(grid.unary, "unary")
    grid.weights = _as_weights(grid, grid.weights, "weights")
    grid.reverse = _as_weights(grid, grid.reverse, "reverse")
    if extra := grid.reverse.keys() - grid.weights.keys():
        raise ValueError(f"reverse has the offset {min(extra)} but weights does not; give it in both")
    variables = math.prod(grid.shape)
    costs.check_counts(variables, variables * len(grid.weights))
    costs.check_unary(grid.unary)
    heaviest: Number = 0
    for direction in directions(grid):
        heaviest = max(heaviest, _check_weights(direction.forward, direction, "weights"))
        if direction.reverse is not direction.forward:
            heaviest = max(heaviest, _check_weights(direction.reverse, direction, "reverse"))
    if grid.unary.dtype.kind == weight_type(grid).kind == "i":
        costs.check_size(2 * len(grid.weights) * heaviest, "the largest weight times the neighbours")
    return heaviest


def _check_weights(weights: Array, direction: Direction, name: str) -> Number:
    used = weights[direction.here]
    if costs.is_uniform(used):
        used = used[(slice(1),) * used.ndim]
    # Read as unsigned integers, negative numbers and NaN are the largest of all, so one pass finds them.
    heaviest = used.view(f"u{used.itemsize}").max().view(used.dtype).item()
    if heaviest == 0:  # It may have been minus zero.
        heaviest = used.max().item()
    if 0 <= heaviest < costs.LARGEST_FLOAT:
        return heaviest
    faulty = ~((used >= 0) & (used.astype(np.float64) < costs.LARGEST_FLOAT) | np.isposinf(used))
    if not faulty.any():
        return math.inf
    within = costs.first(faulty)
    point = tuple(index + axis.start for index, axis in zip(within, direction.here, strict=True))
    value = weights[point]
    fault = f"{name}[{direction.offset}]{list(point)} is {'NaN' if np.isnan(value) else value}"
    if value < 0:
        other = tuple(index + step for index, step in zip(point, direction.offset, strict=True))
        raise ValueError(
            f"{fault}; weights must be at least 0 for the pair {point}, {other} to be submodular"
        )
    raise ValueError(f"{fault}; weights must be under 1e290, or inf to forbid differing")
