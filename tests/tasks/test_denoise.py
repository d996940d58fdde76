import tracemalloc
from functools import cache

import cv2
import numpy as np
import pytest
import skimage.data
from skimage.filters import threshold_sauvola

import segment


@cache
def clean(name):
    if name == "page":
        scan = skimage.data.page()
        return scan > threshold_sauvola(scan, 25)
    if name == "lines":
        drawing = np.ones((160, 160), np.uint8)
        for x0, y0, x1, y1 in np.random.default_rng(0).integers(0, 160, (8, 4)).tolist():
            cv2.line(drawing, (x0, y0), (x1, y1), 0)
        return drawing > 0
    horse = segment.sample("horse-clean").image
    return horse[::3, ::3] if name == "pony" else horse


def flipped(bitmap, rate):
    return bitmap ^ (np.random.default_rng(1).random(bitmap.shape) < rate)


def grainy(picture, grain):
    return np.random.default_rng(1).normal(picture, grain)


def percent_wrong(mask, truth):
    return 100 * np.mean(mask != truth)


@pytest.mark.parametrize(
    ("name", "rate", "best_fixed"),
    [("horse", 0.1, 0.18), ("horse", 0.3, 1.10), ("page", 0.05, 1.52), ("page", 0.1, 3.15)],
)
def test_no_options_beat_the_best_median_and_come_near_the_best_fixed_cut(name, rate, best_fixed):
    noisy = flipped(clean(name), rate)
    result = segment.denoise(noisy)
    medians = [cv2.medianBlur(noisy.astype(np.uint8), window) for window in range(3, 15, 2)]
    wrong = percent_wrong(result.mask, clean(name))
    assert wrong < min(percent_wrong(median, clean(name)) for median in medians)
    assert wrong < 1.2 * best_fixed
    assert result.flip_rate == pytest.approx(rate, rel=0.1)


@pytest.mark.parametrize("name", ["page", "lines"])
def test_a_clean_picture_comes_back_all_but_unchanged(name):
    assert percent_wrong(segment.denoise(clean(name)).mask, clean(name)) < 0.05


def test_lines_one_pixel_wide_survive_light_noise():
    lines = clean("lines")
    mask = segment.denoise(flipped(lines, 0.01)).mask
    assert np.mean(~mask[~lines]) > 0.95
    assert np.mean(~mask[lines]) < 0.003


@pytest.mark.parametrize(("connectivity", "offsets"), [(4, 2), (8, 4)])
def test_the_mask_is_the_proven_minimum_of_the_returned_energy(connectivity, offsets):
    result = segment.denoise(flipped(clean("pony"), 0.1), connectivity=connectivity)
    assert len(result.energy.weights) == offsets
    assert result.energy.unary.dtype == np.int32
    assert result.energy.evaluate(result.mask) == result.solution.lower_bound
    assert segment.verify(result.energy, result.solution)


@pytest.mark.parametrize(
    "noisy", [flipped(clean("pony"), 0.1), grainy(clean("pony"), 0.4)], ids=["bitmap", "grey"]
)
def test_the_reported_settings_reproduce_the_energy(noisy):
    found = segment.denoise(noisy)
    again = segment.denoise(noisy, flip_rate=found.flip_rate, smoothness=found.smoothness)
    assert np.array_equal(again.energy.unary, found.energy.unary)
    assert np.array_equal(again.mask, found.mask)


def test_given_settings_are_the_energys_costs():
    energy = segment.denoise([[0, 1]], flip_rate=0.2, smoothness=0.5).energy
    cost = round(1000 * np.log(0.8 / 0.2))
    assert energy.unary.tolist() == [[[0, cost], [cost, 0]]]
    assert energy.weights[0, 1][0, 0] == 500


def test_smoothness_zero_changes_nothing():
    noisy = flipped(clean("pony"), 0.1)
    assert np.array_equal(segment.denoise(noisy, smoothness=0).mask, noisy)


@pytest.mark.parametrize(
    "encode",
    [
        lambda bits: bits.astype(int).tolist(),
        lambda bits: bits * np.uint8(255),
        lambda bits: bits * np.uint16(4095),
        lambda bits: np.where(bits, 1.0, -1.0),
        lambda bits: np.where(bits[..., None], (250, 240, 200), (20, 20, 120)).astype(np.uint8),
        np.asfortranarray,
    ],
    ids=["lists", "bytes", "twelve bits", "signed", "blue ink", "column order"],
)
def test_the_encoding_does_not_change_the_mask(encode):
    noisy = flipped(clean("pony"), 0.1)
    assert np.array_equal(*(segment.denoise(each, smoothness=1).mask for each in (noisy, encode(noisy))))


def test_a_negative_gives_the_negative_but_for_ties():
    noisy = flipped(clean("pony"), 0.1)
    positive, negative = segment.denoise(noisy), segment.denoise(~noisy)
    assert positive.energy.evaluate(~negative.mask) == positive.solution.energy


def test_grey_levels_are_better_evidence_than_their_threshold():
    scan = grainy(clean("pony"), 0.4).astype(np.float32)
    before = scan.copy()
    from_grey, from_bits = (
        percent_wrong(segment.denoise(each).mask, clean("pony")) for each in (scan, scan > 0.5)
    )
    assert from_grey < 0.85 * from_bits
    assert np.array_equal(scan, before)


def test_salt_and_pepper_is_not_taken_for_the_ink_and_paper_of_a_dull_scan():
    scan, chance = 0.4 + 0.25 * clean("pony"), np.random.default_rng(1).random(clean("pony").shape)
    scan[chance < 0.05], scan[chance > 0.95] = 0, 1
    assert percent_wrong(segment.denoise(scan).mask, clean("pony")) < 1


@pytest.mark.parametrize("is_negative", [False, True])
def test_a_shadow_darker_than_distant_ink_is_not_taken_for_ink(is_negative):
    page = clean("page")
    scan = grainy((0.4 + 0.55 * page) * np.linspace(0.3, 1, page.shape[1]), 0.01)
    mask = segment.denoise(1 - scan if is_negative else scan).mask
    assert percent_wrong(mask ^ is_negative, page) < 0.5


def test_a_large_dark_shape_is_not_taken_for_a_shadow():
    half = np.tile(np.arange(120) > 60, (90, 1))
    assert percent_wrong(segment.denoise(grainy(0.2 + 0.6 * half, 0.1)).mask, half) < 0.1


@pytest.mark.parametrize("contrast", [1, 0.01])
def test_a_shape_under_heavy_grain_is_not_taken_for_a_shadow(contrast):
    horse = clean("horse")[::2, ::2]
    assert percent_wrong(segment.denoise(contrast * grainy(horse, 0.8)).mask, horse) < 2


@pytest.mark.parametrize("lighting", [1, np.linspace(0.4, 1, 120)], ids=["even", "shaded"])
def test_a_blank_grainy_page_is_white(lighting):
    assert segment.denoise(grainy(np.full((90, 120), 0.8) * lighting, 0.02)).mask.all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (30, 30), (30, 30, 3)])
@pytest.mark.parametrize(
    ("value", "is_bright"), [(True, True), (0, False), (1, True), (40, False), (220, True), (0.9, True)]
)
def test_a_flat_picture_keeps_its_colour(shape, value, is_bright):
    mask = segment.denoise(np.full(shape, value)).mask
    assert np.array_equal(mask, np.full(shape[:2], is_bright))


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_a_single_row_or_column_is_denoised(shape):
    stripes = (np.arange(4000) // 200 % 2 == 0).reshape(shape)
    assert percent_wrong(segment.denoise(flipped(stripes, 0.05)).mask, stripes) < 0.5


def test_the_only_text_on_a_large_page_is_kept():
    page, place = np.ones((1200, 1200), bool), np.s_[700:891, 300:684]
    page[place] = clean("page")
    mask = segment.denoise(flipped(page, 0.01)).mask
    assert percent_wrong(mask[place], clean("page")) < 0.6
    assert percent_wrong(mask, page) < 0.1


def test_a_large_bitmap_takes_under_75_bytes_a_pixel():
    noisy = flipped(np.tile(clean("horse"), (4, 4)), 0.05)
    segment.denoise(clean("pony"), smoothness=1)  # Loads the solver.
    tracemalloc.start()
    try:
        segment.denoise(noisy, smoothness=1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 75 * noisy.size


def test_progress_can_cancel_the_choice_of_smoothness():
    def cancel(_):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        segment.denoise(clean("pony"), progress=cancel)


@pytest.mark.parametrize(
    ("bitmap", "options", "message"),
    [
        ([[0, np.nan]], {}, r"bitmap\[0, 1\] is NaN"),
        ([[np.inf, 0]], {}, r"bitmap\[0, 0\] is infinite"),
        (np.zeros(5), {}, r"shape \(5,\)"),
        (np.zeros((0, 5)), {}, r"shape \(0, 5\)"),
        (np.zeros((5, 5, 4)), {}, "no alpha"),
        ("scan.png", {}, "booleans or numbers"),
        ([[0, 1]], {"flip_rate": 0.5}, "flip_rate is 0.5"),
        ([[0, 1]], {"flip_rate": "0.1"}, "flip_rate is '0.1'"),
        ([[0, 1]], {"smoothness": -1}, "smoothness is -1"),
        ([[0, 1]], {"smoothness": np.nan}, "smoothness is nan"),
        ([[0, 1]], {"connectivity": 6}, "give 4 or 8"),
        ([[0, 1]], {"threads": 0}, "threads is 0"),
    ],
)
def test_bad_input_is_refused_with_its_value(bitmap, options, message):
    with pytest.raises(ValueError, match=message):
        segment.denoise(bitmap, **options)
