import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

import segment
from energies import rngs
from segment.image.pictures import prepared

ROWS, COLUMNS = np.mgrid[:90, :140]


def disc(row, column, radius):
    return np.hypot(ROWS - row, COLUMNS - column) < radius


LEFT, RIGHT = disc(45, 40, 22), disc(40, 105, 15)
BOX = (12, 17, 68, 73)


def paint(truth, seed=0):
    noise = np.random.default_rng(seed).normal(0, 10, (*truth.shape, 3))
    return (np.where(truth[..., None], (200, 90, 60), (60, 110, 150)) + noise).clip(0, 255).astype(np.uint8)


def scribbles():
    seeds = np.zeros(LEFT.shape, np.uint8)
    seeds[44:47, 30:50], seeds[8:11, 15:120], seeds[80:83, 15:120] = 1, 2, 2
    return seeds


def iou(mask, truth):
    return (mask & truth).sum() / (mask | truth).sum()


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("model", ["learned", "full", "plain"])
@pytest.mark.parametrize("marks", [{"seeds": scribbles()}, {"box": BOX}, {"seeds": scribbles(), "box": BOX}])
def test_the_mask_is_the_proven_optimum_of_the_energy_on_offer(marks, model, connectivity):
    options = {**marks, "model": model, "connectivity": connectivity}
    result = segment.cut(paint(LEFT), **options)
    assert iou(result.mask, LEFT) > 0.98
    assert segment.verify(result.energy, result.solution)
    assert len(result.energy.weights) == connectivity // 2
    np.testing.assert_array_equal(
        segment.solve(segment.cut_energy(paint(LEFT), **options)).labels, result.mask
    )


def test_an_unseeded_twin_is_left_out_until_it_gets_a_stroke():
    image, seeds = paint(LEFT | RIGHT), scribbles()
    assert iou(segment.cut(image, seeds).mask, LEFT) > 0.98
    assert iou(segment.cut(image, seeds, model="plain").mask, LEFT | RIGHT) > 0.98
    seeds[39:42, 103:107] = 1
    assert iou(segment.cut(image, seeds).mask, LEFT | RIGHT) > 0.98


def test_a_box_takes_every_object_in_it():
    assert iou(segment.cut(paint(LEFT | RIGHT), box=(12, 17, 126, 73)).mask, LEFT | RIGHT) > 0.98


@pytest.mark.parametrize("box", [(0, 0, 140, 90), (-50, -50, 500, 500), (-5, 17.0, 68, 95)])
def test_a_box_may_cover_the_picture_or_pass_its_edge(box):
    assert iou(segment.cut(paint(LEFT), box=box).mask, LEFT) > 0.98


def test_object_seeds_alone_take_the_border_as_background():
    result = segment.cut(paint(LEFT), scribbles() == 1, model="full")
    assert iou(result.mask, LEFT) > 0.98
    assert "border" in result.notes[0]


@pytest.mark.parametrize(
    ("shape", "marks", "model"),
    [((9, 9), 2, "learned"), ((9, 9, 3), 2, "learned"), ((9, 9, 5), 2, "full"), ((9, 9, 9), 3, "learned")],
)
def test_the_default_model_suits_the_data_and_is_named(shape, marks, model):
    seeds = np.zeros(shape[:marks], int)
    seeds.flat[40] = 1
    assert segment.cut(np.random.default_rng(0).random(shape), seeds).model == model


@pytest.mark.parametrize("convert", [np.copy, lambda image: image / 255, lambda image: image.mean(-1) * 257])
def test_one_click_on_a_sleeve_takes_the_whole_astronaut(convert):
    sample, seeds = segment.sample("astronaut"), np.zeros((512, 512), int)
    seeds[330, 100] = 1
    result = segment.cut(convert(sample.image), seeds)
    assert result.mask[[110, 240, 400], [220, 220, 200]].all()  # Face, collar and chest.
    assert not result.mask[[50, 100], [40, 420]].any()  # Flag and shuttle.
    assert segment.verify(result.energy, result.solution)


def test_one_click_on_a_tiny_object_in_a_large_photo_takes_it_and_not_what_it_lies_on():
    image = segment.sample("coffee").image.repeat(4, 0).repeat(4, 1)
    horse, truth = ~segment.sample("horse-clean").image[::4, ::4], np.zeros(image.shape[:2], bool)
    truth[170 : 170 + len(horse), 2060 : 2060 + horse.shape[1]] = horse
    image[truth], seeds = 225, np.zeros(truth.shape, np.uint8)
    seeds[204, 2105] = 1
    mask = segment.cut(image, seeds).mask
    assert (mask & truth).sum() > 0.8 * (mask | truth).sum()


def test_a_box_round_nearly_the_whole_picture_takes_its_subject():
    image = segment.sample("coffee").image[::2, ::2]
    assert iou(segment.cut(image, box=(1, 2, 300, 199)).mask, segment.cut(image, subject=True).mask) > 0.97


def test_that_subject_is_the_reading_group_so_stepping_comes_back_to_it():
    image, box = segment.sample("coffee").image[::2, ::2], (0, 0, 300, 200)
    assert iou(segment.cut(image, box=box, reading="group").mask, segment.cut(image, box=box).mask) > 0.97


def test_the_subject_needs_no_marks_and_still_obeys_them():
    image, seeds = segment.sample("astronaut").image, np.zeros((512, 512), int)
    assert segment.cut(image, subject=True).mask[[110, 400, 50], [220, 200, 40]].tolist() == [
        True,
        True,
        False,
    ]
    seeds[400, 200] = 2
    assert segment.cut(image, seeds, subject=True).mask[[110, 400], [220, 200]].tolist() == [True, False]


def test_one_pixel_of_each_kind_is_enough():
    seeds = np.zeros(LEFT.shape, int)
    seeds[45, 40], seeds[70, 90] = 1, 2
    assert iou(segment.cut(paint(LEFT), seeds).mask, LEFT) > 0.98


@given(
    rngs, st.sampled_from([(1, 1), (1, 30), (30, 1), (2, 2), (9, 12), (3, 40)]), st.sampled_from([0, 1, 3, 5])
)
def test_any_marks_on_any_small_picture_are_obeyed(rng, shape, channels):
    image = rng.integers(0, rng.choice([1, 2, 256]), (*shape, channels) if channels else shape)
    seeds = rng.integers(1, rng.integers(2, 4), shape) * (rng.random(shape) < rng.choice([0, 0.2, 1]))
    seeds[0, -1] = 1
    box = (0, 0, rng.integers(shape[1]) + 1, rng.integers(shape[0]) + 1) if rng.random() < 0.5 else None
    prior = rng.random(shape) * rng.integers(2) if rng.random() < 0.3 else None
    options = {"model": rng.choice([None, "full", "plain"]), "smoothness": rng.choice([0, 1, 100])}
    result = segment.cut(image, seeds, box=box, prior=prior, **options)
    assert result.mask[seeds == 1].all()
    assert not result.mask[seeds == 2].any()
    assert np.isfinite(result.evidence).all()
    if box:
        assert not (result.mask & (seeds != 1))[box[3] :].any()
        assert not (result.mask & (seeds != 1))[:, box[2] :].any()


def test_the_mask_does_not_depend_on_the_run_or_the_threads():
    sample = segment.sample("chelsea")
    masks = [segment.cut(sample.image, sample.seeds, threads=threads).mask for threads in (1, 1, 4)]
    assert all(np.array_equal(mask, masks[0]) for mask in masks)


@pytest.mark.parametrize(
    "convert",
    [
        lambda image: image.astype(np.uint16) * 257,
        lambda image: image / 255,
        lambda image: image.astype(np.float32),
        lambda image: image.astype(">u2") * 16,
        lambda image: image * 1e6 - 7e7,
        lambda image: np.dstack([image, np.full(LEFT.shape, 255, np.uint8)]),
        lambda image: image[..., 0],
        lambda image: image[..., ::2],
        lambda image: np.asfortranarray(image),
        Image.fromarray,
    ],
)
def test_any_depth_and_layout_gives_the_object(convert):
    assert iou(segment.cut(convert(paint(LEFT)), scribbles()).mask, LEFT) > 0.98


def test_a_hot_pixel_does_not_hide_a_faint_object():
    image = 1000 + 40 * LEFT + np.random.default_rng(0).normal(0, 5, LEFT.shape)
    image[3, 3] = 65535
    assert iou(segment.cut(image.astype(np.uint16), scribbles()).mask, LEFT) > 0.98


def test_one_telling_channel_is_found_among_loud_ones():
    image = np.random.default_rng(0).normal(0, 100, (*LEFT.shape, 12))
    image[..., 7] = image[..., 7] / 400 + LEFT
    assert iou(segment.cut(image, scribbles()).mask, LEFT) > 0.95


@pytest.mark.parametrize("channels", [(), (3,)])
def test_a_volume_is_cut_from_strokes_on_one_slice(channels):
    ball = np.linalg.norm(np.indices((40, 64, 70)) - np.reshape([20, 30, 36], (3, 1, 1, 1)), axis=0) < 15
    noise = np.random.default_rng(0).normal(0, 0.25, ball.shape + channels)
    seeds = np.zeros(ball.shape, int)
    seeds[20, 29:32, 26:46], seeds[20, 5:8, 5:60] = 1, 2
    assert iou(segment.cut((ball.T + noise.T).T, seeds).mask, ball) > 0.95


@pytest.mark.parametrize("soft", [False, True])
def test_a_rough_prior_is_pulled_onto_the_outline(soft):
    rough = disc(49, 45, 24)
    prior = ndimage.gaussian_filter(rough * 0.9, 3) if soft else rough
    assert iou(rough, LEFT) < 0.75
    assert iou(segment.cut(paint(LEFT | RIGHT), prior=prior).mask, LEFT) > 0.98


def test_colours_learnt_on_one_picture_cut_another_unmarked():
    colours = segment.cut(paint(LEFT), scribbles()).colours
    result = segment.cut(paint(RIGHT, seed=1)[:70], colours=colours)
    assert iou(result.mask, RIGHT[:70]) > 0.98
    assert result.colours is colours
    with pytest.raises(ValueError, match="learnt on 3 channels but the image has 1"):
        segment.cut(LEFT, colours=colours)


def test_more_smoothness_shortens_the_outline():
    grainy = paint(LEFT) + np.random.default_rng(1).normal(0, 90, (*LEFT.shape, 3))
    masks = [segment.cut(grainy, scribbles(), smoothness=each).mask for each in (0, 2)]
    outlines = [(mask ^ ndimage.binary_erosion(mask)).sum() for mask in masks]
    assert outlines[0] > 1.2 * outlines[1]


class TestLargePictures:
    """A cogwheel whose teeth are finer than the working size can show."""

    rows, columns = np.mgrid[-200:200, -250:250]
    wheel = np.hypot(rows, columns) < 120 + 3 * np.sign(np.sin(60 * np.arctan2(rows, columns)))

    @pytest.fixture(autouse=True)
    def _lower_the_threshold(self, monkeypatch):
        monkeypatch.setattr(prepared, "LARGEST_WHOLE", 10_000)
        monkeypatch.setattr(prepared, "WORKING_SIZE", 8_000)

    def test_the_outline_is_at_full_resolution_and_the_band_is_declared(self):
        result = segment.cut(paint(self.wheel), box=(110, 60, 390, 340))
        assert iou(result.mask, self.wheel) > 0.998
        assert 0 < result.band.mean() < 0.2
        assert "only a band" in result.notes[0]
        assert segment.verify(result.energy, result.solution)

    def test_exact_solves_the_whole_grid(self):
        result = segment.cut(paint(self.wheel), box=(110, 60, 390, 340), exact=True)
        assert iou(result.mask, self.wheel) > 0.998
        assert (result.band, result.notes, result.energy.shape) == (None, (), self.wheel.shape)

    def test_seeds_closer_than_a_working_pixel_are_obeyed(self):
        seeds = np.zeros(self.wheel.shape, int)
        seeds[200, 200:300], seeds[201, 250], seeds[20, 20], seeds[20, 21] = 1, 2, 1, 2
        mask = segment.cut(paint(self.wheel), seeds).mask
        assert mask[seeds == 1].all()
        assert not mask[seeds == 2].any()

    def test_a_picture_with_no_outline_has_an_empty_band(self):
        result = segment.cut(paint(self.wheel), np.ones(self.wheel.shape, int))
        assert result.mask.all()
        assert not result.band.any()

    @pytest.mark.parametrize("shape", [(1, 30_000), (30_000, 2)])
    def test_a_long_strip_is_cut(self, shape):
        truth = np.arange(np.prod(shape)).reshape(shape) < 12_344
        seeds = np.zeros(shape, int)
        seeds.flat[:2000], seeds.flat[-2000:] = 1, 2
        np.testing.assert_array_equal(segment.cut(paint(truth), seeds).mask, truth)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing marks the object"),
        ({"seeds": 2 * LEFT}, "nothing marks the object"),
        ({"seeds": np.zeros((4, 5), int)}, r"shape \(4, 5\); give the picture.s \(90, 140\)"),
        ({"seeds": 255 * LEFT}, r"the values \[255\]"),
        ({"seeds": 0.5 * LEFT}, r"the values \[0.5\]"),
        ({"box": (50, 10, 20, 40)}, "reversed"),
        ({"box": (20, 10, 20, 40)}, "empty"),
        ({"box": (140, 0, 150, 10)}, "outside the image"),
        ({"box": (1, 2, 3)}, "four numbers"),
        ({"box": (1, 2, 3, np.nan)}, "four numbers"),
        ({"prior": 2.0 * LEFT}, "from 0 to 1"),
        ({"prior": np.nan * LEFT}, "from 0 to 1"),
        ({"prior": LEFT[1:]}, r"prior has shape \(89, 140\)"),
        ({"box": BOX, "connectivity": 6}, "use 4 or 8"),
        ({"box": BOX, "smoothness": np.nan}, "smoothness is nan"),
        ({"box": BOX, "model": "deep"}, "'deep' is unknown"),
        ({"box": BOX, "model": "learned", "image": np.zeros((90, 140, 5))}, "not a picture of 5 channels"),
        ({"subject": True, "model": "full"}, "cannot find the subject"),
        ({"subject": "yes"}, "True or False"),
        ({"box": BOX, "colours": 3}, "earlier cut"),
        ({"box": BOX, "image": np.where(disc(7, 9, 1), np.nan, LEFT)}, r"NaN at \(7, 9\)"),
        ({"box": BOX, "image": np.zeros((0, 4))}, "no empty axis"),
        ({"box": BOX, "image": "photo.jpg"}, "read_picture"),
    ],
)
def test_bad_input_is_refused_with_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        segment.cut(**{"image": paint(LEFT), **arguments})


@pytest.mark.parametrize("kind", ["sparse", "dense"])
def test_a_real_photo_is_cut_well(public_data, kind):
    folder = public_data / "grabcut50"
    image, seeds, truth = (
        np.array(Image.open(folder / name))
        for name in ("images/flower.jpg", f"{kind}/flower.png", "truth/flower.png")
    )
    assert iou(segment.cut(image, seeds).mask & (truth != 128), truth == 255) > 0.97
