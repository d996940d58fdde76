"""Each solver behind the same few controls, for a trace to drive."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..runtime.workers import Workers
from .compiled import search
from .compiled.layout import lay_out
from .compiled.network import Network
from .compiled.phase1 import BUDGET, NO_LIMIT
from .compiled.phase2 import Flood
from .energies.costs import Number
from .energies.either import AnyEnergy, beliefs_from
from .energies.stand_ins import finite
from .literal.apmp import APMP


class Sent(NamedTuple):
    chain: tuple[int, ...]
    bottleneck: Number
    damping: tuple[float, float]


class FastPlayer:
    """The compiled solver, always paused just before its next chain."""

    def __init__(self, energy: AnyEnergy, ceiling: Number, value: Number, chains: int | None = None) -> None:
        self._layout, self._workers = lay_out(*finite(energy)), Workers(1, 0)
        self._ceiling, self.value = ceiling, value
        if chains is None:
            self.restart()
            self.skip(NO_LIMIT)
            chains = int(self._worker.cursor[search.SENT])
        self.chains = chains

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # A copy of the solver's arrays would lose their padding.
        return FastPlayer, (self._layout.energy, self._ceiling, self.value, self.chains)

    def restart(self) -> None:
        self._network = Network(self._layout, self._ceiling, self._workers)
        self._worker = self._network.worker()
        self._planted = False
        self._flood: Flood | None = None
        self.skip(0)

    def skip(self, chains: int) -> None:
        state, topology, whole = self._network.state, self._layout.topology, self._network.whole
        cursor = self._worker.cursor
        limit = int(cursor[search.SENT]) + chains
        if not self._planted:
            if not search.send_pairs(state, topology, whole, cursor, limit):
                return
            search.plant(state, topology, whole, cursor)
            self._planted = True
        while not search.send_chains(state, topology, whole, *self._worker, limit, BUDGET):
            if cursor[search.BRIDGE] != search.NONE:
                return

    def send(self) -> Sent:
        cursor, excess = self._worker.cursor, self._network.state.excess
        chain = [
            *reversed(self._way_to_root(int(cursor[search.NEAR]))),
            *self._way_to_root(int(cursor[search.FAR])),
        ]
        if excess[chain[0]] < 0:
            chain.reverse()
        held_back, before = np.abs(self._network.leftover([chain[0], chain[-1]])).tolist(), excess[chain[0]]
        self.skip(1)
        bottleneck = self._network.in_callers_units(before - excess[chain[0]]).item()
        first, last = (1.0 if math.isinf(amount) else (amount - bottleneck) / amount for amount in held_back)
        return Sent(tuple(chain), bottleneck, (first, last))

    def _way_to_root(self, node: int) -> list[int]:
        way, parent = [node], self._network.state.parent
        while self._planted and parent[way[-1]] != search.ROOT:
            way.append(int(parent[way[-1]]))
        return way

    def _phase2(self) -> Flood:
        self._flood = self._flood or Flood(self._network)
        return self._flood

    def sweep(self) -> None:
        self._phase2().sweep()

    def settle(self) -> None:
        self._phase2().settle()

    def lower_bound(self) -> Number:
        return sum(self._network.bounds(self._workers))

    def beliefs(self) -> Array:
        return self._flood.beliefs() if self._flood else 0 - self._network.leftover()

    def islands(self) -> Array:
        return -np.sign(self._network.state.depth).astype(np.int8)


class LiteralPlayer:
    """The literal APMP, given again the chains that a schedule chose."""

    def __init__(self, energy: AnyEnergy, chains: list[tuple[int, ...]], value: Number) -> None:
        self._energy, self._chains = energy.to_graph(), chains
        self.chains, self.value = len(chains), value

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return LiteralPlayer, (self._energy, self._chains, self.value)

    def restart(self) -> None:
        self._state = APMP(self._energy)
        self._waiting = iter(self._chains)

    def skip(self, chains: int) -> None:
        for _ in range(chains):
            self.send()

    def send(self) -> Sent:
        chain = next(self._waiting)
        return Sent(chain, *self._state.send(chain))

    def sweep(self) -> None:
        self._state.sweep()

    def settle(self) -> None:
        self._state.settle()

    def lower_bound(self) -> Number:
        return self._state.lower_bound

    def beliefs(self) -> Array:
        return beliefs_from(self._energy, self._state.messages)

    def islands(self) -> Array:
        return self._state.islands
