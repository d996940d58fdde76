"""Arrays as kernels need them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]


def plain(values: ArrayLike, dtype: DTypeLike | None = None) -> Array:
    """The same values as a contiguous, aligned array in this machine's byte order, copied only if need be.

    Its booleans are the bytes 0 and 1. Pillow and others store True as 255, which a kernel would misread.
    """
    array = np.asarray(values)
    if array.dtype == bool and array.view(np.uint8).max(initial=0) > 1:
        array = array.view(np.uint8) != 0
    array = np.asarray(array, dtype or array.dtype.newbyteorder("="), order="C")
    return array if array.flags.aligned else array.copy()
