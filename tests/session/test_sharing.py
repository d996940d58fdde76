"""Objects that are started on one another: they share out the pixels, or overlap."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import segment

ROWS, COLUMNS = np.mgrid[:48, :96]
CENTRES = [(20, 24), (48, 24), (76, 24)]
DISCS = [np.hypot(COLUMNS - x, ROWS - y) < 15 for x, y in CENTRES]
ALL = np.any(DISCS, 0)


def iou(one, other):
    return (one & other).sum() / (one | other).sum()


@pytest.fixture
def crowd():
    """Its one object has taken three discs that touch."""
    return started()


def started():
    colours = [(200, 60, 50), (220, 200, 60), (60, 60, 200)]
    session = segment.Session(np.select([each[..., None] for each in DISCS], colours, 130).astype(np.uint8))
    session.correct(CENTRES[0], 1, radius=2)
    for centre in CENTRES[1:]:
        session.touch_up(centre, 1, radius=14.9)
    assert iou(session.mask, ALL) > 0.95
    return session


def test_one_click_on_each_gives_each_its_own_and_each_is_one_step(crowd):
    for centre in CENTRES[1:]:
        crowd.add_object()
        before = crowd.labels()
        crowd.correct(centre, 1, radius=2, share=True)
    labels = crowd.labels()
    assert min(iou(labels == number, disc) for number, disc in enumerate(DISCS, 1)) > 0.85
    crowd.undo()
    np.testing.assert_array_equal(crowd.labels(), before)
    crowd.redo()
    np.testing.assert_array_equal(crowd.labels(), labels)


def test_without_sharing_the_earlier_object_keeps_its_pixels(crowd):
    before = crowd.labels()
    crowd.add_object()
    crowd.correct(CENTRES[2], 1, radius=2)
    np.testing.assert_array_equal(crowd.labels(), before)


def test_a_drag_shares_once(crowd):
    before = crowd.mask
    crowd.add_object()
    for step in range(3):
        crowd.correct([(72 + 3 * step, 24), (75 + 3 * step, 24)], 1, radius=2, extend=step > 0, share=True)
    assert iou(crowd.mask, DISCS[2]) > 0.85
    crowd.undo()
    np.testing.assert_array_equal(crowd.labels(), before)


def test_a_box_takes_a_piece_of_an_object_but_none_that_lies_within_it(crowd):
    crowd.add_object()
    crowd.set_box((60, 6, 94, 42), share=True)
    piece = crowd.mask
    assert iou(piece, DISCS[2]) > 0.85
    crowd.add_object()
    crowd.set_box((58, 4, 96, 44), share=True)
    np.testing.assert_array_equal(crowd.labels() == 2, piece)


def test_a_box_that_is_moved_or_removed_gives_back_what_it_took(crowd):
    whole = crowd.mask
    crowd.add_object()
    crowd.set_box((60, 6, 94, 42), share=True)
    at_first_try = crowd.labels()
    crowd.undo()
    crowd.set_box((32, 6, 64, 42), share=True)
    crowd.change_object(0, name="renamed")
    crowd.set_box((60, 6, 94, 42), share=True)
    np.testing.assert_array_equal(crowd.labels(), at_first_try)
    assert crowd.objects[0].name == "renamed"
    crowd.set_box(None, share=True)
    np.testing.assert_array_equal(crowd.labels(), whole)


def test_each_reading_shares_anew():
    session = segment.Session(segment.sample("astronaut").image)
    session.set_mask(np.ones((512, 512), bool))
    session.add_object()
    session.correct((225, 130), 1, share=True)
    areas = [session.mask.sum()]
    for _ in range(3):
        assert session.next_reading()
        areas.append(session.mask.sum())
        assert session.labels().all()
    assert max(areas) > 2 * min(areas)


def test_a_hidden_object_keeps_its_pixels(crowd):
    before = crowd.labels()
    crowd.change_object(0, is_hidden=True)
    crowd.add_object()
    crowd.correct(CENTRES[2], 1, radius=2, share=True)
    np.testing.assert_array_equal(crowd.labels(), before)
    assert "another object" in crowd.solve().notes[0]


def test_a_click_that_is_only_previewed_changes_nothing(crowd):
    crowd.add_object()
    revision = crowd.revision
    assert iou(crowd.preview_click(CENTRES[2], radius=2).mask, DISCS[2]) > 0.85
    assert crowd.revision == revision


def test_an_overlap_is_kept_and_saved_and_the_smaller_object_gets_the_label(crowd, tmp_path):
    whole = crowd.mask
    crowd.add_object(overlaps=True)
    crowd.correct(CENTRES[2], 1, radius=2, share=True)
    crowd.select_object(0)
    crowd.touch_up((2, 2), 2)
    crowd.save(tmp_path / "a.segment")
    loaded = segment.Session.load(tmp_path / "a.segment")
    first, second = loaded.masks()
    np.testing.assert_array_equal(first, whole)
    assert (iou(second, DISCS[2]) > 0.85, loaded.objects[1].overlaps) == (True, True)
    np.testing.assert_array_equal(loaded.labels(), np.where(second, 2, first))
    loaded.change_object(1, overlaps=False)
    np.testing.assert_array_equal(list(loaded.masks()), [first & ~second, second])


def test_overlapping_after_the_click_gives_back_what_it_took(crowd):
    whole = crowd.mask
    crowd.add_object()
    crowd.correct(CENTRES[2], 1, radius=2, share=True)
    shared = list(crowd.masks())
    crowd.change_object(1, overlaps=True)
    np.testing.assert_array_equal(list(crowd.masks()), [whole, shared[1]])
    crowd.undo()
    np.testing.assert_array_equal(list(crowd.masks()), shared)


@pytest.mark.parametrize(
    "make_way",
    [lambda session: session.change_object(1, overlaps=True), lambda session: session.delete_object(0)],
    ids=["overlaps", "deleted"],
)
def test_recompute_stops_avoiding_what_is_no_longer_in_the_way(crowd, make_way):
    crowd.add_object()
    crowd.paint(CENTRES[2], 1, radius=2)
    assert not crowd.mask.any()
    make_way(crowd)
    crowd.recompute()
    assert iou(crowd.mask, DISCS[2]) > 0.85
    revision = crowd.revision
    crowd.recompute()
    assert crowd.revision == revision


points = st.lists(st.tuples(st.integers(0, 95), st.integers(0, 47)), min_size=1, max_size=2)


@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(0, 2), points, st.booleans()), min_size=1, max_size=4))
def test_sharing_obeys_the_stroke_and_only_takes_from_the_others(strokes):
    session = started()
    session.add_object()
    session.add_object()
    for index, line, is_previewed in strokes:
        session.select_object(index)
        before = np.array(list(session.masks()))
        session.correct(line, 1, radius=1, share=True)
        if is_previewed:
            session.preview()
        after = np.array(list(session.masks()))
        assert all(after[index, y, x] for x, y in line)
        assert after.sum(0).max() == 1
        assert not np.delete(after & ~before, index, 0).any()
