"""What the figures of a small graph share: where its variables stand, and how their parts are drawn."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from ..solver.energies.either import AnyEnergy, flatten, require_energy
from ..solver.energies.grid import GridEnergy
from .style import BELIEF_COLOURS, BLUE, DARK_ORANGE, GREY, HIGHLIGHT, INK, WINE

_MOST_VARIABLES = 36

_POINTS_AN_INCH = 72

# Sizes in points. A pair is across and up.
RADIUS = 17
NUMBER_SIZE = 10
_TAG_OFFSET = (-22, 22)
_CHAIN_WIDTH = 15
_CHAIN_ARROW_ASIDE = (17, 13)

_CENTRED: dict[str, Any] = {"ha": "center", "va": "center_baseline"}


class Diagram:
    """A small graph laid out on an Axes. The arguments are those of `draw_factor_graph`."""

    def __init__(
        self, axes: Axes, energy: AnyEnergy, positions: ArrayLike | None, names: Sequence[str] | None
    ) -> None:
        require_energy(energy)
        count = int(np.prod(energy.shape))
        if not 1 <= count <= _MOST_VARIABLES:
            raise ValueError(
                f"the energy has {count:,} variables, and 1 to {_MOST_VARIABLES} can be drawn; "
                "for a large grid use draw_beliefs"
            )
        self.axes = axes
        self.graph = energy.to_graph()
        self.places = _default_places(energy) if positions is None else np.asarray(positions, float)
        if self.places.shape != (count, 2):
            raise ValueError(
                f"positions have shape {self.places.shape}; give x and y of each variable, {(count, 2)}"
            )
        self._energy = energy
        self._names = [f"$x_{{{variable}}}$" for variable in range(count)] if names is None else names
        if len(self._names) != count:
            raise ValueError(f"there are {len(self._names)} names; give one for each variable, {count}")
        self._frame()

    def by_edge(self, messages: Any) -> np.ndarray:
        """(m, 2), from either layout of messages."""
        owner = self._energy if isinstance(messages, dict) else self.graph
        return flatten(owner, messages).astype(float)

    def draw_variable(self, variable: int, side: float, value: float | None) -> None:
        """A circle with the name, and any value under it. It is blue if `side` is negative."""
        x, y = self.places[variable]
        fill = BELIEF_COLOURS(0.5 + 0.25 * np.sign(side))
        self.axes.plot(x, y, "o", ms=2 * RADIUS, mfc=fill, mec=INK, clip_on=False, zorder=3)
        text = self._names[variable] if value is None else f"{self._names[variable]}\n{signed(value)}"
        self.axes.text(x, y, text, size=NUMBER_SIZE, color=INK, ha="center", va="center", zorder=4)

    def draw_tag(self, variable: int, text: str, evidence: float, *, is_filled: bool = False) -> None:
        """A label at a variable's shoulder, in the colour of its evidence."""
        colour = colour_of(evidence)
        self.write(
            text,
            self.places[variable],
            _TAG_OFFSET,
            color="white" if is_filled else colour,
            bbox={"boxstyle": "round,pad=0.2", "fc": colour if is_filled else "white", "ec": colour},
        )

    def draw_box(self, ends: np.ndarray, text: str, *, is_filled: bool = False) -> None:
        """A label in the middle of an edge."""
        self.write(
            text,
            ends.mean(0),
            color="white" if is_filled else INK,
            bbox={"boxstyle": "square,pad=0.2", "fc": INK if is_filled else "white", "ec": GREY},
        )

    def draw_chain(self, chain: Sequence[int]) -> None:
        """A band under the chain, and an arrow beside each of its edges."""
        if not all(0 <= variable < len(self.places) for variable in chain):
            raise ValueError(f"the chain is {list(chain)}; give variables from 0 to {len(self.places) - 1}")
        if len(chain) == 0:
            return  # An empty line would count as a point at the figure's corner, and upset its layout.
        path = self.places[list(chain)]
        self.axes.plot(
            *path.T, "o-", color=HIGHLIGHT, lw=_CHAIN_WIDTH, ms=2 * RADIUS + 10, clip_on=False, zorder=0
        )
        for start, end in pairwise(path):
            middle, along = (start + end) / 2, end - start
            across, up = -beside(along) * _CHAIN_ARROW_ASIDE / _POINTS_AN_INCH
            inches = ScaledTranslation(across, up, self.axes.figure.dpi_scale_trans)
            self.axes.annotate(
                "",
                tuple(middle + 0.11 * along),
                tuple(middle - 0.11 * along),
                xycoords=self.axes.transData + inches,
                arrowprops={"arrowstyle": "->", "color": WINE, "lw": 2, "shrinkA": 0, "shrinkB": 0},
            )

    def draw_arrow(self, start: np.ndarray, end: np.ndarray, colour: str, width: float) -> None:
        """From a point to the rim of the variable at `end`."""
        style = {"arrowstyle": "-|>", "color": colour, "lw": width, "shrinkA": 0, "shrinkB": RADIUS}
        self.axes.annotate("", tuple(end), tuple(start), arrowprops=style, size=12, zorder=2)

    def write(self, text: str, place: np.ndarray, offset: tuple[float, float] = (0, 0), **style: Any) -> None:
        """Text at an offset in points from a place."""
        style = {"size": NUMBER_SIZE, "zorder": 5, **_CENTRED, **style}
        self.axes.annotate(
            text, tuple(place), offset, textcoords="offset points", annotation_clip=False, **style
        )

    def _frame(self) -> None:
        lengths = np.linalg.norm(np.diff(self.places[self.graph.edges], axis=1), axis=2)
        margin = 0.25 * (lengths.mean() if lengths.size else 1)
        self.axes.update_datalim([self.places.min(0) - margin, self.places.max(0) + margin])
        self.axes.margins(0)
        self.axes.set_aspect("equal")
        self.axes.set_axis_off()


def beside(along: np.ndarray) -> np.ndarray:
    """A unit vector at right angles to an edge: downward, or to the right of an upright one."""
    x, y = along / (np.linalg.norm(along) or 1)
    is_leftward_or_downward = x < 0 or (x == 0 and y < 0)
    return np.array([-y, x] if is_leftward_or_downward else [y, -x])


def colour_of(value: float) -> str:
    """For text and thin lines."""
    return GREY if value == 0 else DARK_ORANGE if value > 0 else BLUE


def signed(value: float) -> str:
    return f"{value:+.4g}".replace("-", "\N{MINUS SIGN}") if value else "0"


def _default_places(energy: AnyEnergy) -> np.ndarray:
    graph = energy.to_graph()
    order = np.arange(len(graph.unary))
    if isinstance(energy, GridEnergy) and len(energy.shape) == 2:
        rows, columns = np.divmod(order, energy.shape[1])
        return np.column_stack([columns, -rows]).astype(float)
    if (np.abs(np.diff(graph.edges)) == 1).all():
        return np.column_stack([order, np.zeros(len(order))])
    angles = np.pi - 2 * np.pi * order / len(order)
    return np.column_stack([np.cos(angles), np.sin(angles)])
