"""What the optical flow says: where the last mask has gone, and which places move as the ground does."""

from typing import NamedTuple

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import blur, distance_to
from ..video.flow import PRECISION, Flow
from ..video.memory import Glimpse
from .evidence import Term

# Set on the DAVIS videos.
_MOVED = 1.5  # Nats for the moved mask, where a place matches its origin exactly.
_CLEAR = 0.03  # The ground begins this share of the window away from that mask.
_MOST_FOR_SPEED = 0.3  # Nats. The flow smears the object's speed over its surroundings, so that says little.
_BINS_AN_OCTAVE = 3
_BINS = 24
_RARE = 0.01  # Added to the share of each speed.


class Motion(NamedTuple):
    """Maps of a glimpse's grid."""

    moved: Array  # The last mask, from 0 to 1.
    trust: Array
    speed: Array  # Against the ground.

    @classmethod
    def of(cls, glimpse: Glimpse, flow: Flow, last_mask: Array) -> "Motion":
        window, shape = glimpse.window, glimpse.grid.shape
        moved = flow.moved(last_mask, window, shape)
        is_ground = distance_to(moved > 0.5) > _CLEAR * max(shape)
        return cls(moved, flow.trust(window, shape), flow.speed(window, shape, is_ground))


def motion_term(motion: Motion) -> Term:
    carried = np.float32(_MOVED) * motion.trust * (2 * blur(motion.moved, 1, 2) - 1)
    return Term("motion", carried + np.sqrt(motion.trust) * _speed_odds(motion))


def _speed_odds(motion: Motion) -> Array:
    """How much commoner each place's speed is in the moved mask than outside."""
    bins = (_BINS_AN_OCTAVE * np.log2(1 + motion.speed / PRECISION)).astype(np.intp).clip(max=_BINS - 1)
    shares = []
    for side in (motion.moved, 1 - motion.moved):
        counts = np.bincount(bins.ravel(), side.ravel(), _BINS)
        shares.append(cv2.GaussianBlur(counts[None] / (counts.sum() + 1e-6), (0, 0), 1)[0] + _RARE)
    return np.log(shares[0] / shares[1]).clip(max=_MOST_FOR_SPEED).astype(np.float32)[bins]
