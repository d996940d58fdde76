import numpy as np
import pytest

import segment
from energies import hand_chain

UNARY = [(0, 1), (1, 0), (2, 2)]
POTTS = [[0, 1], [1, 0]]
GRID = np.zeros((2, 3, 2))


@pytest.mark.parametrize(
    ("unary", "edges", "pairwise", "message"),
    [
        ([(0, 1), (np.nan, 0)], [], [], r"unary\[1, 0\] is NaN"),
        ([(0, -np.inf)], [], [], r"unary\[0, 1\] is -inf"),
        ([(0, 1), (np.inf, np.inf)], [], [], r"unary\[1\] is infinite for both labels"),
        ([(0, 2**61)], [], [], r"limit of 2\*\*60"),
        ([(0, 2**70)], [], [], "up to 64 bits"),
        ([0, 1], [], [], r"unary has shape \(2,\)"),
        ([(0, 1), (1,)], [], [], "not a rectangular array"),
        ([("a", "b")], [], [], "must hold floats or integers"),
        (UNARY, [(0, 3)], [POTTS], "edge 0 joins the missing variable 3"),
        (UNARY, [(-1, 2)], [POTTS], "missing variable -1"),
        (UNARY, [(0, 1), (2, 2)], [POTTS] * 2, "edge 1 joins variable 2 to itself"),
        (UNARY, [(0, 1.5)], [POTTS], "integer variable numbers"),
        (UNARY, [(0, 1, 2)], [POTTS], r"edges has shape \(1, 3\)"),
        (UNARY, [(0, 1)], [POTTS] * 2, r"must be \(1, 2, 2\)"),
        (UNARY, [(0, 1)], [[[0, np.nan], [1, 0]]], r"pairwise\[0, 0, 1\] is NaN"),
        (UNARY, [(0, 1)], [[[0, -np.inf], [1, 0]]], "is -inf; pair costs must be"),
        (UNARY, [(0, 1)], [[[0, 1e300], [1, 0]]], "under 1e290"),
        (UNARY, [(0, 1)], [[[np.inf, 0], [1, 0]]], "not submodular"),
        (UNARY, [(0, 1)], np.full((1, 2, 2), np.inf), "forbids all four"),
        (UNARY, [(0, 1)], [[[1e15, 1e15], [0, 5]]], "not submodular"),
        (UNARY, [(0, 1)], [[[1e30, 0], [1e30, 1e-3]]], "not submodular"),
        (UNARY, [(0, 1)], np.float32([[[1e8, 1e8], [0, 5]]]), "not submodular"),
        (UNARY, [(0, 1), (0, 2)], [[[0, 2**60], [0, 0]]] * 2, "pair costs at variable 0"),
        (
            UNARY,
            [(0, 1), (2, 1)],
            [POTTS, [[2, 1], [1, 1]]],
            "edge 1, between variables 2 and 1, is not submodular",
        ),
    ],
)
def test_a_faulty_graph_is_refused_with_the_cause(unary, edges, pairwise, message):
    with pytest.raises(ValueError, match=message):
        segment.Energy(unary, edges, pairwise)


@pytest.mark.parametrize(
    ("unary", "weights", "message"),
    [
        (np.zeros((4, 2)), {}, r"must be \(H, W, 2\)"),
        (GRID, [1], "must be a dictionary"),
        (GRID, {(0, 1): np.ones((3, 2))}, r"has shape \(3, 2\) but the grid has shape \(2, 3\)"),
        (GRID, {(0, 0): 1}, "to itself"),
        (GRID, {(0, 0, 1): 1}, "tuple of 2 integers"),
        (GRID, {(0, 0.5): 1}, "tuple of 2 integers"),
        (GRID, {(0, -1): [[1, 1, 1], [1, 1, -2]]}, r"pair \(1, 2\), \(1, 1\) to be submodular"),
        (GRID, {(1, 0): np.nan}, r"weights\[\(1, 0\)\]\[0, 0\] is NaN"),
        (GRID, {(1, 0): 1e300}, "under 1e290"),
        (GRID.astype(int), {(1, 0): 2**60}, r"limit of 2\*\*60"),
    ],
)
def test_a_faulty_grid_is_refused_with_the_cause(unary, weights, message):
    with pytest.raises(ValueError, match=message):
        segment.GridEnergy(unary, weights)


def test_reverse_needs_its_offset_in_weights():
    with pytest.raises(ValueError, match=r"reverse has the offset \(1, 0\)"):
        segment.GridEnergy(GRID, {(0, 1): 1}, reverse={(1, 0): 1})


def test_rounding_does_not_make_a_modular_pair_non_submodular():
    energy = segment.Energy([(0, 0), (0, 0)], [(0, 1)], [[[0.1, 0.3], [0.0, 0.2]]])
    assert segment.solve(energy).labels.tolist() == [True, False]


def test_faults_made_after_construction_never_reach_compiled_code():
    graph, grid = hand_chain(), segment.GridEnergy(GRID, {(0, 1): 1})
    graph.edges[0, 0] = 10**9
    grid.weights[0, 1] = np.ones((1, 1))
    with pytest.raises(ValueError, match="missing variable"):
        segment.solve(graph)
    with pytest.raises(ValueError, match="has shape"):
        segment.solve(grid)


@pytest.mark.parametrize(
    ("options", "message"), [({"schedule": "quick"}, "'quick' is unknown"), ({"threads": 0}, "threads is 0")]
)
def test_a_faulty_option_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        segment.solve(hand_chain(), **options)
