"""What the rest of the package asks of an energy, whether it is a graph or a grid."""

import copy
from typing import NamedTuple, TypeVar

import numpy as np
import xxhash

from ...runtime.arrays import Array
from .costs import is_uniform
from .graph import Energy, check_graph
from .grid import GridEnergy, Offset, by_edge, by_offset, check_grid, grid_edges, weight_type

AnyEnergy = Energy | GridEnergy
Either = TypeVar("Either", bound=AnyEnergy)


def require_energy(energy: object) -> None:
    if not isinstance(energy, AnyEnergy):
        raise ValueError(f"expected an Energy or a GridEnergy, not a {type(energy).__name__}")


def check(energy: AnyEnergy) -> int | float:
    """Refuse a faulty energy, which may have been changed since it was made; return its largest pair cost."""
    require_energy(energy)
    return check_grid(energy) if isinstance(energy, GridEnergy) else check_graph(energy)


def is_exact(energy: AnyEnergy) -> bool:
    """Whether all its costs are integers."""
    pairs = weight_type(energy) if isinstance(energy, GridEnergy) else energy.pairwise.dtype
    return energy.unary.dtype.kind == pairs.kind == "i"


def twin(energy: Either) -> Either:
    """Another energy on the same arrays, which no assignment to the first one's attributes can change."""
    other = object.__new__(type(energy))
    vars(other).update(vars(energy))
    if isinstance(other, GridEnergy):
        other.weights, other.reverse = copy.copy(other.weights), copy.copy(other.reverse)
    return other


class Fingerprint(NamedTuple):
    """Equal for two checked energies only if their arrays are. It shows a change that was made in place."""

    unary: object
    pairs: object

    @classmethod
    def of(cls, energy: AnyEnergy) -> "Fingerprint":
        if isinstance(energy, Energy):
            return cls(_digest(energy.unary), (_digest(energy.edges), _digest(energy.pairwise)))
        tables = energy.weights, energy.reverse
        return cls(_digest(energy.unary), [[(key, _digest(each[key])) for key in each] for each in tables])


def _digest(array: Array) -> object:
    content = array.flat[:1] if is_uniform(array) else array.ravel()
    return array.shape, array.dtype, xxhash.xxh3_128_digest(content)  # type: ignore[arg-type]


def arrange(energy: AnyEnergy, messages: Array) -> Array | dict[Offset, Array]:
    """From (m, 2) messages to the form that users see."""
    return by_offset(energy, messages) if isinstance(energy, GridEnergy) else messages


def flatten(energy: AnyEnergy, messages: object) -> Array:
    """From messages in the form that users see to (m, 2)."""
    if isinstance(energy, GridEnergy):
        return by_edge(energy, messages)
    array = np.asarray(messages)
    if array.shape != energy.edges.shape:
        raise ValueError(f"messages have shape {array.shape}; give two for each edge, {energy.edges.shape}")
    return array


def beliefs_from(energy: AnyEnergy, messages: Array) -> Array:
    """Each variable's own evidence plus the (m, 2) messages that it receives, in the energy's shape."""
    beliefs = np.subtract(energy.unary[..., 0], energy.unary[..., 1], dtype=messages.dtype).ravel()
    edges = grid_edges(energy) if isinstance(energy, GridEnergy) else energy.edges
    np.add.at(beliefs, edges.ravel(), messages.ravel())
    return beliefs.reshape(energy.shape)
