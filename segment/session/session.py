"""One picture being worked on: marks, corrections, undo, the mask and the project file. No Qt."""

import copy
import dataclasses
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..files.disk import PathLike
from ..image.cutouts.paints import Colour
from ..image.marks.marks import BACKGROUND, OBJECT, Box, checked_box, checked_mask, checked_seeds
from ..image.pictures.picture import Picture, as_picture
from ..runtime.arrays import Array
from ..runtime.kernels import frozen
from ..runtime.lock import Guarded, locked, turn_of
from ..runtime.workers import Progress
from . import shapes
from .board import Board, SessionObject, Thing, unused
from .history import History
from .live import LiveSolver
from .origin import Origin
from .project import Project, read_project, write_project
from .result import SessionResult
from .settings import SessionSettings
from .sheet import Packed, Sheet
from .storing import restored, stored
from .work import Marking, Plan, Work


class Session(Guarded):
    """A picture with marks that can be painted and undone, and a mask that follows them.

    There are two kinds of edit. After `paint`, `set_seeds`, `set_box` and `select_subject`, the mask is cut
    afresh from all the marks, whatever their order. `correct`, `touch_up`, `fill` and `fill_holes` change
    the mask as it is, and only where they point.

    A picture may hold several objects. The marks, the edits and the mask are those of the selected one,
    which takes no pixel that another has.

    Edits do not solve, so they return at once. `solve` and `preview` work on the session as it was when
    they were called, and so may run in another thread while the editing goes on.

    Args:
        image: a `files.Picture`, or an array: (H, W) grey, (H, W, 3) RGB or (H, W, 4) RGBA, of bool,
            uint8, uint16 or float. It is not copied; leave it unchanged.
        seeds: (H, W) integers to start from: 0 unmarked, 1 object, 2 background.
        box: (left, top, right, bottom) around the object, with right and bottom exclusive.
        source: the file that the picture came from, for the project to record.
    """

    def __init__(
        self,
        image: ArrayLike | Picture,
        seeds: ArrayLike | None = None,
        *,
        box: Box | None = None,
        source: PathLike | None = None,
    ) -> None:
        super().__init__()
        self._picture, self._source = as_picture(image), None if source is None else Origin.of(source)
        self._shape = self._picture.pixels.shape[:2]
        blank = Sheet(self._shape)
        marking = Marking(blank.replaced(self._checked_seeds(seeds)), self._checked_box(box))
        self._history = History(Board((Thing(unused([]), Work(marking, blank, blank), SessionSettings()),)))
        self._bitmaps: dict[Hashable, Plan] = {}
        self._set_up()

    def __repr__(self) -> str:
        height, width = self._shape
        return f"<Session of {width}x{height} pixels, {np.count_nonzero(self.seeds)} of them seeded>"

    @locked
    def __getstate__(self) -> dict[str, Any]:
        """Every copy has its own history."""
        kept = {name: vars(self)[name] for name in ("_picture", "_source", "_shape")}
        return {**kept, "_history": copy.copy(self._history), "_bitmaps": dict(self._bitmaps)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__init__()
        vars(self).update(state)
        self._set_up()

    # The state.

    @property
    def picture(self) -> Picture:
        return self._picture

    @property
    def source(self) -> Path | None:
        """The picture's file, if it is known."""
        return self._source.path if self._source else None

    @property
    def seeds(self) -> Array:
        """A read-only (H, W) uint8 view, which follows later edits."""
        return frozen(self._seeds)

    @property
    def unsure(self) -> Array:
        """Where `mark_unsure` has been, as a read-only (H, W) bool view that follows later edits."""
        return frozen(self._unsure.view(bool))

    @property
    def box(self) -> Box | None:
        return self._history.work.marking.box

    @property
    def settings(self) -> SessionSettings:
        """Change them with `configure` or `adjust`."""
        return self._history.settings

    @property
    def mask(self) -> Array:
        """Short for `solve().mask`."""
        return self.solve().mask

    @property
    def revision(self) -> Hashable:
        """Compare it with an earlier one to learn whether the work has changed. Undo brings it back."""
        things = self._history.board.things
        return tuple((each.about, each.plan, each.work.unsure) for each in things), self.settings

    @property
    def can_undo(self) -> bool:
        return bool(self._history.done)

    @property
    def can_redo(self) -> bool:
        return bool(self._history.undone)

    # Edits after which the mask is cut afresh. Each is one step of undo.

    def paint(self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False) -> None:
        """Paint a stroke.

        Args:
            points: one (x, y) or several, which are joined by lines. x is the column and y the row,
                as in a box. Each is rounded to a pixel, and may lie off the picture.
            label: 1 for the object, 2 for the background, or 0 to erase.
            radius: of the round brush, in pixels. The least, 0.5, draws a line one pixel wide.
            extend: add to the previous edit's step of undo, as the pieces of one drag do.
        """
        self._stroke(points, label, radius, extend, is_local=False)

    def set_seeds(self, seeds: ArrayLike | None) -> None:
        """Replace every seed."""
        checked = self._checked_seeds(seeds)
        with self._step() as work:
            self._remark(work, seeds=work.marking.seeds.replaced(checked))

    def set_box(self, box: Box | None) -> None:
        """Replace or remove the box. It is trimmed to the picture."""
        checked = self._checked_box(box)
        with self._step() as work:
            self._remark(work, box=checked)

    def select_subject(self) -> None:
        """Start again from the picture's main subject, with no other marks."""
        with self._step() as work:
            self._history.record(replace(work.blank(subject=True), unsure=work.unsure))

    def recompute(self) -> None:
        """Cut afresh from all the marks. What `touch_up`, `fill` and `fill_holes` set stays."""
        with self._step() as work:
            plan = work.plan(self.settings)
            if plan.parent or plan.is_given or plan.is_of_version_1:
                self._history.record(work.afresh())

    def clear(self) -> None:
        """Remove every mark, and so the mask."""
        with self._step() as work:
            if work.marking.seeds or work.marking.points_to_object or work.touched or work.unsure:
                self._history.record(work.blank())

    # Edits of the mask as it is. Each is one step of undo.

    def correct(self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False) -> None:
        """Paint a stroke, as `paint` does, and change only the parts of the mask that touch it.

        An object stroke only adds, and a background stroke only removes, as with `cut(previous=)`.
        """
        self._stroke(points, label, radius, extend, is_local=True)

    def touch_up(self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False) -> None:
        """Add to the mask (label 1) or remove from it (2) just the pixels that a stroke covers."""
        self._set_pixels(shapes.stroke(points, radius, self._shape), label, extend)

    def fill(self, points: ArrayLike, label: int) -> None:
        """Add to the mask (label 1) or remove from it (2) the polygon with these (x, y) corners."""
        self._set_pixels(shapes.polygon(points, self._shape), label)

    def fill_holes(self, *, progress: Progress | None = None) -> None:
        """Add all that the object encloses. This edit needs the mask, so it may have to solve."""
        self._set_pixels(shapes.holes(self._solver.solve(self._cut_plan(), progress).mask), OBJECT)

    def set_mask(self, mask: ArrayLike) -> None:
        """Start again from an (H, W) mask made elsewhere, with no marks. It is a fresh cut's prior."""
        given, blank = Packed(checked_mask(mask, self._shape)), Sheet(self._shape)
        with self._step() as work:
            plan = Plan(Marking(blank, prior=given), self.settings, mask=given, is_given=True)
            if work.taken:  # It must still make way for the other objects.
                plan = Plan(plan.marking, self.settings, plan, blank)
            self._history.record(work.following(plan, blank))

    def mark_unsure(
        self, points: ArrayLike, label: int = 1, *, radius: float = 5.0, extend: bool = False
    ) -> None:
        """Brush over hair or fur (label 1), or take that back (0). Pass `unsure` on to the cut-out."""
        if label not in (0, 1):
            raise ValueError(f"label is {label!r}; give 1 to mark, or 0 to erase")
        cover = shapes.stroke(points, radius, self._shape)
        with self._step(extend) as work:
            if (unsure := work.unsure.painted(cover, label)) is not work.unsure:
                self._history.record(replace(work, unsure=unsure))

    # Objects. All but selecting one is a step of undo.

    @property
    def objects(self) -> tuple[SessionObject, ...]:
        """There is always at least one."""
        return tuple(each.about for each in self._history.board.things)

    @property
    def selected(self) -> int:
        """The place in `objects` of the one that is being worked on."""
        return self._history.board.selected

    def select_object(self, index: int) -> None:
        """Work on another object. The model, smoothness and connectivity become those that it had."""
        with self._step():
            board = self._history.board
            self._history.show(board.selecting(board.checked(index)))

    def add_object(self, name: str | None = None, colour: Colour | None = None) -> None:
        """Add an object with no marks, and select it. By default its name and its colour are new ones."""
        with self._step():
            self._history.rearrange(self._history.board.adding(name, colour))

    def change_object(
        self,
        index: int,
        *,
        name: str | None = None,
        colour: Colour | None = None,
        is_hidden: bool | None = None,
    ) -> None:
        """Rename, recolour, hide or show an object."""
        given: dict[str, Any] = {"name": name, "colour": colour, "is_hidden": is_hidden}
        with self._step():
            board = self._history.board
            old = board.things[board.checked(index)].about
            if (
                about := replace(old, **{key: value for key, value in given.items() if value is not None})
            ) != old:
                self._history.rearrange(board.changed(index, about=about))

    def delete_object(self, index: int) -> None:
        """The others stay as they are. The only object gives way to a blank one."""
        with self._step():
            board = self._history.board
            self._history.rearrange(board.without(board.checked(index)))

    def labels(self, *, progress: Progress | None = None) -> Array:
        """(H, W) uint8: 0 for the background, and for each object its place in `objects` plus 1."""
        labels = np.zeros(self._shape, np.uint8)
        for number, thing in enumerate(self._history.board.things, 1):
            labels[self._solver.mask(thing.plan, progress)] = number
        return labels

    # History and settings.

    def undo(self) -> None:
        """Take back the last edit, if there is one. The mask is then the very one from before it."""
        with self._step():
            self._history.undo()

    def redo(self) -> None:
        """Make the last edit that was undone again, if there is one."""
        with self._step():
            self._history.redo()

    @locked
    def configure(self, **settings: Any) -> None:
        """Change some of `settings`, as in `configure(smoothness=2)`. Undo leaves them alone.

        Under another model, smoothness or connectivity, the mask is cut afresh from all the marks.
        """
        self._history.configure(self._changed(settings))

    def adjust(self, *, extend: bool = False, **settings: Any) -> None:
        """As `configure`, but as one step of undo. `extend` joins the moves of one slider."""
        with self._step(extend) as work:
            self._history.record(work, self._changed(settings))

    # Results.

    def solve(self, *, progress: Progress | None = None) -> SessionResult:
        """The mask now: that of `segment.cut` for the marks, and any corrections since; or of `denoise`.

        It is empty while nothing marks the object. Asking again with nothing changed costs no solve.

        Args:
            progress: called now and then with the number of chains sent; an exception cancels.
        """
        return self._solver.solve(self._plan(), progress)

    def preview(self, *, progress: Progress | None = None) -> SessionResult:
        """A quick mask for a brush in motion: the cut that `solve` will make, on a smaller grid."""
        return self._solver.preview(self._plan(), progress)

    def save(self, path: PathLike, *, with_picture: bool = True) -> None:
        """Write the objects, their masks and the settings to a project file, wholly or not at all.

        It solves first, if a mask is not yet known.

        Args:
            with_picture: False only refers to the `source` file, which must then stay as it is.
        """
        with turn_of(self):
            board, shown = self._history.board, self._plan()
        bitmap = self._known_mask(shown) if shown.is_bitmap else None
        project = Project(
            picture=self._picture,
            source=self._source,
            settings=board.current.settings,
            objects=[stored(thing, self._known_mask) for thing in board.things],
            selected=board.selected,
            bitmap=bitmap.unpacked() if bitmap else None,
        )
        write_project(path, project, with_picture)

    @classmethod
    def load(cls, path: PathLike, *, source: PathLike | None = None) -> "Session":
        """Read a project file. One that is damaged, too large or too new is a ValueError.

        So is one that only refers to its picture, if that file has moved or changed.

        Args:
            source: where the picture's file is now.
        """
        project = read_project(path, source)
        session = cls(project.picture)
        session._source, session._history = project.source, History(restored(project))
        if (shown := session._plan()).is_bitmap:
            shown.mask = None if project.bitmap is None else Packed(project.bitmap)
            shown.is_of_version_1 = project.is_version_1
        session._show()
        return session

    def _set_up(self) -> None:
        self._solver = LiveSolver(self._picture)
        self._seeds, self._unsure = np.zeros(self._shape, np.uint8), np.zeros(self._shape, np.uint8)
        self._shown = Sheet(self._shape), Sheet(self._shape)
        self._show()

    def _show(self) -> None:
        """Bring the views up to date."""
        sheets = self._history.work.marking.seeds, self._history.work.unsure
        for sheet, values, shown in zip(sheets, (self._seeds, self._unsure), self._shown, strict=True):
            sheet.draw(values, shown)
        self._shown = sheets

    @contextmanager
    def _step(self, extend: bool = False) -> Iterator[Work]:
        with turn_of(self):
            if not extend:
                self._history.end_step()
            yield self._history.work
            self._show()

    def _remark(self, work: Work, **marks: Any) -> None:
        if any(value != getattr(work.marking, name) for name, value in marks.items()):
            self._history.record(work.afresh(**marks))

    def _stroke(self, points: ArrayLike, label: int, radius: float, extend: bool, is_local: bool) -> None:
        if label not in (0, OBJECT, BACKGROUND):
            raise ValueError(f"label is {label!r}; give 1 (object), 2 (background) or 0 (erase)")
        cover = shapes.stroke(points, radius, self._shape)
        with self._step(extend) as work:
            if (seeds := work.marking.seeds.painted(cover, label)) is work.marking.seeds:
                return
            fresh = work.afresh(seeds=seeds)
            fresh = replace(fresh, touched=work.touched.painted(cover, 0)) if label else fresh
            before = self._before_step(work, is_touch=False)
            had_object = before.marking.points_to_object or before.touched
            if is_local and had_object and (fresh.marking.points_to_object or fresh.touched):
                fresh = fresh.following(
                    Plan(fresh.marking, self.settings, before.plan(self.settings)), fresh.touched
                )
            self._history.record(fresh)

    def _set_pixels(self, cover: shapes.Cover, label: int, extend: bool = False) -> None:
        if label not in (OBJECT, BACKGROUND):
            raise ValueError(f"label is {label!r}; give 1 to add to the mask, or 2 to remove from it")
        with self._step(extend) as work:
            last = work.plan(self.settings)
            goes_on = self._before_step(work, is_touch=True) is not work
            parent, so_far = (
                (last.parent, last.touched) if goes_on and last.touched else (last, Sheet(self._shape))
            )
            if (now := so_far.painted(cover, label)) is not so_far:
                seeds = work.marking.seeds.painted(cover, 0, over=OBJECT + BACKGROUND - label)
                plan = Plan(replace(work.marking, seeds=seeds), self.settings, parent, now)
                self._history.record(work.following(plan, work.touched.painted(cover, label)))

    def _before_step(self, work: Work, is_touch: bool) -> Work:
        """What a drag started from, so that it is all one correction; unless it joins another edit."""
        start, last = self._history.start_of_step, work.plan(self.settings)
        was_touch = last.parent is not None and last.touched is not None
        is_from_start = last.parent is start.plan(self.settings) or (last.parent is None and not is_touch)
        return start if was_touch == is_touch and is_from_start and not last.is_given else work

    def _changed(self, settings: dict[str, Any]) -> SessionSettings:
        names = [field.name for field in dataclasses.fields(SessionSettings)]
        if unknown := settings.keys() - names:
            raise ValueError(f"there is no setting {min(unknown)!r}; use {', '.join(names)}")
        return replace(self.settings, **settings)

    @locked
    def _cut_plan(self) -> Plan:
        return self._history.work.plan(self.settings)

    @locked
    def _plan(self) -> Plan:
        settings = self.settings
        if settings.task == "cut":
            return self._cut_plan()
        key = settings.flip_rate, settings.denoise_smoothness, settings.connectivity
        return self._bitmaps.setdefault(key, Plan(Marking(Sheet(self._shape)), settings, is_bitmap=True))

    def _known_mask(self, plan: Plan) -> Packed | None:
        """None if the picture cannot be cut, which must not cost the user their marks."""
        with suppress(ValueError):
            self._solver.mask(plan, None)
        return plan.mask

    def _checked_seeds(self, seeds: ArrayLike | None) -> Array | None:
        return None if seeds is None else checked_seeds(seeds, self._shape)

    def _checked_box(self, box: Box | None) -> Box | None:
        return None if box is None else checked_box(box, self._shape)
