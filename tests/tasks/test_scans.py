"""Real scans, whose paper and ink are no two levels."""

from itertools import pairwise

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import segment
from segment.tasks.denoise import Denoiser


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
    "a line of faint writing": printed(ink=np.where((ROWS > 120) & (ROWS < 150), 180, 30)),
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


SHOW_THROUGH = cv2.GaussianBlur(np.roll(np.fliplr(COVER), 15, 0), (0, 0), 1.8)
TWO_SIDED = scanned(printed() * (1 - 0.4 * SHOW_THROUGH))
BACK = (SHOW_THROUGH > 0.35) & BLANK


def test_the_back_of_the_page_is_dropped_with_a_note():
    result = segment.denoise(TWO_SIDED)
    assert result.mask[INK].mean() < 0.05
    assert result.mask[BACK].mean() > 0.98
    assert "--faint-ink" in result.notes[0]


def test_more_faint_ink_only_ever_adds_and_in_the_end_keeps_every_mark():
    results = [segment.denoise(TWO_SIDED, faint_ink=share) for share in (0, 0.25, 0.5, 0.75, 1)]
    for less, more in pairwise(results):
        assert not (more.mask & ~less.mask).any()
    assert results[0].mask[INK].mean() < 0.1
    assert results[-1].mask[BACK].mean() < 0.3
    assert results[-1].mask[BLANK & (SHOW_THROUGH < 0.05)].mean() > 0.999
    assert results[-1].notes == ()


def test_no_faint_ink_drops_a_faint_line():
    mask = segment.denoise(scanned(PAGES["a line of faint writing"]), faint_ink=0).mask
    assert mask[125:150].mean() > 0.99


@pytest.mark.parametrize("is_negative", [False, True])
def test_broad_brushes_bring_back_and_remove_strokes_and_touch_nothing_else(is_negative):
    page = 255 - TWO_SIDED if is_negative else TWO_SIDED
    seeds = np.select([ROWS < 90, ROWS > 180], [1, 2])
    before, after = (segment.denoise(page, seeds=each).mask == is_negative for each in (None, seeds))
    assert after[BACK & (seeds == 1)].mean() > 0.8
    assert after[BLANK & (SHOW_THROUGH < 0.05)].mean() < 0.001
    assert not after[seeds == 2].any()
    np.testing.assert_array_equal(after[95:175], before[95:175])


@pytest.mark.parametrize("is_negative", [False, True])
@pytest.mark.parametrize("is_grey", [False, True])
def test_the_brushes_work_on_two_levels_too(is_grey, is_negative):
    rng, ink = np.random.default_rng(0), COVER > 0.5
    noisy = rng.normal(1 - ink, 0.15) if is_grey else ink == (rng.random(ink.shape) < 0.03)
    seeds = np.select([ROWS < 90, ROWS > 180], [1, 2])
    mask = segment.denoise(
        1 - noisy if is_negative else noisy, seeds=seeds, smoothness=40, method="levels"
    ).mask
    found = mask == is_negative
    assert found[ink & (seeds == 1)].mean() > 0.85
    assert found[BLANK].mean() < 0.01
    assert not found[95:].any()


def test_faint_ink_keeps_more_of_a_bitmap():
    noisy = (COVER > 0.7) == (np.random.default_rng(0).random(COVER.shape) < 0.1)
    kept = [
        (~segment.denoise(noisy, faint_ink=share, smoothness=1).mask)[INK].mean() for share in (0, 0.5, 1)
    ]
    assert kept[0] + 0.1 < kept[1] < kept[2] - 0.1


@pytest.mark.parametrize("method", ["scan", "levels"])
@pytest.mark.parametrize("settings", [{}, {"smoothness": 0}, {"flip_rate": 0.1}])
def test_a_named_method_holds_whatever_the_settings(method, settings):
    for picture in (TWO_SIDED[:90, :120], BLANK[:90, :120], np.ones((50, 50))):
        assert segment.denoise(picture, method=method, **settings).method == method


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"faint_ink": 1.5}, "faint_ink is 1.5"),
        ({"faint_ink": float("nan")}, "faint_ink is nan"),
        ({"method": "howe"}, "method is 'howe'"),
        ({"method": "scan"}, "the picture is 420x30"),
        ({"seeds": np.zeros((3, 3))}, "seeds have shape"),
    ],
)
def test_a_bad_option_is_refused_with_its_value(options, message):
    with pytest.raises(ValueError, match=message):
        segment.denoise(TWO_SIDED[:30], **options)


def test_blank_mottled_paper_is_white():
    mottle = cv2.GaussianBlur(np.random.default_rng(1).normal(0, 25, COVER.shape), (0, 0), 2)
    result = segment.denoise(scanned(210 + mottle))
    assert result.mask.all()
    assert result.notes == ()


def test_a_page_at_four_times_the_resolution_gives_the_same_writing():
    page = scanned(PAGES["a line of faint writing"])[90:190, 40:240]
    fine = segment.denoise(scanned(cv2.resize(page, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC)))
    assert np.mean(fine.mask[2::4, 2::4] != segment.denoise(page).mask) < 0.03


def test_scans_and_bitmaps_are_told_from_photos():
    yellowed = (TWO_SIDED[..., None] * (1, 0.9, 0.7)).astype(np.uint8)
    assert all(map(segment.is_scan, [TWO_SIDED, 255 - TWO_SIDED, yellowed, segment.sample("horse").image]))
    for name in ("astronaut", "chelsea", "coffee"):
        photo = segment.sample(name).image
        assert not segment.is_scan(photo)
        assert not segment.is_scan(photo[..., 1])
    assert not segment.is_scan(np.full((60, 60), 200, np.uint8))
    logo = np.where(INK[..., None], (200, 30, 30), (30, 160, 60)).astype(np.uint8)
    assert not segment.is_scan(logo)


@pytest.mark.parametrize(("ink", "ground"), [("red", "white"), ("yellow", "navy"), ("red", "green")])
def test_a_logo_with_smooth_edges_is_no_scan_but_a_spotless_page_is(ink, ground):
    logo = Image.new("RGB", (300, 200), ground)
    ImageDraw.Draw(logo).text((40, 60), "ACME", ink, ImageFont.load_default(70))
    assert not segment.is_scan(np.asarray(logo))
    assert segment.is_scan(printed(255, 0).astype(np.uint8))


@pytest.mark.parametrize("is_negative", [False, True])
@pytest.mark.parametrize(("grain", "dust"), [(18, 0), (3, 0.005)])
def test_a_faint_line_is_kept_under_grain_or_dust(grain, dust, is_negative):
    rng, is_faint = np.random.default_rng(0), (ROWS > 120) & (ROWS < 150)
    page = rng.normal(printed(200, np.where(is_faint, 135, 30)), grain)
    page = np.where(rng.random(page.shape) < dust, 0, page).clip(0, 255).astype(np.uint8)
    ink = segment.denoise(255 - page if is_negative else page).mask == is_negative
    assert ink[INK & is_faint].mean() > 0.7
    assert ink[BLANK].mean() < 0.005


def test_hairlines_under_grain_are_not_faint_writing():
    sheet = Image.new("1", (300, 200), 1)
    ImageDraw.Draw(sheet).text((9, 9), "Mossy stones by the quay, 1862.\n" * 9, 0, ImageFont.load_default(13))
    noisy = np.random.default_rng(0).normal(np.asarray(sheet), 0.15)
    assert segment.denoise(noisy, smoothness=1).method == "levels"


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


def test_a_denoiser_that_is_kept_gives_what_denoise_gives():
    page = TWO_SIDED[20:120, 40:200]
    denoiser = Denoiser(page)
    for options in ({}, {"flip_rate": 0.1}, {"method": "levels"}, {"faint_ink": 0.9}, {"smoothness": 3}, {}):
        again, afresh = denoiser.run(**options), segment.denoise(page, **options)
        np.testing.assert_array_equal(again.energy.unary, afresh.energy.unary)
        assert (again.smoothness, again.notes) == (afresh.smoothness, afresh.notes)


def test_sparse_faint_writing_on_rough_paper_is_a_scan(public_data):
    name = "DIBCO2011_P07.png"
    page = np.array(Image.open(public_data / "dibco/images" / name).convert("L"), float)
    is_ink = np.array(Image.open(public_data / "dibco/truth" / name).convert("L")) < 128
    is_ink[: 2 * len(page) // 3] = False
    near_ink = cv2.dilate(is_ink.view(np.uint8), np.ones((5, 5), np.uint8)) > 0
    page[near_ink] += 0.65 * (np.median(page) - page[near_ink])
    assert segment.denoise(page.astype(np.uint8)).method == "scan"
