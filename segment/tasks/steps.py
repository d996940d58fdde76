"""The steps of every cut: a first one or a correction, a preview or the last word, in any model."""

from typing import NamedTuple

import numpy as np

from ..image.grids.arrays import resized_mask
from ..image.grids.band import Band, outline
from ..image.grids.energy import unary_from
from ..image.grids.grid import Grid
from ..image.marks.prompt import Prompt
from ..image.pictures.prepared import PreparedPicture
from ..image.terms.change import Change
from ..image.terms.evidence import Evidence, Rule
from ..image.terms.strays import NoStrays
from ..image.volume.change import VolumeChange
from ..runtime.arrays import Array
from ..solver.solution import Solution
from ..solver.solve import solve
from .models import Model, model_evidence
from .options import Options
from .previews import PreviewCache

_DOUBT = 2.0  # Nats. The band takes in every point of which the network is less sure. Set by hand.


class Outcome(NamedTuple):
    evidence: Evidence
    first: Solution  # Of the grid that the evidence is on.
    last: Solution  # The same, or else of the full size.
    mask: Array
    band: Array | None = None  # The pixels that the last solve decided, if not all.


def make_cut(
    picture: PreparedPicture,
    prompt: Prompt,
    options: Options,
    *,
    preview: PreviewCache | None = None,
    full_size: Prompt | None = None,
    model: Model = model_evidence,
) -> Outcome:
    """The prompt and the mask are on the working grid. With the prompt at `full_size` too, so is the mask."""
    grid = picture.working if preview is None else picture.preview
    threads = options.threads if preview is None else 1
    terms_of = model if preview is None else preview.evidence

    limits = prompt.reduced(grid.shape).excluding(picture.transparent(grid.shape))
    rule = _rule_for(limits, grid, options.model_for(picture.pixels.shape))
    evidence = terms_of(picture, grid, prompt, rule, options).plus(*rule.terms())
    smoothness = options.smoothness * evidence.smoothness
    energy = grid.energy(evidence.total, rule.limits, smoothness, options.connectivity)
    solution = solve(energy, threads=threads, progress=options.progress)

    while (revised := rule.revise(evidence, solution.labels)) is not None:
        evidence = revised
        unary = unary_from(evidence.total, rule.limits.object, rule.limits.background)
        solution = solution.resolve(unary, threads=threads, progress=options.progress)

    if full_size is not None and grid.shape != picture.shape:
        full_size = full_size.excluding(picture.transparent(picture.shape))
        return _refined(picture, full_size, options, evidence, solution, rule)
    return Outcome(evidence, solution, solution, _enlarged(solution.labels, rule, prompt))


def _rule_for(prompt: Prompt, grid: Grid, model: str) -> Rule:
    if prompt.previous is not None:
        if len(grid.shape) == 3 and model == "learned":
            return VolumeChange(prompt.previous, prompt.marks, grid.spacing)
        return Change(prompt.previous, prompt.marks)
    return Rule(prompt.marks) if model == "plain" else NoStrays(prompt.marks)


def _enlarged(labels: Array, rule: Rule, prompt: Prompt) -> Array:
    """On the prompt's grid. A correction leaves the rest of the previous mask there as it is."""
    mask = resized_mask(labels, prompt.marks.seeds.shape)
    if not isinstance(rule, Change) or prompt.previous is None:
        return mask.copy()
    changed = resized_mask(labels ^ rule.previous.mask, mask.shape)
    return changed & mask | ~changed & prompt.previous.mask


def _refined(
    picture: PreparedPicture,
    prompt: Prompt,
    options: Options,
    evidence: Evidence,
    first: Solution,
    rule: Rule,
) -> Outcome:
    """Solve again at the picture's own size: along the outline, or if `options.exact`, everywhere."""
    guess = _enlarged(first.labels, rule, prompt)
    doubtful = _doubtful(first.labels, evidence, rule)
    change = None if prompt.previous is None else Change(prompt.previous, prompt.marks)
    smoothness = options.smoothness * evidence.smoothness
    while True:
        limits = prompt.marks if change is None else change.limits
        grid = (
            picture.full_size(options.connectivity)
            if options.exact
            else Band(picture, guess, doubtful, limits)
        )
        energy = grid.energy(evidence.total_on(grid), limits, smoothness, options.connectivity)
        last = solve(energy, threads=options.threads, progress=options.progress)
        mask = grid.mask(last.labels)
        if change is None or not change.hold_strays(mask):
            return Outcome(evidence, first, last, mask, grid.free if isinstance(grid, Band) else None)
        guess = change.limits.obeyed_by(guess)


def _doubtful(labels: Array, evidence: Evidence, rule: Rule) -> Array:
    """The points of the working grid whose pixels the picture's own size may label otherwise."""
    if isinstance(rule, Change):
        return outline(labels ^ rule.previous.mask)
    if evidence.is_led_by_network and labels.ndim == 2:
        return outline(labels) | (np.abs(evidence.without_colour) < _DOUBT)
    return outline(labels)
