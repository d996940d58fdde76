import numpy as np
import pytest
from PIL import Image

import segment
from clips import crossing, iou


@pytest.fixture
def viewer(new_user, tmp_path):
    """A user with a video open, and its object boxed on the first frame."""
    frames, masks = crossing(5)
    segment.files.write_video(tmp_path / "clip.mkv", frames, 10)
    user = new_user()
    user.masks = masks
    user.open(tmp_path / "clip.mkv")
    user.keys("R")
    user.drag((20, 40), (40, 60), (60, 80))
    user.settle()
    return user


def rest(user):
    user.until(lambda: not (user.window.video_editor.is_busy or user.editor.is_busy))
    assert user.message == ""


def letters(user):
    return "".join(state[:1] or "." for state in user.scene.work.states())


def test_follow_correct_undo_and_export(viewer, tmp_path):
    viewer.keys("Right")
    viewer.keys("W")
    rest(viewer)
    assert letters(viewer) == "mffff"
    assert iou(viewer.scene.mask, viewer.masks[1]) > 0.85

    viewer.editor.stack_bar.slider.setValue(3)
    viewer.keys("K")
    rest(viewer)
    marked = viewer.scene.work.labels(3)
    viewer.keys("Shift+Left")
    viewer.keys("Right")
    viewer.keys("T")
    viewer.drag((44, 42), (44, 36))
    assert letters(viewer) == "mmomf"
    rest(viewer)
    assert letters(viewer) == "mmfmf"
    assert np.array_equal(viewer.scene.work.labels(3), marked)

    viewer.keys("Right")
    viewer.keys("Ctrl+Z")
    rest(viewer)
    assert (viewer.editor.stack_bar.slider.value(), letters(viewer)) == (1, "mffmf")
    assert not viewer.scene.mask[36, 44]

    (tmp_path / "masks").mkdir()
    exports = viewer.window.commands.video_exports
    viewer.answering(exports["masks"].trigger, tmp_path / "masks")
    viewer.answering(exports["outlined"].trigger, tmp_path / "out.mp4")
    written = [np.array(Image.open(path)) > 0 for path in sorted((tmp_path / "masks").iterdir())]
    assert all(iou(*pair) > 0.85 for pair in zip(written, viewer.masks, strict=True))
    assert len(segment.files.Video(tmp_path / "out.mp4")) == 5


def test_every_export_asks_about_frames_that_are_not_followed(viewer, tmp_path):
    exports = viewer.window.commands.video_exports
    viewer.answering(exports["coco"].trigger, "Go Back")
    for kind, name in (
        ("coco", "a.json"),
        ("filled", "a.avi"),
        ("confidence", "a.csv"),
        ("cut-outs", "c"),
        ("yolo", "y"),
        ("training", "t"),
    ):
        if "." not in name:
            (tmp_path / name).mkdir()
        viewer.answering(exports[kind].trigger, "Export Anyway", tmp_path / name)
        assert viewer.message == ""
    assert [len(each.objects) for each in segment.files.read_set(tmp_path / "a.json").pictures] == [1]
    assert (tmp_path / "a.csv").read_text().splitlines()[1:] == ["0,00000,1.000"]
    assert segment.files.Video(tmp_path / "a.avi")[0].pixels[5, 5].min() > 240
    assert all((tmp_path / name).exists() for name in ("c/00000.png", "y/00000.txt", "t/data.yaml"))


def test_following_stops_and_a_project_finds_its_moved_video(viewer, tmp_path):
    viewer.window.commands.follow.trigger()
    viewer.window.commands.stop.trigger()
    rest(viewer)
    assert letters(viewer).endswith(".")
    viewer.keys("Ctrl+S", tmp_path / "work.segment")
    moved = (tmp_path / "clip.mkv").rename(tmp_path / "moved.mkv")
    viewer.open(tmp_path / "work.segment", "Find Video…", moved)
    assert viewer.scene.work.video.path == moved
    assert iou(viewer.scene.mask, viewer.masks[0]) > 0.85


def test_unsaved_work_on_a_folder_of_frames_is_recovered(new_user, tmp_path):
    (tmp_path / "frames").mkdir()
    for number, pixels in enumerate(crossing(3)[0]):
        Image.fromarray(pixels).save(tmp_path / "frames" / f"{number}.png")
    user = new_user()
    user.answering(user.window.commands.open_frames.trigger, tmp_path / "frames")
    user.keys("Right")
    user.drag((44, 60))
    user.until(lambda: list((tmp_path / "recovery").glob("*/*.segment")))
    (copy,) = (tmp_path / "recovery").glob("*/*.segment")
    assert segment.VideoSession.load(copy).states().tolist() == ["", "marked", ""]

    user.settle()
    user.answering(user.window.commands.export_mask.trigger, tmp_path / "frames/1.png", "Yes")
    assert "would overwrite" in user.message


def test_another_object_starts_unmarked_on_any_frame(viewer):
    for frame, count in ((0, 2), (1, 2)):
        viewer.editor.stack_bar.slider.setValue(frame)
        viewer.keys("Ctrl+N")
        rest(viewer)
        assert (len(viewer.scene.session.objects), letters(viewer)) == (count, ".....")
    viewer.keys("Ctrl+Up")  # The first object has no mask here, and yet it is not one to start afresh.
    viewer.keys("Ctrl+N")
    rest(viewer)
    assert (len(viewer.scene.session.objects), letters(viewer)) == (3, ".....")
