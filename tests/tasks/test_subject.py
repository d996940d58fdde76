"""The subject of what is no photo."""

import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import segment
from segment.files import Picture
from segment.image.pictures import prepared


def lettering(size, colours, ground):
    """The picture, and the opacity of its letters."""
    sheet, cover = Image.new("RGB", (400, 160), ground), Image.new("L", (400, 160))
    for place, (word, colour) in enumerate(zip(("Good", "Bread"), colours, strict=True)):
        for image, ink in ((sheet, colour), (cover, 255)):
            ImageDraw.Draw(image).text((20 + 180 * place, 40), word, ink, font=ImageFont.load_default(size))
    return sheet, np.array(cover)


@pytest.mark.parametrize(
    ("level", "shading", "grain"), [(0, 0, 0), (255, 0, 0), (120, 60, 0), (200, 0, 3), (200, 30, 8)]
)
def test_a_blank_picture_has_no_subject_and_says_so(level, shading, grain):
    image = (
        level
        + np.linspace(0, shading, 300)[:, None]
        + np.random.default_rng(0).normal(0, grain, (200, 300, 3))
    )
    result = segment.cut(image.clip(0, 255).astype(np.uint8), subject=True)
    assert not result.mask.any()
    assert "No subject" in result.notes[0]


@pytest.mark.parametrize("quality", [None, 85, 70])
@pytest.mark.parametrize(
    ("size", "colours", "ground"),
    [
        (64, ("navy", "navy"), "white"),
        (64, ("red", "gold"), "white"),
        (40, ("white", "orange"), "teal"),
        (64, ("yellow", "yellow"), "#0a0a1e"),
    ],
)
def test_letters_keep_their_holes(size, colours, ground, quality):
    sheet, cover = lettering(size, colours, ground)
    if quality:
        sheet.save(stream := io.BytesIO(), "JPEG", quality=quality)
        sheet = Image.open(stream)
    mask = segment.cut(np.array(sheet), subject=True).mask
    assert mask[cover > 200].mean() > 0.95
    assert (cover[mask] == 0).mean() < 0.1


@pytest.mark.parametrize("is_large", [False, True])
def test_black_and_white_letters_on_transparency_are_all_found(is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(prepared, "LARGEST_WHOLE", 50_000)
        monkeypatch.setattr(prepared, "WORKING_SIZE", 30_000)
    sheet, cover = lettering(64, ("black", "white"), "gray")
    mask = segment.cut(Picture(np.array(sheet), cover), subject=True).mask
    assert mask[cover > 200].mean() > 0.99
    assert not mask[cover < 50].any()


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(
    "marks", [{"subject": True}, {"box": (5, 5, 145, 95)}, {"box": (5, 5, 145, 95), "model": "full"}]
)
def test_a_transparent_pixel_is_never_object(marks, is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(prepared, "LARGEST_WHOLE", 5000)
        monkeypatch.setattr(prepared, "WORKING_SIZE", 3000)
    alpha = np.zeros((100, 150), np.uint8)
    alpha[15:85, 20:130] = 255
    alpha[20::9, 25::9] = 0
    mask = segment.cut(Picture(segment.sample("coffee").image[::4, ::4], alpha), **marks).mask
    assert mask.sum() > 1000
    assert not mask[alpha == 0].any()


def test_a_blank_with_grain_is_still_blank_as_a_jpeg():
    grainy = np.random.default_rng(0).normal(200, 4, (300, 400)).astype(np.uint8)
    Image.fromarray(grainy).save(stream := io.BytesIO(), "JPEG")
    assert not segment.cut(np.array(Image.open(stream)), subject=True).mask.any()
