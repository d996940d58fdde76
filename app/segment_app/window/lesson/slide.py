"""A step as a picture, for the window and the film alike. Places are in pixels at a scale of 1."""

import textwrap
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

import segment

from .key import GREY, INK, WINE, entries
from .puzzle import ENERGY, NAMES, PLACES
from .steps import Bound, Chapter, Panel, Shows, Step

WIDTH, HEIGHT = 1024, 576
TEXT_SIZE = 10.4
"""In points."""
_DPI = 100
_MARGIN = 18
_QUIET, _RULE, _TRACK = "#444444", "#dddddd", "#e6e6e6"

_TITLE_Y, _TEXT_Y, _HEADING_Y, _KEY_Y, _BOUND_Y = 26, 37, 136, 494, 561
_TAB_TOP, _TAB_HEIGHT, _TAB_LETTER, _TAB_GAP = 9, 22, 7, 5
_LETTERS_A_LINE = 132
_PANEL_WIDTH = WIDTH / 2
_FIRST_PIXEL = np.array([68, 188])
"""Its centre, from the top left corner of its half of the slide."""
_SPACING = 130
_BORDER = 0.22
"""How far a panel reaches beyond its outer pixels, in links."""
_REACH = 36
"""How far from a pixel's centre a click still picks it."""
_KEY_ROWS, _KEY_ROW, _KEY_COLUMN, _KEY_MARKS = 3, 18, 246, 54
_BAR_LEFT, _BAR_RIGHT, _BAR_HEIGHT = 250, 790, 16


def render(step: Step, scale: float = 1) -> np.ndarray:
    """(H, W, 3) uint8."""
    figure = Figure((WIDTH / _DPI, HEIGHT / _DPI), dpi=_DPI * scale, facecolor="white")
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
    page.set_axis_off()
    _draw_words(page, step)
    for half, panel in enumerate(step.panels):
        left = half * _PANEL_WIDTH
        page.text(left + _PANEL_WIDTH / 2, _HEADING_Y, panel.heading, size=10.5, weight="bold", ha="center")
        _draw_panel(page, left, panel)
        _draw_key(page, left, panel)
    if step.bound is not None:
        _draw_bound(page, step.bound)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()


def centre_of(pixel: int) -> np.ndarray:
    """In the left panel."""
    x, y = PLACES[pixel]
    return _FIRST_PIXEL + _SPACING * np.array([x, -y])


def pixel_at(x: float, y: float) -> int | None:
    """The puzzle's pixel at a place in either panel."""
    if 0 <= x < WIDTH:
        for pixel in range(len(NAMES)):
            if np.linalg.norm(centre_of(pixel) - (x % _PANEL_WIDTH, y)) <= _REACH:
                return pixel
    return None


def tabs() -> dict[Chapter, Bbox]:
    """Where each chapter's name is, at the top right."""
    found, right = {}, WIDTH - _MARGIN
    for chapter in reversed(Chapter):
        width = _TAB_LETTER * (len(chapter.value) + 2)
        found[chapter] = Bbox.from_bounds(right - width, _TAB_TOP, width, _TAB_HEIGHT)
        right -= width + _TAB_GAP
    return found


def chapter_at(x: float, y: float) -> Chapter | None:
    return next((chapter for chapter, tab in tabs().items() if tab.contains(x, y)), None)


def lines_of(step: Step) -> list[str]:
    return textwrap.wrap(step.text, _LETTERS_A_LINE, break_on_hyphens=False)


def _draw_words(page: Axes, step: Step) -> None:
    page.text(_MARGIN, _TITLE_Y, step.title, size=13, weight="bold", color=INK)
    page.text(
        _MARGIN, _TEXT_Y, "\n".join(lines_of(step)), size=TEXT_SIZE, color=INK, va="top", linespacing=1.3
    )
    for chapter, tab in tabs().items():
        is_current = chapter is step.chapter
        fill = INK if is_current else _TRACK
        page.add_patch(Rectangle((tab.x0, tab.y0), tab.width, tab.height, fc=fill, ec="none"))
        x, y = tab.get_points().mean(0)
        colour = "white" if is_current else _QUIET
        page.text(x, y, chapter.value, size=9, color=colour, ha="center", va="center_baseline")
    rule = _HEADING_Y - 18
    page.plot([_MARGIN, WIDTH - _MARGIN], [rule, rule], color=_RULE, lw=1)
    page.plot([_PANEL_WIDTH] * 2, [rule, _KEY_Y + (_KEY_ROWS - 0.5) * _KEY_ROW], color=_RULE, lw=1)


def _draw_panel(page: Axes, left: float, panel: Panel) -> None:
    low, high = PLACES.min(0) - _BORDER, PLACES.max(0) + _BORDER
    width, height = (high - low) * _SPACING
    x, y = _FIRST_PIXEL - _BORDER * _SPACING
    axes = page.inset_axes((left + x, y, width, height), transform=page.transData)
    shared: dict[str, Any] = {"positions": PLACES, "names": NAMES, "chain": panel.chain}
    if panel.shows is Shows.MESSAGES:
        segment.figures.draw_factor_graph(axes, ENERGY, panel.messages, costs=True, **shared)
    else:
        segment.figures.draw_flow(axes, ENERGY, panel.messages, labels=panel.labels, **shared)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _draw_key(page: Axes, left: float, panel: Panel) -> None:
    for place, (marks, meaning) in enumerate(entries(panel)):
        column, row = divmod(place, _KEY_ROWS)
        x, y = left + 8 + column * _KEY_COLUMN, _KEY_Y + row * _KEY_ROW
        for order, mark in enumerate(marks):
            across = x + _KEY_MARKS * (order + 0.5) / len(marks)
            page.text(
                across, y, mark.text, color=mark.colour, bbox=mark.box, size=8, ha="center", va="center"
            )
        page.text(x + _KEY_MARKS + 4, y, meaning, color=_QUIET, size=8.5, va="center")


def _draw_bound(page: Axes, bound: Bound) -> None:
    """A bar with a block for each chain."""
    rises = bound.rises
    unit = (_BAR_RIGHT - _BAR_LEFT) / bound.best_cost
    top = _BOUND_Y - _BAR_HEIGHT / 2
    words: dict[str, Any] = {"va": "center_baseline", "size": 9.5}
    page.text(_MARGIN, _BOUND_Y, f"Flow sent = lower bound = {sum(rises)}", weight="bold", **words)
    page.add_patch(Rectangle((_BAR_LEFT, top), _BAR_RIGHT - _BAR_LEFT, _BAR_HEIGHT, fc=_TRACK, ec="none"))
    for rise, reached in zip(rises, accumulate(rises), strict=True):
        start = _BAR_LEFT + (reached - rise) * unit
        page.add_patch(Rectangle((start, top), rise * unit, _BAR_HEIGHT, fc=WINE, ec="white", lw=1.5))
        page.text(start + rise * unit / 2, _BOUND_Y, str(rise), color="white", ha="center", **words)
    page.plot([_BAR_RIGHT] * 2, [top - 3, top + _BAR_HEIGHT + 3], color=GREY)
    page.text(_BAR_RIGHT + 8, _BOUND_Y, f"Best colouring seen = {bound.best_cost}", weight="bold", **words)
