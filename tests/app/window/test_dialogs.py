"""A user who takes their time finds the dialog that they left, alone and answerable."""

import re
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication

import segment_app.window
from segment_app.window import dialogs
from segment_app.window.documents import loading
from segment_app.window.worker import CancelledError

from .conftest import dawdle, slowly


@pytest.fixture
def gate():
    """An event for a task to be stuck on."""
    event = threading.Event()
    yield event
    event.set()


def test_the_question_after_opening_waits_and_so_does_the_save_after_it(marked, photo, tmp_path):
    marked.open(*slowly(photo, "Save", tmp_path / "work.segment"))
    assert (tmp_path / "work.segment").exists()
    assert not marked.session.seeds.any()


def test_every_dialog_of_every_command_waits_for_the_user(marked):
    commands, opened = marked.window.commands, []

    def leave(dialog):
        opened.append(dialog.windowTitle())
        dawdle(dialog)
        dialog.reject()

    asking = [
        action for action in marked.window.actions() if action.text().endswith("…") and action.isEnabled()
    ]
    asking += [commands.help, commands.about, commands.save, commands.quit, commands.samples["chelsea"]]
    for action in asking:
        marked.answering(action.trigger, leave)
    marked.answering(marked.editor.sidebar.settings.behind.buttons["colour"].click, leave)
    assert len(opened) == len(asking) + 1 > 15
    assert marked.window.isVisible()
    assert marked.window.isWindowModified()


def test_every_dialog_of_a_folder_waits_for_the_user(labeller):
    commands = labeller.window.commands
    labeller.answering(commands.export_folder.trigger, *slowly("Browse…", "Cancel", "Cancel"))
    labeller.keys("Ctrl+Backspace")
    labeller.keys("Ctrl+Up")
    labeller.keys("D", *slowly("Go Back"))
    assert not labeller.window.documents.album.folder.done
    assert not dialogs.is_waiting()


def test_nothing_that_comes_while_a_question_waits_opens_a_dialog(marked, photo):
    def interrupt(dialog):
        marked.window.start(photo)
        marked.window.close()
        marked.window.report(ValueError("the disk is full"), "save")
        with pytest.raises(CancelledError):
            dialogs.ask(marked.window, "Another?", "", {"Yes": dialogs.Role.AcceptRole})
        with pytest.raises(CancelledError):
            dialogs.wait_for(marked.window, "Waiting", lambda job: None)

    session = marked.session
    marked.open(photo, interrupt, dawdle, "Cancel")
    assert marked.session is session
    assert "the disk is full" in marked.message


def test_a_read_that_never_ends_can_be_left(marked, photo, gate, monkeypatch):
    session = marked.session
    monkeypatch.setattr(loading, "from_file", lambda *_, **__: gate.wait())
    marked.open(photo, "Cancel")
    gate.set()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    marked.qtbot.wait(20)
    assert marked.session is session
    assert not dialogs.is_waiting()


def test_slow_work_can_be_cancelled(user):
    def never_end(job):
        while True:
            job.check()

    with pytest.raises(CancelledError):
        user.answering(lambda: dialogs.wait_for(user.window, "Waiting", never_end), "Cancel")


def test_a_write_that_has_begun_is_finished_under_its_dialog(user, gate):
    def escape():
        dialog = QApplication.activeModalWidget()
        dialog.close()
        dawdle(dialog)
        gate.set()

    QTimer.singleShot(600, escape)
    assert dialogs.wait_for(user.window, "Writing", lambda job: gate.wait(5))


def test_only_one_module_shows_dialogs():
    shows = re.compile(r"QProgressDialog|QErrorMessage|Q\w+Dialog\.get|QMessageBox|(?<!application)\.exec\(")
    sources = Path(segment_app.window.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if shows.search(path.read_text("utf-8"))] == ["dialogs.py"]
