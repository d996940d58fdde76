import numpy as np
import pytest
from hypothesis import given

import segment
from energies import (
    FOUR,
    all_energies,
    counterexample,
    hand_chain,
    labellings,
    potts,
    random_graph,
    random_grid,
    rngs,
)


@pytest.mark.parametrize("order", ["parallel", "sequential"])
@pytest.mark.parametrize("damping", [0, 0.5])
@given(rngs)
def test_on_a_tree_beliefs_are_the_true_min_marginals(order, damping, rng):
    tables = random_graph(rng).pairwise[:6]
    edges = [(rng.integers(child + 1), child + 1) for child in range(len(tables))]
    energy = segment.Energy(rng.integers(0, 9, (len(tables) + 1, 2)), edges, tables)
    result, values = segment.max_product(energy, order=order, damping=damping), all_energies(energy)
    expected = [values[label == 0].min() - values[label == 1].min() for label in labellings(len(edges) + 1).T]
    assert result.converged
    np.testing.assert_allclose(result.beliefs, expected, atol=1e-5)


def test_it_stays_at_the_fixed_point_that_apmp_found():
    energy = random_grid(np.random.default_rng(0), (20, 20), FOUR, directed=True)
    solution = segment.solve(energy)
    result = segment.max_product(energy, messages=solution.messages)
    assert (result.converged, result.sweeps, result.gap) == (True, 1, 0)
    np.testing.assert_array_equal(result.beliefs, solution.beliefs)


def test_it_says_when_it_gave_up_and_shows_each_sweep():
    seen = []
    result = segment.max_product(
        hand_chain(), max_sweeps=2, on_sweep=lambda _, beliefs: seen.append(list(beliefs))
    )
    assert (result.converged, result.sweeps) == (False, 2)
    assert seen == [[-6, 6, 12], [6, 6, 6]]


def test_a_sequential_sweep_crosses_a_whole_chain():
    energy = potts([(3, 0)] + [(0, 0)] * 9, [(k, k + 1) for k in range(9)], 5)
    assert segment.max_product(energy, order="sequential", max_sweeps=1).labels.all()


@pytest.mark.parametrize(
    "options",
    [{"order": "random"}, {"damping": 1}, {"messages": np.zeros(3)}, {"messages": np.full((2, 2), np.nan)}],
)
def test_a_faulty_option_is_refused_by_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        segment.max_product(hand_chain(), **options)


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("labels", np.logical_not, "not proven least"),
        ("energy", lambda value: value - 1, "the labels have energy 38"),
        ("lower_bound", lambda value: value + 1, "give the lower bound 38"),
        ("phase1_messages", np.zeros_like, "not proven least"),
        ("messages", lambda messages: messages - 1, "no fixed point"),
        ("beliefs", lambda beliefs: beliefs + 1, "not the sum of its messages"),
        (
            "messages",
            lambda _: segment.max_product(counterexample(), max_sweeps=999).messages,
            "opposes its label",
        ),
    ],
)
def test_verify_catches_a_falsified_solution(name, change, fault):
    solution = segment.solve(counterexample())
    assert segment.verify(counterexample(), solution)
    setattr(solution, name, change(getattr(solution, name)))
    verdict = segment.verify(counterexample(), solution)
    assert not verdict
    assert fault in " ".join(verdict.faults)
