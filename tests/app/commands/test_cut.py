import re
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import segment
from segment.files import read_picture, write_mask, write_seeds

CUT = "cut a.png --seeds seeds.png -o mask.png"


def field(printed, name):
    return float(re.search(rf"^{name}: +(\S+)", printed.out, re.MULTILINE)[1])


def test_cut_writes_every_output_and_reports_a_proved_energy(run, scene):
    printed = run(CUT + " --cutout cutout.png --overlay overlay.jpg")
    assert scene.errors("mask.png") < 10
    assert np.mean((read_picture("cutout.png").alpha > 127) == scene.disc) > 0.99
    assert read_picture("overlay.jpg").pixels.shape == (60, 80, 3)
    assert field(printed, "energy") == pytest.approx(field(printed, "lower bound"))
    assert field(printed, "time") >= 0


@pytest.mark.parametrize(
    "hints",
    [
        "--box 22,5,70,52",
        "--box 22,-9,500,52",
        "--box 22,5,70,52 --seeds seeds.png",
        "--object-mask object.png --background-mask background.png",
        "--seeds seeds.png --object-colour 1 --background-colour 2",
        "--prior rough.png",
    ],
)
def test_every_kind_of_hint_finds_the_object(run, scene, hints):
    write_mask("object.png", scene.seeds == 1)
    write_mask("background.png", scene.seeds == 2)
    write_mask("rough.png", np.roll(scene.disc, 2, axis=1))
    run(f"cut a.png {hints} -o mask.png")
    assert scene.errors("mask.png") < 10


def test_settings_reach_the_library(run, scene):
    printed = run(CUT + " --connectivity 4 --smoothness 2.5 --model plain --exact --threads 1")
    expected = segment.cut(
        scene.pixels, scene.seeds, connectivity=4, smoothness=2.5, model="plain", exact=True
    )
    assert field(printed, "energy") == pytest.approx(expected.solution.energy, rel=1e-10)


def test_a_cutout_can_be_hard_filled_and_cropped(run, scene):
    run("cut a.png --seeds seeds.png --cutout c.bmp --softness 0 --fill white --crop")
    pixels = read_picture("c.bmp").pixels
    assert pixels.shape == (33, 33, 3)
    assert pixels[0, 0].tolist() == [255, 255, 255]


@pytest.mark.parametrize("twin", ["deep", "float", "float to 255", "alpha", "cmyk", "turned", "second page"])
def test_a_picture_gives_the_mask_of_its_plain_twin(run, scene, twin):
    pixels, path = scene.pixels, "é 图片.tif"
    if twin == "cmyk":
        Image.fromarray(pixels).convert("CMYK").save(path)
    elif twin == "turned":
        tifffile.imwrite(path, np.rot90(pixels), extratags=[(274, "H", 1, 6)])
    else:
        stored = {
            "deep": pixels.astype(">u2") * 257,
            "float": pixels / 255,
            "float to 255": pixels.astype(np.float32),
            "alpha": np.dstack([pixels, np.full((60, 80), 200, np.uint8)]),
            "second page": np.stack([pixels * 0, pixels]),
        }
        tifffile.imwrite(path, stored[twin], photometric="rgb")
    run(CUT)
    run("cut --seeds seeds.png -o twin.png", path, *(["--page", "2"] if twin == "second page" else []))
    assert np.array_equal(read_picture("twin.png").pixels, read_picture("mask.png").pixels)


def test_one_seed_of_each_kind_is_enough(run, scene):
    seeds = np.zeros_like(scene.seeds)
    seeds[28, 45], seeds[3, 3] = 1, 2
    write_seeds("seeds.png", seeds)
    run(CUT)
    assert scene.errors("mask.png") < 30


def test_object_seeds_alone_are_enough(run, scene):
    write_seeds("seeds.png", scene.seeds * (scene.seeds == 1))
    run(CUT)
    assert scene.errors("mask.png") < 30


@pytest.mark.parametrize(
    "seeds", [[[1]], [[1, 0, 0, 0, 2]], [[2], [0], [1]], [[1, 2], [2, 1]], [[1, 0, 0]] + [[0, 0, 2]] * 9]
)
def test_seeds_are_obeyed_on_tiny_flat_pictures(run, seeds):
    seeds = np.array(seeds, np.uint8)
    Image.new("RGB", seeds.shape[::-1], "teal").save("a.png")
    write_seeds("seeds.png", seeds)
    run(CUT + " --cutout c.png --overlay o.png")
    assert np.array_equal(read_picture("mask.png").pixels[seeds > 0] == 255, seeds[seeds > 0] == 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("cut a.png -o m.png", "--seeds FILE, --box"),
        ("cut a.png --seeds seeds.png", "say what to write"),
        ("cut b.png --box 1,1,9,9 -o m.png", "b.png does not exist"),
        ("cut a.png --box 1,1,9 -o m.png", "four whole numbers"),
        ("cut a.png --box 70,52,22,5 -o m.png", "box"),
        ("cut a.png --box 9,9,9,30 -o m.png", "box"),
        ("cut a.png --box 100,100,200,200 -o m.png", "box"),
        ("cut a.png --seeds blank.png -o m.png", "seed|mark"),
        ("cut nan.tif --seeds seeds.png -o m.png", "NaN"),
        ("cut a.png --seeds seeds.png -o a.png", "overwrite the input a.png"),
        ("cut a.png --seeds seeds.png -o ./seeds.png", "overwrite the input seeds.png"),
        ("cut a.png --seeds seeds.png -o m.png --cutout m.png", "share a name"),
        ("cut a.png --seeds seeds.png -o m.png --cutout c.jpg", "JPEG has no transparency"),
        ("cut a.png --seeds seeds.png -o m.png --overlay no/o.png", "there is no folder"),
        ("cut a.png --seeds seeds.png -o m.png --cutout c.png --fill grean", "not a colour"),
        ("cut a.png --seeds seeds.png -o m.png --crop", "--crop has no effect without --cutout"),
        ("cut a.png --seeds seeds.png -o m.png --smoothness nan", "smoothness"),
        ("cut a.png --seeds seeds.png -o m.png --connectivity 6", "--connectivity"),
        ("denoise noisy.png -o noisy.png", "overwrite the input"),
        ("denoise noisy.png -o m.png --flip-rate 0.7", "0.7"),
    ],
)
def test_bad_input_is_explained_and_changes_no_file(run, scene, line, message):
    write_seeds("blank.png", scene.seeds * 0)
    tifffile.imwrite("nan.tif", np.where(scene.disc, np.nan, 0.5))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert re.search(message, run(line, status=2).err)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_denoise_cleans_a_bitmap_and_keeps_its_polarity_and_dpi(run, scene):
    printed = run("denoise noisy.png -o clean.png")
    assert scene.errors("clean.png") < 60
    assert read_picture("clean.png").dpi == pytest.approx((300, 300), abs=0.05)
    assert field(printed, "flip rate") == pytest.approx(0.1, abs=0.03)


def test_denoise_takes_its_settings(run, scene):
    printed = run("denoise noisy.png -o clean.png --flip-rate 0.2 --smoothness 0.01 --connectivity 4")
    assert (field(printed, "flip rate"), field(printed, "smoothness")) == (0.2, 0.01)
    assert np.array_equal(read_picture("clean.png").pixels, read_picture("noisy.png").pixels)


def test_black_ink_on_transparency_is_denoised_as_seen(run, scene):
    ink = 255 - read_picture("noisy.png").pixels
    Image.fromarray(np.dstack([ink * 0, ink])).save("ink.png")
    run("denoise ink.png -o clean.png")
    assert scene.errors("clean.png") < 60


def test_the_flower_is_cut_out(run, public_data):
    folder = public_data / "grabcut50"
    run("cut -o mask.png", str(folder / "images/flower.jpg"), "--seeds", str(folder / "dense/flower.png"))
    mask = read_picture("mask.png").pixels == 255
    truth = read_picture(folder / "truth/flower.png").to_rgb8()[..., 0] == 255
    assert (mask & truth).sum() / (mask | truth).sum() > 0.9


@pytest.mark.parametrize("marks", ["--click 45,28", "--subject", "--prior labels.png --label 7"])
def test_a_click_the_subject_or_one_label_is_enough(run, scene, marks):
    Image.fromarray(np.where(scene.disc, 7, 3).astype(np.uint8)).save("labels.png")
    assert "learned" in run(f"cut a.png {marks} -o mask.png").out
    assert scene.errors("mask.png") < 20


def test_matte_uses_a_trimaps_grey_and_refuses_mere_strokes(run, scene):
    trimap = np.where(np.arange(80) // 30 == 1, 128, scene.disc * 255).astype(np.uint8)
    trimap[24:32, 40:50] = 255
    Image.fromarray(trimap).save("trimap.png")
    run("cut a.png --seeds trimap.png --cutout soft.png --matte --softness 0")
    alpha = read_picture("soft.png").alpha
    assert np.abs(alpha / 255 - scene.disc).mean() < 0.01
    assert len(np.unique(alpha)) > 2
    assert "trimap" in run("cut a.png --seeds seeds.png --cutout soft.png --matte", status=2).err
