"""A small factor graph with its messages."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..solver.energies.either import AnyEnergy, beliefs_from, flatten, require_energy
from ..solver.energies.graph import Energy
from ..solver.energies.grid import GridEnergy
from .style import BELIEF_COLOURS, BLUE, GREY, INK

_MOST_VARIABLES = 36
_DARK_ORANGE = "#a86400"
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center"}


def draw_factor_graph(
    axes: Axes,
    energy: AnyEnergy,
    messages: Any = None,
    *,
    positions: ArrayLike | None = None,
    chain: Sequence[int] = (),
) -> None:
    """Draw variables as circles and pairwise factors as squares, with the messages between them.

    A circle holds the variable's number, and under it the belief map's value: its own evidence plus
    its incoming messages. Each arrow is a message from a factor. All are cost(0) - cost(1).

    Args:
        axes: where to draw.
        energy: of up to 36 variables.
        messages: laid out as `Solution.messages`, or (m, 2) as `APMP.messages`. Without them there are
            no arrows, and the circles hold the evidence alone.
        positions: (n, 2), each variable's x and y. By default a 2-D grid is drawn as a grid, a chain
            as a row, and anything else on a circle.
        chain: variables whose path is drawn boldly.
    """
    require_energy(energy)
    if (count := int(np.prod(energy.shape))) > _MOST_VARIABLES or count == 0:
        raise ValueError(
            f"the energy has {count:,} variables, and 1 to {_MOST_VARIABLES} can be drawn; "
            "for a large grid use draw_beliefs"
        )
    graph = energy.to_graph()
    places = _default_places(energy, graph) if positions is None else np.asarray(positions, float)
    if places.shape != (count, 2):
        raise ValueError(f"positions have shape {places.shape}; give x and y of each variable, {(count, 2)}")
    owner = energy if isinstance(messages, dict) else graph
    sent = np.zeros(graph.edges.shape) if messages is None else flatten(owner, messages).astype(float)
    bold = {frozenset(pair) for pair in pairwise(chain)}
    for edge, pair in zip(graph.edges, sent, strict=True):
        _draw_factor(axes, places[edge], frozenset(edge.tolist()) in bold)
        if messages is not None:
            _draw_message(axes, places[edge], pair[0])
            _draw_message(axes, places[edge[::-1]], pair[1])
    for variable, belief in enumerate(beliefs_from(graph, sent)):
        _draw_variable(axes, places[variable], variable, belief)
    margin = 0.25 * (np.linalg.norm(np.diff(places[graph.edges], axis=1), axis=2).mean() if len(sent) else 1)
    axes.update_datalim([places.min(0) - margin, places.max(0) + margin])
    axes.margins(0)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _default_places(energy: AnyEnergy, graph: Energy) -> np.ndarray:
    order = np.arange(len(graph.unary))
    if isinstance(energy, GridEnergy) and len(energy.shape) == 2:
        rows, columns = np.divmod(order, energy.shape[1])
        return np.column_stack([columns, -rows]).astype(float)
    if (np.abs(np.diff(graph.edges)) == 1).all():
        return np.column_stack([order, np.zeros(len(order))])
    angles = np.pi - 2 * np.pi * order / len(order)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _draw_factor(axes: Axes, ends: np.ndarray, is_bold: bool) -> None:
    axes.plot(*ends.T, color=INK if is_bold else GREY, linewidth=3 if is_bold else 1, zorder=1)
    axes.plot(*ends.mean(0), "s", color=INK, markersize=7)


def _draw_message(axes: Axes, ends: np.ndarray, message: float) -> None:
    """An arrow beside the edge, from its factor towards `ends[0]`."""
    middle, along = ends.mean(0), ends[0] - ends[1]
    aside = np.array([-along[1], along[0]]) / (np.linalg.norm(along) or 1)
    colour = GREY if message == 0 else _DARK_ORANGE if message > 0 else BLUE
    shift = 0.05 * np.linalg.norm(along) * aside
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tuple(middle + 0.27 * along + shift), tuple(middle + shift), arrowprops=arrow)
    place, offset = tuple(middle + 0.13 * along + shift), tuple(aside * (15, 9))
    axes.annotate(
        _signed(message), place, offset, textcoords="offset points", color=colour, size=9, **_CENTRED
    )


def _draw_variable(axes: Axes, place: np.ndarray, variable: int, belief: float) -> None:
    colour = BELIEF_COLOURS(0.5 + 0.25 * np.sign(belief))
    axes.plot(*place, "o", markersize=36, markerfacecolor=colour, markeredgecolor=INK, clip_on=False)
    axes.text(place[0], place[1], f"$x_{{{variable}}}$\n{_signed(belief)}", size=9, color=INK, **_CENTRED)


def _signed(value: float) -> str:
    return f"{value:+.4g}".replace("-", "\N{MINUS SIGN}") if value else "0"
