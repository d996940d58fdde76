"""What looked like the object, and was not it, stays something else when the two come to touch."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, parts, parts_touching
from ..video.memory import CORE
from .evidence import Term

# Set by hand, on made-up clips.
_AGAINST = 8.0  # Nats, which is as much as the network may say.
_SOFT = 2.0  # Points, over which that sets in.
_LEAST_CORE = 0.05  # Of the object's area, a twin has this much that is very like it.
_APART = 0.1  # A new one is this far from it, in square roots of that area.
_KNOWN = 0.3  # A known one has this share on the last frame's.


def twins_term(moved_twins: Array, moved: Array) -> Term:
    """Against the places that are nearer to a twin than to the object, when the flow has moved both."""
    is_twin = moved_twins > 0.5
    if not is_twin.any():
        return Term("twins", np.zeros_like(moved))
    nearer = distance_to((moved > 0.5) & ~is_twin) - distance_to(is_twin)
    return Term("twins", np.float32(-_AGAINST) * (nearer / np.float32(_SOFT)).clip(0, 1))


def twins_beside(mask: Array, likeness: Array, moved_twins: Array, is_whole: bool) -> Array:
    """While some of the object is missing, a new look-alike may be the rest of it, and is no twin."""
    area = np.count_nonzero(mask)
    numbers = parts((likeness > 0) & ~mask)

    def total(values: Array) -> Array:
        return np.bincount(numbers.ravel(), values.ravel())

    is_known = total(moved_twins) > _KNOWN * np.bincount(numbers.ravel())
    is_new = is_whole & (total(distance_to(mask) < _APART * area**0.5) == 0)
    is_twin = is_known | (is_new & (total(likeness > CORE) > _LEAST_CORE * area))
    is_twin[0] = False
    return is_twin[numbers]


def intruders(likeness: Array, moved: Array, rim: Array) -> Array:
    """Look-alikes that reach in over a window's `rim`. The object has a margin there, so they are not it."""
    mask = moved > 0.5
    area = np.count_nonzero(mask)
    is_apart = distance_to(mask) > _APART * area**0.5
    return parts_touching((likeness > 0) & is_apart, rim & (likeness > CORE)) & (area > 0)
