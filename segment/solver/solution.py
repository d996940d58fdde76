"""The result of a solve."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.arrays import Array
from ..runtime.lock import Guarded, locked
from ..runtime.workers import Progress, Workers
from .compiled.small import Answer
from .energies.costs import Number
from .energies.either import AnyEnergy, Fingerprint, arrange, beliefs_from, twin
from .minimise import Optimum, Run, minimise, minimise_small


class Solution(Guarded):
    """An optimal labelling with its proof, as `solve` returns it.

    Messages and beliefs are computed on first use, from the energy's arrays: read them before
    changing those in place. Each is one number, cost(0) - cost(1), so positive favours label 1.
    In them, an infinite pair cost counts as a finite one that outweighs all the others together.
    """

    labels: NDArray[np.bool_]
    """In the energy's shape. Of all the optimal labellings of integer costs, the one with the fewest 1s."""
    energy: Number
    """Of those labels, in the caller's own potentials."""
    lower_bound: Number
    """From Phase 1. No labelling costs less, so its being equal to `energy` proves the optimum."""

    def __init__(self, origin: AnyEnergy, problem: AnyEnergy, optimum: Optimum | Answer) -> None:
        """`origin` is the caller's energy, whose pairs `resolve` follows. `problem` is what was solved."""
        super().__init__()
        self._origin, self._problem = origin, problem
        self._optimum = optimum if isinstance(optimum, Optimum) else None
        """With None, the first use of the messages solves again."""
        self._fingerprint: Fingerprint | None = (
            Fingerprint.of(problem) if self._optimum is None else self._optimum.given
        )
        self.labels = optimum.labels.reshape(problem.shape)
        self.energy, self.lower_bound = optimum.value, optimum.lower_bound

    def __repr__(self) -> str:
        return (
            f"<Solution of shape {self.labels.shape}: energy {self.energy}, lower bound {self.lower_bound}>"
        )

    @locked
    def __getstate__(self) -> dict[str, Any]:
        # A copy of the solver's arrays would lose their padding. The copy solves again if it must.
        return {**vars(self), "_optimum": None, "_fingerprint": self._is_unchanged()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._fingerprint = Fingerprint.of(self._problem) if state["_fingerprint"] else None

    @cached_property
    def beliefs(self) -> Array:
        """At the max-product fixed point, in the energy's shape.

        Positive exactly where the label is 1; with float costs, but for beliefs within rounding of 0.
        """
        return beliefs_from(self._problem, self._final_messages())

    @cached_property
    def messages(self) -> Any:
        """A fixed point of Strict MP on the caller's own tables.

        For an `Energy`, (m, 2): [e, k] goes from factor e to variable `edges[e, k]`. For a
        `GridEnergy`, {offset: (*shape, 2)}: [p, 0] goes to p, and [p, 1] to p + offset.
        """
        return arrange(self._problem, self._final_messages().copy())

    @cached_property
    def phase1_messages(self) -> Any:
        """The messages at the end of Phase 1, laid out as `messages`. They certify `lower_bound`."""
        return arrange(self._problem, self._phase1_messages())

    def resolve(
        self, unary: ArrayLike, *, threads: int | None = None, progress: Progress | None = None
    ) -> "Solution":
        """Solve the energy's pairs with new unaries, starting from this solution's messages.

        The answer is that of a fresh solve, and it comes many times sooner when few unaries have
        changed. If the pairs have been changed too, it takes as long as a fresh solve. The new solution
        takes over the solver's state, so go on from it, not from this one.

        Args:
            unary: the whole array, of the same shape as before.
            threads, progress: as for `solve`.
        """
        if np.shape(unary) != (*self.labels.shape, 2):
            raise ValueError(
                f"the new unary has shape {np.shape(unary)}, but the old one {(*self.labels.shape, 2)}"
            )
        problem = twin(self._origin)
        problem.unary = np.asarray(unary)
        with Workers(threads, self.labels.size, progress) as workers:
            optimum = minimise_small(problem) or minimise(problem, "fast", workers, self._hand_over())
        return Solution(self._origin, problem, optimum)

    @locked
    def _hand_over(self) -> Optimum | None:
        optimum, self._optimum = self._optimum, None
        return optimum

    @locked
    def _phase1_messages(self) -> Array:
        return self._finished_run().phase1_messages()

    @locked
    def _final_messages(self) -> Array:
        if "_settled" not in vars(self):
            self._settled = self._finished_run().final_messages()
        self._require_unchanged()
        return self._settled

    def _is_unchanged(self) -> bool:
        return Fingerprint.of(self._problem) == self._fingerprint

    def _require_unchanged(self) -> None:
        if not self._is_unchanged():
            raise ValueError("the energy was changed after the solve; solve again for messages")

    def _finished_run(self) -> Run:
        self._require_unchanged()
        if self._optimum is None:
            with Workers(1, 0) as workers:
                self._optimum = minimise(self._problem, "fast", workers)
        return self._optimum.run


def problem_of(solution: Solution) -> AnyEnergy:
    """The energy that was solved, which after `resolve` the caller has not seen."""
    return twin(solution._problem)
