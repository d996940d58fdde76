import numpy as np
import pytest
from scipy import ndimage

import segment
from segment.image.grids.grid import Grid
from segment.image.marks.marks import Marks
from segment.image.terms.evidence import Term
from segment.image.volume import regions, terms, window
from segment.image.volume.distances import distance_to

SHAPE = (40, 60, 110)


def ball(centre, radius, shape=SHAPE, spacing=(1, 1, 1)):
    lines = np.ogrid[tuple(map(slice, shape))]
    return sum(((x - c) * s) ** 2 for x, c, s in zip(lines, centre, spacing, strict=True)) < radius**2


def noisy(mask, noise=0.1):
    return mask + np.random.default_rng(0).normal(0, noise, mask.shape).astype(np.float32)


def clicks(*places, shape=SHAPE):
    seeds = np.zeros(shape, np.uint8)
    for number, place in enumerate(places, 1):
        seeds[place] = number
    return seeds


def dice(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


CENTRE, FAR_CENTRE = (20, 30, 25), (18, 28, 90)
BALL, TWIN = ball(CENTRE, 10), ball(FAR_CENTRE, 7)
SCAN = noisy(BALL | TWIN)


@pytest.fixture(scope="module")
def first():
    return segment.cut(SCAN, clicks(CENTRE))


def test_a_click_takes_its_own_object_and_the_proof_covers_the_noted_window(first):
    assert dice(first.mask, BALL) > 0.95
    (sides,) = ndimage.find_objects(first.band.view(np.uint8))
    assert first.band.mean() < 0.15
    assert f"columns {sides[2].start} to {sides[2].stop - 1}" in first.notes[0]
    assert np.array_equal(first.solution.labels, first.mask[sides])
    assert segment.verify(first.energy, first.solution)


def test_the_terms_and_the_energy_cover_the_whole_scan(first):
    np.testing.assert_allclose(sum(first.terms.values()), first.evidence, atol=1e-4)
    assert first.evidence.shape == SHAPE
    whole = segment.solve(segment.cut_energy(SCAN, clicks(CENTRE)))
    assert np.array_equal(whole.labels, first.mask)
    assert whole.energy == first.solution.energy


def test_a_correction_adds_a_far_object_or_takes_a_part_away_and_nothing_else(first):
    seeds = clicks(CENTRE)
    seeds[FAR_CENTRE] = 1
    both = segment.cut(SCAN, seeds, previous=first)
    assert dice(both.mask & ~first.mask, TWIN) > 0.9
    assert not (first.mask & ~both.mask).any()
    seeds[20, 30, 31:35] = 2
    less = segment.cut(SCAN, seeds, previous=both)
    assert not (less.mask & ~both.mask).any()
    assert not less.mask[seeds == 2].any()
    assert np.array_equal(less.mask[..., 60:], both.mask[..., 60:])


def test_the_window_grows_to_hold_a_large_object():
    shape = (90, 100, 100)
    large = ball((45, 50, 50), 40, shape)
    assert dice(segment.cut(noisy(large), clicks((45, 45, 40), shape=shape)).mask, large) > 0.95


def test_air_and_bone_do_not_hide_a_faint_object():
    units = 40 * noisy(BALL, 0.2) + 50
    units[:, :16], units[:, 44:] = -1000, 1500
    assert dice(segment.cut(units.astype(np.int16), clicks(CENTRE)).mask, BALL) > 0.9


@pytest.mark.parametrize("axis", range(3))
def test_thick_slices_may_lie_along_any_axis(axis):
    truth = np.moveaxis(ball((6, 25, 25), 17, (13, 50, 50), (5, 1, 1)), 0, axis)
    seeds = np.moveaxis(clicks((6, 25, 25), shape=(13, 50, 50)), 0, axis)
    result = segment.cut(noisy(truth), seeds, spacing=np.roll((2.5, 0.5, 0.5), axis))
    assert dice(result.mask, truth) > 0.95


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("one_by_one", [False, True])
def test_finished_slices_are_filled_between_and_the_object_ends_though_nothing_shows(axis, one_by_one):
    blank = noisy(np.zeros(SHAPE))
    seeds, result = np.zeros(SHAPE, np.uint8), None
    for index in CENTRE[axis] + np.array([-6, 0, 6]):
        np.moveaxis(seeds, axis, 0)[index] = 2 - BALL.take(index, axis)
        if one_by_one:
            result = segment.cut(blank, seeds, previous=result)
    mask = np.moveaxis((result or segment.cut(blank, seeds)).mask, axis, 0)
    between = slice(CENTRE[axis] - 6, CENTRE[axis] + 7)
    assert dice(mask[between], np.moveaxis(BALL, axis, 0)[between]) > 0.9
    assert np.abs(np.flatnonzero(mask.any((1, 2))) - CENTRE[axis]).max() < 18


@pytest.mark.parametrize("model", ["learned", "full"])
def test_a_box_of_six_sides_holds_the_object(model):
    mask = segment.cut(SCAN[..., :50], box=(12, 17, 8, 38, 43, 26), model=model).mask
    assert not mask[26:].any()
    assert dice(mask[:26], BALL[:26, :, :50]) > 0.9


def test_a_box_is_not_left_empty_where_the_network_sees_nothing():
    marks = Marks(np.zeros((6, 8, 8), np.uint8), (1, 1, 7, 7))
    network = Term("network", np.full(marks.seeds.shape, -5, np.float32))
    (box,) = terms.box_terms(marks, network)
    np.testing.assert_array_equal(network.values + box.values > 0, ~marks.background)


def test_only_a_thin_region_is_held_close_to_its_strokes():
    def tube(inner, outer):
        return np.repeat(ball((0, 25, 25), outer, (1, 50, 50)) & ~ball((0, 25, 25), inner, (1, 50, 50)), 4, 0)

    def held(region, strokes):
        grid = Grid(np.zeros((*region.shape, 3), np.float32), 1.0, np.ones(3))
        return regions.stroke_terms(grid, strokes, Term("network", np.where(region, 4.0, -4.0)))

    assert held(tube(0, 20), tube(10, 11)) == []
    (term,) = held(tube(16, 21), tube(18, 19))
    assert (term.values[tube(18, 19)] == 0).all()
    assert (term.values[tube(22, 24)] < -2).all()


def test_a_prior_is_pulled_onto_the_outline():
    assert dice(segment.cut(SCAN, prior=np.roll(BALL, 3, 1) * np.uint8(255)).mask, BALL) > 0.95


def test_a_large_window_is_cut_along_its_outline(first, monkeypatch):
    monkeypatch.setattr(window, "LARGEST_WHOLE", 3_000)
    monkeypatch.setattr(window, "WORKING_SIZE", 3_000)
    banded = segment.cut(SCAN, clicks(CENTRE))
    assert "band" in banded.notes[1]
    assert not banded.band[CENTRE]
    assert dice(banded.mask, first.mask) > 0.98
    corrected = segment.cut(SCAN, clicks(CENTRE, (20, 30, 33)), previous=banded)
    assert not corrected.mask[20, 30, 33]
    assert not (corrected.mask & ~banded.mask).any()
    labels = segment.partition(SCAN, clicks(CENTRE, FAR_CENTRE, np.s_[20, 3:57:53, :])).labels
    assert dice(labels == 1, BALL) > 0.93
    assert dice(labels == 2, TWIN) > 0.93


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 30, 30), (30, 1, 5), (2, 2, 40)])
def test_a_thin_or_blank_volume_obeys_its_seeds(shape):
    seeds = clicks((0, 0, 0), shape=shape)
    assert segment.cut(np.zeros(shape), seeds, spacing=(1, 1, 1)).mask[0, 0, 0]
    assert (segment.partition(np.zeros(shape), seeds, spacing=(1, 1, 1)).labels == 1).all()


def test_an_empty_prior_finds_nothing_and_says_so():
    result = segment.cut(SCAN, prior=np.zeros(SHAPE, bool))
    assert not result.mask.any()
    assert "No object was found" in result.notes[-1]


@pytest.mark.parametrize("spacing", [(1, 1), (1, 0, 1), (1, np.nan, 1), "abc", 2, (1, 1, 1e-6)])
def test_a_bad_spacing_is_refused(spacing):
    with pytest.raises(ValueError, match="spacing is"):
        segment.cut(SCAN, clicks(CENTRE), spacing=spacing)


def test_a_picture_takes_no_spacing():
    with pytest.raises(ValueError, match="for a volume"):
        segment.cut(SCAN[20], clicks(CENTRE)[20], spacing=(1, 1, 1))


def test_distances_agree_with_scipy():
    sources = np.random.default_rng(0).random((7, 9, 11)) < 0.02
    expected = ndimage.distance_transform_edt(~sources, (3, 1, 1.5))
    np.testing.assert_allclose(distance_to(sources, (3, 1, 1.5)), expected, rtol=1e-5)
