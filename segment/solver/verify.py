"""Checks a solution against the caller's own tables. It shares no arithmetic with the solver.

Integers are checked exactly, as Python integers where 64 bits might not hold them. Floats are checked one
table at a time and without their constants, so that a large cost in one place excuses no error in another.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime.arrays import Array
from .energies.costs import as_labels
from .energies.either import AnyEnergy, check, flatten, is_exact, require_energy, twin
from .solution import Solution

_TOLERANCE = 1e-9
_ROUNDING = 2.0**-49
"""What a few float operations can lose, as a share of the numbers in them."""
_RESOLUTION = 2.0**-54
"""The solver's unit for floats is at most this share of what the optimum pays, for each neighbour."""


@dataclass(frozen=True)
class Verdict:
    """True when a solution passed every check."""

    faults: tuple[str, ...]
    """A sentence for each check that failed."""

    def __bool__(self) -> bool:
        return not self.faults


def verify(energy: AnyEnergy, solution: Solution) -> Verdict:
    """Check that a solution is what it claims: exactly for integers, and but for rounding for floats.

    Its labels must have the stated energy. Its Phase 1 messages must rewrite the energy so that the labels
    take the least entry of every table, which no labelling can then beat. Its final messages must be a
    fixed point of max-product, with beliefs that agree with the labels.
    """
    require_energy(energy)
    check(energy := twin(energy))
    labels = as_labels(solution.labels, energy.shape).ravel().astype(np.intp)
    certificate, messages = flatten(energy, solution.phase1_messages), flatten(energy, solution.messages)
    beliefs, exact = np.asarray(solution.beliefs), is_exact(energy)
    if beliefs.shape != energy.shape:
        return Verdict((f"the beliefs have shape {beliefs.shape}, not {energy.shape}",))
    numbers = [certificate, messages, *[beliefs] * exact]
    if not all(np.isfinite(each).all() and not (exact and (each % 1).any()) for each in numbers):
        return Verdict((f"the messages are not all {'whole' if exact else 'finite'} numbers",))
    tables = _Tables(energy, labels, numbers)
    if (value := tables.value()) == math.inf:
        return Verdict(("the labels break a hard constraint, so they are not proven least",))
    faults = []
    if not _is_near(solution.energy, value, 0 if exact else _TOLERANCE * abs(value)):
        faults.append(f"the labels have energy {value}, not {solution.energy}")
    faults += _proof_faults(tables, tables.widened(certificate), value, solution.lower_bound)
    faults += _fixed_point_faults(tables, tables.widened(messages), tables.widened(beliefs.ravel()))
    return Verdict(tuple(faults))


def _is_near(claimed: Any, true: int | float, slack: float) -> bool:
    claimed = claimed.item() if isinstance(claimed, np.generic) else claimed
    return bool(claimed == true or (slack and abs(claimed - true) <= slack))


class _Tables:
    """The energy as a graph, in a type that holds every sum, with each table's least entry taken out."""

    def __init__(self, energy: AnyEnergy, labels: Array, numbers: list[Array]) -> None:
        self._graph = graph = energy.to_graph()
        self.edges, self.labels, self.exact = graph.edges, labels, is_exact(energy)
        self.degree = max(1, int(np.bincount(self.edges.ravel()).max(initial=0)))
        self._dtype: type = np.longdouble
        if self.exact:
            largest = max(
                np.abs(each, dtype=float).max(initial=0) for each in (graph.unary, graph.pairwise, *numbers)
            )
            self._dtype = np.int64 if (self.degree + 8) * largest < 2**62 else object
        unary, pairs = self.widened(graph.unary), self.widened(graph.pairwise)
        self.unary = unary - unary.min(1, keepdims=True)
        self.pairs = pairs - pairs.min((1, 2), keepdims=True)

    def widened(self, values: Array) -> Array:
        return np.asarray(np.frompyfunc(int, 1, 1)(values) if self._dtype is object else values, self._dtype)

    def chosen(self, unary: Array, pairs: Array) -> Array:
        """The entry that the labels take from each table: the variables' and then the edges'."""
        from_pairs = pairs[np.arange(len(pairs)), *self.labels[self.edges.T]]
        return np.concatenate([unary[np.arange(len(unary)), self.labels], from_pairs])

    def value(self) -> int | float:
        entries = self.chosen(self._graph.unary, self._graph.pairwise).tolist()
        return sum(entries) if self.exact else math.fsum(entries)

    def gathered(self, by_end: Array) -> Array:
        """For each variable, the sum of an (m, 2) array over the ends of edges that meet it."""
        sums = np.zeros(len(self.unary), by_end.dtype)
        np.add.at(sums, self.edges.ravel(), by_end.ravel())
        return sums

    def spreads(self) -> Array:
        """Each pair's largest finite entry."""
        return np.where(self.pairs < np.inf, self.pairs, 0).max((1, 2))

    def excesses(self) -> Array:
        """By how much rounding has left each pair short of submodular."""
        finite = np.where(np.isfinite(self.pairs).all((1, 2), keepdims=True), self.pairs, 0)
        rows = finite - finite.min(2, keepdims=True)
        left = rows - rows.min(1, keepdims=True)
        return left[:, 0, 0] + left[:, 1, 1]


def _proof_faults(tables: _Tables, messages: Array, value: int | float, claimed_bound: Any) -> list[str]:
    """Move the messages from the pairs to the unaries, and see what the labels pay above each least entry."""
    unary, pairs = tables.unary.copy(), tables.pairs.copy()
    unary[:, 1] -= tables.gathered(messages)
    pairs[:, 1, :] += messages[:, 0, None]
    pairs[:, :, 1] += messages[:, 1, None]
    slacks = tables.chosen(unary, pairs) - np.concatenate([unary.min(1), pairs.min((1, 2))])
    if tables.exact:
        gap, allowed, is_tight = sum(slacks.tolist()), 0.0, True
    else:
        gap, paid = float(slacks.sum()), float(tables.chosen(tables.unary, tables.pairs).sum())
        sizes = np.minimum(tables.spreads() + np.abs(messages).sum(1), 64 * tables.degree * paid)
        excesses = 2 * tables.excesses()
        each = np.concatenate([_ROUNDING * tables.gathered(sizes.repeat(2)), _ROUNDING * sizes + excesses])
        is_tight = bool((slacks <= each + _RESOLUTION * tables.degree * paid).all())
        allowed = _TOLERANCE * paid + min(float(excesses.sum()), _TOLERANCE * abs(value))
    faults = []
    if not _is_near(claimed_bound, value - gap, 0 if tables.exact else allowed + _ROUNDING * abs(value)):
        faults.append(f"the Phase 1 messages give the lower bound {value - gap}, not {claimed_bound}")
    if not (is_tight and gap <= allowed):
        faults.append(f"the labels' energy {value} is {gap} above the lower bound, so it is not proven least")
    return faults


def _fixed_point_faults(tables: _Tables, messages: Array, claimed: Array) -> list[str]:
    beliefs = tables.unary[:, 0] - tables.unary[:, 1] + tables.gathered(messages)
    slack, hard = np.zeros_like(beliefs), None
    if not tables.exact:
        spreads, sizes = tables.spreads(), np.abs(messages)
        if np.isinf(tables.pairs).any():
            # What is sent through a forbidden pair need only outweigh all that the labels pay.
            hard = tables.chosen(tables.unary, tables.pairs).sum()
            spreads = spreads + np.isinf(tables.pairs).any((1, 2)) * sizes.max(1)
        own = np.where(tables.unary < np.inf, tables.unary, 0).sum(1)
        slack += 16 * _ROUNDING * tables.degree * (own + tables.gathered(sizes + spreads[:, None]))
        slack += tables.gathered((2 * tables.excesses()).repeat(2))
        slack += _RESOLUTION * tables.degree**2 * spreads.max(initial=0)
    faults = []
    for end, pairs in enumerate((tables.pairs, tables.pairs.transpose(0, 2, 1))):
        other, sent = tables.edges[:, 1 - end], messages[:, end]
        incoming = (beliefs[other] - messages[:, 1 - end])[:, None]
        best = np.minimum(pairs[..., 0] + np.maximum(incoming, 0), pairs[..., 1] + np.maximum(-incoming, 0))
        with np.errstate(invalid="ignore"):
            due = best[:, 0] - best[:, 1]
        is_kept = np.abs(due - sent) <= slack[other]
        if hard is not None:
            is_kept |= (
                np.isinf(pairs).any((1, 2)) & (sent * np.sign(due) > hard) & (np.abs(due) > np.abs(sent))
            )
        if not is_kept.all():
            faults.append(
                f"the messages are no fixed point: the one at [{np.argmin(is_kept)}, {end}] would change"
            )
    if (differs := ~((claimed >= beliefs - slack) & (claimed <= beliefs + slack))).any():
        faults.append(f"the belief of variable {np.argmax(differs)} is not the sum of its messages")
    if (opposed := np.where(tables.labels, beliefs < -slack, beliefs > slack)).any():
        faults.append(f"the belief of variable {np.argmax(opposed)} opposes its label")
    return faults
