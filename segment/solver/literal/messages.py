"""APMP as the paper states it: real messages on a factor graph, in plain Python.

From Tarlow, Givoni, Zemel and Frey, "Interpreting Graph Cuts as a Max-Product Algorithm".

Every message is one number, cost(0) - cost(1), which is the negative of the paper's. Arithmetic is
in integers and fractions, so every invariant holds exactly, for float energies too. A *port*
(edge, end) is where a pairwise factor meets its first or second variable.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

Exact = Any
"""An `int` or a `Fraction`."""
Port = tuple[int, int]


def _exact(number: Any) -> Exact:
    return int(number) if number == int(number) else Fraction(number)


class FactorGraph:
    """The messages of a canonical energy, all starting at zero.

    Args:
        unary: each variable's costs of 0 and 1.
        edges: each factor's two variables.
        weights: each factor's costs of (0, 1) and of (1, 0).
    """

    def __init__(self, unary: list[Any], edges: list[Any], weights: list[Any]) -> None:
        self.edges = edges
        self.tables = [[[0, _exact(up)], [_exact(down), 0]] for up, down in weights]
        self.ports: list[list[Port]] = [[] for _ in unary]
        for edge, variables in enumerate(edges):
            for end, variable in enumerate(variables):
                self.ports[variable].append((edge, end))
        self.evidence = [self._evidence(variable, *costs) for variable, costs in enumerate(unary)]
        self.from_unary: list[Exact] = [0 for _ in unary]
        self.to_factor: list[list[Exact]] = [[0, 0] for _ in edges]
        self.to_variable: list[list[Exact]] = [[0, 0] for _ in edges]

    def _evidence(self, variable: int, cost0: Any, cost1: Any) -> Exact:
        """The undamped unary message. A hard constraint is just enough to outweigh every pair."""
        if math.isinf(cost0) or math.isinf(cost1):
            enough = 1 + sum(
                self.tables[edge][0][1] + self.tables[edge][1][0] for edge, _ in self.ports[variable]
            )
            return enough if cost0 > cost1 else -enough
        return _exact(cost0) - _exact(cost1)

    # Max-product.

    def belief(self, variable: int) -> Exact:
        return self.from_unary[variable] + sum(
            self.to_variable[edge][end] for edge, end in self.ports[variable]
        )

    def update_to_factor(self, edge: int, end: int) -> None:
        """A variable tells a factor what all its other factors have said."""
        self.to_factor[edge][end] = self.belief(self.edges[edge][end]) - self.to_variable[edge][end]

    def update_to_variable(self, edge: int, end: int) -> None:
        """A factor tells a variable each label's cost, given the best label at the other end."""
        table, incoming = self.tables[edge], self.to_factor[edge][1 - end]
        rows = table if end == 0 else zip(*table, strict=True)
        cost0, cost1 = (min(if_zero + incoming, if_one) for if_zero, if_one in rows)
        self.to_variable[edge][end] = cost0 - cost1

    # Phase 1.

    def leftover(self, variable: int) -> Exact:
        """The evidence that damping still holds back."""
        return self.evidence[variable] - self.from_unary[variable]

    def residual(self, edge: int, end: int) -> Exact:
        """How much more the variable at `end` can urge label 0 on the other before the factor saturates."""
        return self.tables[edge][end][1 - end] + self.to_factor[edge][end]

    def across(self, edge: int, end: int) -> int:
        return self.edges[edge][1 - end]

    def route(self, chain: Sequence[int]) -> list[Port]:
        """The ports by which an augmenting chain leaves its variables. Any other chain is refused."""
        fault = f"the chain {list(chain)} is not augmenting"
        if len(chain) < 2 or len(set(chain)) < len(chain) or not all(0 <= v < len(self.ports) for v in chain):
            raise ValueError(
                f"{fault}: it needs two or more different variables, from 0 to {len(self.ports) - 1}"
            )
        if self.leftover(chain[0]) >= 0:
            raise ValueError(f"{fault}: its first variable has no evidence left for label 0")
        if self.leftover(chain[-1]) <= 0:
            raise ValueError(f"{fault}: its last variable has no evidence left for label 1")
        route = []
        for here, there in pairwise(chain):
            ports = [
                port for port in self.ports[here] if self.across(*port) == there and self.residual(*port) > 0
            ]
            if not ports:
                raise ValueError(f"{fault}: no edge from {here} to {there} has any residual")
            route.append(max(ports, key=lambda port: self.residual(*port)))
        return route

    def send(self, chain: Sequence[int]) -> tuple[Exact, list[Fraction]]:
        """One iteration of Phase 1. Returns the bottleneck and the two damping factors."""
        route, ends = self.route(chain), (chain[0], chain[-1])
        bottleneck = min([abs(self.leftover(end)) for end in ends] + [self.residual(*port) for port in route])
        damping = [1 - Fraction(bottleneck) / abs(self.leftover(end)) for end in ends]
        for end, factor in zip(ends, damping, strict=True):
            self.from_unary[end] = _exact(factor * self.from_unary[end] + (1 - factor) * self.evidence[end])
        backward = [(edge, 1 - end) for edge, end in reversed(route)]
        for edge, end in route + backward:
            self.update_to_factor(edge, end)
            self.update_to_variable(edge, 1 - end)
        return bottleneck, damping

    # Phase 2.

    def islands(self) -> list[int]:
        """For each variable, -1 or 1 if leftover evidence for label 0 or 1 can spread to it, else 0."""
        island = [(left > 0) - (left < 0) for left in map(self.leftover, range(len(self.ports)))]
        reached = [variable for variable, side in enumerate(island) if side]
        for variable in reached:
            for edge, end in self.ports[variable]:
                neighbour = self.across(edge, end)
                if (
                    not island[neighbour]
                    and self.residual(edge, end if island[variable] < 0 else 1 - end) > 0
                ):
                    island[neighbour] = island[variable]
                    reached.append(neighbour)
        return island

    def sweep(self) -> bool:
        """One sweep of Strict MP: undamped, and all in parallel. Returns whether anything changed."""
        before = self.from_unary, [list(pair) for pair in self.to_variable]
        self.from_unary = list(self.evidence)
        ports = [port for own in self.ports for port in own]
        for port in ports:
            self.update_to_factor(*port)
        for port in ports:
            self.update_to_variable(*port)
        return before != (self.from_unary, self.to_variable)

    def saturate(self, islands: list[int]) -> None:
        """Start each message inside an island at its strongest, from where Strict MP ends quickly."""
        for edge, (first, second) in enumerate(self.edges):
            if islands[first] == islands[second] != 0:
                (_, up), (down, _) = self.tables[edge]
                self.to_variable[edge] = [up, down] if islands[first] > 0 else [-down, -up]
