"""A short pull around each seed, so that one which the network ignores still takes more than itself."""

import numpy as np

from ..grids.arrays import distance_to, without_rims
from ..grids.grid import Grid
from ..marks.marks import BACKGROUND, Marks
from .evidence import Term

# Set on held-out training photos.
_PULL = 4.0  # Nats, at the seed.
_REACH = 0.012  # The share of the picture's side over which it fades.


def distance_term(grid: Grid, marks: Marks) -> Term:
    """From marks on a grid of any size."""
    pull = np.zeros(marks.seeds.shape, np.float32)
    reach = np.float32(_REACH * marks.seeds.size**0.5)
    for seeds, nats in ((marks.object, _PULL), (marks.seeds == BACKGROUND, -_PULL)):
        if seeds.any():
            pull += nats * np.exp(-distance_to(without_rims(seeds, 3 * float(reach))) / reach)
    return Term("distance", grid.resample(pull))
