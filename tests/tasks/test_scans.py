"""Real scans, whose paper and ink are no two levels."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import segment


def text():
    sheet = Image.new("L", (420, 260))
    for line in range(6):
        ImageDraw.Draw(sheet).text(
            (50, 30 + 30 * line), "Mossy stones by the quay, 1862.", 255, ImageFont.load_default(22)
        )
    return np.asarray(sheet) / 255


COVER = text()
INK, BLANK = COVER > 0.7, cv2.dilate(COVER, np.ones((3, 3))) == 0
ROWS, COLUMNS = np.indices(COVER.shape)


def scanned(page):
    return (page + np.random.default_rng(0).normal(0, 3, page.shape)).clip(0, 255).astype(np.uint8)


def printed(paper=230.0, ink=60.0):
    return paper + (ink - paper) * COVER


PAGES = {
    "a dark scanner edge": np.where((COLUMNS < 30) | (ROWS > 232), 12, printed(ink=130)),
    "a light surround": np.where((COLUMNS < 35) | (ROWS > 225), 255, printed(150, 50)),
    "grey text beside black": printed(ink=np.where(ROWS < 120, 30, 150)),
    "a stain": printed() * (1 - 0.45 * np.exp(-((ROWS - 100) ** 2 + (COLUMNS - 200) ** 2) / 4000)),
    "a sharp shadow": printed() * np.where(COLUMNS > 200, 0.5, 1),
}


@pytest.mark.parametrize("is_negative", [False, True])
@pytest.mark.parametrize("name", PAGES)
def test_the_text_is_kept_and_the_paper_is_clean(name, is_negative):
    result = segment.denoise(scanned(255 - PAGES[name] if is_negative else PAGES[name]))
    ink = result.mask if is_negative else ~result.mask
    assert ink[INK].mean() > 0.9
    assert ink[BLANK].mean() < 0.005
    assert (result.method, result.notes) == ("scan", ())
    assert result.energy.evaluate(result.mask) == result.solution.lower_bound


def test_a_large_dark_area_on_a_page_stays_black():
    block = (abs(ROWS - 150) < 60) & (abs(COLUMNS - 250) < 80)
    mask = segment.denoise(scanned(np.where(block, 60, printed()))).mask
    assert mask[block].mean() < 0.01
    assert mask[BLANK & ~block].mean() > 0.995


def test_the_reported_settings_reproduce_a_scan():
    found = segment.denoise(scanned(PAGES["a stain"]))
    again = segment.denoise(scanned(PAGES["a stain"]), flip_rate=found.flip_rate, smoothness=found.smoothness)
    np.testing.assert_array_equal(again.mask, found.mask)


@pytest.mark.parametrize("name", ["astronaut", "chelsea", "coffee"])
def test_a_photo_is_called_one(name):
    assert "photo" in segment.denoise(segment.sample(name).image).notes[0]


def test_a_real_page_is_read_well(public_data):
    page, truth = (
        np.array(Image.open(public_data / "dibco" / kind / "DIBCO2009_H04.png").convert("L"))
        for kind in ("images", "truth")
    )
    found, ink = ~segment.denoise(page).mask, truth < 128
    assert 2 * (found & ink).sum() / (found.sum() + ink.sum()) > 0.9
