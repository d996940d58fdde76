"""From the network's reading to evidence for the cut."""

from dataclasses import replace

import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import ColourModel
from ..grids.arrays import Shape, distance_to, enlarge, without_rims
from ..marks.marks import BACKGROUND, Marks
from ..pictures.prepared import Source
from .reading import Reading, read

SURE = 8.0
"""The network's log odds are held to this many nats."""
_PULL, _PULL_REACH = 4.0, 0.012
"""A seed adds this many nats, which fade over this share of the picture's side."""


def reading_of(source: Source, marks: Marks, threads: int, is_found: bool = False) -> Reading:
    """With marks on the working grid. Beside other marks, the main subject serves as their prior."""
    if marks.subject and marks.prior is None and marks.box is None and marks.seeds.any():
        subject = read(source, Marks(np.zeros_like(marks.seeds)), threads).on(source.working)
        marks = replace(marks, prior=chance(subject))
    return read(source, marks, threads, is_found)


def chance(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(logits / 2)


def held(logits: Array) -> Array:
    return logits.clip(-SURE, SURE)


def learn_colours(source: Source, logits: Array, marks: Marks) -> ColourModel:
    """The object's colours, from the network's log odds and marks on the quick grid."""
    belief = np.where(marks.object, 1, chance(2 * logits) * ~marks.background)
    return source.palette.model(source.space, belief, 1 - belief)


def seed_pull(marks: Marks, shape: Shape) -> Array:
    """On a grid of `shape`, so that a seed which the network ignores still takes more than its own pixels."""
    pull, reach = np.zeros(marks.seeds.shape, np.float32), np.float32(_PULL_REACH * marks.seeds.size**0.5)
    for seeds, nats in ((marks.object, _PULL), (marks.seeds == BACKGROUND, -_PULL)):
        if seeds.any():
            pull += nats * np.exp(-distance_to(without_rims(seeds, 3 * float(reach))) / reach)
    return enlarge(pull, shape)
