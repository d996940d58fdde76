import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import segment
from energies import EIGHT, FOUR, brute_force, potts, pymaxflow_minimum, random_graph, random_grid, rngs
from segment.runtime import workers
from segment.solver.compiled import phase1

pytestmark = pytest.mark.usefixtures("without_shortcut")
ODD = [(0, 1), (0, -1), (2, -1), (-1, 0), (1, 3), (0, 40)]


def assert_optimal(energy, solution):
    minimum, labels = brute_force(energy)
    assert solution.energy == solution.lower_bound == minimum
    np.testing.assert_array_equal(solution.labels, labels)
    assert segment.verify(energy, solution).faults == ()


@pytest.mark.parametrize("schedule", ["fast", "shortest", "scaling"])
@given(rngs)
@settings(max_examples=300)
def test_graphs_match_brute_force_with_the_fewest_ones(schedule, rng):
    energy = random_graph(rng)
    assert_optimal(energy, segment.solve(energy, schedule))


@given(
    rngs,
    st.sampled_from([(1, 1), (1, 7), (7, 1), (5, 2), (2, 5), (3, 3)]),
    st.sampled_from([[], FOUR, EIGHT, ODD]),
)
@settings(max_examples=200)
def test_small_grids_match_brute_force_with_the_fewest_ones(rng, shape, offsets):
    energy = random_grid(rng, shape, offsets, evidence=6, weight=3, directed=True)
    assert_optimal(energy, segment.solve(energy))


@pytest.mark.parametrize(
    ("shape", "offsets"),
    [
        ((190, 210), FOUR),
        ((210, 190), EIGHT),
        ((150, 330), ODD),
        ((20, 25, 70), [(0, 0, 1), (0, 1, 0), (1, 0, 0)]),
    ],
)
@pytest.mark.parametrize(("evidence", "weight"), [(10, 3), (100, 150)])
def test_large_grids_match_pymaxflow_on_any_number_of_threads(shape, offsets, evidence, weight):
    energy = random_grid(
        np.random.default_rng(0), shape, offsets, evidence=evidence, weight=weight, directed=True
    )
    one, many = segment.solve(energy, threads=1), segment.solve(energy, threads=4)
    assert one.energy == one.lower_bound == many.energy == many.lower_bound == pymaxflow_minimum(energy)
    np.testing.assert_array_equal(one.labels, many.labels)
    np.testing.assert_array_equal(one.labels.ravel(), segment.solve(energy.to_graph()).labels)
    assert segment.verify(energy, many).faults == ()


@given(rngs, st.sampled_from([(70, 90), (200, 5), (3, 300), (30, 9, 40)]))
@settings(max_examples=40)
def test_many_small_tiles_give_the_answer_of_one(rng, shape):
    offsets = {tuple(offset) for offset in rng.integers(-2, 3, (4, len(shape))).tolist() if any(offset)}
    energy = random_grid(rng, shape, offsets, directed=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "_FEWEST_VARIABLES", 1)
        patch.setattr(phase1, "_CACHED", 50)
        patch.setattr(phase1, "_THINNEST", 2)
        tiled = segment.solve(energy, threads=3)
    np.testing.assert_array_equal(tiled.labels, segment.solve(energy, threads=1).labels)
    assert tiled.energy == tiled.lower_bound
    assert segment.verify(energy, tiled)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_grid_of_long_thin_chains_matches_pymaxflow(threads):
    """Evidence only at two far ends, which makes the search scale capacities."""
    energy = random_grid(np.random.default_rng(0), (40, 800), EIGHT, evidence=0, weight=5000)
    energy.unary[:, 0, 0] = energy.unary[:, -1, 1] = 10**6
    solution = segment.solve(energy, threads=threads)
    assert solution.energy == solution.lower_bound == pymaxflow_minimum(energy)
    assert segment.verify(energy, solution)


@pytest.mark.parametrize("cost", [0.5, 2**40])
def test_a_grid_with_no_edges_is_verified(cost):
    energy = segment.GridEnergy([[(cost, 0)]], {(0, 1): 1})
    assert_optimal(energy, segment.solve(energy))


def test_minus_zero_is_a_weight_like_any_other():
    energy = segment.GridEnergy([[(0, 9), (9, 0), (0, 9)]], {(0, 1): [[-0.0, 2.5, 0]]})
    assert segment.solve(energy).energy == 2.5


def test_weights_that_point_off_the_grid_are_ignored():
    across = np.array([[5, np.nan], [1, -np.inf]])
    solution = segment.solve(segment.GridEnergy([[[0, 9], [3, 0]], [[0, 9], [3, 0]]], {(0, 1): across}))
    assert solution.energy == 4
    assert solution.labels.tolist() == [[False, False], [False, True]]


def test_reverse_weights_are_paid_from_one_to_zero():
    energy = segment.GridEnergy(np.zeros((1, 2, 2), int), {(0, 1): 3}, reverse={(0, 1): 7})
    assert (energy.evaluate([[0, 1]]), energy.evaluate([[1, 0]])) == (3, 7)


@pytest.mark.parametrize(
    "energy", [segment.Energy(np.zeros((0, 2)), [], []), segment.GridEnergy(np.zeros((0, 4, 2)), {(0, 1): 1})]
)
def test_an_energy_of_no_variables_costs_nothing(energy):
    solution = segment.solve(energy)
    assert (solution.energy, solution.labels.size, solution.beliefs.size) == (0, 0, 0)


@given(rngs, st.sampled_from([1000, 2**26, 2**29, 2**52]))
def test_large_integers_stay_exact(rng, factor):
    small = random_graph(rng)
    unary = small.unary * factor + rng.integers(0, 3, small.unary.shape)
    energy = segment.Energy(unary, small.edges, small.pairwise * np.int64(factor))
    assert_optimal(energy, segment.solve(energy))


@pytest.mark.parametrize(
    ("dtype", "cost"), [(np.int32, 2**14), (np.int32, 2**14 + 1), (np.int32, 2**31 - 1), (np.int64, 2**58)]
)
def test_totals_may_pass_the_range_of_the_costs(dtype, cost):
    unary = np.zeros((300, 2, 2), dtype)
    unary[:, 0], unary[:, 1] = (-cost, cost), (cost, -cost)
    solution = segment.solve(segment.GridEnergy(unary, {(0, 1): np.full((300, 2), cost - 1, dtype)}))
    assert solution.energy == solution.lower_bound == 300 * (-cost - 1)


@pytest.mark.parametrize("schedule", ["fast", "scaling"])
@given(rngs)
@settings(max_examples=200)
def test_floats_over_24_orders_of_magnitude_reach_the_minimum(schedule, rng):
    shape = random_graph(rng)
    unary, tables = (10 ** rng.uniform(-12, 12, part.shape) for part in (shape.unary, shape.pairwise))
    unary *= rng.random(unary.shape) < 0.6
    swap = tables[:, 0, 0] + tables[:, 1, 1] > tables[:, 0, 1] + tables[:, 1, 0]
    tables[swap] = tables[swap, ::-1]
    tables[rng.random(len(tables)) < 0.7] *= 1 - np.eye(2)
    energy = segment.Energy(unary, shape.edges, tables)
    solution, (minimum, _) = segment.solve(energy, schedule), brute_force(energy)
    assert solution.energy == pytest.approx(minimum, rel=1e-9, abs=0)
    assert solution.lower_bound == pytest.approx(minimum, rel=1e-9, abs=0)
    assert segment.verify(energy, solution).faults == ()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("strongest", [-9, 12])
def test_float_grids_close_the_gap_whatever_the_range(dtype, strongest):
    rng = np.random.default_rng(1)
    weights = {offset: (10 ** rng.uniform(-12, 12, (60, 70))).astype(dtype) for offset in FOUR}
    energy = segment.GridEnergy((10 ** rng.uniform(-12, strongest, (60, 70, 2))).astype(dtype), weights)
    solution = segment.solve(energy)
    assert solution.lower_bound == pytest.approx(energy.evaluate(solution.labels), rel=1e-9, abs=0)
    assert segment.verify(energy, solution).faults == ()


@pytest.mark.parametrize("schedule", ["fast", "shortest"])
@given(rngs)
def test_an_infinite_unary_is_obeyed(schedule, rng):
    soft = random_graph(rng)
    unary = soft.unary.astype(float)
    fixed = np.flatnonzero(rng.random(len(unary)) < 0.4)
    unary[fixed, rng.integers(0, 2, len(fixed))] = np.inf
    energy = segment.Energy(unary, soft.edges, soft.pairwise)
    assert_optimal(energy, segment.solve(energy, schedule))


def test_read_only_strided_and_narrow_arrays_are_accepted():
    plain = random_grid(np.random.default_rng(2), (9, 8), FOUR)
    unary = np.asfortranarray(plain.unary, ">u2")
    weights = {
        offset: np.broadcast_to(array.astype(np.uint8), (9, 8)) for offset, array in plain.weights.items()
    }
    assert segment.solve(segment.GridEnergy(unary, weights)).energy == pymaxflow_minimum(plain)


@given(rngs, st.booleans(), st.sampled_from([1, 0.37]))
def test_resolving_matches_a_fresh_solve_after_every_change(rng, as_graph, factor):
    grid = random_grid(rng, (12, 11), EIGHT, evidence=12, weight=4)
    energy = grid.to_graph() if as_graph else grid
    solution, unary = segment.solve(energy), grid.unary * factor
    for _ in range(6):
        top, left = rng.integers(0, 10, 2)
        unary = unary.copy()
        unary[top : top + 4, left : left + 4] = rng.choice([0, 0, 5, 9, 1000], 2)
        changed = segment.GridEnergy(unary, grid.weights)
        solution, fresh = solution.resolve(unary.reshape(energy.unary.shape)), segment.solve(changed)
        np.testing.assert_array_equal(solution.labels.ravel(), fresh.labels.ravel())
        assert solution.lower_bound == pytest.approx(fresh.energy, rel=1e-12)
    assert segment.verify(changed.to_graph() if as_graph else changed, solution).faults == ()


def test_a_solution_stays_valid_after_it_is_resolved_or_copied():
    energy = random_grid(np.random.default_rng(3), (10, 10), FOUR)
    solution = segment.solve(energy)
    copies = [pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)]
    solution.resolve(energy.unary[..., ::-1])
    assert all(segment.verify(energy, each) for each in [solution, *copies])


def test_resolving_sees_unaries_changed_in_place():
    energy = potts([(0, 1), (0, 1)], [(0, 1)], 5)
    solution = segment.solve(energy)
    energy.unary[0] = 9, 0
    assert solution.resolve(energy.unary).labels.tolist() == [True, True]


def test_messages_are_refused_once_the_energy_has_changed():
    energy = potts([(0, 1), (0, 1)], [(0, 1)], 5)
    solution = segment.solve(energy)
    energy.unary[0] = 9, 0
    with pytest.raises(ValueError, match="changed after the solve"):
        _ = solution.beliefs


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_counts_chains_and_can_cancel(threads, monkeypatch):
    monkeypatch.setattr(workers, "REPORT_SECONDS", 0)
    energy = random_grid(np.random.default_rng(4), (200, 200), FOUR)
    counts = []
    segment.solve(energy, threads=threads, progress=counts.append)
    assert counts == sorted(counts)
    assert counts[-1] > 10_000

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        segment.solve(energy, threads=threads, progress=interrupt)
