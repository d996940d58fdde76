"""The status bar: news on the left; the pixel under the pointer, work in progress and zoom on the right."""

import logging

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar

from .controls import Line, button, label

_PATIENCE_MILLISECONDS = 500
_NEWS_MILLISECONDS = 10_000


class Status(QStatusBar):
    logged = Signal(str)

    def __init__(self, stop: QAction) -> None:
        super().__init__(sizeGripEnabled=False)
        self.note, self.reading, self.zoom = Line(), label(), label(kind="quiet")
        self._standing = ""
        self._spinner, self._stop = QProgressBar(minimum=0, maximum=0, textVisible=False), button(stop)
        self._spinner.setFixedSize(90, 8)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._patience.timeout.connect(lambda: self._show_spinner(True))
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MILLISECONDS)
        self._news.timeout.connect(lambda: self.note.setText(self._standing))
        self.logged.connect(self.announce)
        self.addWidget(self.note, 1)
        for widget in (self.reading, self._spinner, self._stop, self.zoom):
            self.addPermanentWidget(widget)
        self.setContentsMargins(10, 0, 10, 0)
        self.zoom.setIndent(24)
        self.zoom.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.setFixedHeight(self._stop.sizeHint().height() + 6)
        self._show_spinner(False)

    def set_note(self, text: str) -> None:
        """Say what stays true of the result. When it changes, it replaces any news."""
        if text != self._standing:
            self._standing = text
            self.note.setText(text)
            self.note.setToolTip(text)

    def announce(self, text: str) -> None:
        """Say for a while what has just happened."""
        self.note.setText(text)
        self._news.start()

    def set_busy(self, is_busy: bool) -> None:
        """Show that work is going on, unless it is over too soon to matter."""
        if not is_busy:
            self._patience.stop()
            self._show_spinner(False)
        elif self._spinner.isHidden() and not self._patience.isActive():
            self._patience.start()

    def _show_spinner(self, is_shown: bool) -> None:
        self._spinner.setVisible(is_shown)
        self._stop.setVisible(is_shown)


class StatusLog(logging.Handler):
    """Passes the library's notices, such as that it is compiling, to the status bar from any thread."""

    def __init__(self, status: Status) -> None:
        super().__init__(logging.INFO)
        self._status = status

    def emit(self, record: logging.LogRecord) -> None:
        self._status.logged.emit(record.getMessage())
