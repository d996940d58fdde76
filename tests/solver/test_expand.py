import itertools

import gco
import maxflow.fastmin
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

import segment
from energies import EIGHT, FOUR, labellings, random_graph, rngs
from segment.runtime import workers
from segment.solver.expansion import expander


def metric(rng, count):
    """It need not be symmetric."""
    return floyd_warshall(rng.integers(1, 6, (count, count)) * (1 - np.eye(count))).astype(int)


def energies(labels, unary, edges, weights, distances):
    """Of each row of labels."""
    tables = np.broadcast_to(distances, (len(edges), *distances.shape[-2:]))
    pairs = weights * tables[np.arange(len(edges)), labels[:, edges[:, 0]], labels[:, edges[:, 1]]]
    return unary[np.arange(len(unary)), labels].sum(1) + pairs.sum(1)


def as_graph(unary, weights):
    graph = segment.GridEnergy(np.zeros((*unary.shape[:-1], 2)), weights).to_graph()
    return unary.reshape(-1, unary.shape[-1]), graph.edges, graph.pairwise[:, 0, 1]


def assert_no_expansion_improves(result, *graph):
    labels = result.labels.ravel()
    assert energies(labels[None], *graph)[0] == pytest.approx(result.energy, rel=1e-12)
    for alpha in range(graph[0].shape[1]):
        moved = np.where(labellings(len(labels)), alpha, labels)
        assert energies(moved, *graph).min() >= result.energy - 1e-9


@given(rngs, st.sampled_from([1, 0.37, 2**40]), st.booleans(), st.booleans())
@settings(max_examples=150)
def test_no_expansion_improves_a_graphs_labels(rng, factor, has_start, has_own_tables):
    shape, count = random_graph(rng), rng.integers(1, 6)
    edges, unary = shape.edges, rng.integers(-5, 12, (len(shape.unary), count)) * factor
    if factor < 1:
        unary[:, 1:][rng.random((len(unary), count - 1)) < 0.3] = np.inf
        unary = rng.permuted(unary, axis=1)
    weights = rng.integers(0, 4, len(edges)) * factor
    distances = (
        np.array([metric(rng, count) for _ in edges]) if has_own_tables and len(edges) else metric(rng, count)
    )
    start = rng.integers(count, size=len(unary)) if has_start else None
    result = segment.expand(unary, weights, distances, edges=edges, start=start)
    assert_no_expansion_improves(result, unary, edges, weights, distances)
    assert result.is_optimal == (count <= 2)


@given(
    rngs,
    st.sampled_from(
        [((3, 3), EIGHT), ((2, 5), [(0, -2), (-1, 1), (0, 9)]), ((2, 2, 2), [(1, 0, 0), (0, 0, 1)])]
    ),
)
def test_no_expansion_improves_a_grids_labels(rng, grid):
    shape, offsets = grid
    unary, distances = rng.integers(0, 15, (*shape, 4)), metric(rng, 4)
    weights = {offset: rng.integers(0, 3, shape) for offset in offsets}
    assert_no_expansion_improves(
        segment.expand(unary, weights, distances), *as_graph(unary, weights), distances
    )


def blobs(rng, shape, count):
    truth = rng.integers(count, size=(shape[0] // 8, shape[1] // 8)).repeat(8, 0).repeat(8, 1)
    unary = 12 * (truth[..., None] != np.arange(count)) + rng.integers(0, 40, (*shape, count))
    return unary.astype(np.int32), {offset: rng.integers(1, 8, shape, np.int32) for offset in FOUR}


def plain_moves(unary, edges, weights, distances):
    """The labels after each move, by a binary solve that keeps nothing and skips nothing."""
    labels = np.zeros(len(unary), int)
    for alpha in itertools.cycle(range(unary.shape[1])):
        choices = np.column_stack([labels, np.full(len(labels), alpha)])
        tables = (
            weights[:, None, None] * distances[choices[edges[:, 0], :, None], choices[edges[:, 1], None, :]]
        )
        taken = segment.solve(segment.Energy(np.take_along_axis(unary, choices, 1), edges, tables)).labels
        yield (labels := np.where(taken, alpha, labels))


@pytest.mark.parametrize("case", ["grid", "graph", "shared messages", "messages started afresh"])
def test_every_move_is_that_of_a_fresh_exact_solve(case, monkeypatch):
    rng = np.random.default_rng(1)
    (unary, weights), distances, seen = blobs(rng, (40, 48), 6), metric(rng, 6), []
    flat, edges, by_edge = as_graph(unary, weights)
    if case == "shared messages":
        monkeypatch.setattr(expander, "MOST_MESSAGE_BYTES", 70_000)
    if case == "messages started afresh":
        monkeypatch.setattr(expander, "_message_type", lambda *_: (np.dtype(np.int32), 20))
    problem = (flat, by_edge) if case == "graph" else (unary, weights)
    result = segment.expand(
        *problem, distances, edges=edges if case == "graph" else None, on_move=lambda *move: seen.append(move)
    )
    assert len(seen) == result.moves > 12
    for (_, labels, energy), wanted in zip(seen, plain_moves(flat, edges, by_edge, distances), strict=False):
        np.testing.assert_array_equal(labels.ravel(), wanted)
        assert energy == energies(wanted[None], flat, edges, by_edge, distances)[0]


@given(rngs, st.sampled_from([1, 0.37]))
def test_two_labels_give_the_minimum_from_any_start(rng, factor):
    unary, weights = (
        rng.integers(0, 9, (5, 6, 2)) * factor,
        {offset: rng.integers(0, 4, (5, 6)) for offset in FOUR},
    )
    result = segment.expand(unary, weights, [[0, 1], [2, 0]], start=rng.integers(2, size=(5, 6)))
    best = segment.solve(segment.GridEnergy(unary, weights, reverse={k: 2 * w for k, w in weights.items()}))
    assert result.energy == pytest.approx(best.energy)
    assert result.guarantee == "No labelling has less energy."


def test_the_labels_do_not_depend_on_the_threads_and_progress_can_cancel(monkeypatch):
    unary, weights = blobs(np.random.default_rng(0), (256, 256), 4)
    monkeypatch.setattr(workers, "REPORT_SECONDS", 0)
    counts = []
    one, three = (
        segment.expand(unary, weights, threads=1),
        segment.expand(unary, weights, threads=3, progress=counts.append),
    )
    np.testing.assert_array_equal(one.labels, three.labels)
    assert counts == sorted(counts)
    assert "another labelling may have less" in repr(one)
    with pytest.raises(ZeroDivisionError):
        segment.expand(unary, weights, progress=lambda _: 1 / 0)


def test_three_hundred_labels_restore_a_ramp():
    ramp = np.arange(300).reshape(10, 30)
    distances = np.abs(np.subtract.outer(np.arange(300), np.arange(300))).clip(0, 3)
    np.testing.assert_array_equal(segment.expand(9 * distances[ramp], {(0, 1): 1}, distances).labels, ramp)


def test_the_guides_from_gco_and_pymaxflow_give_their_energies():
    unary, weights = blobs(np.random.default_rng(2), (32, 40), 5)
    distances = np.abs(np.subtract.outer(np.arange(5), np.arange(5))).clip(0, 2).astype(np.int32)
    down, across = weights[1, 0][:-1].copy(), weights[0, 1][:, :-1].copy()
    padded = {(1, 0): np.pad(down, ((0, 1), (0, 0))), (0, 1): np.pad(across, ((0, 0), (0, 1)))}
    flat, edges, by_edge = as_graph(unary, weights)
    by_edge, four = by_edge.astype(np.int32), dict.fromkeys(FOUR, 1)
    for theirs, ours, graph in [
        (
            gco.cut_grid_graph(unary, distances, down, across),
            segment.expand(unary, padded, distances),
            (edges, by_edge, distances),
        ),
        (
            gco.cut_general_graph(edges, 1.0 * by_edge, 1.0 * flat, 1.0 * distances),
            segment.expand(flat, by_edge, distances, edges=edges),
            (edges, by_edge, distances),
        ),
        (
            gco.cut_grid_graph_simple(unary, 3 * distances, connect=4),
            segment.expand(unary, four, 3 * distances),
            (edges, 3, distances),
        ),
        (
            maxflow.fastmin.aexpansion_grid(1.0 * unary, 3.0 * distances),
            segment.expand(unary, four, 3 * distances, start=unary.argmin(-1)),
            (edges, 3, distances),
        ),
    ]:
        assert ours.energy == pytest.approx(energies(theirs.reshape(1, -1), flat, *graph)[0], rel=0.005)


GRID = np.zeros((2, 3, 3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"distances": [[0, 1, 4], [1, 0, 1], [4, 1, 0]]}, "from label 0 to 2 is 4, but by way of 1 only 2"),
        ({"distances": np.ones((3, 3))}, "0 from a label to itself"),
        ({"distances": np.eye(3) - 1}, "negative"),
        ({"distances": np.zeros((2, 2))}, r"give \(3, 3\)"),
        ({"unary": GRID + np.inf}, "infinite for all labels"),
        ({"unary": GRID * np.nan}, "NaN"),
        ({"unary": GRID[0]}, "with edges"),
        ({"weights": {(0, 1): -1}}, "at least 0"),
        ({"weights": {(0, 1): np.inf}}, "only a unary"),
        ({"unary": GRID.astype(int), "weights": {(0, 1): 2**57}}, r"limit of 2\*\*60"),
        ({"start": np.full((2, 3), 3)}, "labels are 0 to 2"),
        ({"start": np.zeros(6, int)}, r"of shape \(2, 3\)"),
        ({"unary": GRID[0], "edges": [(0, 1)]}, "one for each of the 1 edges"),
        ({"unary": GRID[0], "edges": [(0, 3)], "weights": 1}, "missing variable 3"),
        ({"unary": GRID[0], "edges": [(0, 1)], "weights": [np.nan]}, "is nan"),
    ],
)
def test_a_faulty_problem_is_refused_with_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        segment.expand(**{"unary": GRID, "weights": {(0, 1): 1}, **arguments})
