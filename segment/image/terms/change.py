"""What keeps a correction local: where the last mask may change, and what changing it costs."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, extent, parts, parts_touching
from ..marks.marks import BACKGROUND, OBJECT, Marks
from ..marks.prompt import Previous
from .evidence import Evidence, Rule, Term

# Set on the GrabCut and Berkeley photos, beside held-out training ones. Lengths are in reaches.
_REACH = 0.5  # Of the square root of the mask's area.
_COST = 3.0  # Nats for changing a pixel, from one reach beyond the new marks.
_DEEP = 0.1  # A mark this far from the outline tells of a large error.
_VETTED = 0.12  # Each earlier mark has vetted the mask a little, and adds this length,
_DEEPEST = 0.8  # up to this one.
_FREE_DEPTHS = 5.0  # For a large error, the cost starts this many times the mark's depth away,
_FREEST = 2.0  # but no farther than this.
_FAVOUR = 3.5  # Nats for a change, at a click on a large error.
_STROKE = 0.7  # A stroke this long shows the error's extent by itself, and gains no favour.

_TOUCHING = 1.5  # Pixels. A diagonal neighbour is nearer than this, and all beyond it are farther.


class _Push(NamedTuple):
    marks: Array  # The new ones of one kind.
    side: Array  # The pixels that they may change.
    sign: int  # Of evidence that resists them.
    depth: float  # Of the deepest in that side.


class Change(Rule):
    """From a mask and the marks that it had, to other marks, all on one grid.

    A new mark moves the mask only towards its own label. Taking a mark away lets it move the other way.
    """

    _has_freed = False

    def __init__(self, previous: Previous, after: Marks) -> None:
        self.previous = previous
        mask, before = previous
        new_object = after.object & ~before.object
        new_background = after.background & ~before.background
        self.adding = new_object | before.background & ~after.background
        self.removing = new_background | before.object & ~after.object
        held = before.object & after.object | before.background & after.background
        if not self.adding.any():
            held |= ~mask
        if not self.removing.any():
            held |= mask
        forced = new_object | held & mask & ~new_background
        forbidden = new_background | held & ~mask & ~new_object
        super().__init__(Marks(forced * np.uint8(OBJECT) + forbidden * np.uint8(BACKGROUND)))

    def terms(self) -> list[Term]:
        return [Term("change", self._resistance)]

    def revise(self, evidence: Evidence, labels: Array) -> Evidence | None:
        if self.hold_strays(labels):
            return evidence
        if self._has_freed or (scraps := self._scraps(labels, evidence.total)) is None:
            return None
        self._has_freed = True
        return evidence.plus(Term("change", -self._resistance * scraps))

    def hold_strays(self, labels: Array) -> bool:
        """Forbid each change that touches no new mark, and say whether there was any."""
        mask = self.previous.mask
        seeds = self.limits.seeds.copy()
        found = False
        for changed, marks, label in (
            (labels & ~mask, self.adding, BACKGROUND),
            (mask & ~labels, self.removing, OBJECT),
        ):
            if window := extent(changed):
                strays = changed[window] & ~parts_touching(changed[window], marks[window])
                seeds[window][strays] = label
                found |= bool(strays.any())
        self.limits = Marks(seeds)
        return found

    @property
    def is_large(self) -> bool:
        """Whether a new mark is so far from the outline that it tells of a large error."""
        return any(push.depth >= self._deep for push in self._pushes)

    @cached_property
    def _resistance(self) -> Array:
        """Evidence for the mask as it is, which grows with the distance from the new marks."""
        evidence = np.zeros(self.previous.mask.shape, np.float32)
        for push in self._pushes:
            distance = distance_to(push.marks) / np.float32(self._reach)
            if push.depth < self._deep:
                cost = distance.clip(max=1) * _COST
            else:
                free = min(_FREE_DEPTHS * push.depth, _FREEST)
                length = max(span.stop - span.start for span in extent(push.marks))
                favour = _FAVOUR * max(0.0, 1 - length / (_STROKE * self._reach))
                cost = (distance - free).clip(0, 1) * _COST + (distance / free - 1).clip(max=0) * favour
            evidence += push.side * np.float32(push.sign) * cost
        return evidence

    @cached_property
    def _deep(self) -> float:
        return min(_DEEP + _VETTED * int(parts(self.previous.marks.seeds > 0).max()), _DEEPEST)

    @cached_property
    def _reach(self) -> float:
        return _REACH * math.pow(np.count_nonzero(self.previous.mask), 1 / self.previous.mask.ndim)

    @cached_property
    def _pushes(self) -> list[_Push]:
        mask = self.previous.mask
        return [
            _Push(marks, side, sign, float(distance_to(~side)[marks].max()) / self._reach)
            for marks, side, sign in ((self.adding, ~mask, -1), (self.removing, mask, 1))
            if self._reach and marks.any()
        ]

    def _scraps(self, labels: Array, evidence: Array) -> Array | None:
        """Parts that a removal has cut off, and only this term holds: a removed animal's far legs."""
        if not (removed := self.previous.mask & ~labels).any():
            return None
        numbers = parts(labels)
        count = int(numbers.max()) + 1
        is_scrap = np.bincount(numbers.ravel(), (evidence - self._resistance).ravel(), count) < 0
        is_scrap[0] = False  # The background.
        is_scrap[numbers[self.limits.object]] = False
        if not is_scrap.any():
            return None
        is_scrap &= np.bincount(numbers[distance_to(removed) < _TOUCHING], minlength=count) > 0
        return is_scrap.take(numbers) if is_scrap.any() else None
