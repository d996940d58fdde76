"""A small energy as a flow network, with the flow that Phase 1's messages are."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..solver.energies.canonical import Canonical, canonical
from ..solver.energies.either import AnyEnergy
from ..solver.energies.graph import Energy
from ..solver.energies.stand_ins import finite
from .diagram import Diagram, beside, signed
from .style import GREY, INK, WINE

_ROUNDING = 1e-9
"""Amounts that differ by less than this share of the largest cost are drawn as equal."""


def draw_flow(
    axes: Axes,
    energy: AnyEnergy,
    messages: Any = None,
    *,
    positions: ArrayLike | None = None,
    chain: Sequence[int] = (),
    names: Sequence[str] | None = None,
    labels: ArrayLike | None = None,
) -> None:
    """Draw the flow that Phase 1's messages stand for, laid out as `draw_factor_graph` lays them out.

    An edge reads "carried/capacity", with an arrow the way that it flows, and is black when full. An idle
    edge whose ways differ gives both capacities, as "forward:backward". A variable's tag is its arc from
    the source (blue) or to the sink (orange), and is filled when full. Its circle holds the evidence
    that it has left.

    Args:
        axes: where to draw.
        energy: of up to 36 variables.
        messages: `APMP.messages` during Phase 1. Without them, only the capacities are written.
        positions, chain, names: as for `draw_factor_graph`.
        labels: a labelling, which then colours the circles, and whose cut is dashed. Without messages,
            just the capacities that it pays are filled.
    """
    diagram = Diagram(axes, energy, positions, names)
    network = network_of(diagram.graph)
    sides = None if labels is None else _sides(labels, len(diagram.places))
    diagram.draw_chain(chain)
    for edge in network.edges:
        ends = diagram.places[edge]
        axes.plot(*ends.T, color=GREY, linewidth=1, zorder=1)
        if sides is not None and sides[edge[0]] != sides[edge[1]]:
            _draw_cut(axes, ends)
    if messages is None:
        _draw_capacities(diagram, network, sides)
    else:
        _draw_carried(diagram, network, diagram.by_edge(messages) - network.moved, sides)


def network_of(graph: Energy) -> Canonical:
    return canonical(finite(graph)[0].to_graph())


def capacity_text(forward: float, backward: float) -> str:
    return f"{forward:.4g}" if forward == backward else f"{forward:.4g}:{backward:.4g}"


def _sides(labels: ArrayLike, count: int) -> np.ndarray:
    """-1 for label 0, and 1 for label 1."""
    given = np.ravel(labels)
    if len(given) != count or not np.isin(given, (0, 1)).all():
        raise ValueError(f"the labels are {given.tolist()!r:.80}; give 0 or 1 for each of {count} variables")
    return np.where(given, 1, -1)


def _draw_cut(axes: Axes, ends: np.ndarray) -> None:
    """Across an edge's middle, as far as half its length each way, so that a grid's cut joins up."""
    along = ends[1] - ends[0]
    reach = beside(along) * np.linalg.norm(along) / 2
    for tip in (ends.mean(0) - reach, ends.mean(0) + reach):
        axes.plot(*np.transpose([tip, ends.mean(0)]), color=WINE, lw=2.2, dashes=(2.5, 1.5), zorder=1)


def _draw_capacities(diagram: Diagram, network: Canonical, sides: np.ndarray | None) -> None:
    for (first, second), weights in zip(network.edges, network.weights, strict=True):
        is_cut = sides is not None and sides[first] != sides[second]
        diagram.draw_box(diagram.places[[first, second]], capacity_text(*weights), is_filled=is_cut)
    for variable, evidence in enumerate(network.unary[:, 0] - network.unary[:, 1]):
        side = 0 if sides is None else sides[variable]
        diagram.draw_variable(variable, side, None)
        if evidence:
            diagram.draw_tag(variable, signed(evidence), evidence, is_filled=side * evidence < 0)


def _draw_carried(diagram: Diagram, network: Canonical, sent: np.ndarray, sides: np.ndarray | None) -> None:
    """`sent` are the messages on the canonical tables. The one to an edge's first variable is its flow."""
    own = network.unary[:, 0] - network.unary[:, 1]
    tolerance = _ROUNDING * max(np.abs(own).max(), network.weights.max(initial=0))
    if not np.allclose(sent[:, 0], -sent[:, 1], rtol=0, atol=tolerance):
        raise ValueError(
            "these messages are not a flow, as the two of an edge do not cancel; "
            "give APMP.messages from Phase 1, or use draw_factor_graph"
        )
    for edge, flow, (forward, backward) in zip(network.edges, sent[:, 0], network.weights, strict=True):
        ends = diagram.places[edge]
        if abs(flow) <= tolerance:
            diagram.draw_box(ends, f"0/{capacity_text(forward, backward)}")
            continue
        start, end = ends if flow > 0 else ends[::-1]
        capacity = forward if flow > 0 else backward
        is_full = capacity - abs(flow) <= tolerance
        diagram.draw_arrow(start, end, INK, 2.6 if is_full else 1.5)
        diagram.draw_box(ends, f"{abs(flow):.4g}/{capacity:.4g}", is_filled=is_full)
    received = np.bincount(network.edges.ravel(), sent.ravel(), len(own))
    for variable, (evidence, used) in enumerate(zip(own, np.abs(received), strict=True)):
        is_spent = abs(evidence) - used <= tolerance
        left = 0 if is_spent else evidence + received[variable]
        if sides is None:
            diagram.draw_variable(variable, left, left)
        else:
            diagram.draw_variable(variable, sides[variable], left)
        if evidence:
            diagram.draw_tag(variable, f"{used:.4g}/{abs(evidence):.4g}", evidence, is_filled=is_spent)
