"""Start Qt, show the main window, and end cleanly."""

import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from ...warming import for_the_window
from ..documents.recovery import default_folder
from ..look import theme
from ..look.icons import icon
from ..worker import Job, Worker, join_all
from .main_window import MainWindow

_NARROW_SCREEN = 1100
"""On one with fewer points across, the window needs all of them."""


def run(path: Path | None, work: Path | None) -> int:
    """Run until the window is closed, and return the exit status."""
    for variable in ("QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR"):
        if "cv2" in Path(os.environ.get(variable, "")).parts:  # opencv-python points them at its own Qt.
            del os.environ[variable]
    application = QApplication(["segment"])
    application.setApplicationName("apmp-segment")
    application.setWindowIcon(icon("logo"))
    theme.apply(application)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python never sees Ctrl-C while Qt waits for events.
    sys.setswitchinterval(0.001)  # The compiler is Python code; this keeps the brush smooth beside it.
    window = MainWindow(default_folder())
    if window.screen().availableSize().width() < _NARROW_SCREEN:
        window.showMaximized()
    else:
        window.show()
    QTimer.singleShot(0, lambda: _begin(window, path, work))
    status = application.exec()
    if not join_all(seconds=1):
        os._exit(status)  # A compile cannot be interrupted, and would crash in a dying interpreter.
    return status


def _begin(window: MainWindow, path: Path | None, work: Path | None) -> None:
    Worker(window.report).submit(_warm_up)
    window.start(path, work)


def _warm_up(job: Job) -> None:
    """Load or compile the solver and the network while the user is still choosing where to paint."""
    for step in for_the_window():
        job.check()
        step()
