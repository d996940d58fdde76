"""The remembered look of an object and of its surroundings: cells of the backbone's features.

A cell of a new view is compared with its nearest remembered cell of each kind, as in VideoMatch
(Hu et al. 2018). Nothing is learnt, and the number of cells is bounded.
"""

import math
from collections import deque
from functools import cache, cached_property
from importlib import resources
from typing import NamedTuple

import cv2
import numpy as np

from ...runtime.arrays import Array
from ...runtime.inference import OnnxModel
from ..grids.arrays import distance_to
from ..grids.window import Window
from ..learned import network
from .frame import Frame

CELLS = network.SIDE // 8

# Set by hand, with the ten DAVIS videos of the benchmarks in view.
_WEIGHTS = (0.3, 0.5, 1.0, 1.0, 1.0)  # Of colour, and of the backbone's strides from 4 to 32.
_RIM = 3  # Cells.
_DEEPEST = 64  # The channels that are kept of stride 32.
_MARKED_CELLS = 320  # Of each kind, from a frame that the user marked,
_FOLLOWED_CELLS = 110  # and from one that was followed.
_MOST_MARKED = 3
_OLDER = 2  # Besides the last frame, this many are remembered,
_SPACING = 8  # which lie this many frames apart.
CORE = 0.2  # A likeness that the background hardly reaches.
_UNKNOWN = 0.3  # Every cell is at least this like the background, so that what is new is not the object.
_LOOK_ALIKE = 0.7  # A background cell this like the object may be of its twin,
_APART = 3  # if it is this many cells away.
_NEAR_OUTLINE = 5  # A cell that is nearer is this many times as likely to be remembered.
_SURE = 1.0  # Nats that a followed cell needs, to be remembered.
_CONTRARY = 0.03  # Nor is it remembered as the object, if the marked frames say this much against it.

# NumPy's products heed no `threads`, and their threads spin on afterwards, beside the network's.
_NEAREST = OnnxModel(resources.files(__package__) / "nearest.onnx")


class Glimpse:
    """A window of a frame, as the backbone sees it."""

    def __init__(self, frame: Frame, window: Window, threads: int) -> None:
        self.window = window
        self._frame_shape = frame.shape
        self.picture = frame.part(window)
        self.grid = self.picture.preview  # Its terms are made on this, as the network sees no finer.
        height, width = self.picture.working.shape
        self._view = self.picture.view(Window(0, 0, width, height), network.SIDE)
        self.features = network.encode(self._view, threads)

    @property
    def rim(self) -> Array:
        """The outer cells of the grid, on the sides where the frame goes on."""
        height, width = self._frame_shape
        depth = math.ceil(_RIM * min(self.grid.shape) / CELLS)
        rim = np.zeros(self.grid.shape, bool)
        rim[:depth] |= self.window.top > 0
        rim[-depth:] |= self.window.bottom < height
        rim[:, :depth] |= self.window.left > 0
        rim[:, -depth:] |= self.window.right < width
        return rim

    @cached_property
    def layers(self) -> list[Array]:
        """Colour and each stride's features, as (rows, columns, channels)."""
        colour = cv2.cvtColor(_on_cells(self._view), cv2.COLOR_RGB2Lab).astype(np.float32)
        return [
            colour,
            *(np.ascontiguousarray(each[0].transpose(1, 2, 0)) for each in self.features.values()),
        ]


class Match(NamedTuple):
    """(CELLS, CELLS) differences of cosines, which are positive on what looks like the object."""

    cells: Array  # The view's own, to be remembered.
    marked: Array  # By the marked frames alone.
    latest: Array  # By those and the followed ones, of which the last is mostly the nearest.
    likeness: Array  # Against the background without its look-alikes. A twin scores as the object does.

    @property
    def margin(self) -> Array:
        """The marked frames keep half of the say, or else the last frame would repeat its mistakes."""
        return (self.marked + self.latest) / 2


class _Cells(NamedTuple):
    object: Array
    background: Array
    look_alikes: Array


class Memory:
    def __init__(self, glimpse: Glimpse, mask: Array, threads: int) -> None:
        """From a marked frame, whose mask is of the whole frame."""
        self._threads = threads
        self._means = [layer.mean((0, 1)) for layer in glimpse.layers]
        self._scales = []
        for layer, weight in zip(glimpse.layers, _WEIGHTS, strict=True):
            spread = layer.std((0, 1))
            self._scales.append(weight / len(spread) ** 0.5 / (spread + 0.1 * spread.mean() + 1e-3))
        self._marked: list[_Cells] = []
        self._last: _Cells | None = None
        self._older: deque[_Cells] = deque(maxlen=_OLDER)
        self._count = 0
        self._random = np.random.default_rng(0)
        self.add_marked(glimpse, mask)

    def add_marked(self, glimpse: Glimpse, mask: Array) -> None:
        if len(self._marked) < _MOST_MARKED:
            is_object = _covered(mask[glimpse.window.slices])
            cells = self._described(glimpse)
            self._marked.append(self._chosen(cells, is_object, np.ones_like(is_object), _MARKED_CELLS))

    def add_followed(self, match: Match, mask: Array, evidence: Array) -> None:
        """Both are of the matched window. A mistake that is remembered comes again, so doubt is left out."""
        is_object = _covered(mask)
        is_sure = (np.abs(_on_cells(evidence)) > _SURE) & ~(is_object & (match.marked < -_CONTRARY))
        self._count += 1
        if self._last is not None and self._count % _SPACING == 0:
            self._older.append(self._last)
        self._last = self._chosen(match.cells, is_object, is_sure, _FOLLOWED_CELLS)

    def match(self, glimpse: Glimpse) -> Match:
        cells = self._described(glimpse)
        marked = self._cosines(self._marked, cells)
        inside, outside, alike = marked
        from_marked = inside - np.maximum(outside, alike)
        if self._last is not None:
            inside, outside, alike = np.maximum(marked, self._cosines([*self._older, self._last], cells))
        outside = np.maximum(outside, _UNKNOWN)
        from_all = inside - np.maximum(outside, alike)
        return Match(cells, from_marked, from_all, inside - outside)

    def _described(self, glimpse: Glimpse) -> Array:
        """A row of length 1 for each cell."""
        layers = [
            (layer - mean) * scale
            for layer, mean, scale in zip(glimpse.layers, self._means, self._scales, strict=True)
        ]
        layers[-1] = np.einsum("ijk,kl->ijl", layers[-1], _projection(layers[-1].shape[-1]))
        cells = np.concatenate([_on_cells(layer) for layer in layers], 2).reshape(CELLS * CELLS, -1)
        return cells / np.sqrt(np.einsum("ij,ij->i", cells, cells) + 1e-9)[:, None]

    def _chosen(self, cells: Array, is_object: Array, is_sure: Array, count: int) -> _Cells:
        """Most come from near the outline, where the two kinds are hardest to tell apart."""
        depth = (distance_to(is_object) + distance_to(~is_object)).ravel()
        weights = np.where(depth <= _APART, _NEAR_OUTLINE, 1)
        order = np.argsort(self._random.exponential(size=len(weights)) / weights)
        order = order[is_sure.ravel()[order]]
        is_inside = is_object.ravel()[order]
        inside, outside = order[is_inside][:count], order[~is_inside][: count * 3 // 2]
        is_alike = (self._nearest(cells[inside], cells[outside]) > _LOOK_ALIKE) & (depth[outside] > _APART)
        return _Cells(cells[inside], cells[outside[~is_alike]], cells[outside[is_alike]])

    def _cosines(self, frames: list[_Cells], cells: Array) -> Array:
        """(3, CELLS, CELLS): to the nearest remembered cell of each kind."""
        kinds = (np.concatenate(kind) for kind in zip(*frames, strict=True))
        return np.array([self._nearest(kind, cells) for kind in kinds]).reshape(-1, CELLS, CELLS)

    def _nearest(self, remembered: Array, cells: Array) -> Array:
        """Each cell's greatest cosine to a remembered one."""
        if len(remembered) == 0 or len(cells) == 0:
            return np.full(len(cells), -1, np.float32)
        return _NEAREST.run({"remembered": remembered, "cells": cells}, self._threads)[0]


def _covered(mask: Array) -> Array:
    """The cells that a mask covers by half; or of a very thin one, those that it covers most."""
    share = _on_cells(mask.astype(np.float32))
    return share >= min(0.5, share.max() / 2 + 1e-6)


def _on_cells(values: Array) -> Array:
    method = cv2.INTER_AREA if min(values.shape[:2]) > CELLS else cv2.INTER_LINEAR
    return cv2.resize(values, (CELLS, CELLS), interpolation=method)


@cache
def _projection(channels: int) -> Array:
    """Onto random axes, which keeps cosines nearly as they are."""
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(channels, _DEEPEST)))[0]
    return (axes * (channels / _DEEPEST) ** 0.5).astype(np.float32)
