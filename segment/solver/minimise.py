"""From any energy to a proven optimum, on either solver. No answer leaves here with its gap open."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..runtime.workers import Workers
from .compiled import small
from .compiled.layout import lay_out
from .compiled.run import FastRun, run_fast
from .energies.canonical import canonical
from .energies.costs import Number
from .energies.either import AnyEnergy, Fingerprint, is_exact
from .energies.graph import Energy, check_graph
from .energies.stand_ins import agreeing, finite, leaning
from .literal.schedules import Schedule, ScheduledRun, run_scheduled

Run = FastRun | ScheduledRun

_TOLERANCE = 1e-9
_MOST_LEANINGS = 8


class Optimum(NamedTuple):
    """An optimum with the run that proves it."""

    run: Run
    solved: AnyEnergy
    """The energy, or its stand-in."""
    given: Fingerprint
    """Of the energy, when it was solved."""
    pairs: object
    """The fingerprint of the pairs that the run holds messages for."""
    value: Number
    lower_bound: Number

    @property
    def labels(self) -> Array:
        return self.run.labels


def minimise_small(energy: AnyEnergy) -> small.Answer | None:
    """Check and solve a small graph, keeping no messages. None for any other energy."""
    if (
        not isinstance(energy, Energy)
        or not isinstance(energy.edges, np.ndarray)
        or energy.edges.size > 2 * small.MOST_ENTRIES
    ):
        return None
    check_graph(energy)
    if len(energy.unary) + len(energy.edges) > small.MOST_ENTRIES:
        return None
    return small.solve_small(energy)


def minimise(
    energy: AnyEnergy, schedule: str | Schedule, workers: Workers, previous: Optimum | None = None
) -> Optimum:
    """Check and solve an energy. The messages of `previous` are used up, if they are for the same pairs."""
    solved, heaviest = finite(energy)
    given = Fingerprint.of(energy)

    def run_on(stand_in: AnyEnergy) -> tuple[Run, object]:
        nonlocal previous
        pairs = (given if stand_in is energy else Fingerprint.of(stand_in)).pairs
        if schedule != "fast":
            return run_scheduled(stand_in, schedule, workers), pairs
        old, previous = previous.run if previous and previous.pairs == pairs else None, None
        return run_fast(
            lay_out(stand_in, heaviest), workers, old.network if isinstance(old, FastRun) else None
        ), pairs

    run, pairs = run_on(solved)
    gap = run.gap
    if isinstance(solved, Energy) and not is_exact(solved):
        solved, run, pairs, gap = _close_gap(solved, run, pairs, run_on)
    if (workers.has_reported or callable(schedule)) and Fingerprint.of(energy) != given:
        raise ValueError("the energy was changed while it was being solved; leave it alone, or solve a copy")
    value = run.value if solved is energy else energy.evaluate(run.labels.reshape(energy.shape))
    if value == math.inf:
        raise ValueError(
            "every labelling has an infinite cost, as the hard constraints contradict each other"
        )
    if gap and is_exact(energy):
        raise ValueError(f"the proof is open by {gap}; was the energy changed by another thread meanwhile?")
    return Optimum(run, solved, given, pairs, value, value - gap)


def _close_gap(
    graph: Energy, run: Run, pairs: object, run_on: Callable[[AnyEnergy], tuple[Run, object]]
) -> tuple[Energy, Run, object, float]:
    """A pair that is submodular but for rounding was solved as a little cheaper than it is.

    If the labels use the entry that was lowered, lower the other one instead, and solve again.
    """
    form = run.network.layout.form if isinstance(run, FastRun) else canonical(graph)  # type: ignore[union-attr]
    if form.dropped is None:
        return graph, run, pairs, run.gap
    solved, unproven = graph, form.dropped
    for turn in range(_MOST_LEANINGS + 1):
        by_edge = (unproven * agreeing(form, run.labels)).sum(1)
        gap = float(by_edge.sum())
        if gap <= 0.1 * _TOLERANCE * sum(form.spent(run.labels)):
            return solved, run, pairs, run.gap + gap
        if turn < _MOST_LEANINGS:
            solved = leaning(graph, form, run.labels)
            run, pairs = run_on(solved)
            unproven = (graph.pairwise - solved.pairwise)[:, (0, 1), (0, 1)]
    if gap <= 0.1 * _TOLERANCE * abs(run.value):
        return solved, run, pairs, run.gap + gap
    raise ValueError(
        f"edge {by_edge.argmax()} is not submodular, by {by_edge.max():g}, and the optimum turns on that; "
        "a cut needs T(0,0) + T(1,1) <= T(0,1) + T(1,0), so compute the tables in float64 or lower T(1,1)"
    )
