"""Checks a solution against the caller's own tables, with array arithmetic and none of the solver's code."""

from dataclasses import dataclass

import numpy as np

from ..runtime.arrays import Array
from .energies import costs
from .energies.costs import Number
from .energies.either import AnyEnergy, flatten, is_exact, require_energy
from .energies.graph import Energy
from .solution import Solution

_TOLERANCE = 1e-9
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Verdict:
    """True when a solution passed every check."""

    faults: tuple[str, ...]
    """A sentence for each check that failed."""

    def __bool__(self) -> bool:
        return not self.faults


def verify(energy: AnyEnergy, solution: Solution) -> Verdict:
    """Check that a solution is what it claims: exactly for integers, and to 1e-9 relative for floats.

    Its labels must have the stated energy. Its Phase 1 messages must rewrite the energy so that the
    least entries of all tables add up to that energy, which no labelling can then beat. Its final
    messages must be a fixed point of max-product, with beliefs that agree with the labels.
    """
    require_energy(energy)
    graph, value = energy.to_graph(), energy.evaluate(solution.labels)
    certificate, messages = flatten(energy, solution.phase1_messages), flatten(energy, solution.messages)
    bound = _lower_bound(graph, certificate)
    slack = 0 if is_exact(graph) else _TOLERANCE * abs(value) + _ROUNDING * np.abs(certificate).sum()
    faults = []
    if not abs(value - solution.energy) <= slack:
        faults.append(f"the labels have energy {value}, not {solution.energy}")
    if not abs(bound - solution.lower_bound) <= slack:
        faults.append(f"the Phase 1 messages give the lower bound {bound}, not {solution.lower_bound}")
    if not value - bound <= slack or np.isinf(float(value)):
        faults.append(
            f"the labels' energy {value} is above the lower bound {bound}, so it is not proven least"
        )
    faults += _fixed_point_faults(graph, messages, solution.beliefs.ravel(), solution.labels.ravel())
    return Verdict(tuple(faults))


def _lower_bound(graph: Energy, messages: Array) -> Number:
    """Move the messages from the pairs to the unaries, and add up each table's least entry."""
    unary, tables = graph.unary.astype(messages.dtype), graph.pairwise.astype(messages.dtype)
    np.subtract.at(unary[:, 1], graph.edges.ravel(), messages.ravel())
    tables[:, 1, :] += messages[:, 0, None]
    tables[:, :, 1] += messages[:, 1, None]
    return costs.total(unary.min(1)) + costs.total(tables.min((1, 2)))


def _fixed_point_faults(graph: Energy, messages: Array, claimed: Array, labels: Array) -> list[str]:
    beliefs = np.subtract(graph.unary[:, 0], graph.unary[:, 1], dtype=messages.dtype)
    np.add.at(beliefs, graph.edges.ravel(), messages.ravel())
    slack: Array = np.zeros(len(beliefs), messages.dtype)
    if not is_exact(graph) and len(messages):
        slack += _TOLERANCE * np.bincount(
            graph.edges.ravel(), np.abs(graph.pairwise).max((1, 2)).repeat(2), len(slack)
        )
        slack += _ROUNDING * np.abs(graph.pairwise).max()
    faults = []
    for end, tables in enumerate((graph.pairwise, graph.pairwise.transpose(0, 2, 1))):
        other = graph.edges[:, 1 - end]
        incoming = (beliefs[other] - messages[:, 1 - end])[:, None]
        best = np.minimum(tables[..., 0] + np.maximum(incoming, 0), tables[..., 1] + np.maximum(-incoming, 0))
        if (moved := ~(np.abs(best[:, 0] - best[:, 1] - messages[:, end]) <= slack[other])).any():
            faults.append(
                f"the messages are no fixed point: the one at [{np.argmax(moved)}, {end}] would change"
            )
    if (differs := ~((claimed >= beliefs - slack) & (claimed <= beliefs + slack))).any():
        faults.append(f"the belief of variable {np.argmax(differs)} is not the sum of its messages")
    if (opposed := np.where(labels, beliefs < -slack, beliefs > slack)).any():
        faults.append(f"the belief of variable {np.argmax(opposed)} opposes its label")
    return faults
