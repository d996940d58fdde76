"""How much better each pixel's own colour fits the object than the background."""

import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import ColourModel, colour_evidence
from ..colour.scene import Scene
from ..grids.band import Band
from ..grids.grid import Grid
from ..learned.logits import probability
from ..marks.marks import Marks
from ..pictures.prepared import PreparedPicture
from .evidence import Term

# Weights of the log ratio, beside each model's other terms.
FULL_WEIGHT = 0.55  # Set on the GrabCut photos.
FRAME_WEIGHT = 0.2  # Of a video.
_LEARNED_WEIGHT = 0.2  # Set on held-out training photos.
_TRIMAP_WEIGHT = 2.0  # The colours are then well known, and the rest is finer than the network sees.
# Seeds are a trimap if they exceed these. All three were set on the matting pictures.
_TRIMAP_SEEDED = 0.5  # Of the picture.
_TRIMAP_OBJECT = 0.2  # Object seeds over unmarked pixels.


def colour_term(grid: Grid, colours: ColourModel, weight: float = 1.0) -> Term:
    def draw(grid: Grid | Band) -> Array:
        return np.float32(weight) * colour_evidence(colours, grid.features)

    return Term("colour", draw(grid), draw)


def weight_beside_network(marks: Marks) -> float:
    unmarked = np.count_nonzero(marks.seeds == 0)
    is_trimap = np.mean(marks.seeds > 0) > _TRIMAP_SEEDED and marks.object.sum() > _TRIMAP_OBJECT * unmarked
    return _TRIMAP_WEIGHT if is_trimap else _LEARNED_WEIGHT


def colours_from_logits(picture: PreparedPicture, logits: Array, marks: Marks) -> ColourModel:
    """Both are on the preview's grid."""
    belief = np.where(marks.object, 1, probability(2 * logits) * ~marks.background)
    return picture.palette.model(picture.space, belief, 1 - belief)


def colours_from_marks(picture: PreparedPicture, marks: Marks) -> ColourModel:
    scene = Scene(picture.working.features, marks)
    outside = scene.outside if marks.prior is None else np.maximum(marks.background, 1 - marks.prior)
    return scene.palette.model(picture.space, marks.likely_object, outside)
