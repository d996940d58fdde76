"""Read a UAI Markov network as an energy: the sum of -ln of its factors."""

import math
import sys
from array import array
from decimal import Decimal
from typing import Any

import numpy as np

from ...solver.energies.graph import Energy
from ..text import LineError, NumberedLines, quoted
from .numbers import MOST_FACTORS, MOST_VARIABLES, check_decimal, whole_number

_MOST_STATES = 10_000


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


def parse_uai(lines: NumberedLines, any_labels: bool) -> Energy | dict[str, Any]:
    """Read the lines of a UAI file. Factors over the same variables, in either order, are multiplied."""
    words = _Words(lines)
    states = _read_variables(words, any_labels)
    count = max(2, max(states))
    factor_count = words.take_whole("the number of factors", 0, MOST_FACTORS)
    if count > 2 and len(states) * count + factor_count * count**2 > 4 * MOST_FACTORS:
        raise LineError(words.line, f"with {count} states, the tables pass {4 * MOST_FACTORS:,} entries")
    scopes = [_read_scope(words, factor, len(states)) for factor in range(factor_count)]

    unary = np.where(np.arange(count) < np.array(states)[:, None], 0.0, np.inf)
    ends, pair_costs = array("q"), array("d")
    for factor, scope in enumerate(scopes):
        sizes = [states[variable] for variable in scope]
        costs = _read_table(words, factor, sizes)
        if len(scope) == 2:
            ends.extend(scope)
            # A state that a variable lacks is forbidden by its unary, and has no pair costs.
            padding = [(0, count - size) for size in sizes]
            pair_costs.extend(
                costs
                if len(costs) == count**2
                else np.pad(np.reshape(costs, sizes), padding, constant_values=np.nan).flat
            )
            continue
        variable = scope[0] if scope else 0  # A constant adds to every cost of any one variable.
        unary[variable, : states[variable]] += costs
        if unary[variable].min() == math.inf:
            every = "both" if count == 2 else "all"
            raise LineError(
                words.line, f"zeros now rule out {every} states of variable {variable}; allow one"
            )
    words.check_finished()
    edges, tables = _merge_pairs(
        np.asarray(ends).reshape(-1, 2), np.asarray(pair_costs).reshape(-1, count, count)
    )
    return Energy(unary, edges, tables) if count == 2 else _for_expansion(unary, edges, tables)


def _for_expansion(unary: np.ndarray, edges: np.ndarray, tables: np.ndarray) -> dict[str, Any]:
    """Move half of what each agreeing pair of states costs to either variable, which leaves distances."""
    if np.isinf(tables).any():
        first, second = edges[np.isinf(tables).any((1, 2))][0]
        raise ValueError(
            f"the factor of variables {first} and {second} has a zero, which only pairs of two states may; "
            "use a small number such as 1e-30"
        )
    halves = np.nan_to_num(tables.diagonal(0, 1, 2)) / 2
    for end in (0, 1):
        np.add.at(unary, edges[:, end], halves)
    distances = tables - halves[:, :, None] - halves[:, None, :]
    sizes, count = np.nanmax(np.abs(tables), (1, 2), keepdims=True, initial=0), unary.shape[1]
    distances[(np.abs(distances) < 1e-14 * sizes) | np.eye(count, dtype=bool)] = 0
    if (lacking := np.isnan(distances)).any():  # As far as the triangle inequality allows, so that it holds.
        distances = np.where(lacking, 4 * count * sizes, distances)
        for via in range(count):
            np.minimum(
                distances, distances[:, :, via, None] + distances[:, None, via], out=distances, where=lacking
            )
    return {"unary": unary, "weights": 1.0, "distances": distances, "edges": edges}


def _read_variables(words: _Words, any_labels: bool) -> list[int]:
    """The number of states of each."""
    kind = words.take("the word MARKOV")
    if kind.upper() != "MARKOV":
        raise LineError(words.line, f"the network is {quoted(kind)}; only MARKOV networks are read")
    states = []
    for variable in range(words.take_whole("the number of variables", 1, MOST_VARIABLES)):
        states.append(words.take_whole(f"the number of states of variable {variable}", 1, _MOST_STATES))
        if states[-1] > 2 and not any_labels:
            raise LineError(
                words.line,
                f"variable {variable} has {states[-1]} states; a graph cut needs 2, "
                "so read it with any_labels=True",
            )
    return states


def _read_scope(words: _Words, factor: int, variable_count: int) -> list[int]:
    size = words.take_whole(f"the number of variables of factor {factor}", 0, 10**9)
    if size > 2:
        raise LineError(words.line, f"factor {factor} joins {size} variables; a graph cut takes 2 at most")
    scope = [words.take_whole(f"a variable of factor {factor}", 0, variable_count - 1) for _ in range(size)]
    if len(set(scope)) < size:
        raise LineError(words.line, f"factor {factor} names variable {scope[0]} twice; name two variables")
    return scope


def _read_table(words: _Words, factor: int, sizes: list[int]) -> list[float]:
    """The costs of one factor, with the last variable of its scope changing fastest."""
    length = words.take_whole(f"the table length of factor {factor}", 0, 10**9)
    if length != math.prod(sizes):
        raise LineError(
            words.line, f"the table of factor {factor} has {length} entries; it needs {math.prod(sizes)}"
        )
    costs = [_read_cost(words, f"an entry of factor {factor}") for _ in range(length)]
    if len(sizes) == 2 and min(costs) == math.inf:
        raise LineError(words.line, f"factor {factor} is all zeros, which rules out every state; allow one")
    return costs


def _read_cost(words: _Words, what: str) -> float:
    word = words.take(what)
    check_decimal(word, words.line, what)
    value = float(word)
    if sys.float_info.min <= value < math.inf:
        return -math.log(value)
    return -float(Decimal(word).copy_abs().ln())  # Zero, or beyond a float although its logarithm is not.


def _merge_pairs(edges: np.ndarray, tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add up the tables of each pair, since only their sum need be submodular. Pairs keep their order."""
    _, first, group = np.unique(np.sort(edges, axis=1), axis=0, return_index=True, return_inverse=True)
    leader = first[group.ravel()]
    is_reversed = edges[:, 0] != edges[leader, 0]
    merged = np.zeros_like(tables)
    np.add.at(merged, leader, np.where(is_reversed[:, None, None], tables.transpose(0, 2, 1), tables))
    kept = np.sort(first)
    return edges[kept], merged[kept]
