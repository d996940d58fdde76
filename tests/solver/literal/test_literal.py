"""The paper's claims, checked on real messages. Signs are the public ones: the negatives of the paper's."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import segment
from energies import all_energies, brute_force, counterexample, hand_chain, potts, random_graph, rngs
from segment.solver.literal.schedules import scaling, shortest


def finish_phase1(energy):
    state = segment.APMP(energy)
    for chain in shortest(state):
        state.send(chain)
    return state


def arcs_of(energy, chain):
    """Each step of the chain as (edge, the end that it leaves)."""
    edges = energy.edges.tolist()
    return [
        (edges.index([a, b]), 0) if [a, b] in edges else (edges.index([b, a]), 1) for a, b in pairwise(chain)
    ]


def test_the_three_variable_chain_comes_out_as_by_hand():
    state = segment.APMP(hand_chain())
    assert state.send([0, 1, 2]) == (6, (0.0, 0.5))
    rewritten, constant = state.reparameterised()
    assert rewritten.unary.tolist() == [[0, 0], [0, 0], [6, 0]]
    assert rewritten.pairwise.tolist() == [[[0, 6], [18, 0]]] * 2
    assert constant == state.lower_bound == 6


@pytest.mark.parametrize("schedule", [shortest, scaling])
@given(rngs)
def test_phase1_keeps_its_invariants_after_every_iteration(schedule, rng):
    energy = random_graph(rng, repeats=False, canonical=True)
    state = segment.APMP(energy)
    for chain in schedule(state):
        expected = state.pairwise_beliefs
        bottleneck, _ = state.send(chain)
        for edge, end in arcs_of(energy, chain):
            expected[edge, end, 1 - end] -= bottleneck
            expected[edge, 1 - end, end] += bottleneck
            assert state._graph.to_variable[edge] == state._graph.to_factor[edge][::-1]
        np.testing.assert_array_equal(state.pairwise_beliefs, expected)
        assert not state.beliefs.any()
        again = segment.max_product(state.used, messages=state.messages, max_sweeps=1)
        np.testing.assert_array_equal(again.messages, state.messages)
        np.testing.assert_array_equal(
            all_energies(state.used) + all_energies(state.remainder), all_energies(energy)
        )


@given(rngs)
def test_theorem1_each_iteration_is_a_push_of_flow(rng):
    energy = random_graph(rng, repeats=False, canonical=True)
    terminal = energy.unary[:, 1] - energy.unary[:, 0]
    capacity = np.stack([energy.pairwise[:, 0, 1], energy.pairwise[:, 1, 0]], 1)
    flow = energy.unary.min(1).sum()
    state = segment.APMP(energy)
    for chain in shortest(state):
        arcs = arcs_of(energy, chain)
        pushed = min(terminal[chain[0]], -terminal[chain[-1]], *(capacity[arc] for arc in arcs))
        terminal[[chain[0], chain[-1]]] += -pushed, pushed
        for edge, end in arcs:
            capacity[edge, [end, 1 - end]] += -pushed, pushed
        flow += pushed

        assert state.send(chain)[0] == pushed
        rewritten, constant = state.reparameterised()
        assert rewritten.unary.tolist() == [[max(0, -each), max(0, each)] for each in terminal]
        assert rewritten.pairwise.tolist() == [[[0, up], [down, 0]] for up, down in capacity]
        np.testing.assert_array_equal(rewritten.pairwise, state.pairwise_beliefs)
        assert constant == state.lower_bound == flow


@given(rngs)
@settings(max_examples=300)
def test_theorem2_strict_mp_converges_to_the_optimum_as_the_saturated_start_does(rng):
    energy = random_graph(rng)
    slow, quick = finish_phase1(energy), finish_phase1(energy)
    assert any(not slow.sweep() for _ in range(5000))
    quick.settle()
    minimum, labels = brute_force(energy)
    assert slow.lower_bound == minimum
    np.testing.assert_array_equal(slow.beliefs > 0, labels)
    np.testing.assert_array_equal(np.sign(slow.beliefs), slow.islands)
    np.testing.assert_array_equal(slow.messages, quick.messages)
    rewritten, constant = slow.reparameterised()
    np.testing.assert_array_equal(all_energies(rewritten) + constant, all_energies(energy))


@pytest.mark.parametrize("schedule", ["fast", "shortest", "scaling"])
def test_apmp_finds_the_good_fixed_point_of_the_counterexample(schedule):
    solution = segment.solve(counterexample(), schedule)
    assert solution.beliefs.tolist() == [120, 131, 131, 120]
    assert solution.labels.all()


def test_strict_mp_finds_the_bad_fixed_point_of_the_counterexample():
    result = segment.max_product(counterexample(), max_sweeps=1000)
    assert result.converged
    assert result.beliefs.tolist() == [-80, -129, -129, -80]
    assert (result.energy, result.gap) == (40, 2)


def test_strict_mp_fails_only_when_b_is_close_to_a():
    assert [segment.max_product(counterexample(100, b, 250), max_sweeps=5000).gap for b in (91, 92)] == [
        0,
        16,
    ]


def test_the_slow_ring_saturates_at_once():
    ring = potts([(1, 0)] + [(0, 0)] * 49, [(k, (k + 1) % 50) for k in range(50)], 1000)
    assert segment.solve(ring).beliefs.tolist() == [2001] + [2000] * 49


@pytest.mark.parametrize(
    ("chain", "cause"),
    [
        ([2, 1, 0], "first variable has no evidence"),
        ([0, 1], "last variable has no evidence"),
        ([0, 2], "no edge from 0 to 2"),
        ([0, 1, 0, 1, 2], "different variables"),
        ([0, 1, -1], "from 0 to 2"),
        (7, "list of variable numbers"),
    ],
)
def test_a_chain_that_is_not_augmenting_is_refused(chain, cause):
    with pytest.raises(ValueError, match=cause):
        segment.solve(hand_chain(), lambda state: [chain])


def test_a_schedule_of_ones_own_is_followed():
    assert segment.solve(hand_chain(), lambda state: [[0, 1, 2]]).labels.all()


def test_a_schedule_that_stops_early_is_refused():
    with pytest.raises(ValueError, match="still an augmenting chain"):
        segment.solve(hand_chain(), lambda state: [])


@given(rngs)
def test_shortest_chains_never_get_shorter(rng):
    steps = segment.trace(random_graph(rng, most=25), "shortest")
    lengths = [len(step.chain) for step in steps[: steps.chains + 1]]
    assert lengths == sorted(lengths)


def test_scaling_sends_the_wide_chain_before_the_short_one():
    energy = potts([(0, 1), (1, 0), (0, 9), (0, 0), (9, 0)], [(0, 1), (2, 3), (3, 4)], 20)
    assert [step.chain for step in segment.trace(energy, "scaling")[1:3]] == [(2, 3, 4), (0, 1)]
