"""Tell a model file's format from its content, and read it."""

from itertools import chain
from typing import Any, overload

from ...solver.energies.graph import Energy
from ..disk import PathLike
from ..text import LineError, open_lines, quoted
from .dimacs import parse_dimacs
from .numbers import MOST_BYTES
from .uai import parse_uai


@overload
def read_model(path: PathLike) -> Energy: ...
@overload
def read_model(path: PathLike, *, any_labels: bool) -> Energy | dict[str, Any]: ...
def read_model(path: PathLike, *, any_labels: bool = False) -> Energy | dict[str, Any]:
    """Read a UAI `MARKOV` network or a DIMACS max-flow problem.

    For UAI the energy is the sum of -ln of the factors. For DIMACS its minimum is the maximum flow,
    node k is variable k - 1, and label 1 is the source's side of the cut.

    Args:
        any_labels: also read a network whose variables have more than two states. It comes as the
            arguments of `segment.expand(**model)`, and not as an `Energy`.

    Raises:
        ValueError: with the line number if the file is malformed; if a pair is not submodular; or if
            the file is over 1 GiB, 20 million variables or 100 million factors or arcs.
    """
    with open_lines(path, most_bytes=MOST_BYTES) as lines:
        for line, text in lines:
            word = next(iter(text.split(maxsplit=1)), "#")
            if word[0] in "cC#":
                continue
            if word.upper() in ("MARKOV", "BAYES"):
                return parse_uai(chain([(line, text)], lines), any_labels)
            if word.lower() in ("p", "n", "a"):
                return parse_dimacs(line, text, lines)
            raise LineError(
                line, f"expected 'MARKOV' (UAI) or 'p max NODES ARCS' (DIMACS) but found {quoted(word)}"
            )
        raise ValueError("it holds only blank lines and comments; give a UAI or DIMACS file")
