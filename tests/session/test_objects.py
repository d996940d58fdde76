import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import segment

points = st.tuples(st.integers(0, 59), st.integers(0, 47))
edits = st.one_of(
    st.tuples(
        st.sampled_from(["correct", "paint", "touch_up"]),
        st.lists(points, min_size=1, max_size=2),
        st.just(1),
    ),
    st.tuples(st.just("set_mask"), st.just(np.ones((48, 60), bool))),
    st.tuples(st.sampled_from(["select_object", "select_object", "delete_object"]), st.integers(0, 2)),
    st.tuples(st.sampled_from(["add_object", "select_subject", "recompute", "smoothness", "undo"])),
)


def masks(session):
    labels = session.labels()
    return {each.name: labels == place + 1 for place, each in enumerate(session.objects)}


@settings(max_examples=15)
@given(st.lists(edits, min_size=4, max_size=8))
def test_work_on_one_object_never_changes_or_overlaps_another(disc, history):
    session = segment.Session(disc[0], box=(12, 6, 48, 42))
    session.add_object()
    for name, *arguments in history:
        before, selected = masks(session), session.objects[session.selected].name
        if name == "smoothness":
            session.adjust(smoothness=100 - session.settings.smoothness)
        else:
            getattr(session, name)(
                *(
                    [arguments[0] % len(before)]
                    if name.endswith("e_object") or name == "select_object"
                    else arguments
                )
            )
        session.preview()
        after = masks(session)
        np.testing.assert_array_equal(after[session.objects[session.selected].name], session.mask)
        if name != "undo" and (name != "delete_object" or len(before) > 1):
            for other in (before.keys() & after.keys()) - (set() if "object" in name else {selected}):
                np.testing.assert_array_equal(after[other], before[other])


def test_strokes_on_another_object_take_nothing_and_say_so(disc):
    session = segment.Session(disc[0], box=(12, 6, 48, 42))
    session.add_object("grass")
    session.correct([(30, 24), (3, 3)], 1, radius=2)
    assert not (session.mask & disc[1]).any()
    assert "another object" in session.solve().notes[-1]


def test_the_list_is_undone_and_saved_with_each_objects_own_settings(disc, tmp_path):
    session = segment.Session(disc[0], box=(12, 6, 48, 42))
    session.add_object("sheep 2", "red")
    session.configure(smoothness=3)
    session.touch_up((4, 4), 1)
    session.change_object(0, name=" ram ", is_hidden=True)
    session.delete_object(1)
    assert session.settings.smoothness == 1
    session.undo()
    session.save(tmp_path / "work.segment")
    opened = segment.Session.load(tmp_path / "work.segment")
    assert [(each.name, each.is_hidden) for each in opened.objects] == [("ram", True), ("sheep 2", False)]
    assert (opened.selected, opened.settings.smoothness, opened.objects[1].colour) == (1, 3, (255, 0, 0))
    revision = opened.revision
    opened.select_object(0)
    assert opened.settings.smoothness == 1
    np.testing.assert_array_equal(opened.labels(), session.labels())
    opened.select_object(1)
    assert opened.revision == revision


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda session: session.select_object(1), "no object 1"),
        (lambda session: session.add_object(" "), "printable"),
        (lambda session: session.change_object(0, colour="no colour"), "no colour"),
        (lambda session: session.save("work.segment", with_picture=False), "no file of it"),
    ],
)
def test_bad_input_is_explained(disc, edit, words):
    with pytest.raises(ValueError, match=words):
        edit(segment.Session(disc[0]))


def test_a_project_that_refers_to_its_photo_follows_it_and_takes_no_other(disc, tmp_path):
    (tmp_path / "old").mkdir()
    Image.fromarray(disc[0]).save(tmp_path / "old/a.png")
    session = segment.Session(disc[0], box=(12, 6, 48, 42), source=tmp_path / "old/a.png")
    session.save(tmp_path / "old/a.segment", with_picture=False)
    folder = (tmp_path / "old").rename(tmp_path / "new")
    np.testing.assert_array_equal(segment.Session.load(folder / "a.segment").mask, session.mask)
    shutil.move(folder / "a.png", tmp_path / "b.png")
    with pytest.raises(ValueError, match="has moved"):
        segment.Session.load(folder / "a.segment")
    assert segment.Session.load(folder / "a.segment", source=tmp_path / "b.png").box == session.box
    Image.fromarray(disc[0][::-1]).save(folder / "a.png")
    with pytest.raises(ValueError, match="has changed"):
        segment.Session.load(folder / "a.segment")
