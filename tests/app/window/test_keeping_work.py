import shlex
import shutil
import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication

import segment
from segment_app.cli import main
from segment_app.window.canvas.images import to_picture
from segment_app.window.documents.exports import quoted_command

from .conftest import slowly


def copies(folder):
    return list((folder / "recovery").glob("*/*.segment"))


@pytest.fixture
def killed(marked, tmp_path):
    """The seeds of a window that left a copy of its work and no lock, as a dead process does."""
    marked.until(lambda: copies(tmp_path) and not marked.window.documents.recovery._pause.isActive())
    marked.until(lambda: not marked.window.documents.recovery._worker.is_busy)
    shutil.copytree(copies(tmp_path)[0].parent, tmp_path / "recovery" / ("0" * 16))
    marked.answering(marked.window.close, "Discard")
    return marked.session.seeds


def test_a_photo_is_opened_marked_and_exported(new_user, photo, disc, tmp_path):
    user = new_user()
    user.open(photo)
    user.drag((40, 36), (56, 36))
    user.drag((5, 5), (90, 5), button=Qt.MouseButton.RightButton)
    user.keys("Ctrl+Shift+E", tmp_path / "mask")
    user.keys("Ctrl+E", tmp_path / "cutout.png")
    mask, cutout = (segment.files.read_picture(tmp_path / name) for name in ("mask.png", "cutout.png"))
    assert np.array_equal(mask.pixels, 255 * user.session.mask)
    assert np.mean((cutout.alpha > 127) == disc) > 0.98


def test_the_cutout_is_cropped_on_white_in_the_file_and_on_the_clipboard(marked, tmp_path):
    marked.click(marked.editor.sidebar.settings.behind.buttons["white"])
    marked.editor.sidebar.settings.crop.click()
    marked.keys("Ctrl+E", tmp_path / "cutout.png")
    marked.keys("Ctrl+C")
    pixels = segment.files.read_picture(tmp_path / "cutout.png").pixels
    assert pixels.shape == pytest.approx((41, 41, 3), abs=6)
    assert pixels[0, 0].tolist() == [255, 255, 255]
    assert np.array_equal(to_picture(QApplication.clipboard().image()).pixels, pixels)


def test_the_command_shown_with_exported_seeds_gives_the_same_mask(marked, tmp_path, monkeypatch):
    marked.editor.sidebar.settings.controls["smoothness"].slider.setValue(1)
    marked.click(marked.editor.sidebar.settings.controls["connectivity"].buttons[4])
    marked.keys("R")
    marked.drag((20, 2), (60, 70))
    marked.answering(marked.window.commands.export_seeds.trigger, tmp_path / "my seeds.png")
    marked.settle()
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(marked.message.split("  segment ")[1])) == 0
    assert np.array_equal(segment.files.read_picture("mask.png").pixels > 0, marked.scene.mask)


def test_exported_seeds_can_be_imported(marked, tmp_path):
    seeds, commands = marked.session.seeds.copy(), marked.window.commands
    marked.answering(commands.export_seeds.trigger, tmp_path / "seeds.png")
    marked.keys("Ctrl+Backspace")
    marked.answering(commands.import_seeds.trigger, tmp_path / "seeds.png")
    assert np.array_equal(marked.session.seeds, seeds)


def test_the_command_is_quoted_for_the_users_shell():
    words = ["segment", "cut", r"C:\My photos\a&b.jpg", "--box", "1,2,3,4"]
    assert quoted_command(words, for_windows=True) == r'segment cut "C:\My photos\a&b.jpg" --box "1,2,3,4"'
    assert shlex.split(quoted_command(words, for_windows=False)) == words


def test_a_mask_made_elsewhere_opens_as_it_is(marked, disc, tmp_path):
    segment.files.write_mask(tmp_path / "other.png", np.roll(disc, 9, 1))
    marked.answering(marked.window.commands.open_mask.trigger, tmp_path / "other.png")
    marked.settle()
    assert np.array_equal(marked.scene.mask, np.roll(disc, 9, 1))


def test_after_recovery_no_export_overwrites_the_photo(killed, new_user, photo):
    user = new_user()
    user.answering(lambda: user.window.start(None), "Restore")
    user.settle()
    user.keys("Ctrl+Shift+E", photo, "Yes")
    assert "would overwrite the input" in user.message


def test_a_saved_project_opens_as_it_was(marked, new_user, tmp_path):
    marked.click(marked.editor.sidebar.settings.controls["connectivity"].buttons[4])
    assert marked.window.isWindowModified()
    marked.keys("Ctrl+S", tmp_path / "work")
    marked.settle()
    assert not marked.window.isWindowModified()
    assert marked.window.close()
    other = new_user()
    other.open(tmp_path / "work.segment")
    assert np.array_equal(other.scene.mask, marked.scene.mask)
    assert other.editor.sidebar.settings.controls["connectivity"].buttons[4].isChecked()


def test_closing_with_unsaved_work_asks_first(marked, tmp_path):
    assert not marked.answering(marked.window.close, "Cancel")
    assert not marked.answering(marked.window.close, "Save", "Cancel")
    assert marked.answering(marked.window.close, "Save", tmp_path / "work.segment")
    assert np.array_equal(segment.Session.load(tmp_path / "work.segment").seeds, marked.session.seeds)


def test_undoing_everything_leaves_nothing_to_save(marked, tmp_path):
    marked.until(lambda: copies(tmp_path))
    marked.keys("Ctrl+Z")
    marked.keys("Ctrl+Z")
    assert not marked.window.isWindowModified()
    assert copies(tmp_path) == []


def test_a_failed_save_keeps_the_window_and_the_work(marked, tmp_path):
    assert not marked.answering(marked.window.close, *slowly("Save", tmp_path / "disc.png", "Yes"))
    assert "would overwrite the input" in marked.message
    assert marked.window.isWindowModified()


@pytest.mark.parametrize("name", ["notes.png", "notes.segment"])
def test_a_failed_open_is_explained_and_keeps_the_work(marked, tmp_path, name):
    session = marked.session
    (tmp_path / name).write_text("no picture")
    marked.open(tmp_path / name)
    assert f"Could not open {name}" in marked.message
    assert marked.session is session


def test_opening_over_unsaved_work_asks_first(marked, photo):
    session = marked.session
    marked.open(photo, "Cancel")
    assert marked.session is session
    marked.open(photo, "Discard")
    assert not marked.session.seeds.any()


def test_of_several_pages_the_first_opens_with_a_notice(new_user, tmp_path):
    first, second = (Image.new("RGB", (20, 10), colour) for colour in ("red", "blue"))
    first.save(tmp_path / "two.gif", save_all=True, append_images=[second])
    user = new_user()
    user.open(tmp_path / "two.gif")
    assert user.session.picture.pixels[0, 0].tolist() == [255, 0, 0]
    assert "several pages" in user.message


def test_a_pasted_picture_opens(new_user):
    image = QImage(7, 5, QImage.Format.Format_ARGB32)
    image.fill(0x80102030)
    QApplication.clipboard().setImage(image)
    user = new_user()
    user.keys("Ctrl+V")
    assert user.session.picture.pixels.tolist() == [[[16, 32, 48]] * 7] * 5
    assert user.session.picture.alpha[0, 0] == 128


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # Older Qt lacks the form that replaces this one.
def test_a_dropped_file_opens(new_user, photo):
    user, data = new_user(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(photo)])
    details = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(user.window, kind(QPoint(50, 50), *details))
    user.until(lambda: user.scene)
    assert user.window.windowTitle().startswith("disc")


def test_a_sample_opens_from_the_first_page_with_no_strokes(new_user):
    user = new_user()
    user.click(user.window.welcome.cards["chelsea"])
    assert user.session.source.stem == "chelsea"
    assert not user.session.seeds.any()
    assert not user.window.isWindowModified()


def test_the_work_of_a_killed_window_is_offered_until_it_is_restored(killed, new_user, tmp_path):
    user = new_user()
    user.answering(lambda: user.window.start(None), *slowly("Later"))
    assert user.scene is None
    user.answering(lambda: user.window.start(None), "Restore")
    assert np.array_equal(user.session.seeds, killed)
    assert user.window.isWindowModified()
    assert len(copies(tmp_path)) == 1


def test_discarded_work_is_not_offered_again(killed, new_user, tmp_path):
    user = new_user()
    user.answering(lambda: user.window.start(None), "Discard")
    assert list((tmp_path / "recovery").iterdir()) == []


def test_the_work_of_a_living_window_is_not_offered(marked, new_user, tmp_path):
    marked.until(lambda: copies(tmp_path))
    assert not new_user().window.opener.offer_recovery()
    assert copies(tmp_path)


def test_undo_does_not_wait_for_a_slow_recovery_copy_which_then_leaves_nothing(user, tmp_path, monkeypatch):
    has_begun = threading.Event()
    may_end = threading.Event()
    was_let_go = []
    save = segment.Session.save

    def slow_save(session, path):
        has_begun.set()
        was_let_go.append(may_end.wait(10))
        path.parent.mkdir(exist_ok=True)  # As if it had outrun the folder's removal.
        save(session, path)

    monkeypatch.setattr(segment.Session, "save", slow_save)
    user.drag((48, 36))
    user.until(has_begun.is_set)
    user.keys("Ctrl+Z")
    may_end.set()
    user.window.documents.recovery._worker.join()
    assert was_let_go == [True]
    assert list((tmp_path / "recovery").iterdir()) == []


def test_a_recovery_folder_that_cannot_be_made_is_reported(user, tmp_path):
    (tmp_path / "recovery").touch()
    user.drag((48, 36))
    user.until(lambda: user.message)
    assert "save often" in user.message
