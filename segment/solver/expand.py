"""Minimise an energy of several labels, as far as expansion moves can."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.arrays import Array
from ..runtime.workers import Progress, Workers
from .energies.costs import Number
from .expansion.expander import descend
from .expansion.problem import Problem
from .solve import solve


@dataclass(frozen=True, eq=False, repr=False)
class Expansion:
    """Labels that no expansion move improves."""

    labels: NDArray[np.int32]
    """In the unary's shape, without its last axis."""
    energy: Number
    """Of those labels, in the caller's own costs."""
    is_optimal: bool
    """Whether the energy is proven least, which it is only for two labels or one."""
    moves: int
    """How many were tried."""

    def __repr__(self) -> str:
        return f"<Expansion of shape {self.labels.shape}: energy {self.energy}. {self.guarantee}>"

    @property
    def guarantee(self) -> str:
        """What is known of the labels, as a sentence."""
        if self.is_optimal:
            return "No labelling has less energy."
        return "No expansion move lowers the energy, but another labelling may have less."


def expand(
    unary: ArrayLike,
    weights: Mapping[Any, ArrayLike] | ArrayLike,
    distances: ArrayLike | None = None,
    *,
    edges: ArrayLike | None = None,
    start: ArrayLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    on_move: Callable[[int, Array, Number], object] | None = None,
) -> Expansion:
    """Label a grid or a graph by alpha-expansion, in which each move is an exact solve by APMP.

    A move lets any set of variables take one label. The labels take turns until none lowers the energy.
    That holds exactly for integers, and for floats but for rounding in proportion to what the result pays.
    The result does not depend on the threads.

    Args:
        unary: (*shape, labels) for a 2-D or 3-D grid, or (n, labels) with `edges`. `inf` forbids a label.
        weights: as for `GridEnergy`, but finite; or with `edges`, one number or one for each edge.
        distances: (labels, labels). A pair pays its weight times `distances[a, b]`, where `a` is the label
            of its first variable. They must be 0 on the diagonal and obey the triangle inequality. By
            default they are 1 for any two labels that differ. With `edges`, each may have its own table.
        edges: (m, 2), the two variables of each pair of a graph.
        start: the labels to start from; all 0 by default. With two labels it makes no difference.
        threads, progress: as for `solve`.
        on_move: called after each move with its label, a copy of the labels, and their energy.
    """
    problem = Problem(unary, weights, distances, edges)
    labels = problem.checked_start(start)
    moves = 0

    def report(alpha: int) -> None:
        if on_move:
            on_move(alpha, labels.astype(np.int32), problem.evaluate(labels))

    if problem.count == 2:
        labels = solve(problem.binary(), threads=threads, progress=progress).labels.view(np.int8)
        moves = 1
        report(1)
    elif labels.size:
        with Workers(threads, labels.size, progress) as workers:
            for alpha in descend(problem, labels, workers):
                moves += 1
                report(alpha)
    problem.check_result(labels)
    return Expansion(labels.astype(np.int32), problem.evaluate(labels), problem.count <= 2, moves)
