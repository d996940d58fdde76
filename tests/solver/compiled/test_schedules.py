"""The schedules beside the two-tree search: small graphs, bundles, shortest chains, and the guarantee."""

import numpy as np
import pytest
from hard_graphs import HARD
from hypothesis import given, settings
from hypothesis import strategies as st

import segment
from energies import EIGHT, brute_force, potts, pymaxflow_minimum, random_graph, random_grid, rngs
from segment.runtime import workers
from segment.solver.compiled import layout, phase1, search, small


def assert_proved(energy, solution, minimum):
    assert solution.energy == solution.lower_bound == minimum
    assert segment.verify(energy, solution).faults == ()


@given(rngs, st.sampled_from([1, 2**44, 2**52]))
@settings(max_examples=200)
def test_small_graphs_match_brute_force_with_the_fewest_ones(rng, factor):
    graph = random_graph(rng)
    energy = segment.Energy(graph.unary * factor, graph.edges, graph.pairwise * np.int64(factor))
    solution, (minimum, labels) = segment.solve(energy), brute_force(energy)
    assert_proved(energy, solution, minimum)
    assert solution.labels.tolist() == labels.tolist() == (solution.beliefs > 0).tolist()
    assert factor > 1 or small.solve_small(energy) is not None


@given(rngs, st.sampled_from([0, 3, 12]))
@settings(max_examples=200)
def test_small_float_graphs_get_the_labels_of_the_general_solver(rng, orders):
    graph = random_graph(rng, canonical=True)
    unary, tables = (
        each * 10 ** rng.uniform(-orders, orders, each.shape) for each in (graph.unary, graph.pairwise)
    )
    unary[rng.random(len(unary)) < 0.2, rng.integers(2)] = np.inf
    energy = segment.Energy(unary, graph.edges, tables)
    quick = segment.solve(energy)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small, "MOST_ENTRIES", -1)
        general = segment.solve(energy)
    assert quick.labels.tolist() == general.labels.tolist()
    assert quick.energy == pytest.approx(general.energy, rel=1e-12)
    assert quick.lower_bound == pytest.approx(quick.energy, rel=1e-9)
    assert segment.verify(energy, quick).faults == ()


def test_a_small_graph_that_was_changed_is_checked_again_and_keeps_no_stale_messages():
    energy = potts([(0, 6), (0, 0), (12, 0)], [(0, 1), (1, 2)], 12)
    solution = segment.solve(energy)
    energy.pairwise[0] = [[0, 2], [2, 0]]
    assert solution.resolve(energy.unary).energy == 2
    with pytest.raises(ValueError, match="changed after the solve"):
        _ = solution.beliefs
    energy.edges[1, 1] = 3
    with pytest.raises(ValueError, match="missing variable 3"):
        segment.solve(energy)


@given(rngs, st.integers(2, 300))
@settings(max_examples=60)
def test_one_bundle_leaves_no_chain_in_a_tree(rng, count):
    edges = np.column_stack([rng.integers(0, np.arange(1, count)), np.arange(1, count)])
    tables = rng.integers(0, 30, (count - 1, 2, 2)) * (1 - np.eye(2, dtype=int))
    energy = segment.Energy(rng.integers(0, 20, (count, 2)), rng.permuted(edges, axis=1), tables)
    real, sent = search.send_chains, []

    def counting(state, topology, tile, cursor, *rest):
        before = cursor[search.SENT]
        is_over = real(state, topology, tile, cursor, *rest)
        sent.append(cursor[search.SENT] - before)
        return is_over

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small, "MOST_ENTRIES", -1)
        patch.setattr(layout, "_LARGE_FOREST", 0)
        patch.setattr(search, "send_chains", counting)
        solution = segment.solve(energy)
    assert sent == [0]
    assert_proved(energy, solution, pymaxflow_minimum(energy))


@given(rngs, st.sampled_from([1, 3]), st.booleans())
@settings(max_examples=30)
def test_changing_schedule_again_and_again_gives_the_same_answer(rng, threads, as_graph):
    energy = random_grid(rng, (30, 40), EIGHT, evidence=30, directed=True)
    energy = energy.to_graph() if as_graph else energy
    expected, other = segment.solve(energy), energy.unary[..., ::-1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "_FEWEST_VARIABLES", 1)
        patch.setattr(phase1, "_ALLOWANCE", 1)
        patch.setattr(phase1, "BUDGET", 50)
        solution = segment.solve(energy, threads=threads)
        assert_proved(energy, solution, expected.energy)
        again = solution.resolve(other)
    np.testing.assert_array_equal(solution.labels, expected.labels)
    np.testing.assert_array_equal(again.labels, expected.resolve(other).labels)


def far_apart(rng):
    """A strip with evidence only at its ends, and weights of many sizes."""
    shape = rng.integers(8, 25), rng.integers(120, 200)
    unary = np.zeros((*shape, 2), np.int64)
    unary[:, 0, 0] = unary[:, -1, 1] = 10**7
    weights = {step: (10 ** rng.uniform(0, 4, shape)).astype(np.int64) for step in EIGHT}
    return segment.GridEnergy(unary, weights)


@given(rngs, st.booleans())
@settings(max_examples=20)
def test_long_chains_set_off_scaling_and_still_reach_the_fewest_ones(rng, as_graph):
    energy = far_apart(rng).to_graph() if as_graph else far_apart(rng)
    real, thresholds = search.send_chains, set()

    def watching(state, topology, tile, cursor, *rest):
        thresholds.add(cursor[search.NARROW])
        return real(state, topology, tile, cursor, *rest)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(phase1, "BUDGET", 2000)
        patch.setattr(search, "send_chains", watching)
        solution = segment.solve(energy)
    assert max(thresholds) > 0
    assert_proved(energy, solution, pymaxflow_minimum(energy))
    np.testing.assert_array_equal(solution.labels, solution.beliefs > 0)


def test_an_early_bundle_runs_along_a_ladders_rails(monkeypatch):
    monkeypatch.delattr(phase1, "_send_shortest")
    monkeypatch.setattr(phase1, "_ALLOWANCE", 4)
    energy = HARD["ladder, the same"](6000)
    assert_proved(energy, segment.solve(energy), pymaxflow_minimum(energy))


@pytest.mark.parametrize("family", HARD)
def test_hard_families_match_pymaxflow(family):
    energy = HARD[family](6000)
    assert_proved(energy, segment.solve(energy), pymaxflow_minimum(energy))


@pytest.mark.parametrize("family", HARD)
def test_the_solve_ends_even_if_the_search_gets_nowhere(family, monkeypatch):
    energy, real = HARD[family](1500), search.send_chains

    def sending_nothing(state, topology, tile, cursor, scratch, limit, budget):
        return real(state, topology, tile, cursor, scratch, int(cursor[search.SENT]), budget)

    monkeypatch.setattr(search, "send_chains", sending_nothing)
    assert_proved(energy, segment.solve(energy), pymaxflow_minimum(energy))
