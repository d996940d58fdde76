"""How much more each place looks like the remembered object than like its remembered surroundings."""

import numpy as np

from ...runtime.arrays import Array
from ..video.memory import Glimpse
from .evidence import Term

_NATS = 12.0  # For a difference of 1 between the cosines. Set on the DAVIS videos.


def memory_term(glimpse: Glimpse, margin: Array) -> Term:
    return Term("memory", glimpse.grid.resample(np.float32(_NATS) * margin))
