"""Endless batches. A scan is costly to make, so each is shown several times, with other marks."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from segment.image.volume.maps import View
from segment.runtime.arrays import Array

from . import user
from .scans import Scan, random_scan
from .shapes import Shape

Example = tuple[Scan, View]

BATCH = 4
_KEPT = 40
"""Scans of each shape."""
_FRESH = 0.33
"""The chance of a new scan."""
_LOOSE = {"clicks": 0.35, "scribbles": 0.12}
"""The chance of a window that fits the object badly."""
_CORRECTED = {"clicks": 0.74, "other": 0.15}
"""The chance that a result comes back with one more click."""


class Examples:
    def __init__(self, rng: Generator) -> None:
        self.rng = rng
        self._scans: dict[Shape, list[Scan]] = defaultdict(list)
        self._corrections: dict[Shape, list[Example]] = defaultdict(list)

    def batch(self, shape: Shape) -> list[Example]:
        waiting = self._corrections[shape]
        return [waiting.pop(0) if len(waiting) > 3 * BATCH else self._first(shape) for _ in range(BATCH)]

    def correct(self, example: Example, belief: Array) -> None:
        scan, view = example
        only_clicks = view.box is None and (view.object + view.background).sum() < 120
        if self.rng.random() < _CORRECTED["clicks" if only_clicks else "other"]:
            self._corrections[belief.shape].append((scan, user.corrected(self.rng, scan, view, belief)))

    def _first(self, shape: Shape) -> Example:
        rng, kept = self.rng, self._scans[shape]
        way = rng.choice(list(user.WAYS), p=list(user.WAYS.values()))
        if rng.random() < _LOOSE.get(way, 0):
            scan = random_scan(rng, shape, loose=True)
        elif len(kept) < _KEPT or rng.random() < _FRESH:
            scan = random_scan(rng, shape, loose=False)
            kept[:] = [scan, *kept[: _KEPT - 1]]
        else:
            scan = _varied(rng, kept[rng.integers(_KEPT)])
        return scan, user.first_marks(rng, scan, way)


def _varied(rng: Generator, scan: Scan) -> Scan:
    axes = tuple(np.flatnonzero(rng.random(3) < 0.5))
    grey, truth, *neighbours = (
        np.flip(each, axes).swapaxes(1, 2).copy() for each in (scan.grey, scan.truth, *scan.neighbours)
    )
    return replace(scan, grey=1 - grey if rng.random() < 0.5 else grey, truth=truth, neighbours=neighbours)
