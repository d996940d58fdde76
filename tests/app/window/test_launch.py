import os
import subprocess
import sys

import pytest

from segment_app.window import launch
from segment_app.window.shell import preflight

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")

# The real command, with a timer that paints a stroke and then does `ending` once `condition` holds.
SCRIPT = """
import os, pathlib, signal, sys
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from segment_app.cli import main
from segment_app.window.shell.main_window import MainWindow

def start(window, path, work, start=MainWindow.start):
    start(window, path, work)
    {action}
    timer = QTimer(window, interval=10)
    timer.timeout.connect(lambda: {ending})
    timer.start()

MainWindow.start = start
sys.exit(main(["window", sys.argv[1]]))
"""


def run_window(photo, action, ending):
    folders = {"SEGMENT_RECOVERY_DIR": str(photo.parent / "recovery"), "XDG_CONFIG_HOME": str(photo.parent)}
    command = [sys.executable, "-c", SCRIPT.format(action=action, ending=ending), photo]
    environment = os.environ | folders | {"QT_QPA_PLATFORM": "offscreen"}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=180, check=False)


def test_the_command_opens_its_picture_and_ends_with_status_0(photo):
    ended = run_window(photo, "print(window.windowTitle(), flush=True)", "window.close()")
    assert (ended.returncode, ended.stdout[:4]) == (0, "disc")
    assert "Traceback" not in ended.stderr


def test_the_strokes_of_a_killed_process_come_back(photo, new_user):
    has_copy = "any(path.parent.glob('recovery/*/*.segment'))"
    click = "QTest.mouseClick(window.editor.canvas, Qt.MouseButton.LeftButton)"
    assert run_window(photo, click, f"{has_copy} and os.kill(os.getpid(), signal.SIGKILL)").returncode == -9
    user = new_user()
    user.answering(lambda: user.window.start(None), "Restore")
    assert (user.session.seeds == 1).any()


def test_with_no_display_the_command_says_what_to_do(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert launch(None) == 1
    assert "there is no display" in capsys.readouterr().err


def test_when_qt_cannot_start_the_missing_packages_are_named(monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    monkeypatch.setattr(preflight, "_can_load", lambda name: "icccm" not in name and "keysyms" not in name)
    assert launch(None) == 1
    assert "apt-get install libxcb-icccm4 libxcb-keysyms1\n" in capsys.readouterr().err


def test_any_other_failure_of_qt_is_passed_on(monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    monkeypatch.setattr(preflight, "_can_load", lambda name: True)
    assert launch(None) == 1
    assert 'plugin "absent"' in capsys.readouterr().err


def test_qt_is_not_imported_before_the_check():
    script = "import sys, segment_app.window; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
