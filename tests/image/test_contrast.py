import numpy as np
import pytest
from scipy.sparse import csgraph

from segment.image.grids.contrast import geodesic, lengths, offsets, squared_changes


def neighbours(shape):
    """Every (offset number, point, neighbour) on the grid."""
    for k, step in enumerate(offsets(len(shape))):
        for point in np.ndindex(shape):
            other = tuple(np.add(point, step))
            if all(0 <= index < size for index, size in zip(other, shape, strict=True)):
                yield k, point, other


SHAPES = [(6, 7), (1, 9), (9, 1), (3, 4, 5), (4, 1, 3)]


@pytest.mark.parametrize("shape", SHAPES)
def test_geodesic_distances_are_real_ways_and_all_but_the_shortest(shape):
    steps = offsets(len(shape))
    costs = lengths(steps) * np.random.default_rng(0).uniform(1, 1.05, (len(steps), *shape))
    index = np.arange(np.prod(shape)).reshape(shape)
    graph = np.zeros((index.size, index.size))
    for k, point, other in neighbours(shape):
        graph[index[point], index[other]] = costs[k][point]
    expected = csgraph.dijkstra(graph, directed=False, indices=index.size // 2)
    found = geodesic(index == index.size // 2, costs).ravel()
    assert (expected - 1e-5 <= found).all()
    assert (found <= 1.005 * expected).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_changes_are_squared_distances_and_zero_off_the_grid(shape):
    values = np.random.default_rng(0).random((*shape, 3))
    expected = np.zeros((len(offsets(len(shape))), *shape))
    for k, point, other in neighbours(shape):
        expected[k][point] = ((values[point] - values[other]) ** 2).sum()
    np.testing.assert_allclose(squared_changes(values, offsets(len(shape))), expected, rtol=1e-4)
