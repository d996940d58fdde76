import json
import math
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import segment
from segment.files import read_regions, write_labels

POTTS = "9  4 1 1  1 4 1  1 1 4"
MODEL = f"MARKOV 3  3 3 2  5  1 0  1 1  1 2  2 0 1  2 1 2  3 1 1 90  3 2 1 1  2 1 3  {POTTS}  6 2 1  1 2  1 1"


def test_solve_takes_a_model_of_three_labels(run):
    Path("model.uai").write_text(MODEL)
    answer = json.loads(run("solve model.uai --json").out)
    assert answer == {
        "energy": pytest.approx(-math.log(90 * 4 * 3)),
        "lower_bound": None,
        "labels": [2, 2, 1],
    }
    assert "No expansion move" in run("solve model.uai").out


def test_pairs_that_expansion_cannot_take_are_named(run):
    Path("model.uai").write_text(MODEL.replace(POTTS, "9  4 3 1  3 4 3  1 3 4"))
    assert "edge 0 are no metric: from label 0 to 2" in run("solve model.uai", status=2).err


@pytest.mark.parametrize("kind", ["numbers", "layer", "copy", "sheet"])
def test_partition_takes_numbers_or_strokes_and_writes_labels_and_an_overlay(run, scene, kind):
    seeds = scene.seeds.copy()
    seeds[57:59, 30:70] = 3
    numbers = np.array([0, 2, 1, 3])[seeds]  # Colours are numbered by their topmost pixel.
    colours = np.array([(255, 255, 255), (255, 0, 255), (0, 255, 0), (255, 255, 0)], np.uint8)[seeds]
    drawing = {
        "numbers": numbers.astype(np.uint16),
        "layer": np.dstack([colours, (seeds > 0) * np.uint8(255)]),
        "copy": np.where(seeds[..., None] > 0, colours, scene.pixels),
        "sheet": colours,
    }
    Image.fromarray(drawing[kind]).save("regions.png")
    run("partition a.png --seeds regions.png -o labels.png --overlay check.png")
    np.testing.assert_array_equal(Image.open("labels.png"), segment.partition(scene.pixels, numbers).labels)
    assert np.mean((np.array(Image.open("labels.png")) == 2) == scene.disc) > 0.99
    assert len(np.unique(np.array(Image.open("check.png"))[seeds > 0], axis=0)) == 3


def test_strokes_may_have_many_colours(tmp_path):
    seeds = np.kron(np.arange(1, 31).reshape(5, 6), np.pad(np.ones((3, 3), int), 3))
    colours = np.random.default_rng(0).integers(0, 200, (31, 3), np.uint8)
    colours[0] = 255
    Image.fromarray(colours[seeds]).save(tmp_path / "regions.png")
    np.testing.assert_array_equal(read_regions(tmp_path / "regions.png", np.zeros(seeds.shape)), seeds)


@pytest.mark.parametrize(("name", "most"), [("a.png", 255), ("a.png", 65535), ("a.tif", 9), ("a.tif", 10**9)])
def test_labels_are_written_exactly(tmp_path, name, most):
    labels = np.pad(np.kron([[1, most], [2, 0]], np.ones((9, 9), int)), 9)
    write_labels(tmp_path / name, labels)
    np.testing.assert_array_equal(read_regions(tmp_path / name, np.zeros(labels.shape)), labels)
