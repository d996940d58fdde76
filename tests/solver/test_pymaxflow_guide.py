"""Each row of the guide from PyMaxflow in docs/library.md, against PyMaxflow itself."""

import maxflow
import numpy as np
import pytest

import segment

SHAPE = (7, 9)


def network_of(rng):
    network, (source, sink) = maxflow.Graph[float](), rng.random((2, *SHAPE)) * 4
    nodes = network.add_grid_nodes(SHAPE)
    network.add_grid_tedges(nodes, source, sink)
    return network, nodes, np.stack([sink, source], -1)


def assert_same(network, nodes, solution, **options):
    assert network.maxflow(**options) == pytest.approx(solution.energy)
    np.testing.assert_array_equal(network.get_grid_segments(nodes), solution.labels)


def test_the_default_structure_with_one_weight():
    network, nodes, unary = network_of(np.random.default_rng(0))
    network.add_grid_edges(nodes, 0.4)
    assert_same(network, nodes, segment.solve(segment.GridEnergy(unary, {(0, 1): 0.4, (1, 0): 0.4})))


@pytest.mark.parametrize("symmetric", [True, False])
def test_the_default_structure_with_an_array_of_weights(symmetric):
    network, nodes, unary = network_of(rng := np.random.default_rng(0))
    network.add_grid_edges(nodes, w := rng.random(SHAPE), symmetric=symmetric)
    reverse = None if symmetric else {(0, 1): np.roll(w, -1, 1), (1, 0): np.roll(w, -1, 0)}
    assert_same(
        network, nodes, segment.solve(segment.GridEnergy(unary, {(0, 1): w, (1, 0): w}, reverse=reverse))
    )


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_any_structure(symmetric, seed):
    network, nodes, unary = network_of(rng := np.random.default_rng(seed))
    w, structure = rng.random(SHAPE) / 6, rng.integers(0, 3, (3, 3))
    structure[1, 1] = 0
    network.add_grid_edges(nodes, w, structure, symmetric=symmetric)
    weights = {(row - 1, column - 1): w * structure[row, column] for row, column in np.argwhere(structure)}
    reverse = None if symmetric else dict.fromkeys(weights, 0)
    assert_same(network, nodes, segment.solve(segment.GridEnergy(unary, weights, reverse=reverse)))


def test_single_edges():
    network, nodes, unary = network_of(rng := np.random.default_rng(0))
    edges, capacities = [rng.choice(nodes.size, 2, replace=False) for _ in range(90)], rng.random((90, 2))
    for (i, j), (forward, backward) in zip(edges, capacities, strict=True):
        network.add_edge(i, j, forward, backward)
    tables = [[[0, forward], [backward, 0]] for forward, backward in capacities]
    unary = unary.reshape(-1, 2)
    network.add_tedge(5, 9, 2)
    unary[5] += 2, 9
    assert_same(network, nodes.ravel(), segment.solve(segment.Energy(unary, edges, tables)))


def test_reusing_trees():
    network, nodes, unary = network_of(np.random.default_rng(0))
    network.add_grid_edges(nodes, 0.4)
    network.maxflow()
    solution = segment.solve(segment.GridEnergy(unary, {(0, 1): 0.4, (1, 0): 0.4}))
    network.add_grid_tedges(nodes[:3], 5, 0)
    network.mark_grid_nodes(nodes[:3])
    unary[:3, :, 1] += 5
    assert_same(network, nodes, solution.resolve(unary), reuse_trees=True)
