"""What the commands and the list do to a picture's objects."""

from collections.abc import Callable

from PySide6.QtGui import QAction

from segment import Session

from ..dialogs import choose_colour
from .commands import Commands
from .editor import Editor


def connect_objects(editor: Editor, commands: Commands, report: Callable[[Exception, str], object]) -> None:
    listing = editor.sidebar.objects

    def edit(change: Callable[[Session], object]) -> None:
        try:
            editor.edit(lambda scene: change(scene.session))
        except ValueError as error:
            report(error, "change the objects")
            if editor.canvas.scene:
                listing.show_objects(editor.canvas.scene.session, again=True)
        editor.canvas.setFocus()

    def add(session: Session) -> None:
        session.add_object()
        commands.tools["object"].setChecked(True)

    def recolour(session: Session) -> None:
        colour = choose_colour(editor, "Colour", session.objects[session.selected].colour)
        session.change_object(session.selected, colour=colour)

    changes: dict[QAction, Callable[[Session], object]] = {
        commands.add_object: add,
        commands.next_object: lambda session: session.select_object(
            (session.selected + 1) % len(session.objects)
        ),
        commands.colour_object: recolour,
        commands.hide_object: lambda session: session.change_object(
            session.selected, is_hidden=not session.objects[session.selected].is_hidden
        ),
        commands.delete_object: lambda session: session.delete_object(session.selected),
    }
    for action, change in changes.items():
        action.triggered.connect(lambda _=False, change=change: edit(change))
    commands.rename_object.triggered.connect(listing.rename)
    listing.chosen.connect(lambda place: edit(lambda session: session.select_object(place)))
    listing.changed.connect(
        lambda place, name, is_hidden: edit(
            lambda session: session.change_object(place, name=name, is_hidden=is_hidden)
        )
    )
