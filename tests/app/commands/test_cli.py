import json
import logging
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import segment
from segment.files import read_picture, read_seeds
from segment_app import warming

NETWORK = "p max 3 2\nn 1 s\nn 3 t\na 1 2 7\na 2 3 4\n"


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "segment_app", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "denoise" in result.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "PIL", "PySide6", "matplotlib"}


def test_version_is_that_of_the_package(run):
    assert run("--version").out == f"segment {version('apmp-segment')}\n"


@pytest.mark.parametrize("schedule", ["fast", "shortest", "scaling"])
def test_solve_prints_json_and_nothing_else(run, schedule):
    Path("a.max").write_text(NETWORK)
    printed = run(f"solve a.max --json --schedule {schedule}")
    assert json.loads(printed.out) == {"energy": 4, "lower_bound": 4, "labels": [1, 1, 0]}


def test_solve_prints_a_summary_for_people(run):
    Path("a.max").write_text(NETWORK)
    words = run("solve a.max").out.split()
    assert words[:5] + words[-2:] == ["energy:", "4", "lower", "bound:", "4", "labels:", "110"]


def test_solve_names_a_pair_that_is_not_submodular(run, public_data):
    printed = run("solve --json", str(public_data / "uai" / "Grids_26.uai"), status=2)
    assert "between variables" in printed.err
    assert "not submodular" in printed.err
    assert printed.out == ""


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (KeyboardInterrupt, "Interrupted"),
        (MemoryError, "out of memory"),
        (OSError(28, "Disk full"), "Disk full"),
    ],
)
def test_other_failures_are_a_sentence_and_status_1(run, monkeypatch, error, message):
    def fail(path, **_):
        raise error

    monkeypatch.setattr(segment.files, "read_model", fail)
    assert message in run("solve a.max", status=1).err


def test_compiling_is_announced_once(run, monkeypatch):
    def announce_and_read(path, read=segment.files.read_model, **options):
        for kernel in ("first", "second"):
            logging.getLogger("segment").info("Compiling the %s kernel", kernel)
        return read(path, **options)

    Path("a.max").write_text(NETWORK)
    monkeypatch.setattr(segment.files, "read_model", announce_and_read)
    assert run("solve a.max").err == "Compiling the first kernel\n"


def test_samples_are_copied_but_replace_no_other_file(run):
    run("samples new/folder")
    run("samples new/folder")
    picture = read_picture(next(Path("new/folder").glob("coffee.*")))
    assert np.array_equal(read_seeds("new/folder/coffee-seeds.png", picture), segment.sample("coffee").seeds)
    Path("coffee-seeds.png").write_bytes(b"mine")
    assert "coffee-seeds.png exists" in run("samples .", status=2).err
    assert Path("coffee-seeds.png").read_bytes() == b"mine"


def test_window_gets_the_path_and_gives_the_status(run, monkeypatch):
    monkeypatch.setattr("segment_app.window.launch", lambda path, _: 2 if path == Path("a.png") else 0)
    run("window a.png", status=2)
    run("window", status=0)


def test_trace_animates_a_cut(run, scene):
    run("trace a.png --seeds seeds.png -o cut.gif --frames 3")
    with Image.open("cut.gif") as animation:
        assert 2 <= animation.n_frames <= 3


def test_trace_writes_frames_only_to_an_empty_folder(run, scene):
    run("trace noisy.png --denoise -o frames --frames 2")
    assert len(list(Path("frames").glob("*.png"))) == 2
    assert "not empty" in run("trace noisy.png --denoise -o frames", status=2).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--denoise -o a.mp4", "end the name in .gif"),
        ("--denoise --box 1,1,5,5 -o a.gif", "--box has no effect"),
    ],
)
def test_trace_refuses_what_it_cannot_do(run, scene, options, message):
    assert message in run(f"trace a.png {options}", status=2).err


def test_a_cut_of_a_photo_does_not_wait_for_scipy_to_load(tmp_path):
    sample = segment.sample("coffee")
    arguments = ["cut", sample.image_path, "--seeds", sample.seeds_path, "-o", tmp_path / "mask.png"]
    command = [sys.executable, "-X", "importtime", "-m", "segment_app", *arguments]
    subprocess.run(command, capture_output=True, check=True)  # Compiling does load it.
    imports = subprocess.run(command, capture_output=True, check=True, text=True).stderr
    assert "onnxruntime" in imports
    assert not [
        name for name in ("scipy.ndimage", "scipy.sparse", "scipy.special", "scipy.linalg") if name in imports
    ]


def test_compile_runs_its_jobs_and_leaves_no_file(run, monkeypatch):
    before = set(Path().iterdir())
    monkeypatch.setattr(warming, "for_everything", warming.for_the_window)  # The rest takes a minute.
    assert run("compile").out.startswith("compiled:")
    assert segment.solver.compiled.phase2._sweep.signatures
    assert set(Path().iterdir()) == before
