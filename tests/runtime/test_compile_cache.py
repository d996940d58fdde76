"""Each case runs a small kernel in a new process, since the cache is only read at a process's first call."""

import os
import subprocess
import sys

import pytest

HELPERS = """
from typing import NamedTuple
from segment.runtime.kernels import inlined

FACTOR = 2

class Pair(NamedTuple):
    first: int
    second: int

@inlined
def scaled(number):
    return FACTOR * number
"""
PROGRAM = """
import logging, sys
from helpers import Pair, scaled
from segment.runtime.kernels import kernel

exec(sys.argv[1])

@kernel
def answer(pair):
    return scaled(pair.first)

logging.basicConfig(format="%(message)s")
logging.getLogger("segment").setLevel(logging.INFO)
print(answer(Pair(21, 5)))
"""


@pytest.fixture
def run(tmp_path):
    """Runs the program, checks its answer, and returns what it logged."""
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "helpers.py").write_text(HELPERS)

    def run(answer=42, first="", **variables):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), **variables}
        command = [sys.executable, "-B", tmp_path / "program.py", first]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.stdout == f"{answer}\n", done.stderr
        return done.stderr

    return run


def test_a_damaged_entry_costs_one_announced_recompile(run, tmp_path):
    assert "Compiling" in run()
    (path,) = (tmp_path / "cache").rglob("*.kernel")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)
    assert "Compiling" in run()
    assert run() == ""


def test_an_upgrade_of_another_file_never_runs_old_code(run, tmp_path):
    run()
    source = HELPERS
    for old, new, answer in [
        ("FACTOR = 2", "FACTOR = 3", 63),
        ("FACTOR * number", "FACTOR + number", 24),
        ("first: int\n    second: int", "second: int\n    first: int", 8),
    ]:
        (tmp_path / "helpers.py").write_text(source := source.replace(old, new))
        run(answer)
    # Old code is deleted. The last two entries are for the same code, on two kinds of record.
    assert len(list((tmp_path / "cache").rglob("*.kernel"))) == 2


@pytest.mark.skipif(os.name == "nt", reason="it fills the disk with a POSIX limit")
def test_a_write_to_a_full_disk_breaks_no_later_run(run):
    assert "no cache could be written" in run(
        first="import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))"
    )
    assert "Compiling" in run()
    assert run() == ""


def test_a_numba_whose_private_names_have_moved_only_loses_the_cache(run):
    moved = "from numba.core.compiler import CompileResult as Result; del Result._rebuild, Result._reduce"
    assert "no cache could be written" in run(first=moved)


def test_a_read_only_installation_uses_the_users_cache(run, tmp_path):
    (tmp_path / "__pycache__").write_text("A file, where a folder is needed.")
    variables = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "home")}
    assert "Compiling" in run(**variables)
    assert run(**variables) == ""
