"""Read a block of plain DIMACS arcs at once. A block with anything else in it is left to `dimacs`."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel

_ARC, _COMMENT, _NEWLINE, _SPACE, _TAB, _POINT, _ZERO = b"ac\n \t.0"
_MOST_DIGITS = 15
"""So many are exact in a float, and one division then rounds a decimal correctly."""
_SHORTEST = len("a 1 2 3\n")


class Arcs(NamedTuple):
    ends: Array
    """(arcs, 2) int32 nodes, numbered from 0."""
    capacities: Array
    """int64 if all are whole, and otherwise float64."""


def plain_arcs(block: str, nodes: int) -> Arcs | None:
    """None unless every line is blank, a comment, or an arc between existing nodes in ordinary digits."""
    if not block.isascii():
        return None
    rows = np.empty((len(block) // _SHORTEST + 1, 4), np.int64)
    count = _scan(np.frombuffer((block + "\n").encode(), np.uint8), nodes, rows)
    if count < 0:
        return None
    digits, scales = rows[:count, 2:].T
    return Arcs(
        rows[:count, :2].astype(np.int32) - 1,
        digits / scales if (digits % scales).any() else digits // scales,
    )


@inlined
def _skip_blanks(text: Array, at: int) -> int:
    while text[at] == _SPACE or text[at] == _TAB:
        at += 1
    return at


@inlined
def _digits(text: Array, at: int, value: int) -> tuple[int, int]:
    """Append the digits from `at` on to `value`. Return their end, and that number."""
    while 0 <= text[at] - _ZERO <= 9:
        at, value = at + 1, 10 * value + (text[at] - _ZERO)
    return at, value


@kernel
def _scan(text: Array, nodes: int, rows: Array) -> int:
    """Fill a row for each arc: tail, head, and capacity as digits over a power of ten. Count them, or -1."""
    at = count = 0
    while at < len(text):
        at = _skip_blanks(text, at)
        if text[at] == _COMMENT:
            while text[at] != _NEWLINE:
                at += 1
        elif text[at] == _ARC:
            at += 1
            tail = head = value = 0
            for field in range(3):
                start = _skip_blanks(text, at)
                tail, head = head, value
                end, value = _digits(text, start, 0)
                if (
                    start == at
                    or not 0 < end - start <= _MOST_DIGITS
                    or (field < 2 and not 0 < value <= nodes)
                ):
                    return -1
                at = end
            scale = 1
            if text[at] == _POINT:
                end, value = _digits(text, at + 1, value)
                if end - start - 1 > _MOST_DIGITS:
                    return -1
                at, scale = end, 10 ** (end - at - 1)
            rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3] = tail, head, value, scale
            at, count = _skip_blanks(text, at), count + 1
        if text[at] != _NEWLINE:
            return -1
        at += 1
    return count
