"""The first half of a cut: find the object roughly, on a small copy of the picture."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from ..image.colour import cues, weights
from ..image.colour.palette import ColourModel, Palette, colour_evidence
from ..image.colour.scene import Scene
from ..image.grids.arrays import Shape, enlarge, fitted, parts_touching, shrink
from ..image.grids.energy import contrast_weights, unary_from
from ..image.learned import evidence as learned
from ..image.learned.flatness import is_flat
from ..image.learned.reading import Reading
from ..image.marks.marks import Box, Marks
from ..image.pictures.prepared import Source
from ..image.pictures.space import ColourSpace
from ..runtime.arrays import Array
from ..runtime.workers import Progress, check_threads
from ..solver.energies.grid import GridEnergy
from ..solver.solve import solve
from .options import Options

_SIZE = {2: 25_000, 3: 150_000}
"""The points in the small copy of a picture, and of a volume."""
_LONGEST = 500
"""Along a longer side, as in a thin strip, noise would add up to outweigh any real edge."""
_MARGIN = 0.3
"""With a box or a prior, this share of the object's size around it is all the background that is studied."""

# What an outline costs, in nats a pixel: on the small copy, at the working size, and in the plain model.
_ROUGH_SMOOTHNESS, _FINE_SMOOTHNESS, _PLAIN_SMOOTHNESS = 3.0, 9.0, 40.0

# The evidence at the working size is this weighted sum, with the rough evidence held to `_SURE` nats.
_ROUGH_SHARE, _COLOUR_SHARE, _PRIOR_SHARE, _BIAS = 0.75, 0.55, 0.2, -0.35
_SURE = 6.0
_LEARNED_COLOUR_SHARE, _LEARNED_SMOOTHNESS = 0.2, 3.0
_TRIMAP_COLOUR_SHARE = 2.0
"""Where most pixels are seeded, the colours are well known, and the rest is finer than the network sees."""
_CUES_SHARE, _STROKES = 0.6, (0.3, 0.8)
"""The full model's first guess gains this share as the strokes reach these lengths, in picture sides."""
_FLAT_SHARE = 0.12
"""On flat areas, the learned model is the full one plus this share of the network's evidence."""


class Sketch(NamedTuple):
    """The evidence for the object, in two parts, so that colour can be judged at any resolution."""

    place: Array
    """What is known from where a pixel is."""
    colours: ColourModel
    colour_share: float
    smoothness: float
    """The cost of an outline, in nats a pixel, that suits this evidence."""

    reading: Reading | None = None
    """The network's part of `place`, which holds more detail than the working grid can."""

    def evidence(self, features: Array, place: Array) -> Array:
        return place + np.float32(self.colour_share) * colour_evidence(self.colours, features)


def sketch_for(
    source: Source, marks: Marks, shape: Shape, options: Options, earlier: Array | None = None
) -> Sketch:
    """On a grid of `shape`, from marks on the working grid and, for a correction, the earlier mask there."""
    model = options.model_for(source.pixels.shape)
    if model == "learned":
        return _learned_sketch(source, marks, shape, options, earlier)
    if earlier is not None and not replace(marks, subject=False).points_to_object:
        marks = replace(marks, prior=earlier.astype(np.float32))
    features = source.features(source.working)
    if model == "plain":
        sketch = plain_sketch(features, marks, source.space, options.colours)
    else:
        sketch = full_sketch(features, marks, source.space, options.smoothness, options.progress)
    return sketch if shape == source.working else sketch._replace(place=enlarge(sketch.place, shape))


def doubted(earlier: Array, marks: Marks) -> Array:
    """The network clings to a mask that it is shown. If the marks explain that mask, show only its place."""
    if marks.box is None and np.count_nonzero(parts_touching(earlier, marks.object)) <= 0.7 * earlier.sum():
        return earlier
    return np.where(earlier, np.float32(0.51), np.float32(0.49))


def _learned_sketch(
    source: Source, marks: Marks, shape: Shape, options: Options, earlier: Array | None
) -> Sketch:
    told = marks if earlier is None else replace(marks, prior=earlier.astype(np.float32), subject=False)
    reading = learned.reading_of(source, told, check_threads(options.threads), is_found=earlier is not None)
    rough, few = reading.on(source.quick), replace(marks, prior=None).reduced(source.quick)
    logits = learned.held(rough if shape == source.quick else reading.on(shape))
    if is_flat(source.features(source.quick), rough > 0):
        if not replace(marks, subject=False).points_to_object:
            marks = (
                told
                if told.prior is not None
                else replace(marks, prior=learned.chance(reading.on(source.working)))
            )
        sketch = full_sketch(
            source.features(source.working), marks, source.space, options.smoothness, options.progress
        )
        return sketch._replace(place=enlarge(sketch.place, shape) + _FLAT_SHARE * logits)
    colours = learned.learn_colours(source, rough, few)
    place = logits + learned.seed_pull(few, shape)
    if earlier is None and (share := _share_of_cues(marks, few)):
        scene, _ = small_scene(source.features(source.working), marks)
        guess = cues.weigh(scene, cues.from_scribbles(scene, learned.chance), weights.SCRIBBLES[0])
        place += share * enlarge(guess.clip(-_SURE, _SURE), shape)
    is_trimap = np.mean(few.seeds > 0) > 0.5 and few.object.sum() > 0.2 * np.sum(few.seeds == 0)
    return Sketch(
        place,
        colours,
        _TRIMAP_COLOUR_SHARE if is_trimap else _LEARNED_COLOUR_SHARE,
        _LEARNED_SMOOTHNESS,
        reading,
    )


def _share_of_cues(marks: Marks, few: Marks) -> float:
    """Long strokes on both sides show where the object ends, even where the network would take more."""
    if marks.box is not None or marks.prior is not None or marks.subject:
        return 0.0
    sizes = (
        cv2.connectedComponentsWithStats(each.view(np.uint8))[2][1:, 2:4]
        for each in (few.object, few.background)
    )
    inside, outside = (each.max(1, initial=0).sum() / few.seeds.size**0.5 for each in sizes)
    return float(np.interp(min(2 * inside, outside), _STROKES, (0, _CUES_SHARE)))


def plain_sketch(features: Array, marks: Marks, space: ColourSpace, colours: ColourModel | None) -> Sketch:
    """Colour alone, learnt from the marks unless it is given, plus the prior if there is one."""
    if colours is None:
        scene = Scene(features, marks)
        outside = scene.outside if marks.prior is None else np.maximum(marks.background, 1 - marks.prior)
        colours = scene.palette.model(space, marks.likely_object, outside)
    place = np.zeros(marks.seeds.shape, np.float32) if marks.prior is None else cues.log_odds(marks.prior)
    return Sketch(place, colours, 1.0, _PLAIN_SMOOTHNESS)


def full_sketch(
    features: Array, marks: Marks, space: ColourSpace, smoothness: float, progress: Progress | None
) -> Sketch:
    """Weigh the cues and cut, then learn from that mask and do so again."""
    scene, (left, top, right, bottom) = small_scene(features, marks)
    first, tables = recipe(marks)
    evidence = cues.weigh(scene, first(scene), tables[0])
    pairs = rough_pairs(scene, smoothness)
    mask = rough_cut(scene, evidence, pairs, progress)
    for table in tables[1:]:
        evidence = cues.weigh(scene, cues.from_mask(scene, evidence, mask), table)
        mask = rough_cut(scene, evidence, pairs, progress)

    place = np.full(marks.seeds.shape, -_SURE, np.float32)
    window = place[..., top:bottom, left:right]
    window[...] = _ROUGH_SHARE * enlarge(evidence.clip(-_SURE, _SURE), window.shape) + _BIAS
    if marks.prior is not None:
        place += _PRIOR_SHARE * cues.log_odds(marks.prior)
    # Averaging hides the colours of fine texture, so the last model is learnt from single pixels.
    inside = enlarge(mask, window.shape)
    every_other = (slice(None, None, 2 if inside.size > _SIZE[inside.ndim] else 1),) * inside.ndim
    inside, palette = inside[every_other], Palette(features[..., top:bottom, left:right, :][every_other])
    return Sketch(place, palette.model(space, inside, 1 - inside), _COLOUR_SHARE, _FINE_SMOOTHNESS)


def recipe(marks: Marks) -> tuple[Callable[[Scene], cues.Cues], Sequence[Mapping[str, float]]]:
    """The cues of the first guess, and the weights of each round."""
    if marks.prior is not None:
        return cues.from_prior, weights.PRIOR
    if marks.box is not None:
        return cues.from_box, weights.BOX
    return cues.from_scribbles, weights.SCRIBBLES


def small_scene(features: Array, marks: Marks) -> tuple[Scene, Box]:
    """A small copy of the part of the picture that matters, and where that part is."""
    left, top, right, bottom = window = _window(marks)
    marks = marks.cropped(window)
    shape = tuple(min(side, _LONGEST) for side in fitted(marks.seeds.shape, _SIZE[marks.seeds.ndim]))
    return Scene(shrink(features[..., top:bottom, left:right, :], shape), marks.reduced(shape)), window


def rough_pairs(scene: Scene, smoothness: float) -> Mapping[tuple[int, ...], Array]:
    return contrast_weights(scene.features, _ROUGH_SMOOTHNESS * smoothness, 8)


def rough_cut(
    scene: Scene, evidence: Array, pairs: Mapping[tuple[int, ...], Array], progress: Progress | None = None
) -> Array:
    energy = GridEnergy(unary_from(evidence, scene.marks.object, scene.marks.background), pairs)
    mask = solve(energy, threads=1, progress=progress).labels
    return mask & ~strays(mask, scene.marks)


def strays(mask: Array, marks: Marks) -> Array:
    """The parts of a mask that no object seed touches, when scribbles are all that marks the object."""
    if marks.box is not None or marks.prior is not None or marks.subject:
        return np.zeros_like(mask)
    return mask & ~parts_touching(mask, marks.object)


def _window(marks: Marks) -> Box:
    height, width = marks.seeds.shape[-2:]
    possible = ~marks.background if marks.prior is None else (marks.prior > 0.2) | marks.object
    if (marks.box is None and marks.prior is None) or not possible.any():
        return 0, 0, width, height
    possible = possible.reshape(-1, height, width).max(0)
    if marks.box is not None:
        possible[marks.box[1] : marks.box[3], marks.box[0] : marks.box[2]] = True
    (top, bottom), (left, right) = (np.flatnonzero(possible.any(axis))[[0, -1]].tolist() for axis in (1, 0))
    margin = 2 + int(_MARGIN * max(bottom - top, right - left))
    return max(0, left - margin), max(0, top - margin), right + 1 + margin, bottom + 1 + margin
