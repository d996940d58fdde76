"""The network's log odds. They say what the object is, and leave its outline to the picture's own edges."""

from dataclasses import replace

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.band import Band
from ..grids.grid import Grid
from ..grids.window import Window, bounds, union
from ..learned import network
from ..learned.logits import NetworkLogits, View, probability
from ..learned.maps import CELLS, mark_maps
from ..learned.zoom import predict
from ..marks.marks import Marks
from ..marks.prompt import Prompt
from ..pictures.prepared import PreparedPicture
from .evidence import Term

_SURE = 8.0  # Nats, the most that it may say. Set on held-out training photos.
_EVERYTHING = 0.95  # Of the picture. Set on held-out training photos.
_FLAT_WEIGHT = 0.12  # On flat areas, where it is a poor guide. Set on benchmarks/no_photos.py.
_GUIDE_GAIN = 2.5  # It learnt from rough masks with firm outlines. Set on the DAVIS videos.


def network_logits(picture: PreparedPicture, prompt: Prompt, threads: int) -> NetworkLogits:
    marks = prompt.marks
    if prompt.previous is not None:
        mask = prompt.previous.mask
        height, width = mask.shape
        window = union(bounds(mask), bounds(marks.object), marks.box) or Window(0, 0, width, height)
        return predict(picture, replace(marks, prior=mask.astype(np.float32), reading=None), threads, window)
    if marks.reading in (None, "group") and _is_round_everything(marks):
        marks = replace(marks, box=None)
    if marks.subject and marks.prior is None and marks.box is None and marks.seeds.any():
        subject = predict(picture, Marks(np.zeros_like(marks.seeds)), threads)
        marks = replace(marks, prior=probability(subject.on(marks.seeds.shape)))
    return predict(picture, marks, threads)


def _is_round_everything(marks: Marks) -> bool:
    """Such a box points to nothing, and the network does better without it."""
    return marks.box is not None and Window(*marks.box).area > _EVERYTHING * marks.seeds.size


def network_term(grid: Grid, logits: NetworkLogits) -> Term:
    def draw(grid: Grid | Band) -> Array:
        values = (
            logits.at(grid.rows, grid.columns, grid.shape)
            if isinstance(grid, Band)
            else logits.on(grid.shape)
        )
        return values.clip(-_SURE, _SURE)

    return Term("network", draw(grid), draw)


def guided_network_term(grid: Grid, features: network.Features, guide: Array, threads: int) -> Term:
    """From one view of the whole grid, with other terms' evidence as its rough mask."""
    shown = probability(_GUIDE_GAIN * cv2.resize(guide, (CELLS, CELLS), interpolation=cv2.INTER_AREA))
    no_seeds = np.zeros((CELLS, CELLS), bool)
    logits, reading = network.read(features, mark_maps(no_seeds, no_seeds, None, shown), threads)
    height, width = grid.shape
    view = View(Window(0, 0, width, height), logits, 1.0, reading)
    return network_term(grid, NetworkLogits(grid.shape, [view]))


def weak_network_term(grid: Grid, logits: NetworkLogits) -> Term:
    return Term("network", _FLAT_WEIGHT * network_term(grid, logits).values)
