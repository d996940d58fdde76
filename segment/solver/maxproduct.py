"""Ordinary loopy max-product, to compare APMP with. It may not converge, or converge to a wrong answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Array
from ..runtime.kernels import inlined, kernel
from .energies.canonical import canonical
from .energies.costs import Number
from .energies.either import AnyEnergy, arrange, flatten, require_energy
from .energies.stand_ins import finite
from .solve import solve

_SETTLED = 1e-9
"""Messages have converged when no update would move one by this share of the heaviest weight."""


@dataclass(frozen=True, eq=False)
class MaxProduct:
    """Where ordinary max-product stopped."""

    labels: NDArray[np.bool_]
    """1 where the belief is positive."""
    beliefs: Array
    messages: Any
    """Laid out as `Solution.messages`."""
    energy: Number
    gap: Number
    """`energy` less the true minimum."""
    converged: bool
    sweeps: int


def max_product(
    energy: AnyEnergy,
    *,
    order: str = "parallel",
    damping: float = 0.0,
    messages: Any = None,
    max_sweeps: int = 200,
    on_sweep: Callable[[int, Array], object] | None = None,
) -> MaxProduct:
    """Run max-product with no special schedule.

    Args:
        energy: an `Energy` or a `GridEnergy`.
        order: "parallel" updates every message from the previous sweep's; undamped, that is Strict
            MP. "sequential" goes edge by edge, forward and then backward, using the newest.
        damping: the share of its old value that a message keeps, from 0 up to but not including 1.
        messages: where to start, laid out as `Solution.messages`; zeros by default.
        max_sweeps: when to give up.
        on_sweep: called after each sweep with its number and a copy of the beliefs.
    """
    require_energy(energy)
    if order not in ("parallel", "sequential"):
        raise ValueError(f"order is {order!r}; use 'parallel' or 'sequential'")
    if not 0 <= damping < 1:
        raise ValueError(f"damping is {damping}; it must be at least 0 and less than 1")
    if max_sweeps < 0:
        raise ValueError(f"max_sweeps is {max_sweeps}; it must be at least 0")
    minimum = solve(energy).energy
    form = canonical(finite(energy)[0].to_graph())
    unary, weights, moved = (part.astype(np.float64) for part in (form.unary, form.weights, form.moved))
    current = np.ascontiguousarray((0 if messages is None else flatten(energy, messages)) - moved, np.float64)
    if not np.isfinite(current).all():
        raise ValueError("the starting messages must be finite")
    edges, evidence = form.edges, unary[:, 0] - unary[:, 1]
    beliefs, sweeps, converged = _beliefs(evidence, edges, current), 0, False
    tolerance = _SETTLED * (weights.max(initial=0).item() or 1)
    while sweeps < max_sweeps and not converged:
        change = _sweep(edges, weights, current, beliefs, float(damping), order == "sequential")
        converged = change <= tolerance
        beliefs, sweeps = _beliefs(evidence, edges, current), sweeps + 1
        if on_sweep:
            on_sweep(sweeps, beliefs.reshape(energy.shape).copy())
    beliefs = beliefs.reshape(energy.shape)
    value = energy.evaluate(beliefs > 0)
    return MaxProduct(
        beliefs > 0, beliefs, arrange(energy, current + moved), value, value - minimum, converged, sweeps
    )


def _beliefs(evidence: Array, edges: Array, messages: Array) -> Array:
    return evidence + np.bincount(edges.ravel(), messages.ravel(), len(evidence))


@inlined
def _update(edges: Array, weights: Array, messages: Array, beliefs: Array, edge: int, end: int) -> float:
    """The min-sum message to one end of an edge."""
    incoming = beliefs[edges[edge, 1 - end]] - messages[edge, 1 - end]
    return max(-weights[edge, 1 - end], min(incoming, weights[edge, end]))


@kernel
def _sweep(
    edges: Array, weights: Array, messages: Array, beliefs: Array, damping: float, sequential: bool
) -> float:
    """Update every message once, and return the largest change before damping."""
    largest, count = 0.0, len(edges)
    for turn in range(2 * count if sequential else count):
        edge = turn if turn < count else 2 * count - 1 - turn
        fresh = (
            _update(edges, weights, messages, beliefs, edge, 0),
            _update(edges, weights, messages, beliefs, edge, 1),
        )
        for end in range(2):
            if sequential and end != (turn < count):
                continue
            change = fresh[end] - messages[edge, end]
            largest = max(largest, abs(change))
            messages[edge, end] = damping * messages[edge, end] + (1 - damping) * fresh[end]
            if sequential:
                beliefs[edges[edge, end]] += (1 - damping) * change
    return largest
