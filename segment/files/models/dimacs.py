"""Read a DIMACS max-flow problem as an energy whose minimum is the maximum flow.

Node k of the file is variable k - 1, and label 1 is the source's side of the cut. An arc costs its
capacity when its tail is labelled 1 and its head 0. Arcs at the source and sink become unary costs,
so no infinite cost is needed to hold those two in place, and whole capacities stay exact integers.
"""

from array import array
from decimal import Decimal

import numpy as np

from ...solver.energies.graph import Energy
from ..text import LineError, Lines, quoted, split_block
from .arcs import plain_arcs
from .numbers import MOST_FACTORS, MOST_VARIABLES, check_decimal, whole_number

_MOST_TOTAL_CAPACITY = 2**59
_BLOCK = 2**17


class _Network:
    """What the lines after the problem line have said so far. Memory grows only with lines really read."""

    def __init__(self, line: int, words: list[str]) -> None:
        if len(words) != 4 or words[0].lower() != "p" or words[1].lower() != "max":
            raise LineError(line, f"expected 'p max NODES ARCS' but found {quoted(' '.join(words))}")
        self.node_count = whole_number(words[2], line, "the number of nodes", 2, MOST_VARIABLES)
        self.arc_count = whole_number(words[3], line, "the number of arcs", 0, MOST_FACTORS)
        self.problem_line = line
        self.terminals: dict[str, int] = {}
        self.ends = array("i")
        self.capacities: array = array("q")
        self.total: float = 0

    def add_terminal(self, line: int, words: list[str]) -> None:
        if len(words) != 3 or words[2].lower() not in ("s", "t"):
            raise LineError(line, f"expected 'n NODE s' or 'n NODE t' but found {quoted(' '.join(words))}")
        kind, node = words[2].lower(), self._node(words[1], line)
        if self.terminals.setdefault(kind, node) != node:
            raise LineError(line, f"a second node is marked '{kind}'; give one source and one sink")
        if self.terminals.get("s") == self.terminals.get("t"):
            raise LineError(line, f"node {node + 1} is both source and sink; give two nodes")

    def add_arc(self, line: int, words: list[str]) -> None:
        if len(words) != 4:
            raise LineError(line, f"expected 'a FROM TO CAPACITY' but found {quoted(' '.join(words))}")
        if len(self.capacities) == self.arc_count:
            raise LineError(line, f"more arcs than the {self.arc_count} that line {self.problem_line} states")
        self.ends.extend((self._node(words[1], line), self._node(words[2], line)))
        capacity = _capacity(words[3], line)
        self.total += capacity
        if self.total > _MOST_TOTAL_CAPACITY:
            raise LineError(line, "the capacities add up to more than 2**59; scale them down")
        if isinstance(capacity, float) and self.capacities.typecode == "q":
            self.capacities = array("d", self.capacities)
        self.capacities.append(capacity)

    def add_block(self, block: str) -> bool:
        """Take many lines at once, if they are plain arcs that can cause no error. Say whether they were."""
        arcs = plain_arcs(block, self.node_count) if self.arc_count > _BLOCK // 8 else None
        if arcs is None or len(self.capacities) + len(arcs.ends) > self.arc_count:
            return False
        if self.total + arcs.capacities.sum(dtype=float) > _MOST_TOTAL_CAPACITY / 2:
            return False
        self.total += arcs.capacities.sum().item()
        if arcs.capacities.dtype.kind == "f" and self.capacities.typecode == "q":
            self.capacities = array("d", self.capacities)
        self.ends.frombytes(arcs.ends.tobytes())
        self.capacities.frombytes(arcs.capacities.astype(self.capacities.typecode).tobytes())
        return True

    def add_line(self, line: int, words: list[str]) -> None:
        if not words or words[0][0] in "cC#":
            return
        if words[0] in ("a", "A"):
            self.add_arc(line, words)
        elif words[0] in ("n", "N"):
            self.add_terminal(line, words)
        else:
            raise LineError(line, f"expected a line that starts with a, n or c but found {quoted(words[0])}")

    def check_complete(self) -> None:
        for kind, name in (("s", "source"), ("t", "sink")):
            if kind not in self.terminals:
                raise LineError(self.problem_line, f"this problem has no {name}; add a line 'n NODE {kind}'")
        if len(self.capacities) < self.arc_count:
            raise LineError(
                self.problem_line,
                f"{self.arc_count} arcs are stated but {len(self.capacities)} follow; is the file cut short?",
            )

    def _node(self, word: str, line: int) -> int:
        return whole_number(word, line, "the node", 1, self.node_count) - 1


def parse_dimacs(first_line: int, first_text: str, rest: Lines) -> Energy:
    """Read a DIMACS max-flow file, from its first line that is not a comment."""
    network = _Network(first_line, first_text.split())
    for number, block in rest.blocks(_BLOCK):
        if not network.add_block(block):
            for line, text in split_block(number, block):
                network.add_line(line, text.split())
    network.check_complete()
    return _energy(network)


def _capacity(word: str, line: int) -> int | float:
    if word.isascii() and word.isdigit() and len(word) < 40:
        return int(word)
    check_decimal(word, line, "the capacity")
    exact = Decimal(word)
    return int(exact) if exact <= _MOST_TOTAL_CAPACITY and exact == int(exact) else float(exact)


def _energy(network: _Network) -> Energy:
    source, sink = network.terminals["s"], network.terminals["t"]
    edges, capacities = np.asarray(network.ends).reshape(-1, 2), np.asarray(network.capacities)
    tails, heads = edges.T
    can_be_cut = (tails != heads) & (tails != sink) & (heads != source)
    from_source, to_sink = can_be_cut & (tails == source), can_be_cut & (heads == sink)
    inner, direct = can_be_cut & ~from_source & ~to_sink, from_source & to_sink

    unary = np.zeros((network.node_count, 2), capacities.dtype)
    np.add.at(unary[:, 0], heads[from_source & ~direct], capacities[from_source & ~direct])
    np.add.at(unary[:, 1], tails[to_sink & ~direct], capacities[to_sink & ~direct])
    # The terminals touch no edge, so any preference holds them. The sink also carries the constant.
    always_cut = capacities[direct].sum()
    unary[source] = (1, 0)
    unary[sink] = (always_cut, always_cut + 1)

    pairwise = np.zeros((np.count_nonzero(inner), 2, 2), capacities.dtype)
    pairwise[:, 1, 0] = capacities[inner]
    # Picking both ends as one number is several times quicker than picking rows.
    return Energy(
        unary, edges.view(np.int64)[inner, 0].view(np.int32).reshape(-1, 2).astype(np.int64), pairwise
    )
