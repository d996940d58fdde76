"""A few stray pixels, in the alpha or beside it, never change how the rest of a file is read."""

import numpy as np
import pytest
from PIL import Image

import segment
from segment.files import read_prior, read_regions, read_seed_masks, read_seeds

ROWS, COLUMNS = np.mgrid[:120, :160]
DISC = np.hypot(ROWS - 60, COLUMNS - 80) < 35
WHITE_ON_BLACK = DISC * np.uint8(255)
PHOTO = np.random.default_rng(0).integers(90, 130, (120, 160, 3), np.uint8)
SEEDS = np.zeros((120, 160), np.uint8)
SEEDS[55:62, 60:100] = 1
SEEDS[10:110, 10:16] = 2


def opaque_but(where, value):
    alpha = np.full(DISC.shape, 255, np.uint8)
    alpha[where] = value
    return alpha


ALPHAS = {
    "one of 254": opaque_but((0, 0), 254),
    "one clear": opaque_but((100, 140), 0),
    "a clear side": opaque_but(np.s_[:, -1], 0),
    "noise": np.random.default_rng(0).integers(250, 256, DISC.shape).astype(np.uint8),
}


@pytest.fixture
def saved(tmp_path):
    def saved(*channels):
        Image.fromarray(np.dstack(channels).squeeze()).save(tmp_path / "marks.png")
        return tmp_path / "marks.png"

    return saved


@pytest.fixture(params=ALPHAS)
def alpha(request):
    return ALPHAS[request.param]


def assert_is_the_disc(path, **options):
    np.testing.assert_array_equal(read_seed_masks(PHOTO, object_mask=path, **options), DISC)
    np.testing.assert_allclose(read_prior(path, PHOTO, **options), DISC, atol=0.02)


@pytest.mark.parametrize("channels", [1, 3])
def test_a_nearly_opaque_mask_is_read_by_its_colours(saved, alpha, channels):
    assert_is_the_disc(saved(*[WHITE_ON_BLACK] * channels, alpha))
    assert_is_the_disc(
        saved(*[np.where(DISC, 7, 3 * (ROWS < 9)).astype(np.uint8)] * channels, alpha), label=7
    )


@pytest.mark.parametrize("hidden_colour", [0, 255])
@pytest.mark.parametrize(
    "margin", [ROWS < 10, np.hypot(ROWS - 60, COLUMNS - 80) > 85], ids=["side", "corners"]
)
def test_a_mask_with_a_clear_margin_is_read_by_its_colours(saved, margin, hidden_colour):
    colour = np.where(margin, np.uint8(hidden_colour), WHITE_ON_BLACK)
    assert_is_the_disc(saved(colour, colour, colour, opaque_but(margin, 0)))
    assert_is_the_disc(saved(colour, opaque_but(margin, 0)))


def test_the_cutout_of_a_drawing_or_of_nearly_all_a_page_is_read_by_its_alpha(saved):
    assert_is_the_disc(saved((ROWS % 8 < 4) * np.uint8(255), WHITE_ON_BLACK))
    for colours in (PHOTO, ~WHITE_ON_BLACK):
        np.testing.assert_array_equal(read_prior(saved(colours, opaque_but(ROWS < 10, 0)), PHOTO), ROWS >= 10)


def test_a_nearly_opaque_array_is_read_by_its_colours(alpha):
    rgba = np.dstack([*[WHITE_ON_BLACK] * 3, alpha])
    np.testing.assert_array_equal(segment.files.cutout(PHOTO, rgba, softness=0)[..., 3], WHITE_ON_BLACK)


@pytest.mark.parametrize("stray", [{(0, 0): 1}, {(60, 80): 254}, {(0, 0): 3, (60, 80): 254}])
def test_a_speck_in_a_mask_is_no_class(saved, stray):
    speckled = WHITE_ON_BLACK.copy()
    for place, value in stray.items():
        speckled[place] = value
    assert_is_the_disc(saved(speckled))
    assert_is_the_disc(saved(PHOTO, speckled))
    assert_is_the_disc(saved(DISC * np.uint8(7), speckled), label=7)


def test_a_pale_overlay_counts_fully_and_a_small_hole_in_one_colour_is_meant(saved):
    assert_is_the_disc(saved(PHOTO, DISC * np.uint8(90)))
    prior = read_prior(saved(np.zeros_like(PHOTO), ALPHAS["one clear"]), PHOTO)
    np.testing.assert_array_equal(prior, ALPHAS["one clear"] > 0)


def strokes_on(ground):
    drawing = np.broadcast_to(np.uint8(ground), PHOTO.shape).copy()
    drawing[SEEDS == 1] = 0, 255, 0
    drawing[SEEDS == 2] = 255, 0, 0
    return drawing


DRAWINGS = {
    "labels": np.dstack([SEEDS] * 3),
    "trimap": np.dstack([np.uint8([128, 255, 0])[SEEDS]] * 3),
    "white sheet": strokes_on(255),
    "black sheet": strokes_on(0),
    "copy": strokes_on(PHOTO),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_nearly_opaque_seeds_are_no_layer(saved, alpha, name):
    drawing = DRAWINGS[name] * (alpha > 0)[..., None]  # Editors often store black under a clear pixel.
    np.testing.assert_array_equal(read_seeds(saved(drawing, alpha), PHOTO), SEEDS)
    if name != "trimap":
        wanted = read_regions(saved(DRAWINGS[name]), PHOTO)
        np.testing.assert_array_equal(read_regions(saved(drawing, alpha), PHOTO), wanted)


def test_a_layer_that_is_painted_nearly_all_over_keeps_its_seeds(saved, tmp_path):
    seeds = np.where(DISC, 1, 2).astype(np.uint8)
    seeds[100, 140] = 0
    segment.files.write_seeds(tmp_path / "ours.png", seeds)
    layer = np.uint8([(0, 0, 0, 0), (0, 255, 0, 255), (255, 0, 0, 255)])[seeds]
    for path in (tmp_path / "ours.png", saved(layer)):
        np.testing.assert_array_equal(read_seeds(path, PHOTO), seeds)
