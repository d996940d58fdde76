"""What the volume network is shown. Training calls this too, so a change here needs new weights."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...runtime.arrays import Array
from ..grids.arrays import Spacing
from ..grids.contrast import geodesic
from .between import shape_between
from .distances import distance_to, step_costs

MAPS = 16
_BINS = 48
_BIN_BLUR = np.exp(-0.5 * (np.subtract.outer(np.arange(_BINS), np.arange(_BINS)) / 1.5) ** 2)


@dataclass(frozen=True)
class View:
    """A window of a volume and its marks, on a small grid. The thickest axis is the first."""

    grey: Array
    """From about 0 to about 1: see `stretched`."""
    spacing: Spacing
    """In units of the finest step."""
    object: Array
    background: Array
    """Of the seeds in each cell, the share of each kind; both are 0 where it has none."""
    box: Array | None = None
    """True inside the box."""
    prior: Array | None = None
    """A probability for each cell: a rough mask, or the last result."""


def stretched(grey: Array) -> Array:
    """With the window's own range as 0 to 1. A speck far outside that range is drawn in."""
    low, high = np.percentile(grey.ravel()[::3], (0.5, 99.5))
    if high <= low:
        low, high = grey.min(), grey.max()
    return ((grey - low) / ((high - low) or 1)).clip(-0.25, 1.25).astype(np.float32)


def maps_of(view: View) -> Array:
    """(MAPS, *shape) float32, each of about unit size."""
    inside = view.object > view.background
    outside = (view.background > 0) & ~inside
    seeded = view.object > 0
    smooth = scipy.ndimage.gaussian_filter(view.grey, 0.7 / np.array(view.spacing), truncate=2)
    costs = step_costs(smooth, view.spacing)
    sample = _sample_of_object(view, seeded)
    offset = view.grey - np.median(view.grey[sample])
    between = shape_between(inside, inside | outside, view.spacing)
    maps = [
        4 * (view.grey - 0.5),
        2 * np.tanh(5 * offset),
        2 * np.exp(-10 * np.abs(offset)),
        _grey_odds(smooth, sample, outside),
        2 * view.object,
        2 * view.background,
        *_nearness(distance_to(seeded, view.spacing)),
        *_nearness(distance_to(outside, view.spacing)),
        2 * np.exp(-4 * geodesic(sample, costs)),
        2 * np.exp(-4 * geodesic(outside, costs)),
        0 if between is None else 2 * np.tanh(between / 4),
        0 if view.box is None else 2.0 * view.box - 1,
        0 if view.prior is None else 2 * view.prior - 1,
        np.log(view.spacing[0]),
    ]
    stack = np.empty((MAPS, *view.grey.shape), np.float32)
    for layer, values in zip(stack, maps, strict=True):
        layer[...] = values
    return stack


def _sample_of_object(view: View, seeded: Array) -> Array:
    """The object's seeds; failing those, the surest part of the prior, or the middle of the box."""
    if seeded.any():
        return seeded
    if view.prior is not None:
        return view.prior >= 0.9 * view.prior.max()
    assert view.box is not None
    depth = distance_to(~np.pad(view.box, 1), (1, 1, 1))[1:-1, 1:-1, 1:-1]
    return depth >= 0.7 * depth.max()


def _nearness(distance: Array) -> tuple[Array, Array]:
    """At a short range and at a long one."""
    return 2 * np.exp(-distance / 3), 2 * np.exp(-distance / 12)


def _grey_odds(grey: Array, inside: Array, outside: Array) -> Array:
    """Half the log odds of each grey level: the object's, against the background's and the whole window's."""
    bins = ((grey + 0.25) * (_BINS / 1.5)).astype(np.intp).clip(0, _BINS - 1)
    rest = _density(bins.ravel()) + _density(bins[outside] if outside.any() else bins.ravel())
    odds = (_density(bins[inside]) + 0.003) / (rest / 2 + 0.003)
    return (np.log(odds) / 2).astype(np.float32)[bins]


def _density(bins: Array) -> Array:
    counts = _BIN_BLUR @ np.bincount(bins, minlength=_BINS)
    return counts / counts.sum()
