"""The lower bound, rising to meet the energy."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from ..solver.trace import Trace
from .style import GREY, INK

_POINTS = 60


def draw_lower_bound(axes: Axes, steps: Trace, *, label: str = "lower bound") -> None:
    """Plot the lower bound against the chains sent, under a dashed line at the minimum energy.

    Args:
        axes: where to draw. Draw several traces of one energy on it to compare their schedules.
        steps: from `segment.trace`.
        label: the curve's name in the legend.
    """
    if not isinstance(steps, Trace):
        raise ValueError(f"expected the result of segment.trace(energy), not a {type(steps).__name__}")
    chains = np.unique(np.linspace(0, steps.chains, _POINTS).round().astype(int)).tolist()
    draw_minimum(axes, steps)
    axes.plot(chains, [steps[sent].lower_bound for sent in chains], label=label)
    axes.legend(loc="lower right", frameon=False)


def draw_progress(axes: Axes, steps: Trace, bounds: dict[int, float], sent: int) -> None:
    """The curve of `bounds`, {chains sent: lower bound}, drawn boldly as far as `sent`."""
    draw_minimum(axes, steps)
    chains, values = list(bounds), list(bounds.values())
    reached = chains.index(sent) + 1
    axes.plot(chains, values, color="#dddddd")
    axes.plot(chains[:reached], values[:reached], "o-", color=INK, markevery=[-1], ms=4, label="lower bound")
    axes.legend(loc="lower right", frameon=False, fontsize="small", handlelength=1.2, borderaxespad=0)


def draw_minimum(axes: Axes, steps: Trace) -> None:
    if "minimum energy" not in axes.get_legend_handles_labels()[1]:
        axes.axhline(steps.energy, color=GREY, linestyle="--", linewidth=1, label="minimum energy")
    axes.set(xlabel="chains sent", ylabel="energy")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
