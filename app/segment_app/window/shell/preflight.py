"""Find out, without importing Qt, whether it can start, and what to do if it cannot."""

import ctypes
import os
import subprocess
import sys

_DEBIAN_PACKAGES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_WITHOUT_WINDOW = "`segment cut` and `segment denoise` need no window."
_PATIENCE_SECONDS = 60

# Leaving on a fatal message, before Qt aborts, spares the user a core dump and a crash report.
_TRIAL = """
import os, sys
from PySide6 import QtCore, QtWidgets
def say(kind, context, message):
    os._exit(1) if kind == QtCore.QtMsgType.QtFatalMsg else print(message, file=sys.stderr, flush=True)
QtCore.qInstallMessageHandler(say)
application = QtWidgets.QApplication([])
os._exit(0)
"""


def find_obstacle() -> str | None:
    """Why the window cannot open, with the remedy; or None if it can."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not any(map(os.environ.get, _DISPLAY_VARIABLES)):
        return f"there is no display; run this on a desktop, or connect with `ssh -X`. {_WITHOUT_WINDOW}"
    complaint = _try_starting_qt()
    return None if complaint is None else f"{_diagnose(complaint)}\n{_WITHOUT_WINDOW}"


def _try_starting_qt() -> str | None:
    """What Qt says as it fails to start in a process of its own, or None if it starts."""
    command = [sys.executable, "-P", "-c", _TRIAL]
    try:
        trial = subprocess.run(command, capture_output=True, timeout=_PATIENCE_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return f"could not connect to display within {_PATIENCE_SECONDS} seconds"
    return trial.stderr.decode(errors="replace").strip() if trial.returncode else None


def _diagnose(complaint: str) -> str:
    if "No module named" in complaint:
        return "PySide6 is not installed; install it with `pip install PySide6-Essentials`."
    if missing := [library for library in _DEBIAN_PACKAGES if not _can_load(library)]:
        return (
            f"Qt needs system libraries that are missing: {', '.join(missing)}. On Debian or Ubuntu, run\n"
            f"  sudo apt-get install {' '.join(_DEBIAN_PACKAGES[library] for library in missing)}"
        )
    if "could not connect to display" in complaint:
        display = os.environ.get("DISPLAY", "")
        return f"the display '{display}' does not answer; check DISPLAY, or connect with `ssh -X`."
    return f"Qt could not start; check QT_QPA_PLATFORM and QT_PLUGIN_PATH. It said:\n{complaint[-1000:]}"


def _can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
