import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import segment
from segment.session import cutters


@pytest.fixture
def session(disc):
    session = segment.Session(disc[0])
    session.correct((30, 24), 1)
    return session


def test_a_correction_is_that_of_cut_however_its_drag_is_pieced(session, disc):
    first = segment.cut(disc[0], session.seeds)
    np.testing.assert_array_equal(session.mask, first.mask)
    session.correct((22, 16), 2, radius=2)
    session.solve()
    session.correct([(22, 16), (38, 16)], 2, radius=2, extend=True)
    np.testing.assert_array_equal(session.mask, segment.cut(disc[0], session.seeds, previous=first).mask)


def test_painting_or_recomputing_cuts_afresh(session, disc):
    session.correct((22, 16), 2, radius=2)
    session.recompute()
    np.testing.assert_array_equal(session.mask, segment.cut(disc[0], session.seeds).mask)
    session.undo()
    session.paint((5, 5), 2)
    np.testing.assert_array_equal(session.mask, segment.cut(disc[0], session.seeds).mask)


points = st.tuples(st.integers(0, 59), st.integers(0, 47))
edits = st.one_of(
    st.tuples(
        st.sampled_from(["correct", "touch_up"]),
        st.lists(points, min_size=1, max_size=2),
        st.sampled_from([1, 2]),
    ),
    st.tuples(st.just("correct"), points, st.just(0)),
    st.tuples(st.just("fill"), st.lists(points, min_size=3, max_size=4), st.sampled_from([1, 2])),
    st.tuples(st.sampled_from(["fill_holes", "recompute", "select_subject", "clear"])),
)


@settings(max_examples=12)
@given(st.lists(edits, min_size=2, max_size=5))
def test_undo_and_redo_bring_back_the_very_masks_and_previews_change_none(disc, history):
    eager, lazy = (segment.Session(disc[0], box=(10, 5, 50, 43)) for _ in range(2))
    shown = {eager.revision: eager.mask}
    for name, *arguments in history:
        for session in (eager, lazy):
            getattr(session, name)(*arguments)
        shown[eager.revision] = eager.mask
        lazy.preview()
        assert (eager.mask[eager.seeds > 0] == (eager.seeds[eager.seeds > 0] == 1)).all()
    np.testing.assert_array_equal(lazy.mask, eager.mask)
    for move, can in ((eager.undo, "can_undo"), (eager.redo, "can_redo")):
        while getattr(eager, can):
            move()
            np.testing.assert_array_equal(eager.mask, shown[eager.revision])


def test_the_literal_brush_and_the_lasso_change_just_what_they_cover(session):
    expected, (rows, columns) = session.mask.copy(), np.mgrid[:48, :60]
    session.touch_up((30, 24), 2, radius=3)
    session.touch_up((5, 5), 1, radius=2)
    session.fill([(50, 40), (70, 40), (70, 60), (50, 60)], 1)
    expected[np.hypot(rows - 24, columns - 30) <= 3] = False
    expected[np.hypot(rows - 5, columns - 5) <= 2] = expected[40:, 50:] = True
    np.testing.assert_array_equal(session.mask, expected)
    session.recompute()
    assert session.mask[[24, 5, 45], [30, 5, 55]].tolist() == [False, True, True]


def test_fill_holes_fills_only_what_is_enclosed(disc):
    session, holed = segment.Session(disc[0]), disc[1].copy()
    holed[20:24, 28:32] = holed[30:, 29:31] = False
    session.set_mask(holed)
    session.fill_holes()
    assert (session.mask != holed).sum() == 16
    assert session.mask[20:24, 28:32].all()


def test_a_mask_from_elsewhere_is_kept_to_the_pixel_until_it_is_corrected(disc):
    session, half = segment.Session(disc[0]), disc[1] & (np.arange(60) < 34)
    session.set_mask(half)
    np.testing.assert_array_equal(session.mask, half)
    session.correct((39, 24), 1, radius=2)
    assert np.mean(session.mask == disc[1]) > 0.99


def test_a_slide_is_one_step_of_undo_and_leaves_configured_settings_alone(session):
    session.correct((22, 16), 2, radius=2)
    before = session.mask
    session.adjust(smoothness=2)
    session.adjust(smoothness=30, extend=True)
    session.configure(softness=3)
    session.undo()
    assert (session.settings.smoothness, session.settings.softness) == (1, 3)
    np.testing.assert_array_equal(session.mask, before)
    session.redo()
    assert session.settings.smoothness == 30


def test_the_preview_is_the_result_but_for_detail():
    sample = segment.sample("coffee")
    session = segment.Session(sample.image, sample.seeds)
    session.solve()
    session.correct([(330, 330), (400, 260)], 2)
    preview, mask = session.preview(), session.mask
    assert preview.is_preview
    assert not preview.mask[session.seeds == 2].any()
    assert (preview.mask & mask).sum() / (preview.mask | mask).sum() > 0.98


def test_a_project_holds_all_the_work_and_opens_without_solving(session, disc, tmp_path, monkeypatch):
    session = segment.Session(disc[0], source=tmp_path / "disc.png")
    session.set_mask(disc[1])
    session.correct((22, 16), 2, radius=2)
    session.touch_up((5, 5), 1)
    session.mark_unsure([(16, 20), (16, 30)], radius=3)
    session.save(tmp_path / "work.segment")
    with monkeypatch.context() as patch:
        patch.delattr(cutters, "make_cut")
        opened = segment.Session.load(tmp_path / "work.segment")
        np.testing.assert_array_equal(opened.mask, session.mask)
    assert opened.source == tmp_path / "disc.png"
    assert opened.unsure[25, 16]
    assert opened.solve().energy.shape == (48, 60)
    for edit in (lambda each: each.correct((40, 30), 2), segment.Session.recompute):
        edit(opened), edit(session)
        np.testing.assert_array_equal(opened.mask, session.mask)


def test_a_picture_that_cannot_be_cut_still_saves_its_marks(tmp_path):
    session = segment.Session(np.full((9, 9), np.nan), box=(1, 1, 5, 5))
    session.save(tmp_path / "work.segment")
    assert segment.Session.load(tmp_path / "work.segment").box == (1, 1, 5, 5)
