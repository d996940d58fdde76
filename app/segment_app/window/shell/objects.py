"""What the commands, the lists and the canvas do to a picture's objects."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPointF
from PySide6.QtGui import QAction

from segment import Session

from ...labelling.summary import some
from ..canvas.objects import category_of
from ..dialogs import Role, ask, choose_and_name, choose_colour, edit_lines, wait_for
from ..documents.classes import Classes, is_blank
from ..documents.documents import Documents
from ..worker import CancelledError
from .commands import Commands
from .editor import Editor

_SMALL_HOLE = 0.02
"""The largest hole that Fill Small Holes takes, as a share of the object's area."""

_READINGS = {
    "part": "The marks now point to a part. M takes the next reading.",
    "object": "The marks now point to one object. M takes the next reading.",
    "group": "The marks now point to the whole group. M takes the next reading.",
    None: "These marks have only one reading. Click missing parts, and right-click parts to remove.",
}
_LIST_HELP = "One class a line. The first is number 0 in exports, so add new ones at the end."


class ObjectEditor(QObject):
    def __init__(self, editor: Editor, commands: Commands, documents: Documents, classes: Classes) -> None:
        super().__init__(editor)
        self._editor = editor
        self._commands = commands
        self._documents = documents
        self._classes = classes
        self._sidebar = editor.sidebar
        changes: dict[QAction, Callable[[Session], object]] = {
            commands.add_object: self._add,
            commands.overlap: lambda session: session.change_object(
                session.selected, overlaps=not session.objects[session.selected].overlaps
            ),
            commands.next_object: partial(_select_along, 1),
            commands.previous_object: partial(_select_along, -1),
            commands.colour_object: self._recolour,
            commands.hide_object: lambda session: _hide(
                session.selected, not session.objects[session.selected].is_hidden, session
            ),
            commands.delete_object: lambda session: session.delete_object(session.selected),
            **{action: partial(self._pick_class, place) for place, action in enumerate(commands.class_keys)},
        }
        for action, change in changes.items():
            action.triggered.connect(lambda _=False, change=change: self._edit(change))
        commands.type_class.triggered.connect(self._start_typing)
        editor.canvas.object_asked.connect(commands.add_object.trigger)
        editor.canvas.object_picked.connect(self._select)
        self._sidebar.objects.chosen.connect(self._select)
        self._sidebar.objects.hidden.connect(
            lambda place, is_hidden: self._edit(partial(_hide, place, is_hidden))
        )
        self._sidebar.classes.chosen.connect(lambda text: self._edit(partial(classes.assign, text=text)))
        self._sidebar.classes.left.connect(editor.canvas.setFocus)
        documents.changed.connect(self._show_classes)

    def edit_classes(self) -> None:
        with self._documents.attempt("change the classes"):
            label = _LIST_HELP + self._warning_if_shared()
            before = self._classes.numbered
            names = edit_lines(self._editor, "Classes", label, before)
            if names != self._classes.given.yolo_names:  # Just looking keeps a shared list shared.
                self._classes.use_names(names)
            if kept := [name for name in before if name not in names and name in self._classes.known.names]:
                self._documents.advised.emit(
                    f"Objects still have these classes, which are numbered after the list: {some(kept)}. "
                    "Objects, Rename Class gives them another."
                )

    def rename_class(self) -> None:
        """In every photo of a folder. The name of another class merges the two."""
        documents = self._documents
        if documents.current is None:
            return
        with documents.attempt("rename the class"):
            known = self._classes.known
            label = "Rename it in every photo. The name of another class merges the two."
            old, text = choose_and_name(
                self._editor,
                "Rename Class",
                (label if documents.album else "Rename it in this picture.") + self._warning_if_shared(),
                known.names,
                known.find(category_of(documents.current.scene.selected) or ""),
            )
            new = self._classes.respelled(old, text)
            failed = []
            if (album := documents.album) and not documents.save():
                return
            if album:
                folder = album.folder
                album.forget_ahead()
                failed = wait_for(
                    self._editor,
                    "Renaming…",
                    lambda job: folder.rename_class(old, new, job.counting(len(folder.started))),
                )
            self._edit(partial(self._classes.rename, known=known, old=old, new=new))
            documents.changed.emit()
            if failed:
                documents.advised.emit(
                    f"These photos cannot be opened, and still have {old}: {some(failed)}."
                )

    def fill_holes(self, point: QPointF | None = None) -> None:
        """The one at a point of the picture, or else the small ones."""
        document = self._documents.current
        if document is None:
            return
        session = document.session
        before = session.revision
        with self._documents.attempt("fill the holes"):
            wait_for(self._editor, "Solving…", lambda job: session.solve(progress=job.check))
            if point is None:
                self._editor.edit(lambda _: session.fill_holes(largest=_SMALL_HOLE))
                news = "The object has no small holes. To fill a large one, press G and click in it."
            else:
                self._editor.edit(lambda scene: session.fill_holes(at=scene.dims.to_point(*point.toTuple())))
                news = "That is no hole: the object does not enclose it."
            if session.revision == before:
                self._documents.announced.emit(news)

    def next_reading(self) -> None:
        if (document := self._documents.current) is None:
            return
        session = document.session
        if session.settings.model != "learned":
            self._documents.announced.emit("This model has only one reading. Choose Learned under Solver.")
            return
        self._editor.canvas.end_drag()
        with self._documents.attempt("read the marks"):
            name = wait_for(self._editor, "Solving…", lambda job: session.next_reading(progress=job.check))
            if name is not None:
                self._editor.edit(lambda _: None)
            self._documents.announced.emit(_READINGS[name])

    def check_before_done(self) -> None:
        """Raise CancelledError if an object would be exported wrongly, and the user goes back to it."""
        document = self._documents.current
        if document is None or document.scene.is_denoising:
            return
        session = document.session
        is_last = session.selected == len(session.objects) - 1
        if is_last and is_blank(session):  # It was only made ready for a next object.
            if len(session.objects) == 1:
                return
            self._edit(lambda session: session.delete_object(session.selected))
        filled = wait_for(
            self._editor, "Solving…", lambda job: [mask.any() for mask in session.masks(progress=job.check)]
        )
        empty = [each.name for each, is_filled in zip(session.objects, filled, strict=True) if not is_filled]
        classless = [each.name for each in session.objects if category_of(each) is None]
        doubts = []
        if empty:
            doubts.append(f"Empty, so exports leave them out: {some(empty)}.")
        if classless and self._classes.offered:
            doubts.append(f"With no class, so exported as “object”: {some(classless)}.")
        choices = {"Go &Back": Role.RejectRole, "&Done Anyway": Role.AcceptRole}
        question = f"Is “{document.entry}” done?"
        if doubts and ask(self._editor, question, "\n".join(doubts), choices) == Role.RejectRole:
            raise CancelledError

    def _warning_if_shared(self) -> str:
        album = self._documents.album
        shared = album.folder.shared_class_file if album else None
        if shared is None:
            return ""
        return f"\nThe list follows {shared.name}. A change here is for this folder alone, and ends that."

    def _edit(self, change: Callable[[Session], object]) -> None:
        with self._documents.attempt("change the objects"):
            self._editor.edit(lambda scene: change(scene.session))
        self._editor.canvas.setFocus()

    def _select(self, place: int) -> None:
        self._edit(lambda session: session.select_object(place))

    def _add(self, session: Session) -> None:
        self._classes.add_object(session)
        self._editor.toolbox.start_object()
        self._sidebar.turn_to_objects()

    def _recolour(self, session: Session) -> None:
        colour = choose_colour(self._editor, "Colour", session.objects[session.selected].colour)
        session.change_object(session.selected, colour=colour)

    def _pick_class(self, place: int, session: Session) -> None:
        offered = self._classes.offered
        if place < len(offered):
            self._classes.assign(session, offered[place])
        else:
            self._documents.announced.emit(f"There is no class {place + 1} yet. Press C and type one.")

    def _start_typing(self) -> None:
        self._sidebar.turn_to_objects()
        self._sidebar.classes.field.setFocus()

    def _show_classes(self) -> None:
        if document := self._documents.current:
            has_keys = self._documents.album is not None or bool(self._classes.given)
            self._commands.share_digits(with_classes=has_keys)
            keys = len(self._commands.class_keys) if has_keys else 0
            self._sidebar.classes.show_classes(
                self._classes.offered, category_of(document.scene.selected), keys, self._classes.known.names
            )


def _select_along(steps: int, session: Session) -> None:
    session.select_object((session.selected + steps) % len(session.objects))


def _hide(place: int, is_hidden: bool, session: Session) -> None:
    session.change_object(place, is_hidden=is_hidden)
