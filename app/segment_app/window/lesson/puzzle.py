"""The Lesson's energy: twelve pixels, small enough to check by hand.

It was picked so that ordinary max-product settles on a wrong answer, one chain takes back another's flow,
the links that end up full are just those of the cut, and every pixel lies in an island.
"""

from collections.abc import Iterable

import numpy as np

import segment

EVIDENCE = np.array([[-1, 3, -9, 7], [3, 3, -6, 4], [3, 3, -2, -9]])
"""Each pixel's cost of blue (label 0) less its cost of orange (label 1)."""
_TO_THE_RIGHT = [[9, 6, 3, 0], [7, 6, 1, 0], [5, 7, 8, 0]]
_DOWNWARD = [[9, 9, 4, 8], [9, 9, 1, 4], [0, 0, 0, 0]]

ENERGY = segment.GridEnergy(
    np.stack([np.maximum(EVIDENCE, 0), np.maximum(-EVIDENCE, 0)], axis=-1),
    {(0, 1): _TO_THE_RIGHT, (1, 0): _DOWNWARD},
).to_graph()
NAMES = "ABCDEFGHJKLM"
"""There is no I, which would read as a word, or as a 1."""
PLACES = np.array([(column, -row) for row, column in np.ndindex(EVIDENCE.shape)])
STRENGTHS = ENERGY.pairwise[:, 0, 1]

Chain = tuple[int, ...]


def pixels(names: str) -> Chain:
    return tuple(NAMES.index(name) for name in names)


def spelled(chain: Iterable[int]) -> str:
    return "\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}".join(NAMES[pixel] for pixel in chain)


def link_between(first: int, second: int) -> int | None:
    """The number of the edge that joins two pixels, if they are neighbours."""
    for link, ends in enumerate(ENERGY.edges.tolist()):
        if set(ends) == {first, second}:
            return link
    return None


def message(messages: np.ndarray, sender: int, receiver: int) -> int:
    """What one pixel tells its neighbour. In Phase 1, that is the flow from the neighbour to it."""
    link = link_between(sender, receiver)
    return int(messages[link, ENERGY.edges[link].tolist().index(receiver)])


def is_cut(labels: np.ndarray) -> np.ndarray:
    """For each link, whether its ends differ."""
    first, second = labels[ENERGY.edges.T]
    return first != second
