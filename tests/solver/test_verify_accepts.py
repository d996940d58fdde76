"""`verify` accepts whatever the solver returns.

Set SEGMENT_FUZZ to a larger number of seeds for a long run.
"""

import math
import os

import numpy as np
import pytest

import segment
from energies import EIGHT, random_graph

pytestmark = pytest.mark.usefixtures("with_and_without_shortcut")

SEEDS = range(int(os.environ.get("SEGMENT_FUZZ", 150)))


def spread(rng, shape, decades):
    """Costs of at least 0: near one size, but for some that are of any size."""
    size = 10.0 ** rng.choice([0, rng.uniform(-decades, decades)])
    sizes = np.where(
        rng.random(shape) < rng.choice([0, 0.1, 0.4]), 10 ** rng.uniform(-decades, decades, shape), size
    )
    values = rng.integers(0, 5, shape) if rng.random() < 0.4 else rng.random(shape)
    return values * sizes


def wide_energy(rng, dtype):
    decades = {np.int64: 7, np.float32: 8, np.float64: rng.choice([3, 15, 100])}[dtype]
    forbidden = 0 if dtype is np.int64 else rng.choice([0, 0.1, 0.3])

    def costs(*shape, hard=0):
        values = spread(rng, shape, decades) * (10**9 if dtype is np.int64 and rng.random() < 0.5 else 1)
        return np.where(rng.random(shape) < hard, np.inf, values).astype(dtype)

    def unaries(*shape):
        unary = costs(*shape, 2) * int(rng.choice([1, -1]))
        unary[..., 0][rng.random(shape) < forbidden / 2] = (
            np.iinfo(np.int32).max if dtype is np.int64 else np.inf
        )
        return rng.permuted(unary, axis=-1)

    if rng.random() < 0.3:
        shape = tuple(rng.integers(1, 5, 2))
        forward, reverse = ({offset: costs(*shape, hard=forbidden) for offset in EIGHT} for _ in range(2))
        return segment.GridEnergy(unaries(*shape), forward, reverse=reverse), unaries(*shape)
    graph = random_graph(rng)
    count = len(graph.edges)
    tables = costs(count, 2, 2, hard=forbidden)
    tables[:, 0, 0] = tables[:, 1, 1] = 0
    if rng.random() < 0.7:
        tables += costs(count, 2, 1, hard=forbidden / 8) + costs(count, 1, 2)
    return segment.Energy(unaries(len(graph.unary)), graph.edges, tables), unaries(len(graph.unary))


@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.float64])
def test_verify_accepts_the_solvers_own_answer_whatever_the_range_of_the_costs(dtype):
    checked, rejected = 0, []
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        try:
            energy, other_unary = wide_energy(rng, dtype)
            solution = segment.solve(energy, rng.choice(["fast", "fast", "shortest", "scaling"]).item())
            if rng.random() < 0.3:
                solution = solution.resolve(other_unary)
                energy.unary = other_unary
        except ValueError as error:
            if not any(cause in str(error) for cause in ("contradict", "submodular", "allow")):
                raise
            continue
        checked += 1
        if faults := segment.verify(energy, solution).faults:
            rejected.append((seed, faults))
    assert rejected == []
    assert checked > len(SEEDS) / 2


@pytest.mark.parametrize("shape", [(10, 12), (3, 900)])
@pytest.mark.parametrize("kind", ["equal", "offset", "cancelling"])
def test_verify_accepts_a_long_sum_of_floats_where_the_optimum_pays_little(shape, kind):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        cheapest = {
            "equal": np.full(shape, rng.random()),
            "offset": 1e8 + rng.random(shape),
            "cancelling": np.sort(rng.normal(size=shape), None).reshape(shape),
        }[kind]
        grid = segment.GridEnergy(np.stack([cheapest, cheapest + 1], -1), {(0, 1): 0.2, (1, 0): 0.2})
        for energy in (grid, grid.to_graph()):
            solution = segment.solve(energy)
            assert solution.energy == math.fsum(cheapest.flat)
            assert segment.verify(energy, solution).faults == ()


def test_verify_accepts_messages_through_a_forbidden_pair_beside_a_large_unary():
    energy = segment.Energy(
        [[0.6, 3e12], [0.0, 0.84], [0.52, 0.505]],
        [(2, 0), (2, 1)],
        [[[6, np.inf], [6.37, 4]], [[3, 3.64], [6, 6]]],
    )
    assert segment.verify(energy, segment.solve(energy)).faults == ()


@pytest.mark.parametrize("weight", [1e15, 1e100, np.inf])
def test_a_heavy_weight_rounds_no_belief_away_where_the_optimum_pays_nothing(weight):
    energy = segment.GridEnergy([[(0, 0.3), (0, 0.2), (0, 0.1), (0, 1e12)]], {(0, 1): [[weight, 1, 0, 0]]})
    assert segment.solve(energy).beliefs[0, :3] == pytest.approx([-0.6] * 3, rel=1e-14)
