"""The terms that a volume has in place of a picture's."""

import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import ColourModel, Palette
from ..grids.arrays import blur, fitted, shrink
from ..grids.band import Band
from ..grids.block import Block
from ..grids.contrast import geodesic
from ..grids.grid import Grid
from ..learned.logits import probability
from ..marks.marks import BACKGROUND, Marks
from ..pictures.prepared import PreparedPicture
from ..terms.change import Change
from ..terms.evidence import Evidence, Term
from .distances import distance_to, step_costs
from .zoom import VolumeLogits

# Set on the MRI volumes.
COLOUR_WEIGHT = 0.8
_PULL = 4.0  # Nats, at a seed that the network denies.
_REACH = 1.5  # Finest steps, over which that fades.
_LEAD = 0.15  # A region's lead runs from 0, in a tie, to 1, if it alone has no edge to cross. Past this,
_GEODESIC = 12.0  # it gains this many nats for each unit.
LEAST_IN_REGION = -3.0  # Nats, from the network, so that such a lead can prevail.
_GEODESIC_SIZE = 100_000  # The points on which that is worked out.
_LENGTH = 0.1  # The weight of a way's length, beside what the network is shown.
_NOISE = 0.1  # Grey ranges. Ways that are this cheap tell nothing apart.
_WHITE = 100  # In Lab.
_SAMPLE = 60_000  # Voxels, from which grey levels are learnt.


def network_term(grid: Grid, logits: VolumeLogits, least: float) -> Term:
    def draw(grid: Grid | Band) -> Array:
        values = logits.at(grid.places) if isinstance(grid, Band) else logits.on(grid.shape)
        return values.clip(least)

    return Term("network", draw(grid), draw)


def distance_term(marks: Marks, network: Term, spacing: Array) -> Term:
    """A short pull around each seed that the network denies, so that it still takes more than itself."""
    pull = np.zeros(marks.seeds.shape, np.float32)
    for seeds, sign in ((marks.object, 1), (marks.seeds == BACKGROUND, -1)):
        denied = seeds & (sign * network.values < 0)
        if (block := Block.around(denied)) is not None:
            near = block.grown(4 * _REACH / spacing, pull.shape).slices
            pull[near] += sign * _PULL * np.exp(-distance_to(denied[near], tuple(spacing)) / _REACH)
    return Term("distance", pull)


def geodesic_term(picture: PreparedPicture, grid: Grid, seeds: Array, rivals: Array) -> Term:
    """Among several regions: for all that these seeds reach far more easily than any of the `rivals` does.

    The network looks for solids. This gives a region the rest of an even layer that it lies in.
    """
    shape = fitted(grid.shape, _GEODESIC_SIZE)
    features = blur(shrink(grid.features, shape), 0.7, axes=3) / _WHITE
    steps = picture.spacing * np.divide(picture.shape, shape)
    costs = step_costs(features, tuple(steps / steps.min() * _LENGTH))
    own, others = (
        geodesic(Marks(each.view(np.uint8)).reduced(shape).object, costs) for each in (seeds, rivals)
    )
    lead = (others - own) / (others + own + _NOISE)
    return Term("geodesic", grid.resample(_GEODESIC * (lead - _LEAD).clip(0)))


def colours_from_network(picture: PreparedPicture, network: Term) -> ColourModel:
    step = 1 + network.values.size // _SAMPLE
    belief = probability(2 * network.values.ravel()[::step])
    return Palette(picture.working.features.reshape(-1, 3)[::step]).model(picture.space, belief, 1 - belief)


class VolumeChange(Change):
    """A change costs nothing, since one mark must speak for many slices. It still has to touch a new mark."""

    def terms(self) -> list[Term]:
        return []

    def revise(self, evidence: Evidence, labels: Array) -> Evidence | None:
        return evidence if self.hold_strays(labels) else None
