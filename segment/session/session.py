"""One picture being worked on: strokes, undo, the mask and the project file. No Qt."""

import dataclasses
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..files.disk import PathLike
from ..image.marks import Box, checked_box, checked_seeds
from ..image.picture import Picture
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from .live import LiveSolver, Request, SessionResult
from .project import Project, read_project, write_project
from .settings import SessionSettings
from .strokes import Drawing

_FARTHEST = 10**6
_EVERYWHERE = np.s_[:, :]


class Session:
    """A picture with seeds that can be painted and undone, and a mask that follows them.

    Edits never solve, so they return at once. `solve` and `preview` work on the session as it was when
    they were called, and so may run in another thread while the editing goes on.

    Args:
        image: a `files.Picture`, or an array: (H, W) grey, (H, W, 3) RGB or (H, W, 4) RGBA, of bool,
            uint8, uint16 or float. It is not copied; leave it unchanged.
        seeds: (H, W) integers to start from: 0 unmarked, 1 object, 2 background.
        box: (left, top, right, bottom) around the object, with right and bottom exclusive.
    """

    def __init__(
        self, image: ArrayLike | Picture, seeds: ArrayLike | None = None, *, box: Box | None = None
    ) -> None:
        self._picture = _as_picture(image)
        self._drawing = Drawing(self._checked_seeds(seeds).copy(), self._checked_box(box))
        self._settings = SessionSettings()
        self._solver = LiveSolver(self._picture)
        self._editing = threading.Lock()

    def __repr__(self) -> str:
        height, width = self.seeds.shape
        return f"<Session of {width}x{height} pixels, {np.count_nonzero(self.seeds)} of them seeded>"

    @property
    def picture(self) -> Picture:
        return self._picture

    @property
    def seeds(self) -> Array:
        """A read-only (H, W) uint8 view, which follows later edits."""
        view = self._drawing.seeds.view()
        view.flags.writeable = False
        return view

    @property
    def box(self) -> Box | None:
        return self._drawing.box

    @property
    def settings(self) -> SessionSettings:
        """Change them with `configure`."""
        return self._settings

    @property
    def mask(self) -> Array:
        """Short for `solve().mask`."""
        return self.solve().mask

    @property
    def revision(self) -> Hashable:
        """Compare it with an earlier one to learn whether the work has changed. Undo brings it back."""
        return self._drawing.revision, self._settings

    @property
    def can_undo(self) -> bool:
        return bool(self._drawing.done)

    @property
    def can_redo(self) -> bool:
        return bool(self._drawing.undone)

    def paint(self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False) -> None:
        """Paint a stroke, as one step of undo.

        Args:
            points: one (x, y) or several, which are joined by lines. x is the column and y the row,
                as in a box. Each is rounded to a pixel, and may lie off the picture.
            label: 1 for the object, 2 for the background, or 0 to erase.
            radius: of the round brush, in pixels. The least, 0.5, draws a line one pixel wide.
            extend: add to the previous edit's step of undo, as the pieces of one drag do.
        """
        if label not in (0, 1, 2):
            raise ValueError(f"label is {label!r}; give 1 (object), 2 (background) or 0 (erase)")
        if not 0.5 <= radius <= _FARTHEST:
            raise ValueError(f"radius is {radius}; give from 0.5 to {_FARTHEST} pixels")
        path = _checked_points(points)
        with self._step(extend) as drawing:
            drawing.paint(path, label, radius)

    def set_seeds(self, seeds: ArrayLike | None) -> None:
        """Replace every seed, as one step of undo."""
        checked = self._checked_seeds(seeds)
        with self._step() as drawing:
            drawing.write(_EVERYWHERE, checked)

    def set_box(self, box: Box | None) -> None:
        """Replace or remove the box, as one step of undo. It is trimmed to the picture."""
        checked = self._checked_box(box)
        with self._step() as drawing:
            drawing.set_box(checked)

    def clear(self) -> None:
        """Remove every seed and the box, as one step of undo."""
        with self._step() as drawing:
            drawing.write(_EVERYWHERE, np.zeros_like(drawing.seeds))
            drawing.set_box(None)

    def undo(self) -> None:
        """Take back the last edit of the seeds or the box, if there is one."""
        with self._step() as drawing:
            drawing.undo()

    def redo(self) -> None:
        """Make the last edit that was undone again, if there is one."""
        with self._step() as drawing:
            drawing.redo()

    def configure(self, **settings: Any) -> None:
        """Change some of `settings`, as in `configure(smoothness=2)`. Undo leaves them alone."""
        names = [field.name for field in dataclasses.fields(SessionSettings)]
        if unknown := settings.keys() - names:
            raise ValueError(f"there is no setting {min(unknown)!r}; use {', '.join(names)}")
        self._settings = dataclasses.replace(self._settings, **settings)

    def solve(self, *, progress: Progress | None = None) -> SessionResult:
        """The mask that `segment.cut`, or `segment.denoise`, gives now, whatever edits led here.

        It is empty while nothing marks the object. Asking again with nothing changed costs no solve.

        Args:
            progress: called now and then with the number of chains sent; an exception cancels.
        """
        return self._solver.solve(self._request(), progress)

    def preview(self, *, progress: Progress | None = None) -> SessionResult:
        """A quick mask for a brush in motion, which obeys the seeds with the models held still.

        It goes on from the previous messages, at the working size. Where there are none for this box
        and these settings it cuts afresh: a reduced copy of a large picture, and otherwise as `solve`.
        """
        return self._solver.preview(self._request(), progress)

    def save(self, path: PathLike) -> None:
        """Write the picture, seeds, box and settings to a project file, wholly or not at all."""
        now = self._request()
        write_project(path, Project(self._picture, now.seeds, now.box, now.settings))

    @classmethod
    def load(cls, path: PathLike) -> "Session":
        """Read a project file. One that is damaged, too large or too new is a ValueError."""
        project = read_project(path)
        session = cls(project.picture, project.seeds, box=project.box)
        session._settings = project.settings
        return session

    @contextmanager
    def _step(self, extend: bool = False) -> Iterator[Drawing]:
        with self._editing:
            if not extend:
                self._drawing.end_step()
            yield self._drawing

    def _request(self) -> Request:
        with self._editing:
            return Request(self._drawing.seeds.copy(), self.box, self._settings, self._drawing.revision)

    def _checked_seeds(self, seeds: ArrayLike | None) -> Array:
        if seeds is None:
            return np.zeros(self._picture.pixels.shape[:2], np.uint8)
        return checked_seeds(seeds, self._picture.pixels.shape[:2])

    def _checked_box(self, box: Box | None) -> Box | None:
        return None if box is None else checked_box(box, self._picture.pixels.shape[:2])


def _as_picture(image: ArrayLike | Picture) -> Picture:
    if isinstance(image, Picture):
        return image
    pixels = np.asarray(image)
    if pixels.ndim not in (2, 3) or pixels.shape[2:] not in ((), (1,), (3,), (4,)):
        raise ValueError(
            f"the image has shape {pixels.shape}; give (H, W), (H, W, 3) or (H, W, 4), "
            "or read a file with segment.files.read_picture"
        )
    if pixels.dtype == bool:
        pixels = pixels * np.uint8(255)
    if pixels.shape[2:] == (4,):
        return Picture(pixels[..., :3], pixels[..., 3])
    return Picture(pixels[..., 0] if pixels.shape[2:] == (1,) else pixels)


def _checked_points(points: ArrayLike) -> Array:
    path = np.atleast_2d(np.asarray(points, np.float64))
    if path.ndim != 2 or path.shape[1] != 2 or len(path) == 0:
        raise ValueError(f"points have shape {np.shape(points)}; give one (x, y) or a list of them")
    if not (np.abs(path) <= _FARTHEST).all():
        raise ValueError(f"points reach {np.abs(path).max()}; keep them within {_FARTHEST} pixels")
    return np.floor(path + 0.5)
