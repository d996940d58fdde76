"""The literal APMP for users: step it by hand, and look at its state as arrays and energies."""

import copy
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ...runtime.lock import Guarded, locked
from ..energies import costs
from ..energies.canonical import canonical
from ..energies.costs import Number
from ..energies.either import AnyEnergy, is_exact
from ..energies.graph import Energy
from ..energies.stand_ins import finite
from .messages import Exact, FactorGraph


class APMP(Guarded):
    """Augmenting Paths Max-Product on real messages, one step at a time, in exact arithmetic.

    It is for teaching and checking, on up to some thousands of variables. Variables and edges are
    numbered as in `energy.to_graph()`. Messages and beliefs are cost(0) - cost(1). A chain runs from
    a variable with leftover evidence for label 0 to one with leftover evidence for label 1.
    """

    def __init__(self, energy: AnyEnergy) -> None:
        super().__init__()
        self._energy = copy.deepcopy(finite(energy)[0].to_graph())
        self._form = form = canonical(self._energy)
        self._unary = form.unary + form.constants[:, None]
        self._graph = FactorGraph(form.unary.tolist(), form.edges.tolist(), form.weights.tolist())
        self._gain: Exact = 0
        self._islands: list[int] | None = None

    @locked
    def __getstate__(self) -> dict[str, Any]:
        """Every copy steps by itself."""
        return copy.deepcopy(vars(self))

    # Steps.

    @locked
    def send(self, chain: Sequence[int]) -> tuple[Number, tuple[float, float]]:
        """One iteration of Phase 1: damp the chain's two ends, and pass messages forward and back.

        Returns the bottleneck and the two damping factors. A chain that is not augmenting is refused.
        """
        if self._islands is not None:
            raise ValueError("Phase 2 has begun, so there is no augmenting chain")
        try:
            variables = [operator.index(variable) for variable in chain]
        except TypeError:
            raise ValueError(f"a chain is a list of variable numbers, not {chain!r}") from None
        bottleneck, (first, last) = self._graph.send(variables)
        self._gain += bottleneck
        return self._number(bottleneck), (float(first), float(last))

    @locked
    def sweep(self) -> bool:
        """One sweep of Phase 2, which is Strict MP. Returns whether any message changed."""
        begin_phase2(self)
        return self._graph.sweep()

    @locked
    def settle(self) -> None:
        """Run Phase 2 to its fixed point, starting each island saturated so that few sweeps are needed."""
        self._graph.saturate(begin_phase2(self))
        while self._graph.sweep():
            pass

    # What a schedule reads.

    def __len__(self) -> int:
        """The number of variables."""
        return len(self._unary)

    def leftover(self, variable: int) -> Exact:
        """The evidence that damping holds back: negative where chains start, positive where they end."""
        return self._graph.leftover(variable)

    def residuals(self, variable: int) -> dict[int, Exact]:
        """The neighbours that a chain can go on to from `variable`, each with its residual."""
        found: dict[int, Exact] = {}
        for port in self._graph.ports[variable]:
            neighbour, residual = self._graph.across(*port), self._graph.residual(*port)
            if residual > found.get(neighbour, 0):
                found[neighbour] = residual
        return found

    # Views.

    @property
    @locked
    def messages(self) -> Array:
        """(m, 2), on the caller's tables: [e, k] goes from factor e to variable `edges[e, k]`."""
        return self._array(self._graph.to_variable).reshape(-1, 2) + self._form.moved

    @property
    @locked
    def beliefs(self) -> Array:
        """(n,). Zero all through Phase 1; in Phase 2 their signs become the labels."""
        return self._array([self._graph.belief(variable) for variable in range(len(self))])

    @property
    @locked
    def pairwise_beliefs(self) -> Array:
        """(m, 2, 2) costs: each canonical table plus its two incoming messages, zero at (0, 0)."""
        incoming = self._array(self._graph.to_factor).reshape(-1, 2)
        return self._tables() - _spread(incoming)

    @property
    @locked
    def used(self) -> Energy:
        """The part of the energy that the messages are a fixed point of: damped unaries, and all pairs."""
        return Energy(self._used_unary(), self._energy.edges, self._tables())

    @property
    @locked
    def remainder(self) -> Energy:
        """What damping still holds back. With `used`, it adds up to the whole energy."""
        return Energy(self._unary - self._used_unary(), [], [])

    @locked
    def reparameterised(self) -> tuple[Energy, Number]:
        """The energy rewritten by its beliefs, each table's least entry 0, and the constant to add.

        In Phase 1 this is the residual network of graph cuts, and the constant is `lower_bound`.
        """
        messages = self._array(self._graph.to_variable).reshape(-1, 2)
        unary, tables = self._unary.copy(), self._tables() + _spread(messages)
        np.subtract.at(unary[:, 1], self._energy.edges.ravel(), messages.ravel())
        least_unary, least_pair = unary.min(1, keepdims=True), tables.min((1, 2), keepdims=True)
        rewritten = Energy(unary - least_unary, self._energy.edges, tables - least_pair)
        return rewritten, costs.total(least_unary) + costs.total(least_pair)

    @property
    def lower_bound(self) -> Number:
        """No labelling costs less. Each chain raises it by its bottleneck."""
        return costs.total(self._unary.min(1)) + self._number(self._gain)

    @property
    @locked
    def islands(self) -> Array:
        """(n,): -1 or 1 where leftover evidence for label 0 or 1 can spread to, else 0."""
        return np.array(self._graph.islands() if self._islands is None else self._islands, np.int8)

    def _number(self, value: Exact) -> Number:
        return int(value) if is_exact(self._energy) else float(value)

    def _array(self, values: list[Any]) -> Array:
        return np.array(values, self._unary.dtype)

    def _tables(self) -> Array:
        return self._array(self._graph.tables).reshape(-1, 2, 2)

    def _used_unary(self) -> Array:
        damped = self._array(self._graph.from_unary)
        return np.stack([np.maximum(damped, 0), np.maximum(-damped, 0)], -1)


def begin_phase2(state: APMP) -> list[int]:
    """End Phase 1, unless a chain is left, and return each variable's island."""
    if state._islands is None:
        islands = state._graph.islands()
        if any(islands[v] < 0 < islands[w] for v in range(len(islands)) for w in state.residuals(v)):
            raise ValueError("Phase 1 is not over: there is still an augmenting chain to send")
        state._islands = islands
    return state._islands


def outcome(state: APMP, labels: Array) -> tuple[Number, Number, Array]:
    """After Phase 1: the labels' energy, its gap to the lower bound, and the messages that prove it."""
    value = state._energy.evaluate(labels)
    exact = is_exact(state._energy)
    gap = value - state.lower_bound if exact else max(0.0, state._form.spent(labels)[0] - float(state._gain))
    return value, gap, state._form.certificate(state._array(state._graph.to_variable).reshape(-1, 2), labels)


def _spread(messages: Array) -> Array:
    """(m, 2, 2): each edge's first message where its first label is 1, plus its second likewise."""
    is_one = np.array([0, 1])
    return messages[:, 0, None, None] * is_one[:, None] + messages[:, 1, None, None] * is_one
