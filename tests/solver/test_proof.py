"""`energy == lower_bound` never lies, and `verify` believes nothing but the truth."""

import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import segment
from energies import FOUR, labellings, potts, random_graph, random_grid, rngs

pytestmark = pytest.mark.usefixtures("with_and_without_shortcut")

FIELDS = ("labels", "energy", "lower_bound", "phase1_messages", "messages", "beliefs")
SCHEDULES = st.sampled_from(["fast", "fast", "shortest"])


def exact_value(graph, labels):
    labels = np.ravel(labels).astype(int)
    entries = [*graph.unary[np.arange(len(labels)), labels].tolist()]
    entries += graph.pairwise[np.arange(len(graph.edges)), *labels[graph.edges.T]].tolist()
    return math.inf if math.inf in entries else sum(map(Fraction, entries))


def exact_minimum(graph):
    return min(exact_value(graph, labels) for labels in labellings(len(graph.unary)))


def forged(solution, **changes):
    return SimpleNamespace(**{name: getattr(solution, name) for name in FIELDS} | changes)


def forbidding(rng, large, dtype=np.float64):
    """Small costs, with some pairs, rows and columns of the tables made `large`."""
    graph = random_graph(rng, most=6)
    unary, tables = (graph.unary * 0.37).astype(dtype), (graph.pairwise * 0.25).astype(dtype)
    for table in tables:
        kind = rng.integers(10)
        if kind < 3:
            table[[(0, 1), (1, 0), ((0, 1), (1, 0))][kind]] = large
        elif kind == 3:
            part, row = table if rng.random() < 0.5 else table.T, rng.integers(2)
            part[row] = large
            part[1 - row, 1 - row] = part[1 - row].min()
    return segment.Energy(unary, graph.edges, tables)


@given(
    rngs,
    SCHEDULES,
    st.sampled_from([(1e15, "f8"), (1e30, "f8"), (1e8, "f4"), (np.inf, "f8"), (np.inf, "f4")]),
)
@settings(max_examples=300)
def test_forbidden_pairs_leave_the_small_costs_exact(rng, schedule, kind):
    energy = forbidding(rng, *kind)
    if (minimum := exact_minimum(energy)) == math.inf:
        with pytest.raises(ValueError, match="contradict"):
            segment.solve(energy, schedule)
        return
    solution = segment.solve(energy, schedule)
    assert float(exact_value(energy, solution.labels)) == pytest.approx(float(minimum), rel=1e-14, abs=1e-13)
    assert solution.lower_bound == pytest.approx(float(minimum), rel=1e-9, abs=1e-13)
    assert segment.verify(energy, solution).faults == ()


def test_an_infinite_weight_holds_grid_neighbours_together():
    unary = np.array([[(0, 3), (1, 0), (0, 0.5), (9, 0)]])
    energy = segment.GridEnergy(unary, {(0, 1): [[np.inf, 0.1, 0.1, np.nan]]}, reverse={(0, 1): 0.1})
    solution = segment.solve(energy)
    assert (solution.labels.tolist(), solution.energy) == ([[False, False, False, True]], pytest.approx(1.1))
    assert segment.verify(energy, solution)
    assert segment.trace(energy).energy == solution.energy
    assert segment.max_product(energy).gap == 0
    unary[0, :2] = (0, np.inf), (np.inf, 0)
    with pytest.raises(ValueError, match="contradict"):
        solution.resolve(unary)


@given(rngs, SCHEDULES, st.sampled_from(["f4", "f8"]))
def test_tables_that_are_modular_but_for_rounding_close_the_gap(rng, schedule, dtype):
    tables = (rng.random((6, 2, 1)) + rng.random((6, 1, 2))).astype(dtype)
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)]
    energy = segment.Energy(rng.random((5, 2)).astype(dtype), edges, tables)
    solution = segment.solve(energy, schedule)
    assert solution.lower_bound == pytest.approx(float(exact_minimum(energy)), rel=1e-9)
    assert segment.verify(energy, solution).faults == ()


def test_an_optimum_that_turns_on_a_rounding_error_is_refused():
    table = np.float32([[1 + 2**-23, 1], [1, 1 + 2**-23]])
    with pytest.raises(ValueError, match=r"edge \d is not submodular"):
        segment.solve(
            segment.Energy(np.zeros((3, 2)), [(0, 1), (1, 2), (2, 0)], [table] * 3 * np.float32([1]))
        )


@pytest.mark.parametrize("as_graph", [False, True])
def test_large_costs_that_cancel_leave_the_true_energy(as_graph):
    energy = segment.GridEnergy([[(1e17, 1e17), (0.3, 0.1), (-1e17, -1e17), (0.25, 0.5)]], {(0, 1): 0.05})
    energy = energy.to_graph() if as_graph else energy
    solution = segment.solve(energy)
    assert solution.energy == pytest.approx(0.4) == solution.lower_bound
    assert segment.verify(energy, solution)


def mixed(rng):
    """Integers or floats, perhaps with huge constants or with a huge cost that must be paid."""
    graph = random_graph(rng, most=6)
    unary, tables = graph.unary.copy(), graph.pairwise.copy()
    if rng.random() < 0.4:
        unary[rng.integers(len(unary))] += rng.choice([-1, 1]) * 2**59
        return segment.Energy(unary, graph.edges, tables * rng.choice([1, 2**50]))
    if rng.random() < 0.4:
        return forbidding(rng, 1e15)
    unary, tables = unary * 0.5, tables * 0.25
    unary[rng.integers(len(unary))] += rng.choice([0, 1e15, -1e15])
    tables[:1] += rng.choice([0, 1e15])
    forced = rng.choice([0, 1e12])
    return segment.Energy(
        [*unary, (0, forced), (forced, 0)],
        [*graph.edges, (len(unary), len(unary) + 1)],
        [*tables, [[0, forced], [forced, 0]]],
    )


@given(rngs, st.booleans())
@settings(max_examples=300)
def test_verify_rejects_every_worse_labelling_whatever_is_claimed_for_it(rng, swell_messages):
    energy = mixed(rng)
    solution, minimum = segment.solve(energy), exact_minimum(energy)
    assert segment.verify(energy, solution).faults == ()
    labels = solution.labels ^ (rng.random(len(energy.unary)) < 0.3)
    value, certificate = energy.evaluate(labels), solution.phase1_messages
    if swell_messages:
        certificate = certificate + rng.choice([-1, 1], certificate.shape) * 2**62
    lie = forged(solution, labels=labels, energy=value, lower_bound=value, phase1_messages=certificate)
    if (
        exact_value(energy, labels) - minimum
        > (0 if minimum < 1e14 or isinstance(value, int) else 1e-14 * minimum) + 1e-9
    ):
        assert "not proven least" in " ".join(segment.verify(energy, lie).faults)


@given(
    rngs,
    st.sampled_from(FIELDS[1:]),
    st.sampled_from([1, 0.3]),
    st.sampled_from([1, -1, 2**62, np.nan, np.inf]),
)
@settings(max_examples=300)
def test_verify_rejects_any_one_corrupted_number(rng, name, factor, error):
    soft = random_grid(rng, (2, 3), FOUR).to_graph()
    energy = segment.Energy(soft.unary * factor, soft.edges, soft.pairwise * factor)
    solution = segment.solve(energy)
    if name == "phase1_messages" and abs(error) == 1:
        error *= 1000  # A slightly different certificate may be as good.
    corrupted = np.array(getattr(solution, name), np.result_type(factor, error))
    corrupted.flat[rng.integers(corrupted.size)] += error
    assert not segment.verify(energy, forged(solution, **{name: corrupted[()]}))


def test_a_forbidden_pair_hides_no_corrupted_message_elsewhere():
    energy = potts([(0, 1.0), (2, 0), (0, 3), (1, 0)], [(0, 1), (1, 2), (2, 3)], 0.5)
    energy.pairwise[0, 0, 1] = 1e12
    solution = segment.solve(energy)
    solution.messages[2, 1] += 0.25
    assert "no fixed point" in " ".join(segment.verify(energy, solution).faults)
