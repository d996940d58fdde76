import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import segment
from energies import EIGHT, FOUR, hand_chain, random_graph, random_grid, rngs
from segment.solver.energies.either import flatten


@pytest.mark.parametrize("schedule", ["fast", "shortest"])
def test_the_three_variable_chain_is_traced_through_both_phases(schedule):
    steps = list(segment.trace(hand_chain(), schedule))
    assert [(step.phase, step.iteration, step.lower_bound) for step in steps] == [
        (1, 0, 0), (1, 1, 6), (2, 1, 6), (2, 2, 6), (2, 3, 6)
    ]  # fmt: skip
    assert (steps[1].chain, steps[1].bottleneck, steps[1].damping) == ((0, 1, 2), 6, (0.0, 0.5))
    assert [step.beliefs.tolist() for step in steps] == [
        [-6, 0, 12],
        [0, 0, 6],
        [0, 6, 6],
        [6, 6, 6],
        [6, 6, 6],
    ]
    assert steps[-1].islands.tolist() == [1, 1, 1]


@given(rngs, st.booleans())
def test_the_fast_chains_replayed_through_the_literal_apmp_give_the_same_messages(rng, on_grid):
    energy = (
        random_grid(rng, (5, 6), EIGHT, weight=3) if on_grid else random_graph(rng, most=14, repeats=False)
    )
    graph, literal = energy.to_graph(), segment.APMP(energy)
    steps, solution = segment.trace(energy), segment.solve(energy)
    for step in steps[1:-1]:
        if step.phase == 1:
            bottleneck, damping = literal.send(step.chain)
            assert (bottleneck, pytest.approx(damping)) == (step.bottleneck, step.damping)
        else:
            np.testing.assert_array_equal(literal.islands, step.islands.ravel())
            literal.sweep()
        received = np.bincount(graph.edges.ravel(), literal.messages.ravel(), len(literal))
        np.testing.assert_array_equal(step.beliefs.ravel(), graph.unary[:, 0] - graph.unary[:, 1] + received)
        assert step.lower_bound == literal.lower_bound
        if (step.phase, step.iteration) == (1, steps.chains):
            np.testing.assert_array_equal(literal.messages, flatten(energy, solution.phase1_messages))
    literal.settle()
    np.testing.assert_array_equal(literal.messages, flatten(energy, solution.messages))
    np.testing.assert_array_equal(steps[-1].beliefs, solution.beliefs)


@pytest.mark.parametrize("schedule", ["fast", "scaling"])
def test_jumping_and_striding_give_the_steps_of_single_stepping(schedule):
    rng = np.random.default_rng(0)
    steps = segment.trace(random_grid(rng, (9, 10), FOUR, evidence=30, weight=25), schedule)
    singly = list(steps)
    assert len(singly) == len(steps) > steps.chains > 30
    order = [*rng.integers(len(steps), size=15), -1, -1, -2, 0]
    pairs = [*zip(steps[::7], singly[::7], strict=True), *((steps[k], singly[k]) for k in order)]
    for step, expected in pairs:
        assert (step.iteration, step.recent, step.lower_bound) == (
            expected.iteration,
            expected.recent,
            expected.lower_bound,
        )
        np.testing.assert_array_equal(step.beliefs, expected.beliefs)
    with pytest.raises(IndexError):
        steps[len(steps)]


def test_a_hard_constraint_has_an_infinite_belief_and_is_fully_damped():
    energy = segment.GridEnergy([[(0, np.inf), (0, 0), (0.75, 0)]], {(0, 1): 0.5})
    step = segment.trace(energy)[1]
    assert (step.bottleneck, step.damping) == (0.5, (1.0, pytest.approx(1 / 3)))
    assert step.beliefs.tolist() == [[-np.inf, 0, 0.25]]


def test_striding_through_100_000_chains_keeps_none_of_them():
    steps = segment.trace(random_grid(np.random.default_rng(0), (330, 330), FOUR, evidence=100, weight=60))
    assert steps.chains > 100_000
    steps[1]
    tracemalloc.start()
    bounds = [steps[position].lower_bound for position in [*range(1, steps.chains, 2000), steps.chains]]
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 200_000
    assert bounds == sorted(bounds)
    assert bounds[-1] == steps.energy
