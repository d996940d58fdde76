"""A solve as a sequence of steps, which are run again on demand and never stored."""

import copy
import operator
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import overload

import numpy as np

from ..runtime.arrays import Array
from ..runtime.lock import Guarded, locked
from ..runtime.workers import Workers
from .energies.costs import Number
from .energies.either import AnyEnergy, require_energy
from .literal.schedules import Schedule, ScheduledRun
from .minimise import minimise
from .players import FastPlayer, LiteralPlayer, Sent

_RECENT = 12
_MOST_SWEEPS = 100


@dataclass(frozen=True, eq=False)
class Step:
    """The state of a solve after one iteration."""

    phase: int
    """1 for chains, 2 for Strict MP."""
    iteration: int
    """The chains sent so far, or in Phase 2 the sweeps. The first step is iteration 0 of Phase 1."""
    chain: tuple[int, ...]
    """The variables just used, from the end that favours label 0, numbered in row-major order; or empty."""
    bottleneck: Number
    """By how much the chain raised the lower bound; 0 where there is no chain."""
    damping: tuple[float, float] | None
    """The damping factors of the chain's first and last unary messages."""
    lower_bound: Number
    beliefs: Array
    """The belief map, in the energy's shape: each variable's whole evidence plus its incoming messages."""
    recent: tuple[tuple[int, ...], ...]
    """Up to a dozen chains, ending with `chain`."""
    islands: Array | None
    """In Phase 2, in the energy's shape: 1 and -1 for the islands of labels 1 and 0, and 0 for neither."""


class Trace(Guarded):
    """The steps of both phases, as `trace` returns them.

    Loop over it to step singly, slice it to stride (`steps[::1000]`), or index it to jump. Going
    back runs the solver again from the start, so memory does not grow with the number of steps.
    Step 0 is the start, steps 1 to `chains` are Phase 1, and the rest are Phase 2: sweeps of Strict
    MP until the islands are flooded (100 at most), and then its fixed point.
    """

    chains: int
    """The number of iterations in Phase 1."""
    energy: Number
    """The minimum, which the lower bound rises to meet."""

    def __init__(self, player: FastPlayer | LiteralPlayer, shape: tuple[int, ...]) -> None:
        super().__init__()
        self._player, self._shape = player, shape
        self.chains, self.energy = player.chains, player.value
        self._sweeps: int | None = None
        self._restart()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Every copy steps by itself."""
        return Trace, (copy.copy(self._player), self._shape)

    def __len__(self) -> int:
        if self._sweeps is None:
            self._sweeps = self._count_sweeps()
        return 1 + self.chains + self._sweeps + 1

    def __iter__(self) -> Iterator[Step]:
        yield from map(self._step, range(self.chains + 1))
        yield from map(self._step, range(self.chains + 1, len(self)))

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Iterator[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | Iterator[Step]:
        if isinstance(index, slice):
            return map(self._step, range(len(self))[index])
        index = operator.index(index)
        if 0 <= index <= self.chains:  # Phase 1 need not wait for the sweeps to be counted.
            return self._step(index)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no step {index}; the trace has {len(self)}")
        return self._step(index % len(self))

    @locked
    def _count_sweeps(self) -> int:
        self._go_to(self.chains)
        in_island = self._player.islands() != 0
        while self._position - self.chains < _MOST_SWEEPS and not self._player.beliefs()[in_island].all():
            self._go_to(self._position + 1)
        return self._position - self.chains

    def _restart(self) -> None:
        self._player.restart()
        self._position = 0
        self._recent: deque[Sent] = deque(maxlen=_RECENT)

    def _go_to(self, position: int, settle: bool = False) -> None:
        if position < self._position:
            self._restart()
        before, self._position = (
            self._position,
            sys.maxsize,
        )  # If this is interrupted, the next move starts again.
        chains = min(position, self.chains) - min(before, self.chains)
        self._player.skip(max(0, chains - _RECENT))
        self._recent.extend(self._player.send() for _ in range(min(chains, _RECENT)))
        if settle:
            self._player.settle()
        else:
            for _ in range(max(before, self.chains), position):
                self._player.sweep()
        self._position = position

    @locked
    def _step(self, position: int) -> Step:
        self._go_to(position, settle=position > self.chains and position == len(self) - 1)
        bound, beliefs = self._player.lower_bound(), self._player.beliefs().reshape(self._shape)
        if position > self.chains:
            islands = np.reshape(self._player.islands(), self._shape)
            return Step(2, position - self.chains, (), 0, None, bound, beliefs, (), islands)
        chain, bottleneck, damping = self._recent[-1] if position else ((), 0, None)
        recent = tuple(sent.chain for sent in self._recent)
        return Step(1, position, chain, bottleneck, damping, bound, beliefs, recent, None)


def trace(energy: AnyEnergy, schedule: str | Schedule = "fast") -> Trace:
    """Solve an energy, and give the steps of both phases to loop over, slice or index.

    The steps come from the schedule on one thread; for "fast", from its two-tree search. The trace keeps
    a copy of the energy, so later changes to it do not show.
    """
    require_energy(energy)
    energy = copy.deepcopy(energy)
    optimum = minimise(energy, schedule, Workers(1, 0))
    run, solved, value = optimum.run, optimum.solved, optimum.value
    if isinstance(run, ScheduledRun):
        return Trace(LiteralPlayer(solved, run.chains, value), energy.shape)
    ceiling = run.network.units.ceiling
    del run, optimum  # The player needs the room.
    return Trace(FastPlayer(solved, ceiling, value), energy.shape)
