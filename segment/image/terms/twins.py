"""What looked like the object, and was not it, stays something else when the two come to touch."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, parts
from ..video.memory import CORE
from .evidence import Term
from .motion import Motion

# Set by hand, on made-up clips.
_AGAINST = 8.0  # Nats, which is as much as the network may say.
_SOFT = 2.0  # Points, over which that sets in.
_DISTINCT = 0.2  # A margin of cosines that tells the object from its twin. The term fades from half of it.
_LEAST_CORE = 0.05  # Of the object's area, a twin has this much that is very like it.
_APART = 0.1  # A new one is this far from it, in square roots of that area.
_TRACED = 0.4  # The least mean trust in the flow of one that comes into the window.
_LANDED = 0.85  # Of the moved mask lies on the object's likeness, where the flow has not failed.
_KNOWN = 0.3  # A known one has this share on the last frame's.


def twins_term(share: Array) -> Term:
    """From how far each place is taken for a twin, from 0 to 1."""
    return Term("twins", np.float32(-_AGAINST) * share.astype(np.float32))


def near_twins(moved_twins: Array, moved: Array, latest: Array) -> Array:
    """From 0 to 1: the places that are nearer to a twin than to the object, once the flow has moved both.

    It often fails where two things pass, so it does not count where their look tells them apart.
    """
    is_twin = moved_twins > 0.5
    if not is_twin.any():
        return np.zeros_like(moved)
    nearer = distance_to((moved > 0.5) & ~is_twin) - distance_to(is_twin)
    ambiguity = (2 - 2 * latest / np.float32(_DISTINCT)).clip(0, 1)
    return (nearer / np.float32(_SOFT)).clip(0, 1) * ambiguity


def twins_beside(mask: Array, likeness: Array, moved_twins: Array, is_whole: bool) -> Array:
    """While some of the object is missing, a new look-alike may be the rest of it, and is no twin."""
    area = np.count_nonzero(mask)
    numbers = parts((likeness > 0) & ~mask)
    is_known = _totals(numbers, moved_twins) > _KNOWN * np.bincount(numbers.ravel())
    is_new = is_whole & (_totals(numbers, distance_to(mask) < _APART * area**0.5) == 0)
    is_twin = is_known | (is_new & (_totals(numbers, likeness > CORE) > _LEAST_CORE * area))
    is_twin[0] = False
    return is_twin[numbers]


def intruders(likeness: Array, motion: Motion, rim: Array) -> Array:
    """Look-alikes that reach in over a window's `rim`, and that the flow traces to outside the last mask.

    Where the flow has failed, the window may be misplaced, and the look-alike be the object itself.
    """
    mask = motion.moved > 0.5
    if np.count_nonzero(mask & (likeness > 0)) <= _LANDED * np.count_nonzero(mask):
        return np.zeros_like(mask)
    is_apart = distance_to(mask) > _APART * np.count_nonzero(mask) ** 0.5
    numbers = parts((likeness > 0) & is_apart)
    is_traced = _totals(numbers, motion.trust) > _TRACED * np.bincount(numbers.ravel())
    is_intruder = is_traced & (_totals(numbers, rim & (likeness > CORE)) > 0)
    is_intruder[0] = False
    return is_intruder[numbers]


def _totals(numbers: Array, values: Array) -> Array:
    return np.bincount(numbers.ravel(), values.ravel())
