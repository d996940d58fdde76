"""Read a UAI Markov network of binary variables as an energy: the sum of -ln of its factors."""

import math
import sys
from array import array
from decimal import Decimal

import numpy as np

from ...solver.energies.graph import Energy
from ..text import LineError, NumberedLines, quoted
from .numbers import MOST_FACTORS, MOST_VARIABLES, check_decimal, whole_number


class _Words:
    """The words of a file in which line breaks mean nothing. `line` is that of the last word taken."""

    def __init__(self, lines: NumberedLines) -> None:
        self._words = ((line, word) for line, text in lines for word in text.partition("#")[0].split())
        self.line = 1

    def take(self, what: str) -> str:
        try:
            self.line, word = next(self._words)
        except StopIteration:
            raise LineError(self.line, f"the file ends before {what}; is it cut short?") from None
        return word

    def take_whole(self, what: str, least: int, most: int) -> int:
        word = self.take(what)
        return whole_number(word, self.line, what, least, most)

    def check_finished(self) -> None:
        for line, word in self._words:
            raise LineError(line, f"{quoted(word)} follows the last table; is the number of factors right?")


def parse_uai(lines: NumberedLines) -> Energy:
    """Read the lines of a UAI file. Factors over the same variables, in either order, are multiplied."""
    words = _Words(lines)
    variable_count = _read_variables(words)
    factor_count = words.take_whole("the number of factors", 0, MOST_FACTORS)
    scopes = [_read_scope(words, factor, variable_count) for factor in range(factor_count)]

    unary = np.zeros((variable_count, 2))
    ends, pair_costs = array("q"), array("d")
    for factor, scope in enumerate(scopes):
        costs = _read_table(words, factor, len(scope))
        if len(scope) == 2:
            ends.extend(scope)
            pair_costs.extend(costs)
            continue
        variable = scope[0] if scope else 0  # A constant adds to both costs of any one variable.
        unary[variable] += costs
        if unary[variable].min() == math.inf:
            raise LineError(words.line, f"zeros now rule out both states of variable {variable}; allow one")
    words.check_finished()
    return Energy(unary, *_merge_pairs(np.asarray(ends).reshape(-1, 2), np.asarray(pair_costs)))


def _read_variables(words: _Words) -> int:
    kind = words.take("the word MARKOV")
    if kind.upper() != "MARKOV":
        raise LineError(words.line, f"the network is {quoted(kind)}; only MARKOV networks are read")
    count = words.take_whole("the number of variables", 1, MOST_VARIABLES)
    for variable in range(count):
        states = words.take_whole(f"the number of states of variable {variable}", 0, 10**9)
        if states != 2:
            raise LineError(words.line, f"variable {variable} has {states} states; a graph cut needs 2")
    return count


def _read_scope(words: _Words, factor: int, variable_count: int) -> list[int]:
    size = words.take_whole(f"the number of variables of factor {factor}", 0, 10**9)
    if size > 2:
        raise LineError(words.line, f"factor {factor} joins {size} variables; a graph cut takes 2 at most")
    scope = [words.take_whole(f"a variable of factor {factor}", 0, variable_count - 1) for _ in range(size)]
    if len(set(scope)) < size:
        raise LineError(words.line, f"factor {factor} names variable {scope[0]} twice; name two variables")
    return scope


def _read_table(words: _Words, factor: int, size: int) -> list[float]:
    """The costs of one factor, with the last variable of its scope changing fastest."""
    length = words.take_whole(f"the table length of factor {factor}", 0, 10**9)
    if length != 2**size:
        raise LineError(words.line, f"the table of factor {factor} has {length} entries; it needs {2**size}")
    costs = [_read_cost(words, f"an entry of factor {factor}") for _ in range(length)]
    if size == 2 and min(costs) == math.inf:
        raise LineError(words.line, f"factor {factor} is all zeros, which rules out every state; allow one")
    return costs


def _read_cost(words: _Words, what: str) -> float:
    word = words.take(what)
    check_decimal(word, words.line, what)
    value = float(word)
    if sys.float_info.min <= value < math.inf:
        return -math.log(value)
    return -float(Decimal(word).copy_abs().ln())  # Zero, or beyond a float although its logarithm is not.


def _merge_pairs(edges: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add up the tables of each pair, since only their sum need be submodular. Pairs keep their order."""
    tables = costs.reshape(-1, 2, 2)
    _, first, group = np.unique(np.sort(edges, axis=1), axis=0, return_index=True, return_inverse=True)
    leader = first[group.ravel()]
    is_reversed = edges[:, 0] != edges[leader, 0]
    merged = np.zeros_like(tables)
    np.add.at(merged, leader, np.where(is_reversed[:, None, None], tables.transpose(0, 2, 1), tables))
    kept = np.sort(first)
    return edges[kept], merged[kept]
