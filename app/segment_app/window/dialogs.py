"""Every dialog of the window: questions, choosers, and waiting for slow work.

A dialog that covered another would leave neither to be answered, so they take turns. `run_dialog` and
`wait_for` are the only ways to show one. Each returns only once its dialog is gone, and refuses to start
while another waits. No dialog has a timer of its own, which rules out QProgressDialog. Errors come at any
time, so they go to the banner and are never dialogs.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QColorDialog,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QInputDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QProgressBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .look.icons import icon
from .worker import CancelledError, Job, Worker

Answer = TypeVar("Answer")
Role = QMessageBox.ButtonRole
_Button = QDialogButtonBox.StandardButton

PICTURES = "*.jpg *.jpeg *.png *.tif *.tiff *.webp *.bmp *.gif *.heic *.heif *.avif *.pbm *.pgm *.ppm"
VIDEOS = "*.mp4 *.m4v *.mov *.mkv *.webm *.avi *.mts *.m2ts *.ts *.mpg *.wmv *.flv *.ogv *.3gp"

_QUIET_MILLISECONDS = 400
"""Work that ends sooner shows no dialog."""

_waiting: list[QDialog] = []
"""The dialogs that have the turn. Each was opened from the one before it."""


def is_waiting() -> bool:
    return bool(_waiting)


def run_dialog(dialog: QDialog) -> bool:
    """Show a dialog until the user ends it, and say whether it was accepted."""
    with _turn(dialog):
        return dialog.exec() == QDialog.DialogCode.Accepted


def wait_for(
    parent: QWidget, label: str, task: Callable[[Job], Answer], *, only_reads: bool = False
) -> Answer:
    """Run `task` in a thread and return its answer or raise its error; if it is slow, offer Cancel.

    Cancel takes effect at the task's next `check`, so a write that has begun is finished and reported.
    A task that `only_reads` is left behind at once, even if its disk never answers.
    """
    answers: list[Answer] = []
    errors: list[Exception] = []
    # The task gets a job apart from the worker's, whose cancelling would drop the outcome.
    job = Job(task, is_interruptible=True)
    dialog = ProgressDialog(parent, label)
    loop = QEventLoop(dialog)

    def quit_if_done() -> None:
        if not worker.is_busy:
            loop.quit()

    worker = Worker(errors.append, quit_if_done)
    job.on_count = dialog.show_count
    dialog.buttons.rejected.connect(job.cancel)
    if only_reads:
        dialog.buttons.rejected.connect(worker.cancel)
    with _turn(dialog):
        worker.submit(lambda _: answers.append(task(job)))
        QTimer.singleShot(_QUIET_MILLISECONDS, loop, loop.quit)
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        while worker.is_busy:
            dialog.show()
            loop.exec()
        worker.close()
    if only_reads:
        job.check()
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
    run_dialog(box)
    return box.buttonRole(box.clickedButton()) if box.clickedButton() else Role.RejectRole


def show_text(parent: QWidget, title: str, html: str) -> None:
    """Its lines are not wrapped. A message box would wrap them, and outgrow a low screen."""
    run_dialog(_column_dialog(parent, title, [QLabel(html)], _Button.Ok))


def edit_lines(parent: QWidget, title: str, label: str, lines: list[str]) -> list[str]:
    """The lines that are not blank. Raises CancelledError if the user cancels."""
    field = QPlainTextEdit(tabChangesFocus=True)
    field.insertPlainText("".join(f"{line}\n" for line in lines))  # Typing then adds a line at the end.
    dialog = _column_dialog(parent, title, [QLabel(label), field], _Button.Ok | _Button.Cancel)
    field.setFocus()
    if not run_dialog(dialog):
        raise CancelledError
    return [line.strip() for line in field.toPlainText().splitlines() if line.strip()]


def choose_and_name(
    parent: QWidget, title: str, label: str, names: Sequence[str], current: str | None
) -> tuple[str, str]:
    """One of `names`, and a new name for it. Raises CancelledError if the user gives none."""
    choices = QComboBox()
    choices.addItems(names)
    choices.setCurrentText(current or "")
    field = QLineEdit(placeholderText="New name", maxLength=100)
    dialog = _column_dialog(parent, title, [QLabel(label), choices, field], _Button.Ok | _Button.Cancel)
    field.setFocus()
    if not (run_dialog(dialog) and choices.currentText() and field.text().strip()):
        raise CancelledError
    return choices.currentText(), field.text()


def choose_share(parent: QWidget, title: str, label: str, start: float) -> float:
    """A number from 0 to 1."""
    field = QDoubleSpinBox(maximum=1, singleStep=0.05, value=start)
    field.selectAll()  # So that typing replaces it.
    if not run_dialog(_column_dialog(parent, title, [QLabel(label), field], _Button.Ok | _Button.Cancel)):
        raise CancelledError
    return field.value()


def choose_number(parent: QWidget, title: str, label: str) -> int:
    """A whole number from 1."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(label)
    dialog.setIntRange(1, 10**6)
    dialog.setIntValue(1)
    if not run_dialog(dialog):
        raise CancelledError
    return dialog.intValue()


def choose_colour(parent: QWidget, title: str, start: tuple[int, int, int]) -> tuple[int, int, int] | None:
    """None if the user chooses none."""
    dialog = QColorDialog(QColor(*start), parent)
    dialog.setWindowTitle(title)
    if not run_dialog(dialog):
        return None
    colour = dialog.selectedColor()
    return colour.red(), colour.green(), colour.blue()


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
    dialog.setDefaultSuffix(_first_ending(kinds))
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(_first_ending(kind)))
    dialog.selectFile(suggestion.name)
    return _chosen(dialog)


def _first_ending(kinds: str) -> str:
    return re.findall(r"\*\.([\w.]+)", kinds)[0]


def _column_dialog(parent: QWidget, title: str, widgets: list[QWidget], choices: _Button) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    buttons = QDialogButtonBox(choices)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    for widget in (*widgets, buttons):
        layout.addWidget(widget)
    return dialog


def _chosen(dialog: QFileDialog) -> Path:
    # Where the desktop has no file dialog, Qt's own has black arrows, which a dark theme would hide.
    for name, symbol in (("backButton", "left"), ("forwardButton", "right"), ("toParentButton", "up")):
        if arrow := dialog.findChild(QToolButton, name):
            arrow.setIcon(icon(symbol))
    if not run_dialog(dialog):
        raise CancelledError
    return Path(dialog.selectedFiles()[0])


@contextmanager
def _turn(dialog: QDialog) -> Iterator[None]:
    """Raises CancelledError if another dialog waits, unless this one is its own child."""
    if _waiting and dialog.parent() is not _waiting[-1]:
        dialog.deleteLater()
        raise CancelledError
    _waiting.append(dialog)
    try:
        yield
    finally:
        _waiting.pop()
        dialog.hide()
        dialog.deleteLater()


class ProgressDialog(QDialog):
    """It stays until the work has ended, whatever the user presses."""

    def __init__(self, parent: QWidget, text: str) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Segment")
        self.setMinimumWidth(320)
        label = QLabel(text)
        label.setTextFormat(Qt.TextFormat.PlainText)
        self._bar = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self.buttons = QDialogButtonBox(_Button.Cancel)
        self.buttons.rejected.connect(lambda: label.setText("Stopping…"))
        layout = QVBoxLayout(self)
        layout.addWidget(label)
        layout.addWidget(self._bar)
        layout.addWidget(self.buttons)

    def show_count(self, count: int, total: int) -> None:
        self._bar.setMaximum(total)
        self._bar.setValue(count)

    def reject(self) -> None:
        """Esc and the close button do what Cancel does."""
        self.buttons.rejected.emit()
