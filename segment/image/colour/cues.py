"""Where the object is likely to be: maps that each speak for or against it, and their weighted sum.

Colour alone fails in clutter, so most cues are geodesic (Price, Morse and Cohen 2010): they ask
whether a pixel is more easily reached from the object or from the background, over a terrain.
Distances are taken as logs and ratios, so that no cue depends on the picture's contrast. Where
colour does not separate the seeds its log ratio is near zero, and it drops out by itself.

A cue is computed only if a table in `weights` names it.
"""

from collections.abc import Callable, Mapping

import numpy as np
import scipy

from ...runtime.arrays import Array
from ...runtime.kernels import kernel
from ..grids.arrays import parts
from ..grids.contrast import geodesic
from ..marks.marks import BACKGROUND, OBJECT
from .scene import Scene

Cues = dict[str, Callable[[], Array]]


def weigh(scene: Scene, cues: Cues, weights: Mapping[str, float]) -> Array:
    """Evidence for the object, in nats."""
    evidence = np.zeros(scene.shape, np.float32)
    for name, weight in weights.items():
        evidence += weight if name == "bias" else weight * cues[name]()
    return evidence


def from_scribbles(scene: Scene) -> Cues:
    """A first guess from object seeds, and background seeds if there are any."""
    inside = scene.marks.object
    outside = scene.outside
    # Where the object runs out of the picture, the border is no hint of background.
    border = scene.border & (_nearer(scene.hues, inside, outside) < 0.5)
    colour = scene.palette.evidence(inside, _share(outside) + _share(border))
    distance = scene.distance(inside)
    return {
        "colour": lambda: scene.blur(colour, 3),
        "background colour": lambda: np.log(scene.palette.affinity(outside) + 0.05),
        "crossings": lambda: _nearer(scene.crossings(sigmoid(colour)), inside, outside),
        "edges": lambda: _nearer(scene.edges, inside, outside),
        "contours": lambda: _nearer(scene.contours, inside, outside),
        "hues": lambda: _nearer(scene.hues, inside, outside | border),
        "distance": lambda: distance / (_mean(distance, outside) + 1),
    }


def from_box(scene: Scene) -> Cues:
    """A first guess from a box: the object is what differs from the outside, and lies deep within."""
    marks = scene.marks
    outside = scene.outside
    down, across = _place_in_box(scene)
    middle = ~marks.background * np.exp(-2 * (down**2 + across**2))
    ring = outside & (scene.distance(~outside) < 8)
    colour = scene.palette.evidence(
        _share(middle) + 0.5 * _share(marks.object),
        _share(outside) + _share(ring) + 0.5 * _share(marks.seeds == BACKGROUND),
    )
    return {
        "colour": lambda: scene.blur(colour, 3),
        "inside colour": lambda: np.log(scene.palette.affinity(~marks.background) + 0.05),
        "crossings": lambda: _depth(scene.crossings(sigmoid(colour)), outside),
        "edges": lambda: _depth(scene.edges, outside),
        "thickness": lambda: np.log(geodesic(outside, scene.toll(sigmoid(colour))) + 1),
        "strokes": lambda: _strokes(scene),
    }


def from_prior(scene: Scene) -> Cues:
    """A guess from a rough mask or probability map, which is trusted least near its own outline."""
    marks = scene.marks
    assert marks.prior is not None
    prior = np.where(marks.object, 1, np.where(marks.background, 0, marks.prior)).astype(np.float32)
    broad = scene.blur(prior, 4)
    inside = (broad >= 0.8 * broad.max()) & (prior > 0.5) | marks.object
    outside = (broad <= 0.05 + broad.min()) & (prior < 0.5) | marks.background
    colour = scene.palette.evidence(prior * broad, (1 - prior) * (1 - broad))
    return {
        "prior": lambda: log_odds(prior),
        "broad prior": lambda: log_odds(broad),
        "colour": lambda: colour,
        "crossings": lambda: _nearer(scene.crossings(sigmoid(colour)), inside, outside),
        "edges": lambda: _nearer(scene.edges, inside, outside),
        "strokes": lambda: _strokes(scene),
    }


def from_mask(scene: Scene, evidence: Array, mask: Array) -> Cues:
    """A better guess, from colours learnt on the last evidence and the mask that it gave."""
    belief = sigmoid(evidence)
    colour = scene.palette.evidence(belief * (0.3 + 0.7 * mask), (1 - belief) * (1 - 0.7 * mask))
    beyond = scene.distance(mask)
    core = _core(scene, evidence, mask)
    background_toll = scene.toll(np.maximum(0.5 - sigmoid(colour), 0.005))
    return {
        "before": lambda: evidence,
        "colour": lambda: colour,
        "background colour": lambda: np.log(scene.palette.affinity(beyond > 6) + 0.02),
        "detour": lambda: np.log(geodesic(mask, background_toll) + 0.1),
        "core detour": lambda: np.log(geodesic(core, background_toll) + 0.3),
        "crossings": lambda: _nearer(scene.crossings(sigmoid(colour)), core, scene.outside),
        "beyond": lambda: np.log1p(beyond),
        "depth": lambda: _depth(scene.hues, scene.outside),
        "gaps": lambda: _gaps(scene, evidence),
        "speck": lambda: _speck(mask),
        "strokes": lambda: _strokes(scene),
    }


def sigmoid(nats: Array) -> Array:
    """SciPy's `expit` to the bit, as old projects need, but without the time that SciPy takes to load."""
    values = np.array(nats, order="C")
    _sigmoid(values.reshape(-1), values.dtype.type(1))
    return values


@kernel
def _sigmoid(values: Array, one: float) -> None:
    for index in range(len(values)):
        values[index] = one / (one + np.exp(-values[index]))


def log_odds(probability: Array) -> Array:
    return scipy.special.logit(probability.clip(0.03, 0.97))


def _share(region: Array) -> Array:
    return region / np.float32(max(region.sum(), 1e-6))


def _mean(values: Array, region: Array) -> float:
    return float(values[region].sum() / max(1, region.sum()))


def _nearer(terrain: Array, inside: Array, outside: Array) -> Array:
    """Positive where `inside` is the easier to reach."""
    return np.log((geodesic(outside, terrain) + 1) / (geodesic(inside, terrain) + 1))


def _depth(terrain: Array, outside: Array) -> Array:
    """Positive where `outside` is harder to reach than usual."""
    distance = geodesic(outside, terrain)
    return np.log(distance / (_mean(distance, ~outside) + 1e-6) + 0.1)


def _strokes(scene: Scene) -> Array:
    """Each stroke's pull on the smooth region that it lies in, so that a correction fills that region."""
    pull, push = (
        1 / (1 + geodesic(scene.marks.seeds == kind, scene.edges) / 2) for kind in (OBJECT, BACKGROUND)
    )
    return 4 * (pull - push)


def _core(scene: Scene, evidence: Array, mask: Array) -> Array:
    """The object seeds, and with a box the surest part of the mask too."""
    if scene.marks.box is None or not mask.any():
        return scene.marks.object
    smooth = scene.blur(evidence, 2)
    return scene.marks.object | mask & (smooth >= np.quantile(smooth[mask], 0.6))


def _place_in_box(scene: Scene) -> tuple[Array, Array]:
    """Each row's and each column's place, from -1 to 1 across the box."""
    assert scene.marks.box is not None
    left, top, right, bottom = scene.marks.box
    rows, columns = (2 * np.arange(size, dtype=np.float32) + 1 for size in scene.shape[-2:])
    return ((rows - top - bottom) / (bottom - top))[:, None], (columns - left - right) / (right - left)


def _gaps(scene: Scene, evidence: Array) -> Array:
    """A box is drawn tight, so each row and column holds some object. High in those that seem not to."""
    down, across = (np.maximum(1 - place**4, 0) for place in _place_in_box(scene))
    doubt = 3 - np.where(scene.marks.background, -3, scene.blur(evidence, 1.5)).clip(-3, 3)
    return doubt.min(-1, keepdims=True) * down + doubt.min(-2, keepdims=True) * across


def _speck(mask: Array) -> Array:
    """Negative on the parts of the mask that are much smaller than the largest."""
    numbers = parts(mask)
    sizes = np.bincount(numbers.ravel(), mask.ravel()) + 1
    return np.log(sizes / sizes.max()).astype(np.float32)[numbers] * mask
