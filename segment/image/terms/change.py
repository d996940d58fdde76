"""What keeps a correction local: where the last mask may change, and what changing it costs."""

import math

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, extent, parts_touching
from ..marks.marks import BACKGROUND, OBJECT, Marks
from ..marks.prompt import Previous
from .evidence import Evidence, Rule, Term
from .strays import doubted_parts, without

# Set on held-out training photos. A mark's depth is its distance from the outline, or the error's size.
_FREE = 3.0  # Depths from the new marks, within which a change costs nothing.
_REACH = 0.5  # Of the square root of the mask's area: over this further distance, the cost rises
_COST = 3.0  # to this many nats a pixel.
_FAVOUR = 1.0  # Nats for a change at the new marks,
_FADING = 2.5  # which fade over this many depths.


class Change(Rule):
    """From a mask and the marks that it had, to other marks, all on one grid.

    A new mark moves the mask only towards its own label. Taking a mark away lets it move the other way.
    """

    def __init__(self, previous: Previous, after: Marks) -> None:
        self.previous = previous
        mask, before = previous.mask, previous.marks
        new_object = after.object & ~before.object
        new_background = after.background & ~before.background
        self.adding = new_object | before.background & ~after.background
        self.removing = new_background | before.object & ~after.object
        # A box, a prior, the subject or a touch-up stands for parts that have no seed.
        self._may_cut_off = mask.ndim == 2 and previous.is_from_seeds and after.are_only_seeds
        self._anchors = after.object
        held = before.object & after.object | before.background & after.background
        if not self.adding.any():
            held |= ~mask
        if not self.removing.any():
            held |= mask
        forced = new_object | held & mask & ~new_background
        forbidden = new_background | held & ~mask & ~new_object
        super().__init__(Marks(forced * np.uint8(OBJECT) + forbidden * np.uint8(BACKGROUND)))

    def terms(self) -> list[Term]:
        """Evidence for the mask as it is, which grows with the distance from the new marks."""
        mask = self.previous.mask
        reach = _REACH * math.pow(np.count_nonzero(mask), 1 / mask.ndim)
        evidence = np.zeros(mask.shape, np.float32)
        for marks, changeable, sign in ((self.adding, ~mask, -1), (self.removing, mask, 1)):
            if reach and marks.any():
                distance = distance_to(marks)
                depth = min(float(distance_to(~changeable)[marks].max()), reach)
                cost = _COST * ((distance - _FREE * depth) / reach).clip(0, 1)
                favour = _FAVOUR * np.exp(-0.5 * (distance / (_FADING * depth + 1)) ** 2)
                evidence += changeable * (sign * (cost - favour))
        return [Term("change", evidence)]

    def revise(self, evidence: Evidence, labels: Array) -> Evidence | None:
        if self._may_cut_off and evidence.is_led_by_network and self.removing.any():
            self._may_cut_off = False
            if (strays := doubted_parts(self._cut_off(labels), evidence)).any():
                return without(evidence, strays)
        return evidence if self.hold_strays(labels) else None

    def _cut_off(self, labels: Array) -> Array:
        """What the new marks leave of the parts that they touch, where it no longer joins an object seed."""
        mask = self.previous.mask
        kept = mask & ~parts_touching(mask & ~labels, self.removing)
        return kept & parts_touching(mask, self.removing) & ~parts_touching(kept, self._anchors)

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
