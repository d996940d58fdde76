"""What keeps a correction local: where the last mask may change, and what changing it costs."""

import math
from functools import cached_property

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, extent, parts, parts_touching
from ..marks.marks import BACKGROUND, OBJECT, Marks

_RELUCTANCE = 3.0
"""Far from the new marks, a pixel changes only on more than this many nats of evidence."""
_REACH = 0.5
"""The cost grows to that over this share of the square root of the mask's area."""
_DEEP, _VETTED, _DEEPEST = 0.1, 0.12, 0.8
"""A mark this share of the reach from the outline tells of a large error. Each earlier mark has vetted the
mask a little, and raises that share."""
_DEPTHS, _FREEST, _EAGERNESS = 5.0, 2.0, 3.5
"""For a large error, the cost starts so many times as far from the mark. Nearer, a change is favoured."""
_STROKE = 0.7
"""A stroke this long, in reaches, shows the error's extent by itself, and gains no such favour."""


class Change:
    """From a mask and the marks that it had, to other marks, all on one grid.

    A new mark moves the mask only towards its own label. Taking a mark away lets it move the other way.
    """

    def __init__(self, mask: Array, before: Marks, after: Marks) -> None:
        self.mask, self._before = mask, before
        new_object, new_background = after.object & ~before.object, after.background & ~before.background
        self.adding = new_object | before.background & ~after.background
        self.removing = new_background | before.object & ~after.object
        held = before.object & after.object | before.background & after.background
        if not self.adding.any():
            held |= ~mask
        if not self.removing.any():
            held |= mask
        forced, forbidden = (
            new_object | held & mask & ~new_background,
            new_background | held & ~mask & ~new_object,
        )
        self.limits = Marks(forced * np.uint8(OBJECT) + forbidden * np.uint8(BACKGROUND))
        """The hard constraints, as seeds."""

    @cached_property
    def reluctance(self) -> Array:
        """Evidence for the mask as it is, in nats, which grows with the distance from the new marks."""
        evidence = np.zeros(self.mask.shape, np.float32)
        for sources, side, sign, depth in self._pushes:
            cost = distance_to(sources) / np.float32(self._reach)
            if depth < self._deep:
                cost = cost.clip(max=1) * _RELUCTANCE
            else:
                free = min(_DEPTHS * depth, _FREEST)
                eagerness = _EAGERNESS * max(0.0, 1 - _length(sources) / (_STROKE * self._reach))
                cost = (cost - free).clip(0, 1) * _RELUCTANCE + (cost / free - 1).clip(max=0) * eagerness
            evidence += side * np.float32(sign) * cost
        return evidence

    @property
    def is_large(self) -> bool:
        """Whether a new mark is so far from the outline that it tells of a large error."""
        return any(depth >= self._deep for *_, depth in self._pushes)

    @cached_property
    def _deep(self) -> float:
        return min(_DEEP + _VETTED * int(parts(self._before.seeds > 0).max()), _DEEPEST)

    @cached_property
    def _reach(self) -> float:
        return _REACH * math.pow(np.count_nonzero(self.mask), 1 / self.mask.ndim)

    @cached_property
    def _pushes(self) -> list[tuple[Array, Array, int, float]]:
        """For each kind of new mark: where it is, the side and its sign, and its depth in that side."""
        return [
            (sources, side, sign, float(distance_to(~side)[sources].max()) / self._reach)
            for sources, side, sign in ((self.adding, ~self.mask, -1), (self.removing, self.mask, 1))
            if self._reach and sources.any()
        ]

    def freed(self, labels: Array, evidence: Array) -> Array | None:
        """The reluctance to give up, if a removal has cut off scraps that nothing else speaks for.

        So a stroke on an animal's body takes its far legs too.
        """
        if not (removed := self.mask & ~labels).any():
            return None
        numbers = parts(labels)
        count = int(numbers.max()) + 1
        is_scrap = np.bincount(numbers.ravel(), (evidence - self.reluctance).ravel(), count) < 0
        is_scrap[0] = is_scrap[numbers[self.limits.object]] = False
        if not is_scrap.any():
            return None
        is_scrap &= np.bincount(numbers[distance_to(removed) < 1.5], minlength=count) > 0
        return self.reluctance * is_scrap.take(numbers) if is_scrap.any() else None

    def hold_strays(self, labels: Array) -> bool:
        """Forbid each change that touches no new mark, and say whether there was any."""
        seeds, found = self.limits.seeds.copy(), False
        for changed, sources, label in (
            (labels & ~self.mask, self.adding, BACKGROUND),
            (self.mask & ~labels, self.removing, OBJECT),
        ):
            if window := extent(changed):
                strays = changed[window] & ~parts_touching(changed[window], sources[window])
                seeds[window][strays] = label
                found |= bool(strays.any())
        self.limits = Marks(seeds)
        return found


def _length(marks: Array) -> int:
    return max(side.stop - side.start for side in extent(marks))
