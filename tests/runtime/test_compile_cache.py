"""Each case runs a small kernel in a new process, since the cache is only read at a process's first call."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import logging
from segment.runtime.kernels import kernel

@kernel
def double(number):
    return 2 * number

logging.basicConfig(format="%(message)s")
logging.getLogger("segment").setLevel(logging.INFO)
print(double(21))
"""


@pytest.fixture
def run(tmp_path):
    """Runs the program, checks its answer, and returns what it logged."""
    (tmp_path / "program.py").write_text(PROGRAM)

    def run(**variables):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), **variables}
        done = subprocess.run(
            [sys.executable, tmp_path / "program.py"], env=environment, capture_output=True, text=True
        )
        assert done.stdout == "42\n", done.stderr
        return done.stderr

    return run


def flip_a_byte(content):
    place = content.index(b"ELF") + 600 if b"ELF" in content else len(content) // 2
    return content[:place] + bytes([content[place] ^ 0xFF]) + content[place + 1 :]


@pytest.mark.parametrize(
    ("pattern", "damage"), [("*.nbi", lambda content: content[:30]), ("*.nbc", flip_a_byte)]
)
def test_a_damaged_cache_costs_one_announced_recompile(run, tmp_path, pattern, damage):
    assert "Compiling" in run()
    (path,) = (tmp_path / "cache").rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert "Compiling" in run()
    assert run() == ""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep the user's cache elsewhere")
def test_with_no_writable_cache_the_kernel_still_runs(run, tmp_path):
    for name in ("cache", "__pycache__", "home"):
        (tmp_path / name).write_text("A file, where a folder is needed.")
    assert "set NUMBA_CACHE_DIR" in run(XDG_CACHE_HOME=str(tmp_path / "home"))
