"""A film of a solve."""

from collections.abc import Iterator
from numbers import Integral

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

from ..files.disk import PathLike
from ..files.pictures.encode import check_output
from ..image.pictures.picture import as_picture
from ..runtime.workers import Progress
from ..solver.energies.grid import GridEnergy
from ..solver.trace import Step, trace
from .bound import draw_progress
from .film import write_film
from .maps import draw_beliefs, draw_picture
from .storyboard import plan
from .style import typical_size

_INCHES = (9.6, 5.4)


def save_animation(
    energy: GridEnergy,
    path: PathLike,
    *,
    picture: ArrayLike | None = None,
    frames: int = 60,
    progress: Progress | None = None,
) -> None:
    """Solve an energy, and save a film of its belief map, recent chains and lower bound.

    It may run on any thread. If it fails or is cancelled, nothing is left at `path`.

    Args:
        energy: a 2-D grid.
        path: a name ending in .gif, or else a new or empty folder for numbered PNG frames.
        picture: (H, W) or (H, W, 3), shown beside the map; at the end, with the outline if its size is
            the grid's.
        frames: the most to draw, at least 2. They are spread over both phases.
        progress: called often, with the number of frames drawn so far. What it raises cancels the film.
    """
    if not isinstance(energy, GridEnergy) or len(energy.shape) != 2 or 0 in energy.shape:
        raise ValueError(f"only a 2-D GridEnergy can be animated, not {energy!r:.80}; see segment.trace")
    if not isinstance(frames, Integral) or frames < 2:
        raise ValueError(f"frames is {frames!r}; give a whole number of at least 2")
    pixels = None if picture is None else as_picture(picture).to_rgb8()
    check_output(path, content="animation")
    write_film(path, _draw_frames(energy, pixels, int(frames), progress or (lambda _: None)))


def _draw_frames(
    energy: GridEnergy, picture: np.ndarray | None, frames: int, progress: Progress
) -> Iterator[Image.Image]:
    steps = trace(energy)
    limit = 2 * typical_size(steps[0].beliefs)  # Leaves room for beliefs to grow in Phase 2.
    positions, bounds = plan(steps, min(frames, len(steps)), lambda: progress(0))
    for drawn, position in enumerate(positions, 1):
        step, is_last = steps[position], drawn == len(positions)
        figure = Figure(_INCHES, dpi=100, facecolor="white")
        figure.text(0.02, 0.945, _caption(step, steps.chains, is_last), size=13)
        draw_beliefs(_panel(figure, 0.02, 0.04, 0.53, 0.86), step, limit=limit)
        chart = _panel(figure, 0.72, 0.11, 0.26, 0.75 if picture is None else 0.3)
        draw_progress(chart, steps, bounds, min(position, steps.chains))
        if picture is not None:
            mask = step.beliefs > 0 if is_last and picture.shape[:2] == energy.shape else None
            draw_picture(_panel(figure, 0.68, 0.48, 0.3, 0.42), picture, mask=mask)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        progress(drawn)


def _panel(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    axes = figure.add_axes((left, bottom, width, height))
    axes.tick_params(labelsize="small")
    return axes


def _caption(step: Step, chains: int, is_last: bool) -> str:
    if is_last:
        return "The fixed point: the signs of the beliefs are an optimal labelling"
    if step.phase == 2:
        return f"Phase 2, sweep {step.iteration}: what is left floods its islands"
    if step.iteration == 0:
        return "The start: each pixel's own evidence"
    return f"Phase 1, chain {step.iteration:,} of {chains:,}: opposing evidence cancels along chains"
