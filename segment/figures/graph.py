"""A small factor graph with its messages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..solver.energies.either import AnyEnergy, beliefs_from
from .diagram import Diagram, beside, colour_of, signed
from .flow import capacity_text, network_of
from .style import GREY, INK

_NUMBER_ASIDE = (14, 12)
"""How far a message's number stands from its edge, in points across and down."""


def draw_factor_graph(
    axes: Axes,
    energy: AnyEnergy,
    messages: Any = None,
    *,
    positions: ArrayLike | None = None,
    chain: Sequence[int] = (),
    names: Sequence[str] | None = None,
    costs: bool = False,
) -> None:
    """Draw variables as circles and pairwise factors as squares, with the messages between them.

    A circle holds the variable's name, and under it the belief map's value: its own evidence plus its
    incoming messages. Each arrow is a message from a factor, and one of 0 is left out. All are
    cost(0) - cost(1).

    Args:
        axes: where to draw.
        energy: of up to 36 variables.
        messages: laid out as `Solution.messages`, or (m, 2) as `APMP.messages`. Without them there are
            no arrows, and the circles hold the evidence alone.
        positions: (n, 2), each variable's x and y. By default a 2-D grid is drawn as a grid, a chain
            as a row, and anything else on a circle.
        chain: variables whose path is highlighted, with arrows along it.
        names: of the variables; by default x with their numbers.
        costs: whether to tag each variable with its own evidence, and write in each square what its
            pair pays for differing, as `draw_flow` writes a capacity.
    """
    diagram = Diagram(axes, energy, positions, names)
    graph = diagram.graph
    sent = np.zeros(graph.edges.shape) if messages is None else diagram.by_edge(messages)
    diagram.draw_chain(chain)
    for ends, (to_first, to_second) in zip(diagram.places[graph.edges], sent, strict=True):
        axes.plot(*ends.T, color=GREY, linewidth=1, zorder=1)
        _draw_message(diagram, ends[1], ends[0], to_first)
        _draw_message(diagram, ends[0], ends[1], to_second)
    for variable, belief in enumerate(beliefs_from(graph, sent)):
        diagram.draw_variable(variable, belief, belief)
    if costs:
        _draw_costs(diagram)
    else:
        axes.plot(*diagram.places[graph.edges].mean(1).T, "s", color=INK, markersize=7, zorder=3)


def _draw_message(diagram: Diagram, sender: np.ndarray, receiver: np.ndarray, message: float) -> None:
    """An arrow from the factor between two variables to the receiver."""
    if message == 0:
        return
    middle, along, colour = (sender + receiver) / 2, receiver - sender, colour_of(message)
    diagram.draw_arrow(middle, receiver, colour, 1.5)
    diagram.write(signed(message), middle + 0.18 * along, tuple(beside(along) * _NUMBER_ASIDE), color=colour)


def _draw_costs(diagram: Diagram) -> None:
    graph = diagram.graph
    for edge, weights in zip(graph.edges, network_of(graph).weights, strict=True):
        diagram.draw_box(diagram.places[edge], capacity_text(*weights))
    for variable, (cost0, cost1) in enumerate(graph.unary):
        diagram.draw_tag(variable, signed(cost0 - cost1), cost0 - cost1)
