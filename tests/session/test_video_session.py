"""A stand-in for the tracker carries its first mask on, so that each frame tells where it came from."""

import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import segment
from clips import crossing, disc, frame
from segment.session.video import following

COUNT = 8


@pytest.fixture
def work(tmp_path, monkeypatch):
    def carry(frames, labels, **_):
        objects = {
            number: SimpleNamespace(mask=labels == number, confidence=0.9, is_doubtful=False)
            for number in np.unique(labels[labels > 0])
        }
        return (SimpleNamespace(objects=objects, is_other_scene=False) for _ in frames)

    monkeypatch.setattr(following, "follow", carry)
    segment.files.write_video(tmp_path / "clip.avi", crossing(COUNT)[0], 10)
    return segment.VideoSession(segment.files.Video(tmp_path / "clip.avi"))


def mark(work, frame, x):
    work.select_frame(frame)
    work.session.set_mask(disc(x, 60))


def places(work, number=1):
    columns = (np.nonzero(work.labels(frame) == number)[1] for frame in range(COUNT))
    return [round(each.mean()) if len(each) else None for each in columns]


def letters(work):
    return "".join(state[:1] or "." for state in work.states())


def test_a_correction_is_followed_to_the_next_marked_frame_and_no_farther(work):
    mark(work, 6, 150)
    mark(work, 2, 30)
    assert list(work.follow()) == [3, 4, 5, 1, 0, 7]
    mark(work, 3, 90)
    assert letters(work) == "ffmmoomf"
    assert list(work.follow(only_again=True)) == [4, 5]
    assert places(work) == [30, 30, 30, 90, 90, 90, 150, 150]


def test_following_goes_on_where_it_stopped_and_heeds_an_edit_meanwhile(work):
    mark(work, 0, 30)
    steps = work.follow()
    assert [next(steps), next(steps)] == [1, 2]
    assert list(work.follow(only_again=True)) == []
    mark(work, 4, 90)
    assert sorted(steps) == [3, 5, 6, 7]
    assert places(work) == [30] * 4 + [90] * 4


def test_undo_takes_back_an_edit_with_all_that_followed_from_it(work):
    mark(work, 0, 30)
    list(work.follow())
    work.select_frame(4)
    work.session.touch_up((100, 60), 1)
    assert work.can_undo
    work.session.touch_up((110, 60), 1, extend=True)
    list(work.follow())
    corrected = places(work)
    work.select_frame(7)
    work.undo()
    assert (work.frame, letters(work), places(work)) == (4, "mfffffff", [30] * COUNT)
    work.redo()
    assert (letters(work), places(work)) == ("mfffmfff", corrected)
    work.undo()
    work.undo()
    assert (letters(work), work.can_undo) == ("." * COUNT, False)


def test_looking_marks_nothing_but_clearing_does(work):
    mark(work, 0, 30)
    list(work.follow())
    revision = work.revision
    work.select_frame(5)
    assert np.array_equal(work.session.mask, disc(30, 60))
    work.session.adjust(smoothness=2)
    assert work.revision == revision
    work.session.clear()
    list(work.follow())
    assert places(work) == [30] * 5 + [None] * 3
    work.set_marked(False)
    list(work.follow())
    assert places(work) == [30] * COUNT


def test_the_frames_after_a_change_of_scene_are_doubtful(tmp_path):
    frames = [crossing(1)[0][0], frame(ground=(200, 60, 160), seed=5)[0]]
    segment.files.write_video(tmp_path / "clip.avi", frames, 10)
    work = segment.VideoSession(segment.files.Video(tmp_path / "clip.avi"))
    mark(work, 0, 40)
    list(work.follow())
    assert letters(work) == "md"


def test_an_empty_mask_that_has_been_solved_marks_nothing(work):
    work.session.solve()
    work.session.adjust(smoothness=2)
    assert letters(work) == "." * COUNT
    work.session.add_object()
    work.session.solve()
    assert letters(work) == "." * COUNT


def test_a_bad_frame_stops_only_the_following_that_meets_it(work, tmp_path):
    (tmp_path / "frames").mkdir()
    for number, picture in enumerate(work.video):
        Image.fromarray(picture.pixels).save(tmp_path / "frames" / f"{number}.png")
    (tmp_path / "frames/4.png").write_bytes(b"lost")
    work = segment.VideoSession(segment.files.Video(tmp_path / "frames"))
    mark(work, 6, 90)
    mark(work, 2, 30)
    with pytest.raises(ValueError, match=r"4\.png"):
        list(work.follow())
    assert letters(work) == "ffmf..mf"


def test_an_object_that_is_added_later_is_followed_through_anothers_marked_frame(work):
    mark(work, 0, 30)
    work.select_frame(3)
    work.session.add_object("ball")
    work.session.set_mask(disc(150, 60))
    list(work.follow())
    assert (places(work, 1), places(work, 2)) == ([30] * COUNT, [150] * COUNT)
    work.select_frame(0)
    work.session.delete_object(0)
    assert places(work, 1) == [150] * COUNT


def test_a_project_keeps_marks_masks_and_what_is_left_to_follow(work, tmp_path):
    mark(work, 1, 30)
    list(work.follow())
    work.select_frame(5)
    work.session.correct((52, 60), 1)
    work.session.change_object(0, name="ball", category="toy")
    work.save(tmp_path / "a.segment")
    loaded = segment.VideoSession.load(tmp_path / "a.segment")
    assert (loaded.frame, letters(loaded), loaded.session.objects) == (5, "fmfffmoo", work.session.objects)
    assert np.array_equal(loaded.session.seeds, work.session.seeds)
    assert all(np.array_equal(loaded.labels(frame), work.labels(frame)) for frame in range(COUNT))
    assert list(loaded.follow()) == [6, 7]
    with pytest.raises(ValueError, match="project of a video"):
        segment.Session.load(tmp_path / "a.segment")


def test_a_moved_or_changed_video_is_relinked_only_on_request(work, tmp_path):
    project = tmp_path / "a.segment"
    mark(work, 1, 30)
    work.save(project)
    work.video.close()
    moved = work.video.path.rename(tmp_path / "moved.avi")
    with pytest.raises(segment.LostPhoto, match="has moved"):
        segment.VideoSession.load(project)
    assert places(segment.VideoSession.load(project, source=moved))[1] == 30
    segment.files.write_video(moved, crossing(COUNT, step=1)[0], 10)
    with pytest.raises(segment.LostPhoto, match="has changed since"):
        segment.VideoSession.load(project, source=moved)
    assert places(segment.VideoSession.load(project, source=moved, relink=True))[1] == 30
    segment.files.write_video(moved, crossing(3)[0], 10)
    with pytest.raises(segment.LostPhoto, match="as many frames"):
        segment.VideoSession.load(project, source=moved, relink=True)


@pytest.mark.parametrize(("old", "new"), [(b'"frame": 7', b'"frame": 70'), (b'"counts": "', b'"counts": "7')])
def test_a_damaged_project_is_refused(work, tmp_path, old, new):
    mark(work, 1, 30)
    list(work.follow())
    work.save(tmp_path / "a.segment")
    with (
        zipfile.ZipFile(tmp_path / "a.segment") as source,
        zipfile.ZipFile(tmp_path / "b.segment", "w") as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    with pytest.raises(ValueError, match="is damaged"):
        segment.VideoSession.load(tmp_path / "b.segment")
