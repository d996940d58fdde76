"""What the simulated user wants from a view, and what a cut might give in its place."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from .sets import Array
from .store import Truth
from .views import OBJECTS, PARTS, any_number

Readings = tuple[bool, bool, bool]
"""Which of the head's readings may answer: the part, the object, the group."""
PART: Readings = (True, False, False)
OBJECT: Readings = (False, True, False)
GROUP: Readings = (False, False, True)
PART_OR_OBJECT: Readings = (True, True, False)
OBJECT_OR_GROUP: Readings = (False, True, True)

_NEAR = np.ones((5, 5), np.uint8)


class Wish(NamedTuple):
    regions: list[Array]
    """Masks of the view's size. Each gets a mark of its own."""
    readings: Readings


def wish(truth: Truth, random: Generator) -> Wish:
    if truth.focus is not None and random.random() < 0.65:
        channel, number = truth.focus
        if channel == PARTS:
            return Wish([truth.parts == number], PART)
    else:
        channel, number = None, any_number(truth.objects, random)
    chosen = truth.objects == number
    parts = truth.parts * chosen
    if channel != OBJECTS and parts.any() and random.random() < (0.85 if truth.stand_alone else 0.25):
        return Wish([parts == any_number(parts, random)], PART)
    luck = random.random()
    if luck < 0.18 and truth.pieces is not None:
        is_ground = luck < 0.03
        region = truth.objects == 0 if is_ground else chosen
        pieces = truth.pieces.repeat(2, 0).repeat(2, 1) * region
        piece = pieces == any_number(pieces, random)
        if 0.06 < piece.sum() / (1 + region.sum()) < 0.65:
            return Wish([piece], PART_OR_OBJECT if is_ground else PART)
    if luck > 0.9 and truth.objects.max() > 1:
        others = {any_number(truth.objects, random) for _ in range(random.integers(1, 4))} - {number}
        if others:
            return Wish([chosen, *(truth.objects == other for other in sorted(others))], GROUP)
    if truth.is_scene and random.random() < 0.5 and (load := _load_of(chosen, truth.objects)).any():
        return Wish([_joined(chosen | load, 5)], OBJECT_OR_GROUP)
    return Wish([chosen], OBJECT_OR_GROUP if truth.stand_alone else OBJECT)


def _load_of(chosen: Array, objects: Array) -> Array:
    """The smaller things that lie wholly within an object's outline: plates on a table, a tie on a man."""
    if not chosen.any():
        return chosen
    hull = cv2.convexHull(cv2.findNonZero(chosen.view(np.uint8)))
    within = cv2.fillConvexPoly(np.zeros(chosen.shape, np.uint8), hull, (1,))
    sizes = np.bincount(objects.ravel())
    is_load = (np.bincount(objects.ravel(), within.ravel()) > 0.95 * sizes) & (sizes < chosen.sum())
    is_load &= np.bincount(objects[_beside(chosen)], minlength=len(sizes)) > 0
    is_load[0] = False
    return is_load[objects]


def _beside(mask: Array) -> Array:
    return cv2.dilate(mask.view(np.uint8), _NEAR).view(bool) & ~mask


def _joined(mask: Array, gap: int) -> Array:
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (gap, gap))
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, disc).view(bool)


def _heap_around(wanted: Array, objects: Array, random: Generator) -> Array:
    """With most of the things that it touches, and of those that they touch."""
    heap = wanted
    for _ in range(random.integers(1, 4)):
        touching = [each for each in np.unique(objects[_beside(heap)]) if each and random.random() < 0.8]
        heap = heap | np.isin(objects, touching)
    return _joined(heap, 2 * random.integers(1, 8) + 1)


def mistaken(wanted: Array, truth: Truth, random: Generator) -> Array | None:
    """A mask at half the view's size, with a neighbour, a part or a piece too many, or too few."""
    objects = truth.objects[::2, ::2]
    if truth.is_scene and random.random() < 0.4:
        heap = _heap_around(wanted, objects, random)
        if heap.sum() > 1.5 * wanted.sum():
            return heap
    finer = truth.parts[::2, ::2] if truth.pieces is None else truth.pieces
    regions = np.where(finer, 256 * objects.astype(np.int32) + finer, 0)
    beside = _beside(wanted)
    options = []
    for numbers, side, chance in ((objects, ~wanted, 3), (regions, ~wanted, 1), (regions, wanted, 2)):
        sizes = np.bincount(numbers[side], minlength=numbers.max() + 1) / wanted.sum()
        least, most = (0.05, 0.7) if side is wanted else (0.07, 20 if numbers is objects else 1)
        touching = np.unique(numbers[side if side is wanted else beside])
        if fitting := [each for each in touching if each and least < sizes[each] < most]:
            options += [(numbers, side, fitting)] * chance
    if not options:
        return None
    numbers, side, fitting = options[random.integers(len(options))]
    return wanted ^ (side & np.isin(numbers, random.choice(fitting, random.choice([1, 1, 2, 4]))))
