"""Checks and arithmetic that every kind of energy shares."""

import math
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...runtime.arrays import Array, plain

Number = int | float

LARGEST_INTEGER = 2**60
"""No integer cost, nor the sum of the costs that touch one variable, may be larger in size.

The solver then works in 64 bits without overflow. Totals are Python integers and have no limit.
"""
LARGEST_FLOAT = 1e290
"""Finite pair costs are smaller than this, so that their sums are finite."""
MOST_VARIABLES = 130_000_000
MOST_EDGES = 2**30 - 1
_TYPES = frozenset(map(np.dtype, (np.int32, np.int64, np.float32, np.float64)))
_FEW = 100


def as_costs(values: ArrayLike, name: str) -> Array:
    """`values` as contiguous int32, int64, float32 or float64, copied only if they are not so already."""
    if type(values) is np.ndarray and values.dtype in _TYPES and values.flags.carray:
        return values
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None
    if array.dtype.kind == "f":
        dtype: type = np.float32 if array.dtype.itemsize <= 4 else np.float64
    elif array.dtype.kind in "biu":
        if array.dtype.kind == "u" and array.dtype.itemsize == 8 and array.size:
            check_size(int(array.max()), name)
        dtype = np.int32 if np.can_cast(array.dtype, np.int32) else np.int64
    else:
        raise ValueError(f"{name} must hold floats or integers of up to 64 bits, not {array.dtype} values")
    return plain(array, dtype)


def is_uniform(array: Array) -> bool:
    """Whether an array is one number, broadcast."""
    return array.size > 0 and not any(array.strides)


def check_size(cost: Number, name: str) -> None:
    if abs(cost) > LARGEST_INTEGER:
        raise ValueError(
            f"{name} reaches {cost:.3g}, past the limit of 2**60 for integer costs; "
            "scale the costs down, or pass floats, where an infinite unary is a hard constraint"
        )


def check_counts(variables: int, edges: int) -> None:
    if variables > MOST_VARIABLES or edges > MOST_EDGES:
        raise ValueError(
            f"the energy has {variables:,} variables and {edges:,} edges, past the limits of "
            f"{MOST_VARIABLES:,} and {MOST_EDGES:,}; solve it in parts"
        )


def first(found: Array) -> tuple[int, ...]:
    """The index of the first true entry."""
    return tuple(int(index) for index in np.unravel_index(np.argmax(found), found.shape))


def check_unary(unary: Array) -> None:
    """Refuse NaN, minus infinity, a variable with no allowed label and oversized integers."""
    if unary.size == 0 or unary.dtype == np.int32:
        return
    if unary.size < _FEW and sum(map(abs, unary.ravel().tolist())) <= LARGEST_INTEGER:
        return  # Python is quicker than NumPy on so few.
    least, most = unary.min().item(), unary.max().item()
    if unary.dtype.kind == "i":
        check_size(max(-least, most), "unary")
    elif math.isnan(least):
        raise ValueError(f"unary{list(first(np.isnan(unary)))} is NaN; every cost must be a number")
    elif least == -math.inf:
        raise ValueError(
            f"unary{list(first(np.isneginf(unary)))} is -inf; to force a label, give the other label +inf"
        )
    elif most == math.inf and (both := reduce(np.logical_and, np.isinf(np.moveaxis(unary, -1, 0)))).any():
        raise ValueError(
            f"unary{list(first(both))} is infinite for {'both' if unary.shape[-1] == 2 else 'all'} labels, "
            "so its hard constraints contradict each other; allow one of them"
        )


def as_labels(labels: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    array = np.asarray(labels)
    if array.shape != shape:
        raise ValueError(f"labels have shape {array.shape} but the energy's variables have shape {shape}")
    if array.dtype != bool and not np.isin(array, (0, 1)).all():
        raise ValueError("labels must be booleans, or 0 and 1")
    return plain(array, bool)


def total(*parts: Array) -> Number:
    """The sum of all the costs in `parts`: exact for integers, and for floats but for one rounding."""
    estimate = float(sum(part.sum(dtype=np.float64) for part in parts))
    if all(part.dtype.kind == "i" for part in parts):
        return unwrap(sum(int(part.sum(dtype=np.int64)) for part in parts), estimate)
    size = sum(np.abs(part).sum(dtype=np.float64) for part in parts)
    if cancels(estimate, size):
        return math.fsum(cost for part in parts for cost in part.ravel().tolist())
    if not size < LARGEST_FLOAT:
        return estimate
    # Rounded to the last bit of a number above their sum, costs add up exactly, and what is left is tiny.
    above, sums = np.float64(2.0 ** (math.frexp(size)[1] + 1)), []
    for part in parts:
        rounded = part + above - above
        sums += [rounded.sum(), (part - rounded).sum()]
    return math.fsum(sums)


def cancels(value: float, size: float) -> bool:
    """Whether a float sum is too small to trust, given the sum of its terms' sizes."""
    return size > 1e3 * abs(value)


def unwrap(wrapped: int, estimate: float) -> int:
    """The integer that is near `estimate` and equals `wrapped` modulo 2**64."""
    return wrapped + round((estimate - wrapped) / 2**64) * 2**64
