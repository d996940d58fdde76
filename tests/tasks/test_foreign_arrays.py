"""Pictures and marks as other tools hand them over are understood, or refused or noted with the remedy."""

import numpy as np
import pytest
from PIL import Image

import segment
from segment.files import Picture

ROWS, COLUMNS = np.mgrid[:90, :120]
DISC, BOX = np.hypot(ROWS - 45, COLUMNS - 60) < 25, (28, 14, 92, 76)
NOISE = np.random.default_rng(0).normal(0, 1, DISC.shape)
IMAGE = (np.where(DISC[..., None], (210, 70, 40), (40, 90, 190)) + 3 * NOISE[..., None]).astype(np.uint8)
SEEDS = (np.hypot(ROWS - 45, COLUMNS - 60) < 5) + np.uint8(2) * (ROWS == 4)


def is_disc(result):
    return result.mask.shape == DISC.shape and (result.mask & DISC).sum() / (result.mask | DISC).sum() > 0.95


@pytest.mark.parametrize("model", ["learned", "full"])
@pytest.mark.parametrize(
    ("dtype", "padding"), [("i2", -3024), ("f4", -9999), ("f8", 1e20), ("u2", 0), ("u2", 65535)]
)
def test_padding_does_not_flatten_the_contrast(model, dtype, padding):
    values = np.where(COLUMNS < 10, padding, 20_000 + 40 * DISC + 4 * NOISE).astype(dtype)
    assert is_disc(segment.cut(values, box=BOX, model=model))


def test_padding_does_not_flatten_many_channels():
    bands = 100 + 8 * DISC[..., None] + np.random.default_rng(0).normal(0, 1, (*DISC.shape, 5))
    bands[:, :10] = -9999
    assert is_disc(segment.cut(bands, box=BOX))


@pytest.mark.parametrize("shade", [0, 255])
def test_a_shape_drawn_only_in_alpha_is_found(shade):
    picture = Picture(np.full(IMAGE.shape, shade, np.uint8), DISC * np.uint8(255))
    assert is_disc(segment.cut(picture, box=BOX))
    assert is_disc(segment.Session(picture, box=BOX))
    assert is_disc(segment.cut(np.dstack([picture.pixels, picture.alpha]), box=BOX))


def test_a_palette_image_is_read_by_its_colours():
    image = Image.fromarray(DISC.astype(np.uint8))
    image.putpalette([250, 250, 250, 9, 9, 9])
    np.testing.assert_array_equal(segment.denoise(image, smoothness=0).mask, ~DISC)
    assert segment.Session(image).picture.pixels[45, 60].tolist() == [9, 9, 9]
    assert segment.soften(image, DISC)[1][45, 60].tolist() == [9, 9, 9]
    photo = Image.fromarray(IMAGE).quantize(64)
    np.testing.assert_array_equal(
        segment.cut(photo, box=BOX).evidence, segment.cut(photo.convert("RGB"), box=BOX).evidence
    )


@pytest.mark.parametrize("stack", [lambda a: [a], lambda a: [a] * 3, lambda a: [a] * 3 + [a * 0 + 255]])
def test_channels_that_add_nothing_to_the_marks_are_dropped(stack):
    assert is_disc(segment.cut(IMAGE, np.dstack(stack(SEEDS))))
    assert is_disc(segment.cut(IMAGE, prior=np.dstack(stack(DISC * np.uint8(255)))))


@pytest.mark.parametrize("prior", [DISC * np.uint8(38), DISC * np.uint16(255), DISC * (1 + COLUMNS // 20)])
def test_a_prior_of_class_or_instance_numbers_is_all_object(prior):
    np.testing.assert_array_equal(
        segment.cut(IMAGE, prior=prior).evidence, segment.cut(IMAGE, prior=DISC).evidence
    )


def test_channels_that_come_first_are_understood_from_the_seeds_or_refused():
    assert is_disc(segment.cut(IMAGE.transpose(2, 0, 1), SEEDS))
    with pytest.raises(ValueError, match="moveaxis"):
        segment.cut(IMAGE.transpose(2, 0, 1), box=BOX)


def test_a_volume_with_only_a_box_is_noted():
    assert "If it is a volume" in segment.cut(np.stack([DISC + NOISE] * 20), box=(5, 5, 80, 15)).notes[-1]


def test_a_grabcut_mask_as_seeds_gets_the_remedy():
    labels = np.select([SEEDS == 1, SEEDS == 2], [1, 0], 2)
    assert "(mask == 1) + 2 * (mask == 0)" in segment.cut(IMAGE, labels).notes[0]
    assert segment.cut(IMAGE, SEEDS).notes == ()
    with pytest.raises(ValueError, match="grabCut"):
        segment.cut(IMAGE, np.where(DISC & (labels == 2), 3, labels))


@pytest.mark.parametrize("box", [(0.2, 0.1, 0.8, 0.9), (0, 0, 1.002, 0.7)])
def test_a_box_in_fractions_is_refused(box):
    with pytest.raises(ValueError, match="left and right by 120"):
        segment.cut(IMAGE, box=box)
