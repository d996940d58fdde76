"""Questions to the user, and waiting for slow work without freezing."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox, QProgressDialog, QToolButton, QWidget

from ..look.icons import icon
from ..worker import CancelledError, Job, Worker

Answer = TypeVar("Answer")
Role = QMessageBox.ButtonRole

_QUIET_MILLISECONDS = 400


def wait_for(parent: QWidget, label: str, task: Callable[[Job], Answer]) -> Answer:
    """Run `task` in a thread and return its answer or raise its error; if it is slow, offer Cancel.

    Cancel takes effect at the task's next `check`, so a write that has begun is finished and reported.
    """
    answers: list[Answer] = []
    errors: list[Exception] = []
    dialog = _progress_dialog(parent, label)
    loop = QEventLoop(dialog)

    # The task gets a job apart from the worker's, whose cancelling would drop the outcome.
    job = Job(task, is_interruptible=True)
    dialog.canceled.connect(job.cancel)
    worker = Worker(errors.append, lambda: None if worker.is_busy else loop.quit())
    worker.submit(lambda _: answers.append(task(job)))
    QTimer.singleShot(_QUIET_MILLISECONDS, loop, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    while worker.is_busy:
        dialog.show()
        loop.exec()
    dialog.hide()
    dialog.deleteLater()
    if errors:
        raise errors[0]
    return answers[0]


def ask(parent: QWidget, question: str, detail: str, choices: dict[str, Role]) -> Role:
    """The role of the button that the user presses. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "Segment", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    buttons = [box.addButton(text, role) for text, role in choices.items()]
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return box.buttonRole(box.clickedButton()) if box.clickedButton() else Role.RejectRole


def choose_input(parent: QWidget, title: str, folder: Path, kinds: str) -> Path:
    """The file to read. Raises CancelledError if the user chooses none."""
    dialog = QFileDialog(parent, title, str(folder), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def choose_folder(parent: QWidget, title: str, start: Path) -> Path:
    dialog = QFileDialog(parent, title, str(start))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _chosen(dialog)


def choose_output(parent: QWidget, title: str, suggestion: Path, kinds: str) -> Path:
    """The file to write. A name with no ending gets that of the chosen kind."""
    dialog = QFileDialog(parent, title, str(suggestion.parent), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.split("*")[1].strip(" )")))
    dialog.selectFile(suggestion.name)
    return _chosen(dialog)


def _chosen(dialog: QFileDialog) -> Path:
    # Where the desktop has no file dialog, Qt's own has black arrows, which a dark theme would hide.
    for name, symbol in (("backButton", "left"), ("forwardButton", "right"), ("toParentButton", "up")):
        if arrow := dialog.findChild(QToolButton, name):
            arrow.setIcon(icon(symbol))
    is_accepted = dialog.exec()
    dialog.deleteLater()
    if not is_accepted:
        raise CancelledError
    return Path(dialog.selectedFiles()[0])


def _progress_dialog(parent: QWidget, label: str) -> QProgressDialog:
    dialog = QProgressDialog(label, "Cancel", 0, 0, parent)
    dialog.setWindowTitle("Segment")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.setMinimumWidth(320)
    dialog.canceled.connect(lambda: dialog.setLabelText("Stopping…"))
    dialog.canceled.connect(dialog.show, Qt.ConnectionType.QueuedConnection)  # It hides itself too soon.
    return dialog
