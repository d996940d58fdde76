"""The weighted sum of the cues in `colour/cues.py`, worked out on a small copy of the picture."""

from collections.abc import Callable, Mapping, Sequence

import cv2
import numpy as np

from ...runtime.arrays import Array
from ...solver.energies.grid import GridEnergy
from ..colour import cues, weights
from ..colour.palette import ColourModel, Palette
from ..colour.scene import Scene
from ..grids.arrays import enlarge, fitted, shrink
from ..grids.grid import CachedGrid, Grid
from ..grids.window import Window, bounds, union
from ..marks.marks import Marks
from ..pictures.prepared import PreparedPicture
from .evidence import Term
from .strays import unseeded_parts

# Set on the GrabCut photos. Version 1 projects need them as they are.
_SIZE = {2: 25_000, 3: 150_000}  # The points in the small copy of a picture, and of a volume.
_LONGEST = (
    500  # Points. Along a longer side, as in a thin strip, noise would add up to outweigh any real edge.
)
_MARGIN = 0.3  # With a box or a prior, this share of the object's size around it is all that is studied.
_SMOOTHNESS = 3.0  # Nats a point of outline, on the small copy.
_SURE = 6.0  # Nats, the most that the cues may say.
_WEIGHT = 0.75
_BIAS = -0.35  # Nats.
# Beside the network. Set on the GrabCut photos.
_STROKES = (0.3, 0.8)  # As strokes grow between these lengths, in sides of the picture,
_STROKES_WEIGHT = 0.6  # the weight of the first guess rises to this.

Minimiser = Callable[[GridEnergy], Array]


def geodesic_term(
    picture: PreparedPicture, grid: Grid, marks: Marks, smoothness: float, minimise: Minimiser
) -> tuple[Term, ColourModel]:
    """Weigh the cues and cut, then learn from that mask and do so again. The colours are the last mask's."""
    scene, window = small_scene(picture.working.features, marks)
    small = CachedGrid(scene.features, zoom=1.0)
    first_cues, (first_table, *later_tables) = rounds_for(marks)
    evidence = cues.weigh(scene, first_cues(scene), first_table)
    mask = rough_cut(small, scene.marks, evidence, smoothness, minimise)
    for table in later_tables:
        evidence = cues.weigh(scene, cues.from_mask(scene, evidence, mask), table)
        mask = rough_cut(small, scene.marks, evidence, smoothness, minimise)

    values = np.full(marks.seeds.shape, -_SURE, np.float32)
    studied = values[..., *window.slices]
    studied[...] = _WEIGHT * enlarge(evidence.clip(-_SURE, _SURE), studied.shape) + _BIAS
    # Averaging hides the colours of fine texture, so the last model is learnt from single pixels.
    sample = (slice(None, None, 2 if studied.size > _SIZE[studied.ndim] else 1),) * studied.ndim
    inside = enlarge(mask, studied.shape)[sample]
    palette = Palette(picture.working.features[..., *window.slices, :][sample])
    return Term("geodesic", grid.resample(values)), palette.model(picture.space, inside, 1 - inside)


def long_stroke_terms(picture: PreparedPicture, grid: Grid, marks: Marks, reduced: Marks) -> list[Term]:
    """The first guess alone, if long strokes on both sides show where the object ends; or no term."""
    if not marks.are_only_seeds:
        return []
    length = min(2 * _stroke_length(reduced.object), _stroke_length(reduced.background))
    if not (weight := float(np.interp(length, _STROKES, (0, _STROKES_WEIGHT)))):
        return []
    scene, _ = small_scene(picture.working.features, marks)
    guess = cues.weigh(scene, cues.from_scribbles(scene), weights.SCRIBBLES[0])
    return [Term("geodesic", weight * grid.resample(guess.clip(-_SURE, _SURE)))]


def rounds_for(marks: Marks) -> tuple[Callable[[Scene], cues.Cues], Sequence[Mapping[str, float]]]:
    """The cues of the first guess, and the weights of each round."""
    if marks.prior is not None:
        return cues.from_prior, weights.PRIOR
    if marks.box is not None:
        return cues.from_box, weights.BOX
    return cues.from_scribbles, weights.SCRIBBLES


def small_scene(features: Array, marks: Marks) -> tuple[Scene, Window]:
    """A small copy of the part of the picture that matters, and where that part is."""
    window = _studied(marks)
    marks = marks.cropped(window)
    shape = tuple(min(side, _LONGEST) for side in fitted(marks.seeds.shape, _SIZE[marks.seeds.ndim]))
    return Scene(shrink(features[..., *window.slices, :], shape), marks.reduced(shape)), window


def rough_cut(grid: Grid, marks: Marks, evidence: Array, smoothness: float, minimise: Minimiser) -> Array:
    mask = minimise(grid.energy(evidence, marks, _SMOOTHNESS * smoothness, connectivity=8))
    return mask & ~unseeded_parts(mask, marks)


def _stroke_length(seeds: Array) -> float:
    """The longer sides of the strokes' boxes, added up, in sides of the picture."""
    _background, *strokes = cv2.connectedComponentsWithStats(seeds.view(np.uint8))[2]
    return sum(max(each[cv2.CC_STAT_WIDTH], each[cv2.CC_STAT_HEIGHT]) for each in strokes) / seeds.size**0.5


def _studied(marks: Marks) -> Window:
    height, width = marks.seeds.shape[-2:]
    if marks.box is not None or marks.prior is not None:
        possible = ~marks.background if marks.prior is None else (marks.prior > 0.2) | marks.object
        found = bounds(possible.reshape(-1, height, width).max(0))
        if found is not None and (window := union(found, marks.box)) is not None:
            return window.widened(2 + int(_MARGIN * (window.size.max() - 1)))
    return Window(0, 0, width, height)
