"""The log odds of a rough mask that was made elsewhere."""

from ..colour.cues import log_odds
from ..grids.grid import Grid
from ..marks.marks import Marks
from .evidence import Term

FULL_WEIGHT = 0.2  # The geodesic term has counted it already. Set on the GrabCut photos.


def prior_terms(grid: Grid, marks: Marks, weight: float = 1.0) -> list[Term]:
    """One term, or none."""
    return [] if marks.prior is None else [Term("prior", grid.resample(weight * log_odds(marks.prior)))]
