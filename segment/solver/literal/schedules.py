"""Schedules for the literal APMP. A schedule yields augmenting chains until there are none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...runtime.arrays import Array
from ...runtime.workers import Workers
from ..energies.costs import Number
from ..energies.either import AnyEnergy
from .apmp import APMP, begin_phase2, outcome
from .messages import Exact

Schedule = Callable[[APMP], Iterable[Sequence[int]]]


def shortest(state: APMP, above: Exact = 0) -> Iterator[list[int]]:
    """Always a shortest chain among those whose bottleneck is more than `above`.

    One breadth-first search serves for all the chains of its length.
    """
    while True:
        starts = [variable for variable in range(len(state)) if -state.leftover(variable) > above]
        levels = _levels(state, starts, above)
        if not levels:
            return
        for start in starts:
            while -state.leftover(start) > above and (chain := _descend(state, start, levels, above)):
                yield chain


def _levels(state: APMP, starts: list[int], above: Exact) -> list[set[int]]:
    """The variables by distance from `starts`, out to the nearest that can end a chain; or nothing."""
    levels, seen = [set(starts)], set(starts)
    while levels[-1]:
        if ends := {variable for variable in levels[-1] if state.leftover(variable) > above}:
            return [*levels[:-1], ends]
        reached = {
            to for variable in levels[-1] for to, left in state.residuals(variable).items() if left > above
        }
        levels.append(reached - seen)
        seen |= reached
    return []


def _descend(state: APMP, start: int, levels: list[set[int]], above: Exact) -> list[int]:
    """A chain with one variable from each level, or nothing. Dead ends are struck from the levels."""
    chain = [start]
    while chain:
        if len(chain) < len(levels):
            onward = [
                to
                for to, left in state.residuals(chain[-1]).items()
                if left > above and to in levels[len(chain)]
            ]
            if onward:
                chain.append(onward[0])
                continue
        elif state.leftover(chain[-1]) > above:
            break
        levels[len(chain) - 1].discard(chain[-1])
        chain.pop()
    return chain


def scaling(state: APMP) -> Iterator[list[int]]:
    """Capacity scaling: wide chains first, halving the width asked for whenever they run out."""
    width: Exact = max((abs(state.leftover(variable)) for variable in range(len(state))), default=0)
    while _levels(state, [variable for variable in range(len(state)) if state.leftover(variable) < 0], 0):
        width = Fraction(width, 2)
        yield from shortest(state, width)


_NAMED: dict[str, Schedule] = {"shortest": shortest, "scaling": scaling}


class ScheduledRun(NamedTuple):
    """A finished Phase 1 of the literal APMP."""

    state: APMP
    chains: list[tuple[int, ...]]
    labels: Array
    value: Number
    gap: Number
    """`value` less the lower bound."""
    messages: Array

    def phase1_messages(self) -> Array:
        return self.messages

    def final_messages(self) -> Array:
        self.state.settle()
        return self.state.messages


def run_scheduled(energy: AnyEnergy, schedule: str | Schedule, workers: Workers) -> ScheduledRun:
    choose = _NAMED.get(schedule) if isinstance(schedule, str) else schedule
    if not callable(choose):
        raise ValueError(
            f"the schedule {schedule!r} is unknown; use 'fast', 'shortest', 'scaling' or a function"
        )
    state, chains = APMP(energy), []
    for chain in choose(state):
        state.send(chain)
        chains.append(tuple(map(int, chain)))
        workers.check_in(state, len(chains))
    begin_phase2(state)
    labels = state.islands > 0
    return ScheduledRun(state, chains, labels, *outcome(state, labels))
