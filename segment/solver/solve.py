"""The way in: minimise an energy."""

import math

import numpy as np

from ..runtime.cpus import check_threads
from ..runtime.workers import Progress, Workers
from .energies.either import AnyEnergy, require_energy, twin
from .literal.schedules import Schedule
from .minimise import minimise, minimise_small
from .solution import Solution


def solve(
    energy: AnyEnergy,
    schedule: str | Schedule = "fast",
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find the labelling of least energy, by Augmenting Paths Max-Product.

    Integer energies are solved exactly, and where several labellings share the minimum, the one with the
    fewest 1s is returned. For floats, the energy and the lower bound agree to 1e-9 relative, and rounding
    may decide between labellings that are closer than that.

    Args:
        energy: an `Energy` or a `GridEnergy`.
        schedule: how chains are chosen. "fast" is the compiled two-tree search. "shortest" and
            "scaling" drive the literal `APMP` in plain Python, which suits thousands of variables,
            not photos. So does a function of your own: given the `APMP`, it yields augmenting
            chains as lists of variables, and each is sent before the next is asked for.
        threads: how many may share a large grid; by default one for each core, up to 8.
        progress: called in this thread about ten times a second, with the number of chains sent.
            An exception that it raises cancels the solve.
    """
    require_energy(energy)
    problem = twin(energy)
    if schedule == "fast" and check_threads(threads) and (answer := minimise_small(problem)):
        return Solution(energy, problem, answer)
    with Workers(threads, math.prod(np.shape(energy.unary)[:-1]) * (schedule == "fast"), progress) as workers:
        return Solution(energy, problem, minimise(problem, schedule, workers))
