"""A cut, a batch and the window open no outside connection, and write only where the manual says.

strace shows the system calls of native libraries and of child processes too. Even a failing run sends
nothing: strace refuses every socket, and onnxruntime is not let in unless its telemetry is off.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

import segment

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="strace is for Linux")

PACKAGE = Path(segment.__file__).parent
OPENS = "open openat openat2"
CHANGES = "creat mkdir mkdirat mknod mknodat rename renameat renameat2 link linkat symlink symlinkat truncate"

# As sitecustomize, it runs in every Python process that starts.
GUARD = """
import os, sys
class Guard:
    def find_spec(self, name, path=None, target=None):
        if name == "onnxruntime" and os.environ.get("ORT_DISABLE_TELEMETRY") != "1":
            print("onnxruntime would have started its telemetry", file=sys.stderr, flush=True)
            os._exit(1)
sys.meta_path.insert(0, Guard())
"""

# The real command. It clicks once, and leaves when the cut is shown and the recovery copy is written.
WINDOW = """
import os, pathlib, sys
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from segment_app.cli import main
from segment_app.window.shell.main_window import MainWindow

def start(window, path, work, start=MainWindow.start):
    start(window, path, work)
    QTest.mouseClick(window.editor.canvas, Qt.MouseButton.LeftButton)
    def leave_when_done():
        if not window.editor.is_busy and any(pathlib.Path.home().rglob("*.segment")):
            QApplication.exit(0)
    timer = QTimer(window, interval=50)
    timer.timeout.connect(leave_when_done)
    timer.start()

MainWindow.start = start
sys.exit(main(["window", "photos/cup.png"]))
"""


class Watched:
    """Runs Python under strace, for a user with an empty home and a folder of two photos."""

    def __init__(self, folder):
        self.folder, self.home, self.work = folder, folder / "home", folder / "work"
        self.home.mkdir()
        (self.work / "photos").mkdir(parents=True)
        for name in ("cup", "mug"):
            Image.fromarray(segment.sample("coffee").image[::4, ::4]).save(self.work / f"photos/{name}.png")
        (folder / "guard").mkdir()
        (folder / "guard/sitecustomize.py").write_text(GUARD)

    def run(self, *arguments):
        assert shutil.which("strace"), "these tests need strace; run `apt-get install strace`"
        calls = ",".join(f"?{name}" for name in f"socket {OPENS} {CHANGES}".split())
        strace = ["strace", "--follow-forks", "--seccomp-bpf", "--decode-fds=path", f"--trace={calls}"]
        strace += ["--inject=socket:error=EACCES", "--output-separately", f"--output={self.folder}/calls"]
        paths = [self.folder / "guard", PACKAGE.parent, PACKAGE.parent / "app"]
        # Nothing else is inherited: a variable that hushes a library here would hide what it does for users.
        environment = {name: os.environ[name] for name in ("PATH", "NUMBA_CACHE_DIR") if name in os.environ}
        environment |= {
            "HOME": str(self.home),
            "PYTHONPATH": os.pathsep.join(map(str, paths)),
            "PYTHONDONTWRITEBYTECODE": "1",
            "QT_QPA_PLATFORM": "offscreen",
        }
        command = [*strace, sys.executable, *arguments]
        ended = subprocess.run(command, cwd=self.work, env=environment, capture_output=True, timeout=600)
        self.calls = [line for log in self.folder.glob("calls.*") for line in log.read_text().splitlines()]
        return ended.returncode, ended.stderr.decode()

    def network_sockets(self):
        return [call for call in self.calls if call.startswith("socket(") and "AF_UNIX" not in call]

    def written(self):
        """Every path that a call made or changed, or tried to."""
        paths = set()
        for call in self.calls:
            name = call.partition("(")[0]
            if name in CHANGES.split() or (
                name in OPENS.split() and re.search("O_WRONLY|O_RDWR|O_CREAT", call)
            ):
                for folder, path in re.findall(r'(?:<([^>]*)>, )?"([^"]*)"', call):
                    paths.add(Path(self.work, folder, path))
        return paths

    def strays(self, *allowed):
        """What was written outside `allowed` and the kernels' cache. Making a folder above them is fine."""
        places = [*allowed, self.home / ".cache/apmp-segment", Path(os.devnull), Path("/proc/self")]
        places += PACKAGE.rglob("__pycache__")
        if "NUMBA_CACHE_DIR" in os.environ:
            places.append(Path(os.environ["NUMBA_CACHE_DIR"]))
        return {
            path
            for path in self.written()
            if not any(path.is_relative_to(place) or place.is_relative_to(path) for place in places)
        }

    def ran_the_network(self):
        return any("head.onnx" in call for call in self.calls)


@pytest.fixture
def watched(tmp_path):
    return Watched(tmp_path)


def test_the_watch_sees_and_stops_what_native_code_does_in_a_child(watched):
    program = """
import ctypes, os, socket
libc = ctypes.CDLL(None)
if os.fork():
    os.wait()
    import onnxruntime
libc.creat(os.path.expanduser("~/device").encode(), 0o600)
print(libc.socket(socket.AF_INET, socket.SOCK_STREAM, 0), file=os.sys.stderr)
"""
    assert watched.run("-c", program) == (1, "-1\nonnxruntime would have started its telemetry\n")
    assert len(watched.network_sockets()) == 1
    assert watched.strays() == {watched.home / "device"}


def test_a_cut_stays_offline_and_writes_only_its_output(watched):
    (out := watched.work / "out").mkdir()
    status, errors = watched.run(
        "-m", "segment_app", "cut", "photos/cup.png", "--subject", "-o", "out/cup.png"
    )
    assert status == 0, errors
    assert watched.ran_the_network()
    assert watched.network_sockets() == []
    assert out / "cup.png" in watched.written()
    assert watched.strays(out) == set()


def test_a_batch_stays_offline_and_writes_only_its_output(watched):
    status, errors = watched.run("-m", "segment_app", "batch", "photos", "--subject", "-o", "out")
    assert status == 0, errors
    assert watched.ran_the_network()
    assert watched.network_sockets() == []
    semaphores = "/dev/shm/sem."  # Of the pool of processes, which removes them.
    assert {
        path for path in watched.strays(watched.work / "out") if not str(path).startswith(semaphores)
    } == set()


def test_the_window_stays_offline_and_writes_only_its_settings_and_recovery_copy(watched):
    status, errors = watched.run("-c", WINDOW)
    assert status == 0, errors
    assert watched.ran_the_network()
    assert watched.network_sockets() == []
    ours = [watched.home / ".config/apmp-segment", watched.home / ".local/share/apmp-segment/recovery"]
    assert watched.strays(*ours) == set()


def test_one_module_imports_onnxruntime():
    sources = [*PACKAGE.rglob("*.py"), *(PACKAGE.parent / "app").rglob("*.py")]
    importers = [
        path.name for path in sources if re.search(r"(import|from) onnxruntime\b", path.read_text("utf-8"))
    ]
    assert importers == ["inference.py"]
