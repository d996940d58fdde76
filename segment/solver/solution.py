"""The result of a solve."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.arrays import Array
from ..runtime.workers import Progress, Workers
from .compiled.layout import lay_out
from .compiled.run import FastRun, run_fast
from .energies.costs import Number
from .energies.either import AnyEnergy, arrange, beliefs_from, with_unary
from .literal.schedules import ScheduledRun


class Solution:
    """An optimal labelling with its proof, as `solve` returns it.

    Messages and beliefs are computed on first use, from the energy's arrays: read them before
    changing those in place. Each is one number, cost(0) - cost(1), so positive favours label 1.
    """

    labels: NDArray[np.bool_]
    """In the energy's shape. Of all the optimal labellings, the one with the fewest 1s."""
    energy: Number
    """Of those labels, in the caller's own potentials."""
    lower_bound: Number
    """From Phase 1. No labelling costs less, so its being equal to `energy` proves the optimum."""

    def __init__(self, problem: AnyEnergy, run: FastRun | ScheduledRun) -> None:
        self._problem = problem
        self._run: FastRun | ScheduledRun | None = run
        self.labels = run.labels.reshape(problem.shape)
        self.energy, self.lower_bound = run.value, run.lower_bound

    def __repr__(self) -> str:
        return (
            f"<Solution of shape {self.labels.shape}: energy {self.energy}, lower bound {self.lower_bound}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        # A copy of the solver's arrays would lose their padding. The copy solves again if it must.
        return {**self.__dict__, "_run": None}

    @cached_property
    def beliefs(self) -> Array:
        """At the max-product fixed point, in the energy's shape. Positive exactly where the label is 1."""
        return beliefs_from(self._problem, self._final_messages)

    @cached_property
    def messages(self) -> Any:
        """A fixed point of Strict MP on the caller's own tables.

        For an `Energy`, (m, 2): [e, k] goes from factor e to variable `edges[e, k]`. For a
        `GridEnergy`, {offset: (*shape, 2)}: [p, 0] goes to p, and [p, 1] to p + offset.
        """
        return arrange(self._problem, self._final_messages)

    @cached_property
    def phase1_messages(self) -> Any:
        """The messages at the end of Phase 1, laid out as `messages`. They certify `lower_bound`."""
        return arrange(self._problem, self._finished_run().phase1_messages())

    def resolve(
        self, unary: ArrayLike, *, threads: int | None = None, progress: Progress | None = None
    ) -> "Solution":
        """Solve the same pairs with new unaries, starting from this solution's messages.

        The answer is that of a fresh solve, and it comes many times sooner when few unaries have
        changed. The new solution takes over the solver's state, so go on from it, not from this one.

        Args:
            unary: the whole array, of the same shape as before. The pairs must not have changed.
            threads, progress: as for `solve`.
        """
        if np.shape(unary) != self._problem.unary.shape:
            raise ValueError(
                f"the new unary has shape {np.shape(unary)}, but the old one {self._problem.unary.shape}"
            )
        problem = with_unary(self._problem, unary)
        layout = lay_out(problem)
        run, self._run = self._run, None
        with Workers(threads, self.labels.size, progress) as workers:
            return Solution(
                problem, run_fast(layout, workers, run.network if isinstance(run, FastRun) else None)
            )

    @cached_property
    def _final_messages(self) -> Array:
        return self._finished_run().final_messages()

    def _finished_run(self) -> FastRun | ScheduledRun:
        if not math.isclose(self._problem.evaluate(self.labels), self.energy, rel_tol=1e-6, abs_tol=1e-6):
            raise ValueError(
                "the energy or the labels were changed after the solve; solve again for messages"
            )
        if self._run is None:
            with Workers(None, self.labels.size) as workers:
                self._run = run_fast(lay_out(self._problem), workers)
        return self._run


def problem_of(solution: Solution) -> AnyEnergy:
    """The energy that was solved, which after `resolve` the caller has not seen."""
    return solution._problem
