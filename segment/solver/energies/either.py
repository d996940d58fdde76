"""What the rest of the package asks of an energy, whether it is a graph or a grid."""

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from .graph import Energy, check_graph
from .grid import GridEnergy, Offset, by_edge, by_offset, check_grid, grid_edges, weight_type

AnyEnergy = Energy | GridEnergy


def require_energy(energy: object) -> None:
    if not isinstance(energy, AnyEnergy):
        raise ValueError(f"expected an Energy or a GridEnergy, not a {type(energy).__name__}")


def check(energy: AnyEnergy) -> None:
    """Refuse a faulty energy, which may have been changed since it was made."""
    require_energy(energy)
    check_grid(energy) if isinstance(energy, GridEnergy) else check_graph(energy)


def is_exact(energy: AnyEnergy) -> bool:
    """Whether all its costs are integers."""
    pairs = weight_type(energy) if isinstance(energy, GridEnergy) else energy.pairwise.dtype
    return energy.unary.dtype.kind == pairs.kind == "i"


def with_unary(energy: AnyEnergy, unary: ArrayLike) -> AnyEnergy:
    """The same pairs under other unaries."""
    if isinstance(energy, GridEnergy):
        return GridEnergy(unary, energy.weights, reverse=energy.reverse)
    return Energy(unary, energy.edges, energy.pairwise)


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
