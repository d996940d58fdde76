import json
import zipfile

import numpy as np
import pytest

import segment
from segment.files import Volume

SPACING = (2.0, 1.0, 1.0)


@pytest.fixture(scope="module")
def ball():
    """A bright ball in noise, on slices twice as thick as their pixels; and its true mask."""
    k, j, i = np.indices((20, 40, 44))
    truth = (2 * (k - 10)) ** 2 + (j - 18) ** 2 + (i - 25) ** 2 < 11**2
    voxels = 300 * truth - 100 + np.random.default_rng(0).normal(0, 25, truth.shape)
    return Volume(voxels.astype(np.int16), np.diag([*SPACING[::-1], 1]), "mm", is_placed=True), truth


@pytest.fixture
def session(ball):
    return segment.Session(ball[0])


def dice(first, second):
    return 2 * (first & second).sum() / (first.sum() + second.sum())


@pytest.mark.parametrize(
    ("axis", "index", "point"), [(0, 10, (25, 18)), (1, 18, (25, 10)), (2, 25, (18, 10))]
)
def test_a_click_on_any_slice_seeds_that_voxel_and_cuts_as_cut_does(session, ball, axis, index, point):
    session.select_slice(axis, index)
    session.correct(point, 1, radius=0.5)
    assert np.argwhere(session.seeds).tolist() == [[10, 18, 25]]
    assert (session.mask == segment.cut(ball[0].voxels, session.seeds, spacing=SPACING).mask).all()
    assert dice(session.mask, ball[1]) > 0.9


def test_a_brush_is_round_in_space_and_a_thin_line_has_no_gap(session):
    session.select_slice(1, 5)
    session.paint((20, 10), 1, radius=6)
    slices, rows, columns = np.nonzero(session.seeds)
    assert (np.ptp(slices), np.ptp(rows), np.ptp(columns)) == (6, 0, 12)
    session.clear()
    session.paint([(0, 0), (43, 3)], 1, radius=0.5)
    assert session.seeds[:, 5].any(0).all()


def test_the_other_slices_follow_finished_ones_which_stay_as_drawn(session, ball):
    angles = np.linspace(0, 2 * np.pi, 40)
    drawn = {}
    for index, radius in ((7, 9), (13, 9)):
        session.select_slice(0, index)
        session.fill([(0, 0), (43, 0), (43, 39), (0, 39)], 2)
        session.fill(np.stack([25 + radius * np.cos(angles), 18 + radius * np.sin(angles)], 1), 1)
        drawn[index] = session.mask[index]
        session.finish_slice()
    assert all((session.mask[index] == mask).all() for index, mask in drawn.items())
    assert dice(session.mask, ball[1]) > 0.85
    session.finish_slice(False)
    assert not session.seeds[13].any()


def test_slice_marks_tell_marked_from_finished_on_every_axis(session):
    session.select_slice(0, 10)
    session.correct((25, 18), 1, radius=0.5)
    session.select_slice(0, 8)
    session.finish_slice()
    session.select_slice(0, 3)
    session.touch_up((2, 4), 1, radius=0.5)
    for axis, expected in enumerate([{3: 1, 8: 2, 10: 1}, {4: 1, 18: 1}, {2: 1, 25: 1}]):
        session.select_slice(axis, 0)
        assert {index: mark for index, mark in enumerate(session.slice_marks()) if mark} == expected


def test_undo_brings_back_the_very_mask(session):
    session.correct((25, 18), 1)
    before = session.mask
    session.correct((33, 18), 2, radius=2)
    assert (session.mask != before).any()
    assert not (session.mask & ~before).any()
    session.undo()
    assert (session.mask == before).all()


def test_a_second_object_takes_no_voxel_of_the_first(session):
    session.set_box((0, 0, 0, 25, 40, 20))
    session.correct((20, 18), 1, radius=2)
    first = session.mask
    session.add_object()
    session.correct((31, 18), 1, radius=2)
    assert session.mask.any()
    assert (session.labels() == first + 2 * session.mask).all()


def test_the_terms_of_a_result_cover_its_window(session):
    session.correct((25, 18), 1)
    result = session.solve()
    assert result.mask[result.window].sum() == result.mask.sum()
    assert (segment.solve(result.energy).labels == result.mask[result.window]).all()
    assert np.allclose(sum(result.terms.values()), result.evidence, atol=1e-3)


def test_a_project_keeps_the_voxels_their_place_and_the_work(ball, tmp_path):
    segment.files.write_volume(tmp_path / "ball.nii.gz", ball[0].voxels, ball[0])
    volume = segment.files.read_volume(tmp_path / "ball.nii.gz")
    session = segment.Session(volume, box=(10, 4, 2, 40, 33, 18), source=tmp_path / "ball.nii.gz")
    session.select_slice(2, 7)
    session.save(tmp_path / "ball.segment", with_picture=False)
    (tmp_path / "ball.nii.gz").unlink()
    loaded = segment.Session.load(tmp_path / "ball.segment")
    assert (loaded.slice, loaded.box) == ((2, 7), session.box)
    assert loaded.volume.voxels.dtype == np.int16
    assert (loaded.volume.voxels == volume.voxels).all()
    for name, each in (("before.nii", session), ("after.nii", loaded)):
        segment.files.write_volume(tmp_path / name, each.mask, each.volume)
    assert (tmp_path / "before.nii").read_bytes() == (tmp_path / "after.nii").read_bytes()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"depth": 10**6}, "150 megapixels"),
        ({"affine": [[0] * 4] * 4}, "damaged.*affine"),
        ({"slice": [0, 20]}, "damaged.*no slice 20"),
        ({"unit": "ell"}, "damaged.*unit"),
    ],
)
def test_a_project_with_impossible_geometry_is_refused(session, tmp_path, change, words):
    session.save(tmp_path / "good.segment")
    with (
        zipfile.ZipFile(tmp_path / "good.segment") as good,
        zipfile.ZipFile(tmp_path / "bad.segment", "w") as bad,
    ):
        manifest = json.loads(good.read("project.json"))
        manifest["volume"] |= change
        for name in good.namelist():
            bad.writestr(name, json.dumps(manifest) if name == "project.json" else good.read(name))
    with pytest.raises(ValueError, match=words):
        segment.Session.load(tmp_path / "bad.segment")


def test_what_only_a_picture_or_a_volume_can_do_is_refused_by_name(session, disc):
    picture = segment.Session(disc[0])
    for call, words in (
        (session.select_subject, "no main subject"),
        (lambda: session.configure(task="denoise"), "not denoised"),
        (lambda: session.select_slice(3, 0), "axis is 3"),
        (lambda: picture.select_slice(0, 0), "no slices"),
        (picture.finish_slice, "no slices"),
    ):
        with pytest.raises(ValueError, match=words):
            call()


def test_a_box_of_four_sides_goes_through_every_slice_and_is_saved(session, tmp_path):
    session.set_box((10, 4, 40, 32))
    session.save(tmp_path / "a.segment")
    assert segment.Session.load(tmp_path / "a.segment").box == (10, 4, 0, 40, 32, 20)
