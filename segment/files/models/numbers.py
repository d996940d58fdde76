"""The limits of model files, and strict readers for the numbers in them."""

import re

from ..text import LineError, quoted

MOST_BYTES = 2**30
MOST_VARIABLES = 20_000_000
MOST_FACTORS = 100_000_000

# Narrower than float(), which also takes "nan", "1_0" and the digits of other scripts.
_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,6})?")


def whole_number(word: str, line: int, what: str, least: int, most: int) -> int:
    """Read a whole number from `least` to `most`; `what` names it in the error."""
    if word.isascii() and word.isdigit() and len(word) < 40 and least <= int(word) <= most:
        return int(word)
    raise LineError(line, f"{what} is {quoted(word)}; give a whole number from {least:,} to {most:,}")


def check_decimal(word: str, line: int, what: str) -> None:
    """Refuse all but a number of 0 or more, written with a decimal point and no thousands separator."""
    if not _DECIMAL.fullmatch(word):
        raise LineError(line, f"{what} is {quoted(word)}; write a finite number such as 1200, 0.5 or 1e-3")
    if word[0] == "-" and word.lower().partition("e")[0].strip("-0."):
        raise LineError(line, f"{what} is {quoted(word)}; it cannot be negative")
