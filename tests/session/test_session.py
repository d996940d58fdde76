import subprocess
import sys

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import ndimage

import segment


@pytest.fixture
def session(disc):
    return segment.Session(disc[0])


def overlap(mask, truth):
    return (mask & truth).sum() / (mask | truth).sum()


def test_two_strokes_find_the_object(session, disc):
    session.paint([(24, 24), (36, 24)], 1, radius=2)
    session.paint([(3, 3), (56, 3)], 2, radius=2)
    assert overlap(session.mask, disc[1]) > 0.9


def test_the_mask_is_empty_until_the_object_is_marked(session):
    session.paint((3, 3), 2)
    assert session.mask.shape == (48, 60)
    assert not session.mask.any()
    assert session.preview().energy is None


points = st.tuples(st.integers(-10, 70), st.integers(-10, 58))
inner_points = st.tuples(st.integers(0, 299), st.integers(0, 199))


@given(inner_points, inner_points, st.sampled_from([0.5, 1, 7.5]))
def test_a_fast_stroke_leaves_no_gap(start, stop, radius):
    session = segment.Session(np.zeros((200, 300), np.uint8))
    session.paint([start, stop], 1, radius=radius)
    assert session.seeds[start[::-1]] == session.seeds[stop[::-1]] == 1
    assert ndimage.label(session.seeds, np.ones((3, 3)))[1] == 1


def test_a_dab_is_a_disc_of_the_radius(session):
    session.paint((20, 10), 2, radius=6)
    rows, columns = np.mgrid[:48, :60]
    assert np.array_equal(session.seeds, 2 * (np.hypot(rows - 10, columns - 20) <= 6))


def test_undo_removes_the_whole_stroke(session):
    session.paint((5, 5), 2)
    before = session.seeds.copy()
    session.paint((5, 5), 1)
    session.paint([(5, 5), (40, 30)], 1, extend=True)
    session.paint([(40, 30), (5, 8)], 1, extend=True)
    after = session.seeds.copy()
    session.undo()
    assert np.array_equal(session.seeds, before)
    session.redo()
    assert np.array_equal(session.seeds, after)


def test_a_stroke_that_starts_off_the_picture_is_still_its_own_step(session):
    session.paint((5, 5), 2)
    before = session.seeds.copy()
    session.paint((-50, 30), 1)
    session.paint([(-50, 30), (30, 30)], 1, extend=True)
    session.undo()
    assert np.array_equal(session.seeds, before)


def test_an_edit_that_changes_nothing_leaves_no_step_and_keeps_redo(session):
    session.paint((5, 5), 1)
    session.undo()
    session.paint((30, 30), 0)
    session.clear()
    assert (session.can_undo, session.can_redo) == (False, True)
    session.paint((30, 30), 1)
    assert (session.can_undo, session.can_redo) == (True, False)


def test_one_undo_takes_back_a_clear(session):
    session.paint((30, 24), 1)
    session.set_box((-5, 5, 50, 100))
    seeds, revision = session.seeds.copy(), session.revision
    session.clear()
    assert (session.box, session.seeds.any()) == (None, False)
    assert session.revision != revision
    session.undo()
    assert (session.box, session.revision) == ((0, 5, 50, 48), revision)
    assert np.array_equal(session.seeds, seeds)


edits = st.one_of(
    st.tuples(st.just("paint"), st.lists(points, min_size=1, max_size=3), st.sampled_from([1, 1, 2, 0])),
    st.tuples(st.just("set_box"), st.sampled_from([None, (12, 6, 48, 42), (5, 2, 40, 46)])),
    st.tuples(st.just("smoothness"), st.sampled_from([0, 1, 4])),
    st.tuples(st.just("connectivity"), st.sampled_from([4, 8])),
    st.tuples(st.sampled_from(["undo", "redo", "clear"])),
)


@settings(max_examples=30)
@given(st.lists(st.tuples(edits, st.sampled_from([None, "preview", "solve"])), min_size=3, max_size=10))
@example([(("paint", [(30, 24)], 1), "solve"), (("undo",), None), (("paint", [(3, 3)], 1), "preview")])
def test_the_mask_is_that_of_cut_whatever_led_there(disc, history):
    session = segment.Session(disc[0])
    session.paint((30, 20), 1, radius=3)
    for (name, *arguments), then in history:
        if name in ("smoothness", "connectivity"):
            session.configure(**{name: arguments[0]})
        else:
            getattr(session, name)(*arguments)
        if then:
            getattr(session, then)()
    expected = np.zeros((48, 60), bool)
    if session.box or (session.seeds == 1).any():
        options = {name: getattr(session.settings, name) for name in ("smoothness", "connectivity")}
        expected = segment.cut(disc[0], session.seeds, box=session.box, **options).mask
    assert np.array_equal(session.mask, expected)


def test_a_preview_obeys_new_seeds(session):
    session.paint((30, 24), 1)
    settled = session.solve()
    session.paint((5, 40), 1, radius=2)
    preview = session.preview()
    assert preview.is_preview
    assert (settled.mask[40, 5], preview.mask[40, 5]) == (False, True)
    assert np.array_equal(preview.mask, segment.solve(preview.energy).labels)


def test_a_large_picture_has_a_small_preview_from_its_first_thin_stroke(disc):
    session = segment.Session(disc[0].repeat(20, axis=0).repeat(20, axis=1))
    session.set_box((200, 100, 1000, 860))
    session.paint([(500, 480), (700, 480)], 1, radius=0.5)
    first = session.preview().mask
    session.paint([(590, 300), (610, 300)], 2, radius=0.5)
    second = session.preview().mask
    scale = len(first) / 960
    spot = int(300 * scale), int(600 * scale)
    assert scale < 0.6
    assert (first[spot], second[spot]) == (True, False)


def test_a_change_to_the_cutout_alone_costs_no_solve(session):
    session.paint((30, 24), 1)
    result = session.solve()
    session.configure(softness=3, background="white", crop=True)
    assert session.solve() is result


def test_ink_marks_and_settings_reach_the_denoising():
    page = np.random.default_rng(0).normal(220, 2, (80, 120))
    page[20:60, 10:110:10] = page[20:60, 11:111:10] = 40
    page = page.astype(np.uint8)
    session = segment.Session(page)
    session.configure(task="denoise", faint_ink=0.8, denoise_method="scan")
    before = session.mask
    assert session.solve().method == "scan"
    assert np.array_equal(before, segment.denoise(page, faint_ink=0.8, method="scan").mask)
    session.mark_ink([(20, 10), (20, 70)], 2)
    assert not before[22:58, 20].any()
    assert session.mask[:, 18:24].all()
    assert np.array_equal(session.mask[:, 40:], before[:, 40:])
    session.undo()
    assert np.array_equal(session.mask, before)


def test_denoising_gives_the_mask_of_denoise(disc):
    noisy = disc[1] ^ (np.random.default_rng(2).random(disc[1].shape) < 0.1)
    session = segment.Session(noisy)
    session.configure(task="denoise", flip_rate=0.1, connectivity=4)
    assert np.array_equal(session.mask, segment.denoise(noisy, flip_rate=0.1, connectivity=4).mask)


def test_the_callers_seeds_and_the_sessions_cannot_change_each_other(disc):
    seeds = np.zeros((48, 60), np.uint8)
    session = segment.Session(disc[0], seeds)
    session.paint((30, 24), 1)
    assert not seeds.any()
    for array in (session.seeds, session.mask):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda session: session.paint((1, 1), 3), "label is 3"),
        (lambda session: session.paint((1, 1), 1, radius=0), "radius is 0"),
        (lambda session: session.paint([], 1), "points have shape"),
        (lambda session: session.paint([(1, 1), (np.nan, 1)], 1), "points reach nan"),
        (lambda session: session.set_box((9, 9, 9, 20)), "is empty"),
        (lambda session: session.set_box((70, 2, 90, 30)), "outside the image, which is 60 wide"),
        (lambda session: session.set_seeds(np.zeros((60, 48), int)), r"\(60, 48\)"),
        (lambda session: session.configure(smoothness=np.nan), "smoothness is nan"),
        (lambda session: session.configure(softness=2, connectivity=6), "connectivity is 6"),
        (lambda session: session.configure(smoothness=500), "from 0 to 100"),
        (lambda session: session.configure(model="deep"), "model is 'deep'"),
        (lambda session: session.touch_up((1, 1), 0), "label is 0"),
        (lambda session: session.fill([(1, 1), (5, 5)], 1), "three points"),
        (lambda session: session.set_mask(np.eye(3)), r"\(3, 3\)"),
        (lambda session: session.configure(flip_rate=0.5), "flip_rate is 0.5"),
        (lambda session: session.configure(smooth=1), "no setting 'smooth'"),
        (lambda session: segment.Session("cat.jpg"), "read_picture"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(session, edit, words):
    revision = session.revision
    with pytest.raises(ValueError, match=words):
        edit(session)
    assert session.revision == revision


def test_a_session_imports_no_qt():
    script = "import sys, segment; segment.Session; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
