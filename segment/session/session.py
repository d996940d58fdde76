"""The public face of one picture being worked on. Each member passes its job to another module. No Qt."""

import copy
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..files.disk import PathLike, check_writable
from ..files.volumes.volume import Volume
from ..image.cutouts.paints import Colour
from ..image.marks.marks import OBJECT, Box, checked_box, checked_mask, checked_seeds
from ..image.pictures.picture import Picture, as_picture
from ..runtime.arrays import Array
from ..runtime.kernels import frozen
from ..runtime.lock import Guarded, locked, turn_of
from ..runtime.workers import Progress
from . import edits, readings, shapes, sharing
from .history import History
from .maps import LiveArray, TiledMap
from .objects import ObjectList, ObjectState, SessionObject, unused
from .plane import Plane
from .project.contents import Project
from .project.photo_link import PhotoLink
from .project.reading import read_project
from .project.writing import write_project
from .recipe import MaskRecipe, Method, PackedMarks
from .result import SessionResult
from .settings import SessionSettings, changed, denoise_settings
from .solving import RecipeSolver


class Session(Guarded):
    """A picture with marks that can be painted and undone, and a mask that follows them.

    There are two kinds of edit. After `paint`, `set_seeds`, `set_box` and `select_subject`, the mask is cut
    afresh from all the marks, whatever their order. `correct`, `touch_up`, `fill` and `fill_holes` change
    the mask as it is, and only where they point.

    A picture may hold several objects. The marks, the edits and the mask are those of the selected one,
    which takes no pixel that another has, unless an edit is told to `share` or one of the two `overlaps`.

    In a volume, points lie on the `slice` that is selected. Seeds, masks and the box have three axes.

    Few edits solve, so they return at once. `solve` and `preview` work on the session as it was when
    they were called, and so may run in another thread while the editing goes on.

    Args:
        image: a `files.Picture` or `files.Volume`, or an array: (H, W) grey, (H, W, 3) RGB or (H, W, 4)
            RGBA, of bool, uint8, uint16 or float. It is not copied; leave it unchanged.
        seeds: (H, W) integers to start from: 0 unmarked, 1 object, 2 background.
        box: (left, top, right, bottom) around the object, with right and bottom exclusive.
        source: the file that the picture came from, for the project to record.
    """

    def __init__(
        self,
        image: ArrayLike | Picture | Volume,
        seeds: ArrayLike | None = None,
        *,
        box: Box | None = None,
        source: PathLike | None = None,
    ) -> None:
        super().__init__()
        self._image = image if isinstance(image, Volume) else as_picture(image)
        self._source = None if source is None else PhotoLink(Path(source).absolute())
        self._plane = Plane.first_of(self._image)
        self._shape = self._plane.shape
        blank = ObjectState.blank(unused([]), SessionSettings(), TiledMap(self._shape))
        first = self._with_box(self._with_seeds(blank, seeds), box)
        self._history = History(ObjectList((first,), TiledMap(self._shape)))
        self._denoisings: dict[Hashable, MaskRecipe] = {}  # By their settings and ink.
        self._set_up()

    def __repr__(self) -> str:
        size = "x".join(map(str, self._shape[::-1]))
        return f"<Session of {size} pixels, {np.count_nonzero(self.seeds)} of them seeded>"

    @locked
    def __getstate__(self) -> dict[str, Any]:
        """Every copy has its own history."""
        kept = {name: vars(self)[name] for name in ("_image", "_source", "_plane", "_shape")}
        return {**kept, "_history": copy.copy(self._history), "_denoisings": dict(self._denoisings)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__init__()
        vars(self).update(state)
        self._set_up()

    # The state.

    @property
    def picture(self) -> Picture:
        """Of a volume, the selected slice."""
        return self._plane.picture_of(self._image)

    @property
    def volume(self) -> Volume | None:
        """None for a picture."""
        return self._image if isinstance(self._image, Volume) else None

    @property
    def source(self) -> Path | None:
        """The picture's file, if it is known."""
        return self._source.path if self._source else None

    @property
    def seeds(self) -> Array:
        """A read-only (H, W) uint8 view, which follows later edits."""
        return frozen(self._seeds.values)

    @property
    def unsure(self) -> Array:
        """Where `mark_unsure` has been, as a read-only (H, W) bool view that follows later edits."""
        return frozen(self._unsure.values.view(bool))

    @property
    def ink_seeds(self) -> Array:
        """Where `mark_ink` has been, as a read-only (H, W) uint8 view that follows later edits."""
        return frozen(self._ink.values)

    @property
    def box(self) -> Box | None:
        return self._history.current.marks.box

    @property
    def reading(self) -> str | None:
        """The one that `next_reading` chose for the marks; or None, for the likeliest."""
        return self._history.current.marks.reading

    @property
    def settings(self) -> SessionSettings:
        """Change them with `configure` or `adjust`."""
        return self._history.current.settings

    @property
    def mask(self) -> Array:
        """Short for `solve().mask`."""
        return self.solve().mask

    @property
    def revision(self) -> Hashable:
        """Compare it with an earlier one to learn whether the work has changed. Undo brings it back."""
        objects = self._history.objects
        return (
            tuple((each.about, each.recipe, each.unsure) for each in objects.states),
            objects.ink,
            self.settings,
        )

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
        self._edit(edits.paint, self._plane.stroke(points, radius), label, extend=extend)

    def set_seeds(self, seeds: ArrayLike | None) -> None:
        """Replace every seed."""
        self._edit(self._with_seeds, seeds)

    def set_box(self, box: Box | None, *, share: bool = False) -> None:
        """Replace or remove the box. It is trimmed to the picture.

        Args:
            share: as for `correct`, with any object of which the box picks out a piece.
        """
        if not share:
            self._edit(self._with_box, box)
            return
        checked = self._checked_box(box)
        is_hit = self._on_mask(lambda mask: bool(checked and sharing.is_split_by(mask, checked, self._shape)))
        with self._step() as history:
            history.record(sharing.shared_afresh(history.objects, partial(edits.mark, box=checked), is_hit))

    def next_reading(self, *, progress: Progress | None = None) -> str | None:
        """Cut afresh under the next reading of the marks, from part to whole and round again, and name it.

        Readings that look alike count as one. If that leaves no other, nothing changes, and this gives None.
        It needs their masks, so it makes previews. Pixels that the object has just shared are shared anew.
        """
        if self.volume is not None or self.settings.model != "learned":
            return None
        objects = self._history.objects
        name = readings.next_reading(objects, lambda recipe: self._solver.preview(recipe, progress).mask)
        if name is not None:
            with self._step() as history:
                history.record(readings.read_as(history.objects, name))
        return name

    def select_subject(self) -> None:
        """Start again from the picture's main subject, with no other marks."""
        if self.volume is not None:
            raise ValueError("a volume has no main subject; click on the object")
        self._edit(edits.start_again, subject=True)

    def recompute(self) -> None:
        """Cut afresh from all the marks. What `touch_up`, `fill` and `fill_holes` set stays."""
        self._edit(edits.recompute)

    def clear(self) -> None:
        """Remove every mark, and so the mask. When denoising, the ink seeds go too."""
        with self._step() as history:
            history.record(history.objects.with_current(edits.clear(history.current)))
            if self.settings.task == "denoise":
                history.record(history.objects.with_ink(history.objects.ink.replaced(None)))

    # Edits of the mask as it is. Each is one step of undo.

    def correct(
        self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False, share: bool = False
    ) -> None:
        """Paint a stroke, as `paint` does, and change only the parts of the mask that touch it.

        An object stroke only adds, and a background stroke only removes, as with `cut(previous=)`.

        Args:
            share: where an object stroke runs onto another object, the two share out its pixels by the
                marks of both. Otherwise, or if it is hidden, the other keeps them.
        """
        with self._step(extend) as history:
            history.record(self._corrected(history, points, label, radius, share))

    def touch_up(self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False) -> None:
        """Add to the mask (label 1) or remove from it (2) just the pixels that a stroke covers."""
        self._drag(edits.touch_up, self._plane.stroke(points, radius), label, extend)

    def fill(self, points: ArrayLike, label: int) -> None:
        """Add to the mask (label 1) or remove from it (2) the polygon with these (x, y) corners."""
        self._drag(edits.touch_up, self._plane.polygon(points), label)

    def fill_holes(
        self, *, at: ArrayLike | None = None, largest: float | None = None, progress: Progress | None = None
    ) -> None:
        """Add what the object encloses. This edit needs the mask, so it may have to solve.

        Args:
            at: fill only the hole at this (x, y), if there is one.
            largest: fill only holes of up to this share of the object's area.
        """
        mask = self._solver.solve(self._history.current.recipe, progress).mask
        edit = edits.touch_up if self.volume is None else edits.correct  # A hole goes on in other slices.
        self._drag(edit, self._plane.holes(mask, at, largest), OBJECT)

    def set_mask(self, mask: ArrayLike) -> None:
        """Start again from an (H, W) mask made elsewhere, with no marks.

        Corrections change it only where they point, and new settings apply only to later corrections.
        `recompute` and `paint` cut afresh, with it as the prior.
        """
        self._edit(edits.import_mask, checked_mask(mask, self._shape))

    def mark_unsure(
        self, points: ArrayLike, label: int = 1, *, radius: float = 5.0, extend: bool = False
    ) -> None:
        """Brush over hair or fur (label 1), or take that back (0). Pass `unsure` on to the cut-out."""
        self._edit(edits.mark_unsure, self._plane.stroke(points, radius), label, extend=extend)

    def mark_ink(self, points: ArrayLike, label: int, *, radius: float = 5.0, extend: bool = False) -> None:
        """For denoising: bring back the writing under a stroke (label 1), remove it (2), or erase (0)."""
        if label not in (0, 1, 2):
            raise ValueError(f"label is {label!r}; give 1 (bring writing back), 2 (remove it) or 0 (erase)")
        cover = self._plane.stroke(points, radius)
        with self._step(extend) as history:
            history.record(history.objects.with_ink(history.objects.ink.painted(cover, label)))

    # The slices of a volume.

    @property
    def slice(self) -> tuple[int, int] | None:
        """The selected one: the axis of `volume.voxels` that it lies across, and its index on that."""
        return None if self._plane.axis is None else (self._plane.axis, self._plane.index)

    def select_slice(self, axis: int, index: int) -> None:
        """Let points lie on another slice. x is then the later of its two axes, and y the earlier."""
        self._plane = self._plane.moved_to(axis, index)

    def finish_slice(self, is_finished: bool = True, *, extend: bool = False) -> None:
        """Make seeds of the mask on the selected slice, for the others to follow; or erase its seeds.

        This edit needs the mask, so it may have to solve.
        """
        plane = self._plane.checked_slice()
        mask = plane.of(self._solver.mask(self._history.current.recipe, None))
        if is_finished:
            self._edit(edits.finish, plane.where(mask), plane.where(~mask), extend=extend)
        else:
            self._drag(edits.correct, plane.where(np.ones_like(mask)), 0, extend)

    def slice_marks(self) -> Array:
        """For each slice along the selected axis: 0 if it is unmarked, 1 if marked and 2 if finished."""
        state = self._history.current
        return self._plane.checked_slice().marks_along(state.marks.seeds, state.touch_ups)

    # Objects. All but selecting one is a step of undo.

    @property
    def objects(self) -> tuple[SessionObject, ...]:
        """There is always at least one."""
        return tuple(each.about for each in self._history.objects.states)

    @property
    def selected(self) -> int:
        """The place in `objects` of the one that is being worked on."""
        return self._history.objects.selected

    def select_object(self, index: int) -> None:
        """Work on another object. The model, smoothness and connectivity become those that it had."""
        with self._step() as history:
            history.show(history.objects.selecting(history.objects.checked(index)))

    def add_object(
        self,
        name: str | None = None,
        colour: Colour | None = None,
        *,
        category: str | None = None,
        fields: dict[str, Any] | None = None,
        overlaps: bool = False,
    ) -> None:
        """Add an object with no marks, and select it. By default its name and its colour are new ones."""
        about = _given(name=name, colour=colour, category=category, fields=fields, overlaps=overlaps)
        with self._step() as history:
            history.rearrange(history.objects.adding(**about))

    def change_object(
        self,
        index: int,
        *,
        name: str | None = None,
        colour: Colour | None = None,
        is_hidden: bool | None = None,
        category: str | None = None,
        fields: dict[str, Any] | None = None,
        overlaps: bool | None = None,
    ) -> None:
        """Replace those of an object's attributes that are given.

        An object that no longer `overlaps` keeps its pixels, and the others lose them. One that now does
        gives back what it has taken from them since it was selected.
        """
        changes = _given(
            name=name, colour=colour, is_hidden=is_hidden, category=category, fields=fields, overlaps=overlaps
        )
        with self._step() as history:
            state = history.objects.states[history.objects.checked(index)]
            if (about := replace(state.about, **changes)) != state.about:
                history.rearrange(sharing.described(history.objects, index, about))

    def delete_object(self, index: int) -> None:
        """The others stay as they are. The only object gives way to a blank one."""
        with self._step() as history:
            history.rearrange(history.objects.without(history.objects.checked(index)))

    def labels(self, *, progress: Progress | None = None) -> Array:
        """(H, W) uint8: 0 for the background, and for each object its place in `objects` plus 1.

        A pixel that objects share goes to the smallest.
        """
        states = self._history.objects.states
        places = list(range(len(states)))
        if any(each.about.overlaps for each in states):
            places.sort(
                key=lambda place: -np.count_nonzero(self._solver.mask(states[place].recipe, progress))
            )
        labels = np.zeros(self._shape, np.uint8)
        for place in places:
            labels[self._solver.mask(states[place].recipe, progress)] = place + 1
        return labels

    def masks(self, *, progress: Progress | None = None) -> Iterator[Array]:
        """Each object's whole mask, also where they overlap."""
        return (self._solver.mask(each.recipe, progress) for each in self._history.objects.states)

    def known_masks(self) -> Iterator[Array | None]:
        """Each object's mask, with no solve: None for one that has changed since it was last solved."""
        masks = [each.recipe.mask for each in self._history.objects.states]
        return (None if mask is None else mask.unpacked() for mask in masks)

    # History and settings.

    @locked
    def clear_history(self) -> None:
        """Keep the work, and forget the steps that led to it."""
        self._history = History(self._history.objects)

    def undo(self) -> None:
        """Take back the last edit, if there is one. The mask is then the very one from before it."""
        with self._step() as history:
            history.undo()

    def redo(self) -> None:
        """Make the last edit that was undone again, if there is one."""
        with self._step() as history:
            history.redo()

    @locked
    def configure(self, **settings: Any) -> None:
        """Change some of `settings`, as in `configure(smoothness=2)`. Undo leaves them alone.

        Under another model, smoothness or connectivity, the mask is cut afresh from all the marks,
        unless it came from `set_mask`.
        """
        self._history.configure(self._changed(settings))

    def adjust(self, *, extend: bool = False, **settings: Any) -> None:
        """As `configure`, but as one step of undo. `extend` joins the moves of one slider."""
        with self._step(extend) as history:
            if (new := self._changed(settings)) != self.settings:
                history.record(history.objects.configured(new))

    # Results.

    def solve(self, *, progress: Progress | None = None) -> SessionResult:
        """The mask now: that of `segment.cut` for the marks, and any corrections since; or of `denoise`.

        It is empty while nothing marks the object. Asking again with nothing changed costs no solve.

        Args:
            progress: called now and then with the number of chains sent; an exception cancels.
        """
        return self._solver.solve(self._recipe(), progress)

    def preview(self, *, progress: Progress | None = None) -> SessionResult:
        """A quick mask for a brush in motion: the cut that `solve` will make, on a smaller grid."""
        return self._solver.preview(self._recipe(), progress)

    def preview_click(
        self, point: ArrayLike, *, radius: float = 5.0, progress: Progress | None = None
    ) -> SessionResult:
        """The preview that `correct(point, 1, share=True)` would lead to. Nothing changes."""
        history = History(self._history.objects)
        objects = self._corrected(history, point, OBJECT, radius, share=True)
        return self._solver.preview(objects.current.recipe, progress)

    def save(self, path: PathLike, *, with_picture: bool = True) -> None:
        """Write the objects, their masks and the settings to a project file, wholly or not at all.

        It solves first, if a mask is not yet known.

        Args:
            with_picture: False only refers to the `source` file, whose pixels must then stay as they are.
                The project holds a volume all the same, and a picture that is no longer in that file.
        """
        check_writable(path, [self.source])
        if self._source is None and not with_picture:
            raise ValueError(
                f"cannot write {path} without the picture, since no file of it is known to refer to"
            )
        with turn_of(self):
            objects = self._history.objects
            shown = self._recipe()
        for recipe in (shown, *(each.recipe for each in objects.states)):
            with suppress(ValueError):  # A picture that cannot be cut must not cost the user their marks.
                self._solver.mask(recipe, None)
        denoising = shown if shown.method is Method.DENOISE else None
        link = None
        if not with_picture and self._source is not None and isinstance(self._image, Picture):
            link = self._source.confirmed(self._image)
        self._source = link or self._source
        project = Project(self._image, self._source, objects, denoising, self._plane)
        write_project(path, project, with_pixels=link is None)

    @classmethod
    def load(cls, path: PathLike, *, source: PathLike | None = None, relink: bool = False) -> "Session":
        """Read a project file. One that is damaged, too large or too new is a ValueError.

        If it only refers to its picture, and that has moved or its pixels have changed, it is a `LostPhoto`.

        Args:
            source: where the picture's file is now.
            relink: take that file even if its pixels have changed, if its size has not. The masks stay.
        """
        project = read_project(path, source, relink)
        session = cls(project.image)
        session._plane = project.plane
        session._source = project.source
        session._history = History(project.objects)
        if project.denoising is not None:
            session._denoisings[_denoising_key(project.objects)] = project.denoising
        session._set_up()
        return session

    def _set_up(self) -> None:
        self._solver = RecipeSolver(self._image)
        self._seeds = LiveArray(self._shape)
        self._unsure = LiveArray(self._shape)
        self._ink = LiveArray(self._shape)
        self._update_arrays()

    def _update_arrays(self) -> None:
        self._ink.show(self._history.objects.ink)
        self._seeds.show(self._history.current.marks.seeds)
        self._unsure.show(self._history.current.unsure)

    @contextmanager
    def _step(self, extend: bool = False) -> Iterator[History]:
        with turn_of(self):
            if not extend:
                self._history.end_step()
            yield self._history
            self._update_arrays()

    def _edit(
        self, edit: Callable[..., ObjectState], *given: Any, extend: bool = False, **marks: Any
    ) -> None:
        with self._step(extend) as history:
            history.record(history.objects.with_current(edit(history.current, *given, **marks)))

    def _drag(
        self, edit: Callable[..., ObjectState], cover: shapes.Cover, label: int, extend: bool = False
    ) -> None:
        with self._step(extend) as history:
            state = edit(history.current, history.start_of_step, cover, label)
            history.record(history.objects.with_current(state))

    def _corrected(
        self, history: History, points: ArrayLike, label: int, radius: float, share: bool
    ) -> ObjectList:
        cover = self._plane.stroke(points, radius)
        edit = partial(edits.correct, start=history.start_of_step, cover=cover, label=label)
        if not share or label != OBJECT:
            return history.objects.with_current(edit(history.current))
        line = self._plane.stroke(points, 0.5)  # A brush's rim may graze a neighbour by accident.
        is_hit = self._on_mask(partial(sharing.lies_under, line=line, shape=self._shape))
        return sharing.shared(history.objects, history.before_step, edit, is_hit, cover)

    def _on_mask(self, test: Callable[[Array], bool]) -> Callable[[MaskRecipe], bool]:
        return lambda recipe: test(self._solver.rough_mask(recipe))

    def _changed(self, settings: dict[str, Any]) -> SessionSettings:
        new = changed(self.settings, settings)
        if new.task == "denoise" and self.volume is not None:
            raise ValueError("a volume can be cut, but not denoised")
        return new

    def _with_seeds(self, state: ObjectState, seeds: ArrayLike | None) -> ObjectState:
        checked = None if seeds is None else checked_seeds(seeds, self._shape)
        return edits.mark(state, seeds=state.marks.seeds.replaced(checked))

    def _with_box(self, state: ObjectState, box: Box | None) -> ObjectState:
        return edits.mark(state, box=self._checked_box(box))

    def _checked_box(self, box: Box | None) -> Box | None:
        """In a volume it has six sides; one of four goes through every slice."""
        if box is None:
            return None
        box = checked_box(box, self._shape)
        return box if len(box) == 2 * len(self._shape) else (*box[:2], 0, *box[2:], self._shape[0])

    @locked
    def _recipe(self) -> MaskRecipe:
        if self.settings.task == "cut":
            return self._history.current.recipe
        objects = self._history.objects
        new = MaskRecipe(Method.DENOISE, PackedMarks(objects.ink), self.settings)
        return self._denoisings.setdefault(_denoising_key(objects), new)


def history_of(session: Session) -> History:
    return session._history


def session_with(picture: Picture, history: History) -> Session:
    session = Session(picture)
    session._history = history
    session._update_arrays()
    return session


def _denoising_key(objects: ObjectList) -> Hashable:
    return objects.ink, *denoise_settings(objects.current.settings).values()


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
