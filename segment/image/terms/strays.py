"""With seeds alone, a part that none of them touches gets evidence against it, and the cut is made again."""

import math

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, parts, parts_touching
from ..marks.marks import Marks
from .evidence import Evidence, Rule, Term

_STRAY = -3.0  # Nats, the most evidence that a stray is left with. Set on the GrabCut photos.
_SURE = 3.0  # Nats, apart from colour. Set on held-out training photos, as are the next.
# A fragment stays if some of it is sure, as a foot behind a branch does.
# The most for its area over that of the seeded ones, and for its distance over the square root of that.
_OF_OBJECT = 0.35, 0.2  # A larger one may be their twin.
_OF_PART = 2.0, 1.0  # An open jacket shows as two halves, and shoes come in pairs.


class NoStrays(Rule):
    _has_revised = False

    def revise(self, evidence: Evidence, labels: Array) -> Evidence | None:
        if self._has_revised or not (strays := unseeded_parts(labels, self.limits)).any():
            return None
        self._has_revised = True
        if evidence.is_led_by_network:
            strays &= ~_fragments(strays, labels & ~strays, evidence)
        return without(evidence, strays)


def without(evidence: Evidence, strays: Array) -> Evidence:
    return evidence.plus(Term("strays", strays * np.minimum(_STRAY - evidence.total, 0)))


def doubted_parts(mask: Array, evidence: Evidence) -> Array:
    """Those of which the network is not sure, on average."""
    numbers = parts(mask)
    margins = np.bincount(numbers.ravel(), evidence["network"].values.ravel() - _SURE)
    return mask & (margins < 0).take(numbers)


def unseeded_parts(mask: Array, marks: Marks) -> Array:
    return mask & ~parts_touching(mask, marks.object) if marks.are_only_seeds else np.zeros_like(mask)


def _fragments(strays: Array, seeded: Array, evidence: Evidence) -> Array:
    numbers = parts(strays)
    sizes = np.bincount(numbers.ravel())
    area = np.count_nonzero(seeded)
    largest, farthest = _OF_PART if evidence.reading == "part" else _OF_OBJECT
    is_fragment = sizes < largest * area
    for needed in (evidence.without_colour > _SURE, distance_to(seeded) < farthest * math.sqrt(area)):
        is_fragment &= np.bincount(numbers[needed], minlength=len(sizes)) > 0
    return is_fragment.take(numbers)
