"""A simulated user, who clicks, scribbles, finishes slices, draws a box or brings a rough mask."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator
from scipy import ndimage

from segment.image.volume.distances import distance_to, signed_distance
from segment.image.volume.maps import View
from segment.runtime.arrays import Array

from .scans import Scan
from .shapes import smooth_noise

WAYS = {"clicks": 0.3, "slices": 0.33, "scribbles": 0.27, "box": 0.06, "prior": 0.04}
"""How often each is the first mark."""


def first_marks(rng: Generator, scan: Scan, way: str) -> View:
    truth = scan.truth > 0.5
    view = View(scan.grey, scan.spacing, np.zeros(truth.shape, np.float32), np.zeros(truth.shape, np.float32))
    if way == "box":
        return replace(view, box=_box(rng, truth))
    if way == "prior":
        depth = signed_distance(truth, scan.spacing) + rng.normal(0, 1)
        rough = depth + rng.uniform(0.5, 3) * smooth_noise(rng, truth.shape, np.full(3, 4))
        return replace(view, prior=(0.5 + rough / rng.uniform(1, 4)).clip(0, 1))
    if way == "slices":
        _finish_slices(rng, scan, view)
    elif way == "scribbles":
        _scribble(rng, scan, view)
    if not view.object.any():
        _click(rng, scan, view, truth, np.zeros_like(truth))
    return view


def corrected(rng: Generator, scan: Scan, view: View, belief: Array) -> View:
    """With a click on the worst error, and half the time with the last result as the prior."""
    mask = belief > 0.5
    view = replace(view, object=view.object.copy(), background=view.background.copy())
    _click(rng, scan, view, scan.truth > 0.5, mask)
    has_marks = view.object.any() or view.box is not None
    return replace(view, prior=None if has_marks and rng.random() < 0.5 else mask.astype(np.float32))


def _click(rng: Generator, scan: Scan, view: View, truth: Array, mask: Array) -> None:
    missed, extra = (
        distance_to(~np.pad(wrong, 1), scan.spacing)[1:-1, 1:-1, 1:-1]
        for wrong in (truth & ~mask, mask & ~truth)
    )
    depth = np.maximum(missed, extra)
    if rng.random() < 0.35:
        depth = depth * rng.uniform(0.3, 1, depth.shape)
    index, row, column = np.unravel_index(depth.argmax(), depth.shape)
    rows, columns = np.indices(truth.shape[1:])
    is_object = truth[index, row, column]
    disc = (np.hypot(rows - row, columns - column) <= rng.uniform(0.5, 2.4)) & (truth[index] == is_object)
    (view.object if is_object else view.background)[index][disc] = 1


def _box(rng: Generator, truth: Array) -> Array:
    box = np.zeros_like(truth)
    sides = []
    for side in ndimage.find_objects(truth.view(np.uint8))[0]:
        before, after = (rng.uniform(0, 0.15, 2) * (side.stop - side.start)).round().astype(int)
        sides.append(slice(max(side.start - before, 0), side.stop + after))
    box[tuple(sides)] = True
    return box


def _some_slices(rng: Generator, truth: Array, count: int) -> Array:
    """Spread unevenly over the object's depth."""
    first, last = np.flatnonzero(truth.any((1, 2)))[[0, -1]]
    shares = (np.arange(count) + 0.5 + rng.normal(0, 0.2, count)) / count
    return np.unique((first + shares * (last - first)).round().astype(int).clip(0, len(truth) - 1))


def _axes(rng: Generator, scan: Scan) -> Array:
    if rng.random() < 0.12:
        return rng.permutation(3)[: rng.integers(2, 4)]
    return np.array([0 if scan.spacing[0] > 1 else rng.integers(3)])


def _finish_slices(rng: Generator, scan: Scan, view: View) -> None:
    axes = _axes(rng, scan)
    for axis in axes:
        truth, inside, outside = (
            np.moveaxis(each, axis, 0) for each in (scan.truth, view.object, view.background)
        )
        count = rng.choice([1, 2, 3, 4, 6], p=[0.12, 0.18, 0.45, 0.15, 0.1]) if len(axes) == 1 else 1
        chosen = _some_slices(rng, truth > 0.5, count)
        inside[chosen] = (0.5 + (truth[chosen] - 0.5) * rng.choice([1.5, 100])).clip(0, 1)
        outside[chosen] = 1 - inside[chosen]


def _scribble(rng: Generator, scan: Scan, view: View) -> None:
    everywhere = scan.spacing[0] > 2 and rng.random() < 0.7
    has_background = rng.random() < 0.85
    on_neighbours = [each for each in scan.neighbours if rng.random() < 0.7]
    gap = rng.uniform(0.04, 0.25) * scan.truth.shape[1]
    for axis in [0] if everywhere else _axes(rng, scan):
        truth, inside, outside = (
            np.moveaxis(each, axis, 0) for each in (scan.truth > 0.5, view.object, view.background)
        )
        drawn = smooth_noise(rng, truth.shape, np.array([len(truth), 3, 3])) > rng.uniform(-2.5, 0.3)
        wobble = np.exp(0.4 * smooth_noise(rng, truth.shape, np.array([len(truth), 3, 3])))
        for index in range(len(truth)) if everywhere else _some_slices(rng, truth, rng.integers(1, 5)):
            stroke = _stroke(rng, truth[index], wobble[index])
            inside[index][stroke & drawn[index] if (stroke & drawn[index]).any() else stroke] = 1
            if not has_background:
                continue
            around = truth[index] if truth[index].any() else truth.any(0)
            stroke = _rim(_depth(~around) < 1.5 + gap * wobble[index])
            for neighbour in on_neighbours:
                stroke |= _stroke(rng, np.moveaxis(neighbour, axis, 0)[index], wobble[index])
            outside[index][stroke & drawn[index]] = 1


def _stroke(rng: Generator, region: Array, wobble: Array) -> Array:
    """Along the middle of a thin region; in a broad one, that or a loop inside its outline."""
    depth = _depth(region)
    if depth.max() > 3.5 and rng.random() < 0.7:
        return _rim(depth > np.clip(rng.uniform(0.2, 0.7) * depth.max() * wobble, 1.2, 0.9 * depth.max()))
    return region & (depth >= cv2.blur(depth, (3, 3)) + 0.33)


def _depth(region: Array) -> Array:
    return np.minimum(cv2.distanceTransform(np.ascontiguousarray(region, np.uint8), cv2.DIST_L2, 5), 1000)


def _rim(region: Array) -> Array:
    return region & (_depth(region) < 1.2)
