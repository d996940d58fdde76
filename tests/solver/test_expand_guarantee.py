"""The guarantee of `expand`, against brute force in exact arithmetic.

Set SEGMENT_FUZZ to a larger number of seeds for a long run.
"""

import itertools
import os
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import segment
from energies import EIGHT, FOUR, labellings

SEEDS = range(int(os.environ.get("SEGMENT_FUZZ", 150)))
GRIDS = [((1, 7), FOUR), ((2, 3), [*EIGHT, (0, -2)])]
if "SEGMENT_FUZZ" in os.environ:  # Each of these has kernels of its own to compile, for each size of integer.
    GRIDS += [((2, 3), FOUR), ((2, 3), EIGHT), ((2, 1, 3), [(1, 0, 0), (0, 0, -1)])]
ONE = 2**1200
"""Every float is a whole number of these parts."""
FORBIDDEN = 2**5000


def in_parts(values):
    convert = np.frompyfunc(lambda value: FORBIDDEN if value == np.inf else int(Fraction(value) * ONE), 1, 1)
    return convert(np.asarray(values).astype(object))


def spread(rng, shape, kind, bits):
    """Costs of at least 0: near one size of up to `bits` bits, but for a few that are of any size."""
    lowest = 0 if kind is int else -bits
    size = 2.0 ** rng.choice([0, rng.integers(lowest, bits)])
    sizes = np.where(rng.random(shape) < rng.choice([0, 0.2]), 2.0 ** rng.integers(lowest, bits, shape), size)
    values = rng.integers(0, rng.choice([3, 8, 40]), shape) + rng.choice([0, 1]) * rng.random(shape)
    return (values * sizes).astype(kind)


def random_metric(rng, count, kind, bits):
    distances = spread(rng, (count, count), kind, bits) * (1 - np.eye(count, dtype=kind))
    for via in range(count):
        distances = np.minimum(distances, distances[:, via, None] + distances[via])
    return distances


def random_problem(rng, kinds):
    """The arguments of `expand`, and the same problem as a graph."""
    unary_kind, weight_kind, distance_kind = kinds
    count = rng.integers(1, 6)
    bits = {int: 20, np.float32: 30, float: rng.choice([8, 80, 400])}
    if is_grid := rng.random() < 0.4:
        shape, offsets = GRIDS[rng.integers(len(GRIDS))]
        weights = dict(
            zip(offsets, spread(rng, (len(offsets), *shape), weight_kind, bits[weight_kind]), strict=True)
        )
        graph = segment.GridEnergy(np.zeros((*shape, 2)), weights).to_graph()
        edges, by_edge = graph.edges, graph.pairwise[:, 0, 1]
    else:
        shape = (rng.integers(2, 8),)
        edges = np.array([rng.choice(shape[0], 2, replace=False) for _ in range(rng.integers(1, 12))])
        weights = by_edge = spread(rng, len(edges), weight_kind, bits[weight_kind])
    distances = None
    if not is_grid and rng.random() < 0.4:
        distances = np.array([random_metric(rng, count, distance_kind, bits[distance_kind]) for _ in edges])
        if distance_kind is int and rng.random() < 0.5:  # This makes some negative.
            potentials = rng.integers(0, 9, (len(edges), count))
            distances += potentials[:, :, None] - potentials[:, None, :]
    elif rng.random() < 0.7:
        distances = random_metric(rng, count, distance_kind, bits[distance_kind])
    unary = spread(rng, (*shape, count), unary_kind, 54 if unary_kind is int else bits[unary_kind])
    if rng.random() < 0.5:  # Unaries that rival the pairs make the hardest moves.
        typical = float(np.median(by_edge)) * (1 if distances is None else float(np.median(distances)))
        unary = (rng.integers(0, 20, unary.shape) * min(typical, 2.0**50) / 3).astype(unary_kind)
    if rng.random() < 0.3:
        unary = -unary
    if unary_kind is not int and rng.random() < 0.3:
        unary[..., 1:][rng.random((*shape, count - 1)) < 0.4] = np.inf
        unary = rng.permuted(unary, axis=-1)
    arguments = {
        "unary": unary,
        "weights": weights,
        "distances": distances,
        "edges": None if is_grid else edges,
    }
    arguments["start"] = rng.integers(count, size=shape) if rng.random() < 0.6 else None
    tables = np.broadcast_to(
        1 - np.eye(count) if distances is None else distances, (len(edges), count, count)
    )
    return arguments, (
        in_parts(unary.reshape(-1, count)) * ONE,
        edges,
        in_parts(by_edge)[:, None, None] * in_parts(tables),
    )


def terms(labels, unary, edges, tables):
    """What each row of labels pays for each variable and edge."""
    pairs = tables[np.arange(len(edges)), labels[:, edges[:, 0]], labels[:, edges[:, 1]]]
    return np.hstack([unary[np.arange(len(unary)), labels], pairs])


KINDS = {
    "integers": (int, int, int),
    "floats": (float, float, float),
    "float32": (np.float32, np.float32, np.float32),
    "float weights": (int, float, int),
    "float unaries": (float, int, int),
}


@pytest.mark.parametrize("name", KINDS)
def test_no_move_improves_the_result_whatever_the_range_of_the_costs(name):
    for seed in SEEDS:
        arguments, graph = random_problem(np.random.default_rng(seed), KINDS[name])
        unary, _, tables = graph
        result = segment.expand(**arguments)
        labels = result.labels.reshape(1, -1)
        paid = terms(labels, *graph)
        energy = paid.sum()

        rounding = {"integers": 0, "float32": Fraction(1, 10**6)}.get(name, Fraction(1, 10**11))
        assert (
            abs(Fraction(result.energy) * ONE**2 - energy)
            <= min(rounding, Fraction(1, 10**14)) * abs(paid).sum()
        ), seed

        slack = rounding * (energy - unary.min(1).sum() - 2 * tables.min((1, 2)).sum())
        if result.is_optimal:
            slack *= 100  # `solve` promises 1e-9.
            rivals = np.array(list(itertools.product(range(unary.shape[1]), repeat=labels.size)))
        else:
            takes = labellings(labels.size)
            rivals = np.vstack([np.where(takes, alpha, labels) for alpha in range(unary.shape[1])])
        if arguments["start"] is not None:
            rivals = np.vstack([rivals, arguments["start"].ravel()])
        assert terms(rivals, *graph).sum(1).min() >= energy - slack, seed


def test_starting_again_gains_nothing_where_unaries_outweigh_the_pairs():
    for seed in range(5):
        unary = np.random.default_rng(seed).integers(0, 40, (100, 100, 4))
        first = segment.expand(unary, dict.fromkeys(FOUR, 3))
        again = segment.expand(unary, dict.fromkeys(FOUR, 3), start=first.labels)
        assert (again.energy, again.moves) == (first.energy, 4)


@pytest.mark.parametrize("weight", [1e12, 1e20, 1e250])
@pytest.mark.parametrize("starts_cut", [False, True])
def test_one_heavy_weight_rounds_no_other_cost_away(weight, starts_cut):
    unary = np.random.default_rng(0).random((30, 40, 4))
    start = np.zeros((30, 40), int)
    start[0, 0] = starts_cut

    def tied(weight, start, **options):
        across = np.full((30, 40), 0.2)
        across[0, 0] = weight
        return segment.expand(unary, {(0, 1): across, (1, 0): 0.2}, start=start, **options)

    energies = []
    result = tied(weight, start, on_move=lambda _, __, energy: energies.append(energy))
    assert energies == sorted(energies, reverse=True)
    assert tied(100.0, result.labels).energy == result.energy


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize(("size", "message"), [(2**32, r"limit of 2\*\*60"), (1e200, "under 1e290")])
def test_a_product_that_would_overflow_is_refused(count, size, message):
    distances = size * (1 - np.eye(count, dtype=int))
    unary = 5 * np.eye(2, count, dtype=int)
    with pytest.raises(ValueError, match=message):
        segment.expand(unary, [size], distances, edges=[(0, 1)])
    with pytest.raises(ValueError, match=message):
        segment.expand(unary[None], {(0, 1): size}, distances)


def test_the_default_distances_need_no_table():
    unary = np.random.default_rng(0).integers(0, 9, (2, 3000))
    segment.expand(unary[:, :3], [1], edges=[(0, 1)])  # Compiles.
    tracemalloc.start()
    result = segment.expand(unary, [1], edges=[(0, 1)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.energy == 0
    assert peak < 3e6


def test_the_energy_is_in_the_callers_distances_although_they_are_rounded():
    distances = np.array([[0, 1, 2.0000005], [1, 0, 1], [2.0000005, 1, 0]], np.float32)
    result = segment.expand([[0, 9, 9], [9, 9, 0]], [1], distances, edges=[(0, 1)])
    assert result.energy == float(distances[0, 2]) > 2


def test_a_huge_distance_hides_no_broken_triangle():
    distances = np.full((4, 4), 1e20) * (1 - np.eye(4))
    distances[:3, :3] = [[0, 1, 50], [1, 0, 1], [50, 1, 0]]
    with pytest.raises(ValueError, match="from label 0 to 2 is 48 more"):
        segment.expand([[0, 9, 9, 9], [9, 9, 0, 9]], [1], distances, edges=[(0, 1)])
