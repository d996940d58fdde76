import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import segment
from energies import rngs
from segment.image.grids.window import Window
from segment.image.learned.logits import NetworkLogits, View
from segment.image.pictures import prepared
from segment.tasks import models

ROWS, COLUMNS = np.mgrid[:120, :180]
BODY, TWIN = np.hypot(ROWS - 45, COLUMNS - 55) < 30, np.hypot(ROWS - 60, COLUMNS - 140) < 22
LEG = (abs(COLUMNS - 55) < 6) & (ROWS > 60) & (ROWS < 100) & ~BODY
MODELS = ["learned", "full", "plain"]


def scene():
    image = np.select(
        [each[..., None] for each in (BODY | TWIN, LEG)], [(200, 70, 50), (30, 30, 30)], (90, 160, 190)
    )
    return (image + np.random.default_rng(0).normal(0, 4, image.shape)).clip(0, 255).astype(np.uint8)


def dab(seeds, row, column, label, radius=3):
    rows, columns = np.indices(seeds.shape)
    seeds[np.hypot(rows - row, columns - column) <= radius] = label
    return seeds


@pytest.fixture(params=["whole", "band", "exact"])
def large(request, monkeypatch):
    """Further options of `cut`; for two of them, the pictures count as large."""
    if request.param != "whole":
        monkeypatch.setattr(prepared, "LARGEST_WHOLE", 5_000)
        monkeypatch.setattr(prepared, "WORKING_SIZE", 4_000)
    return {"exact": request.param == "exact"}


@pytest.mark.parametrize("model", MODELS)
def test_a_mark_changes_only_parts_that_touch_it_and_only_towards_its_label(model, large):
    sample, rng = segment.sample("astronaut"), np.random.default_rng(0)
    image, seeds = sample.image[::3, ::3], sample.seeds[::3, ::3].copy()
    result = segment.cut(image, seeds, model=model, **large)
    for label in (1, 2, 2, 1):
        before, old = result.mask, seeds.copy()
        dab(seeds, *rng.choice(np.argwhere(before != (label == 1))), label)  # In place, as a caller might.
        result = segment.cut(image, seeds, previous=result, **large)
        changed, new = result.mask != before, seeds != old
        assert (result.mask[changed | new] == (label == 1)).all()
        parts, count = ndimage.label(changed, np.ones((3, 3)))
        assert set(parts[new]) >= set(range(1, count + 1))
        assert result.model == model
        assert result.solution.energy == result.solution.lower_bound
    assert segment.verify(result.energy, result.solution)


@pytest.mark.parametrize("model", ["learned", "full"])
def test_a_click_takes_a_whole_leg_and_a_whole_second_object(model, large):
    seeds = dab(np.zeros(BODY.shape, np.uint8), 45, 55, 1)
    result = segment.cut(scene(), seeds, model=model, **large)
    result.mask[...] = BODY
    result = segment.cut(scene(), dab(seeds, 88, 55, 1), previous=result, **large)
    assert result.mask[LEG].mean() > 0.9
    assert not result.mask[TWIN].any()
    result = segment.cut(scene(), dab(seeds, 60, 140, 1), previous=result, **large)
    assert result.mask[TWIN].mean() > 0.95
    assert result.mask[~(BODY | LEG | TWIN)].mean() < 0.01


def test_with_no_new_marks_nothing_changes_and_the_box_carries_over():
    first = segment.cut(scene(), box=(20, 10, 90, 105))
    np.testing.assert_array_equal(segment.cut(scene(), previous=first).mask, first.mask)
    seeds = dab(np.zeros(BODY.shape, np.uint8), 60, 140, 1)
    assert segment.cut(scene(), seeds, previous=first).mask[60, 140]


def test_the_subject_can_be_corrected_with_background_marks_alone():
    image = segment.sample("astronaut").image[::2, ::2]
    first = segment.cut(image, subject=True)
    seeds = dab(np.zeros(first.mask.shape, np.uint8), 200, 90, 2)
    second = segment.cut(image, seeds, previous=first)
    assert (first.mask[200, 90], second.mask[200, 90]) == (True, False)
    assert second.mask.any()
    assert (second.mask <= first.mask).all()


@given(rngs, st.sampled_from([(1, 9), (7, 8), (4, 5, 6)]))
@settings(max_examples=25)
def test_any_change_of_marks_is_obeyed_and_is_the_optimum_of_the_energy_on_offer(rng, shape):
    image, (before, after) = (
        rng.random(shape),
        rng.integers(3, size=(2, *shape)) * (rng.random((2, *shape)) < 0.3),
    )
    before.flat[0] = 1
    first = segment.cut(image, before)
    mask = segment.cut(image, after, previous=first).mask
    assert (mask[after > 0] == (after[after > 0] == 1)).all()
    np.testing.assert_array_equal(
        segment.solve(segment.cut_energy(image, after, previous=first)).labels, mask
    )


def test_what_is_no_earlier_cut_of_this_picture_is_refused():
    first = segment.cut(scene(), BODY)
    with pytest.raises(ValueError, match="give a mask as the prior"):
        segment.cut(scene(), BODY, previous=first.mask)
    with pytest.raises(ValueError, match=r"shape \(120, 180\) but the image has \(100, 180\)"):
        segment.cut(scene()[:100], BODY[:100], previous=first)


@pytest.mark.parametrize(
    "points", [[(400, 440)], [(330, 420), (400, 380), (450, 480)]], ids=["click", "stroke"]
)
def test_a_mark_on_the_helmet_takes_all_of_it_and_not_the_shuttle_behind(points):
    session = segment.Session(segment.sample("astronaut").image)
    session.correct((200, 330), 1)
    session.correct(points, 1, radius=3)
    assert session.mask[380:500, 340:470].mean() > 0.95
    assert session.mask[:330, 385:].mean() < 0.02
    assert "distance" not in session.solve().terms


def stub_network(monkeypatch, twin):
    """It is sure of the body and the ground, and gives the twin so many nats."""
    said = cv2.resize(np.select([BODY, TWIN], [8.0, twin], -8).astype(np.float32), (192, 192))

    def logits(picture, *_):
        height, width = picture.working.shape
        return NetworkLogits((height, width), [View(Window(0, 0, width, height), said, 1.0, "object")])

    monkeypatch.setattr(models, "network_logits", logits)


@pytest.mark.parametrize(
    ("nats", "box", "stays"), [(2, None, False), (6, None, True), (2, (0, 0, 180, 100), True)]
)
def test_what_a_right_click_cuts_off_goes_unless_it_is_sure_or_boxed(nats, box, stays, large, monkeypatch):
    bridge = (abs(ROWS - 52) < 8) & (COLUMNS > 55) & (COLUMNS < 140) & ~BODY & ~TWIN
    image, seeds = segment.sample("chelsea").image[:120, :180], dab(np.zeros(BODY.shape, np.uint8), 45, 55, 1)
    first = segment.cut(image, seeds, box=box, **large)
    first.mask[...] = BODY | bridge | TWIN
    stub_network(monkeypatch, twin=nats)
    result = segment.cut(image, dab(seeds, 52, 100, 2), previous=first, **large)
    assert result.mask[BODY].mean() > 0.9
    assert result.mask[TWIN].mean() > 0.8 if stays else not result.mask[TWIN].any()
    assert segment.verify(result.energy, result.solution)


def test_the_subject_stands_for_its_parts_in_later_corrections_too(large, monkeypatch):
    stub_network(monkeypatch, twin=2)
    image, seeds = segment.sample("chelsea").image[:120, :180], np.zeros(BODY.shape, np.uint8)
    result = segment.cut(image, subject=True, **large)
    for row, column in ((45, 27), (60, 159)):
        seeds = dab(seeds, row, column, 2)
        result = segment.cut(image, seeds, previous=result, **large)
    assert result.mask[TWIN].mean() > 0.7


@pytest.mark.parametrize("is_reopened", [False, True])
@pytest.mark.parametrize("is_imported", [False, True])
def test_a_right_click_only_trims_what_was_painted_or_imported(
    is_imported, is_reopened, monkeypatch, tmp_path
):
    stub_network(monkeypatch, twin=2)
    session = segment.Session(segment.sample("chelsea").image[:120, :180])
    if is_imported:
        session.set_mask(TWIN)
    else:
        session.touch_up((140, 60), 1, radius=22)
    session.correct((55, 45), 1, radius=2)
    if is_reopened:
        session.save(tmp_path / "work.segment")
        session = segment.Session.load(tmp_path / "work.segment")
    session.correct((159, 60), 2, radius=2)
    assert session.mask[TWIN].mean() > 0.7
