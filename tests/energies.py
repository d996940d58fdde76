"""Energies to test on, and slow solvers to trust."""

import itertools

import maxflow
import numpy as np
from hypothesis import strategies as st

import segment

FOUR = [(0, 1), (1, 0)]
EIGHT = [*FOUR, (1, 1), (1, -1)]
rngs = st.integers(0, 2**32).map(np.random.default_rng)


def potts(unary, edges, weight):
    return segment.Energy(unary, edges, [[[0, weight], [weight, 0]]] * len(edges))


def hand_chain():
    return potts([(0, 6), (0, 0), (12, 0)], [(0, 1), (1, 2)], 12)


def counterexample(a=20, b=19, w=50):
    return potts([(a, 0), (0, b), (0, b), (a, 0)], [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], w)


def random_graph(rng, *, most=8, repeats=True, canonical=False):
    """Small costs, so that ties are common."""
    count = rng.integers(2, most + 1)
    pairs = np.array(list(itertools.combinations(range(count), 2)))
    edges = rng.permuted(pairs[rng.choice(len(pairs), rng.integers(len(pairs) + 1), replace=repeats)], axis=1)
    tables = rng.integers(0 if canonical else -4, 6, (len(edges), 2, 2))
    if canonical:
        tables[:, 0, 0] = tables[:, 1, 1] = 0
    tables[:, 0, 1] += np.maximum(0, tables[:, 0, 0] + tables[:, 1, 1] - tables[:, 0, 1] - tables[:, 1, 0])
    return segment.Energy(rng.integers(-6, 7, (count, 2)) * (rng.random((count, 1)) < 0.8), edges, tables)


def random_grid(rng, shape, offsets, *, evidence=10, weight=10, directed=False):
    def weights():
        return {offset: rng.integers(0, weight + 1, shape) for offset in offsets}

    unary = rng.integers(0, evidence + 1, (*shape, 2))
    return segment.GridEnergy(unary, weights(), reverse=weights() if directed else None)


def labellings(count):
    return np.array(list(itertools.product([0, 1], repeat=count)), int).reshape(2**count, count)


def all_energies(energy):
    graph = energy.to_graph()
    labels = labellings(len(graph.unary))
    ends = labels[:, graph.edges]
    unary = graph.unary.astype(object)[np.arange(len(graph.unary)), labels]
    pairs = graph.pairwise.astype(object)[np.arange(len(graph.edges)), ends[..., 0], ends[..., 1]]
    return unary.sum(1) + pairs.sum(1)


def brute_force(energy):
    """The minimum, and its labelling with the fewest 1s."""
    values = all_energies(energy)
    best = labellings(len(energy.to_graph().unary))[values == values.min()]
    return values.min(), best[best.sum(1).argmin()].astype(bool).reshape(energy.shape)


def pymaxflow_minimum(energy):
    """For an integer energy whose pairs cost nothing when they agree."""
    graph = energy.to_graph()
    network = maxflow.Graph[int]()
    nodes = network.add_nodes(len(graph.unary))
    network.add_edges(*graph.edges.T, graph.pairwise[:, 0, 1], graph.pairwise[:, 1, 0])
    network.add_grid_tedges(nodes, graph.unary[:, 1], graph.unary[:, 0])
    return network.maxflow()
