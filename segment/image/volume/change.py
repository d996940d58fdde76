"""A correction in a volume. It obeys a picture's rule, but one mark must speak for many slices."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import enlarge, fitted
from ..grids.block import Block
from ..marks.marks import Marks
from ..marks.prompt import Previous
from ..terms.change import Change
from ..terms.evidence import Term
from .distances import distance_to

# Set on the MRI volumes. Lengths are in sides of a cube as large as the previous mask.
_FAVOUR = 2.0  # Nats for a change at a click,
_NEUTRAL = 0.6  # which fall to none this far away,
_COST = 1.0  # and go on falling to a cost of this many.
_STROKE = 0.7  # A mark this long, such as a finished slice, shows the error's extent by itself.
_SIZE = 50_000  # The points on which the distances are worked out.


class VolumeChange(Change):
    def __init__(self, previous: Previous, after: Marks, spacing: Array) -> None:
        super().__init__(previous, after)
        self._spacing = spacing

    def terms(self) -> list[Term]:
        mask = self.previous.mask
        side = float(np.cbrt(np.count_nonzero(mask) * self._spacing.prod()))
        shape = fitted(mask.shape, _SIZE)
        steps = tuple(self._spacing * np.divide(mask.shape, shape))
        values = np.zeros(mask.shape, np.float32)
        for marks, changeable, sign in ((self.adding, ~mask, 1), (self.removing, mask, -1)):
            if not side or (block := Block.around(marks)) is None:
                continue
            length = float(np.max(block.shape * self._spacing))
            weight = max(0.0, 1 - length / (_STROKE * side))
            distance = distance_to(Marks(marks.view(np.uint8)).reduced(shape).object, steps) / side
            favour = (_FAVOUR * (1 - distance / _NEUTRAL)).clip(-_COST)
            values += changeable * enlarge(sign * weight * favour, mask.shape)
        return [Term("change", values)]
