"""The terms that a volume has in place of a picture's."""

import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import ColourModel, Palette
from ..grids.band import Band
from ..grids.block import Block
from ..grids.grid import Grid
from ..learned.logits import probability
from ..marks.marks import BACKGROUND, Marks
from ..pictures.prepared import PreparedPicture
from ..terms.evidence import Term
from .between import shape_between, steadiness
from .distances import distance_to
from .logits import VolumeLogits

# Set on the MRI volumes.
COLOUR_WEIGHT = 0.8
_STEADY = (0.5, 0.85)  # As the overlap of successive finished slices grows between these,
_SHAPE = 4.0  # the shape's say rises to this many nats, deep inside it or far outside.
_SHAPE_WIDTH = 0.3  # The share of its greatest depth over which that builds up.
_SPANNED = 0.8  # The share of a box's rows, and of its columns, that should hold some object.
_BOXED = 0.5  # Nats more, for all in a box.
_LOOSE = 2.5  # Nats. A box that would need more, and holds some object, is merely loose.
_PULL = 4.0  # Nats, at a seed that the network denies.
_REACH = 1.5  # Finest steps, over which that fades.
_SAMPLE = 60_000  # Voxels, from which grey levels are learnt.


def network_term(grid: Grid, logits: VolumeLogits) -> Term:
    def draw(grid: Grid | Band) -> Array:
        return logits.at(grid.places) if isinstance(grid, Band) else logits.on(grid.shape)

    return Term("network", draw(grid), draw)


def distance_term(grid: Grid, marks: Marks, network: Term) -> Term:
    """A short pull around each seed that the network denies, so that it still takes more than itself."""
    pull = np.zeros(marks.seeds.shape, np.float32)
    for seeds, sign in ((marks.object, 1), (marks.seeds == BACKGROUND, -1)):
        denied = seeds & (sign * network.values < 0)
        if (block := Block.around(denied)) is not None:
            near = block.grown(4 * _REACH / grid.spacing, pull.shape).slices
            pull[near] += sign * _PULL * np.exp(-distance_to(denied[near], tuple(grid.spacing)) / _REACH)
    return Term("distance", pull)


def box_terms(marks: Marks, network: Term) -> list[Term]:
    """An object spans its box. If the network's falls short, this is the least favour that mends it."""
    if marks.box is None:
        return []
    possible = np.where(marks.background, -np.inf, network.values)
    favour = 0.0
    for plane in ((0, 1), (0, 2)):
        peaks = possible.max(plane)
        if np.isfinite(peaks).any():
            favour = max(favour, -float(np.quantile(peaks[np.isfinite(peaks)], 1 - _SPANNED)))
    if favour > _LOOSE and possible.max() > 0:
        return []
    return [Term("box", np.float32(favour + _BOXED) * ~marks.background)]


def shape_terms(grid: Grid, marks: Marks) -> list[Term]:
    """For the shape that runs from one finished slice to the next, if they are alike; or no term."""
    marked = marks.seeds > 0
    weight = float(np.interp(steadiness(marks.object, marked), _STEADY, (0, _SHAPE)))
    if not weight or (depth := shape_between(marks.object, marked, tuple(grid.spacing))) is None:
        return []
    return [Term("shape", weight * np.tanh(depth / (_SHAPE_WIDTH * max(depth.max(), 1))))]


def colours_from_terms(picture: PreparedPicture, terms: list[Term]) -> ColourModel:
    step = 1 + terms[0].values.size // _SAMPLE
    belief = probability(2 * np.sum([term.values.ravel()[::step] for term in terms], axis=0))
    return Palette(picture.working.features.reshape(-1, 3)[::step]).model(picture.space, belief, 1 - belief)
