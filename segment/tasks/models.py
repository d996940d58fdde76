"""A model is a list of terms. To add a term, give it a file in `image/terms/`, and name it here."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ..image.colour.palette import ColourModel
from ..image.grids.grid import Grid
from ..image.learned.flatness import THINNEST, is_flat
from ..image.learned.logits import NetworkLogits, probability
from ..image.marks.marks import Marks
from ..image.marks.prompt import Prompt
from ..image.pictures.prepared import PreparedPicture
from ..image.terms import colour, prior
from ..image.terms.distance import distance_term
from ..image.terms.evidence import Evidence, Rule, Term
from ..image.terms.geodesic import geodesic_term, long_stroke_terms
from ..image.terms.ground import ground_term
from ..image.terms.network import network_logits, network_term, weak_network_term
from ..image.volume import regions
from ..image.volume import terms as volume
from ..image.volume.logits import VolumeLogits
from ..runtime.arrays import Array
from ..runtime.cpus import check_threads
from ..solver.energies.grid import GridEnergy
from ..solver.solve import solve
from .options import Options

# What an outline costs, in nats a pixel of the working grid.
_LEARNED_SMOOTHNESS = 3.0  # Set on held-out training photos.
_FULL_SMOOTHNESS = 9.0  # Set on the GrabCut photos.
_PLAIN_SMOOTHNESS = 40.0  # Set by hand.
_GROUND_SMOOTHNESS = 0.5  # Set by hand, so that thin strokes stay.
_VOLUME_SMOOTHNESS = 1.0  # Set on the MRI volumes.
_REGION_SMOOTHNESS = 3.0  # Set on the scribbled hearts.
_SMALL_WINDOW = 300  # Pixels a side. In a video's smaller window, an outline costs less in proportion.

Model = Callable[[PreparedPicture, Grid, Prompt, Rule, Options], Evidence]


def model_evidence(
    picture: PreparedPicture, grid: Grid, prompt: Prompt, rule: Rule, options: Options
) -> Evidence:
    """The terms of the chosen model on `grid`, from a prompt on the working grid."""
    model = options.model_for(picture.pixels.shape)
    if model == "learned":
        return _learned(picture, grid, prompt, options)
    marks = prompt.marks
    if prompt.previous is not None and _needs_network(marks):
        marks = replace(marks, prior=prompt.previous.mask.astype(np.float32))
    return _full(picture, grid, marks, options) if model == "full" else _plain(picture, grid, marks, options)


def volume_evidence(
    logits: VolumeLogits, picture: PreparedPicture, grid: Grid, prompt: Prompt, rule: Rule, options: Options
) -> Evidence:
    """The learned model of a volume. Its network has run already, since that is what finds the window."""
    network = volume.network_term(grid, logits)
    terms = [
        network,
        volume.distance_term(grid, prompt.marks, network),
        *volume.box_terms(prompt.marks, network),
        *volume.shape_terms(grid, prompt.marks),
    ]
    colours = volume.colours_from_terms(picture, terms)
    return Evidence(
        [*terms, colour.colour_term(grid, colours, volume.COLOUR_WEIGHT)], colours, _VOLUME_SMOOTHNESS
    )


def region_evidence(
    logits: VolumeLogits | None,
    open_sides: Array,
    picture: PreparedPicture,
    grid: Grid,
    prompt: Prompt,
    rule: Rule,
    options: Options,
) -> Evidence:
    """For a region of a volume. The one around the others has no logits, and comes in at the `open_sides`."""
    marks = prompt.marks
    if logits is None:
        geodesic = regions.geodesic_term(grid, marks.object | open_sides, marks.background)
        colours = volume.colours_from_terms(picture, [geodesic])
        return Evidence([geodesic, colour.colour_term(grid, colours, 0)], colours, _REGION_SMOOTHNESS)
    solid = volume_evidence(replace(logits, least=regions.LEAST), picture, grid, prompt, rule, options)
    terms = [
        *solid.terms,
        regions.geodesic_term(grid, marks.object, marks.background | open_sides),
        *regions.stroke_terms(grid, marks.object, solid["network"]),
    ]
    return Evidence(terms, solid.colours, _REGION_SMOOTHNESS)


def frame_model(terms: list[Term], colours: ColourModel) -> Model:
    """Of a video's frame. Its other terms were made first, on a smaller grid, as they find the object."""

    def model(picture: PreparedPicture, grid: Grid, prompt: Prompt, rule: Rule, options: Options) -> Evidence:
        drawn = [term.on(grid) for term in terms]
        colour_term = colour.colour_term(grid, colours, colour.FRAME_WEIGHT)
        smallness = min(1.0, math.sqrt(math.prod(grid.shape)) / _SMALL_WINDOW)
        return Evidence([*drawn, colour_term], colours, smallness * _LEARNED_SMOOTHNESS)

    return model


def _learned(picture: PreparedPicture, grid: Grid, prompt: Prompt, options: Options) -> Evidence:
    marks = prompt.marks
    find_ground = cache(lambda: ground_term(picture, grid))
    if prompt.previous is None and _needs_network(marks) and (ground := find_ground()) is not None:
        colours = colour.colours_from_logits(
            picture, picture.preview.resample(ground.values), marks.reduced(picture.preview.shape)
        )
        return Evidence([ground, colour.colour_term(grid, colours, 0)], colours, _GROUND_SMOOTHNESS)
    logits = network_logits(picture, prompt, check_threads(options.threads))
    rough = logits.on(picture.preview.shape)
    if is_flat(picture.preview.features, rough > 0, lambda: find_ground() is not None):
        return _full(picture, grid, _for_flat(prompt, logits), options).plus(weak_network_term(grid, logits))
    reduced = replace(marks, prior=None).reduced(picture.preview.shape)
    colours = colour.colours_from_logits(picture, rough, reduced)
    terms = [network_term(grid, logits)]
    if prompt.previous is None:  # In a correction these would spoil what the earlier marks got right.
        terms += [distance_term(grid, reduced), *long_stroke_terms(picture, grid, marks, reduced)]
    terms.append(colour.colour_term(grid, colours, colour.weight_beside_network(reduced)))
    return Evidence(terms, colours, _LEARNED_SMOOTHNESS, logits.views[-1].reading)


def _for_flat(prompt: Prompt, logits: NetworkLogits) -> Marks:
    """With what the full model lacks: something that points to the object, or a sample of the ground."""
    marks = prompt.marks
    shape = marks.seeds.shape
    if _needs_network(marks):
        found = probability(logits.on(shape)) if prompt.previous is None else prompt.previous.mask
        return replace(marks, prior=found.astype(np.float32))
    if marks.are_only_seeds and marks.background.any():  # Without any, it takes the border by itself.
        ground = (logits.on(shape) < 0) & (min(shape) > THINNEST)
        ground[1:-1, 1:-1] = False
        return marks.excluding(ground)
    return marks


def _full(picture: PreparedPicture, grid: Grid, marks: Marks, options: Options) -> Evidence:
    def minimise(energy: GridEnergy) -> Array:
        return solve(energy, threads=1, progress=options.progress).labels

    geodesic, colours = geodesic_term(picture, grid, marks, options.smoothness, minimise)
    terms = [
        geodesic,
        *prior.prior_terms(grid, marks, prior.FULL_WEIGHT),
        colour.colour_term(grid, colours, colour.FULL_WEIGHT),
    ]
    return Evidence(terms, colours, _FULL_SMOOTHNESS)


def _plain(picture: PreparedPicture, grid: Grid, marks: Marks, options: Options) -> Evidence:
    colours = colour.colours_from_marks(picture, marks) if options.colours is None else options.colours
    return Evidence(
        [*prior.prior_terms(grid, marks), colour.colour_term(grid, colours)], colours, _PLAIN_SMOOTHNESS
    )


def _needs_network(marks: Marks) -> bool:
    """Whether nothing points to the object but, perhaps, the wish for the main subject."""
    return not replace(marks, subject=False).points_to_object
