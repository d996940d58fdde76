"""Figures with one cell a pixel: belief maps, and pictures with their seeds and outline."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import FuncNorm, ListedColormap
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from ..image.marks.marks import checked_mask, checked_seeds
from ..image.pictures.picture import as_picture
from ..solver.trace import Step
from .style import BELIEF_COLOURS, BLUE, INK, ORANGE, typical_size


def draw_beliefs(
    axes: Axes, beliefs: Step | ArrayLike, *, limit: float | None = None, legend: bool = True
) -> None:
    """Draw a belief map: orange favours the object, blue the background, and white neither.

    Args:
        axes: where to draw.
        beliefs: (H, W) beliefs or evidence; or a `Step` on a 2-D grid, whose recent chains are drawn too.
        limit: the size of belief that gets the full colour. Colour follows the square root, so weak
            beliefs still show. By default it suits this map, seeds aside; give one to compare maps.
        legend: whether to add the colour scale, to the right of `axes`.
    """
    values = np.asarray(beliefs.beliefs if isinstance(beliefs, Step) else beliefs, np.float64)
    if values.ndim != 2 or values.size == 0:
        raise ValueError(f"the beliefs have shape {values.shape}; give (H, W), such as a slice of a volume")
    if limit is None:
        limit = typical_size(values)
    if not 0 < limit < math.inf:
        raise ValueError(f"limit is {limit}; give a finite number above 0, or None")
    norm = FuncNorm((lambda x: np.sign(x) * np.sqrt(np.abs(x)), lambda x: x * np.abs(x)), -limit, limit)
    image = axes.imshow(np.clip(values, -limit, limit), BELIEF_COLOURS, norm, interpolation_stage="rgba")
    axes.set(xticks=[], yticks=[])
    if isinstance(beliefs, Step) and beliefs.recent:
        _draw_chains(axes, beliefs.recent, values.shape[1])
    if legend:
        bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
        size = f"{limit:,.0f}" if 100 <= limit < 1e7 else f"{limit:.3g}"
        bar.set_ticks([-limit, 0, limit], labels=[f"\N{MINUS SIGN}{size}", "0", f"+{size}"], fontsize="small")
        bar.ax.text(2.6, 0.75, "object (1)", **_ALONG_BAR, transform=bar.ax.transAxes)
        bar.ax.text(2.6, 0.25, "background (0)", **_ALONG_BAR, transform=bar.ax.transAxes)


_ALONG_BAR: dict = {"rotation": 90, "ha": "center", "va": "center", "fontsize": "small"}


def draw_picture(
    axes: Axes, picture: ArrayLike, *, seeds: ArrayLike | None = None, mask: ArrayLike | None = None
) -> None:
    """Draw a picture, with its strokes and the outline of a mask.

    Args:
        axes: where to draw.
        picture: (H, W) or (H, W, 3); bool, uint8, uint16 or float.
        seeds: (H, W); 1 is drawn in orange and 2 in blue.
        mask: (H, W) bool. It is outlined, and what lies outside it is faded.
    """
    shown = as_picture(picture)
    pixels = shown.to_rgb8()
    if mask is not None:
        mask = checked_mask(mask, shown.pixels.shape[:2])
        pixels[~mask] = 150 + pixels[~mask] * 0.4
    axes.imshow(pixels)
    if seeds is not None:
        seeds = checked_seeds(seeds, shown.pixels.shape[:2])
        colours = ListedColormap([ORANGE, BLUE])
        axes.imshow(np.ma.masked_equal(seeds, 0), colours, vmin=1, vmax=2, interpolation_stage="rgba")
        _outline(axes, seeds > 0, "white", 0.5)
    if mask is not None:
        _outline(axes, mask, INK, 1)
    axes.set(xticks=[], yticks=[])


def _outline(axes: Axes, region: np.ndarray, colour: str, width: float) -> None:
    if min(region.shape) > 1 and region.any() and not region.all():
        axes.contour(region, [0.5], colors=colour, linewidths=width)


def _draw_chains(axes: Axes, chains: tuple[tuple[int, ...], ...], width: int) -> None:
    """Each chain as a line, with a dot at each end in the colour of the evidence that it drains."""
    paths = [np.column_stack(np.divmod(chain, width)[::-1]) for chain in chains]
    halo = [withStroke(linewidth=2.8, foreground="white")]
    axes.add_collection(LineCollection(paths, colors=INK, linewidths=1.3, path_effects=halo), autolim=False)
    for end, colour in ((0, BLUE), (-1, ORANGE)):
        columns, rows = np.transpose([path[end] for path in paths])
        axes.plot(columns, rows, "o", ms=4, mfc=colour, mec=INK, mew=0.8, scalex=False, scaley=False)
