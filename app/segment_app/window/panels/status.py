"""The status bar: news on the left; the pixel under the pointer, work in progress and zoom on the right."""

import logging

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from .controls import Line, button, label

_PATIENCE_MILLISECONDS = 500
_NEWS_MILLISECONDS = 10_000
_GAPS = 24
"""Between the bar's parts, in all."""


class Status(QStatusBar):
    logged = Signal(str)

    def __init__(self, stop: QAction) -> None:
        super().__init__(sizeGripEnabled=False)
        self.note, self.reading, self.zoom = Line(), label(), label(kind="quiet")
        self.reading.setMinimumWidth(1)  # A long one must not widen the window.
        self._standing = ""
        self._spinner, self._stop = QProgressBar(minimum=0, maximum=0, textVisible=False), button(stop)
        self._spinner.setFixedSize(90, 8)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._patience.timeout.connect(lambda: self._show_spinner(True))
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MILLISECONDS)
        self._news.timeout.connect(self._end_news)
        self.logged.connect(self._tell_once)
        self._told: set[str] = set()
        self.overflow = label(kind="overflow")
        """Shows for a while, above the bar, all of what is too long for it."""
        self.controls_above: QWidget | None = None
        """What the overflow must not cover."""
        self.overflow.setWordWrap(True)
        self.overflow.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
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
            self.announce(text)

    def announce(self, text: str) -> None:
        """Say for a while what has just happened."""
        self.note.setText(text)
        self.note.setToolTip(text)
        self._news.start()
        self.overflow.setParent(self.window())
        self.overflow.setText(text)
        width = self.width() * 3 // 5
        height = self.overflow.heightForWidth(width)
        below = self.controls_above if self.controls_above and self.controls_above.isVisible() else self
        self.overflow.setGeometry(8, below.mapTo(self.window(), QPoint()).y() - height - 4, width, height)
        self.overflow.setVisible(self.fontMetrics().horizontalAdvance(text) > min(width, self.note.width()))

    def show_reading(self, text: str) -> None:
        """The numbers under the pointer. Where there is no room for both, they replace the zoom."""
        self.reading.setText(text)
        needed = self.reading.sizeHint().width() + self.zoom.sizeHint().width()
        self.zoom.setVisible(needed < self.contentsRect().width() - _GAPS)

    def set_busy(self, is_busy: bool) -> None:
        """Show that work is going on, unless it is over too soon to matter."""
        if not is_busy:
            self._patience.stop()
            self._show_spinner(False)
            if self.note.text() in self._told:
                self._end_news()
        elif self._spinner.isHidden() and not self._patience.isActive():
            self._patience.start()

    def _tell_once(self, notice: str) -> None:
        """A notice of the library's is about the work in hand, and goes when that is done."""
        if notice not in self._told:
            self._told.add(notice)
            self.announce(notice)

    def _end_news(self) -> None:
        self.note.setText(self._standing)
        self.note.setToolTip(self._standing)
        self.overflow.hide()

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
