"""Several objects in a picture, and a folder of pictures."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolBar, QToolButton

import segment
from segment_app.labelling.writing import Kind

ROWS, COLUMNS = np.mgrid[:72, :96]
LEFT, RIGHT = np.hypot(ROWS - 36, COLUMNS - 25) < 14, np.hypot(ROWS - 36, COLUMNS - 70) < 14


@pytest.fixture
def photos(tmp_path):
    (tmp_path / "photos").mkdir()
    for number, name in enumerate("abc"):
        image = np.where((LEFT | RIGHT)[..., None], (200, 60, 50), (50, 140, 70 + 9 * number))
        Image.fromarray(image.astype(np.uint8)).save(tmp_path / "photos" / f"{name}.png")
    return tmp_path / "photos"


@pytest.fixture
def labeller(new_user, photos):
    """Has labelled both discs of the first photo."""
    user = new_user()
    user.window.start(photos)
    user.drag((25, 36))
    user.keys("Ctrl+N")
    user.drag((70, 36))
    user.settle()
    return user


def test_each_object_has_its_own_marks(labeller):
    listing = labeller.editor.sidebar.objects.rows
    assert np.array_equal(labeller.session.labels(), LEFT + 2 * RIGHT)
    assert (listing.isVisible(), listing.count(), labeller.session.seeds[36, 25]) == (True, 2, 0)
    assert labeller.colour_at(25, 46)[1] > labeller.colour_at(70, 46)[1] == 60  # The other one is tinted.
    labeller.keys("Del")
    assert listing.count() == 1
    labeller.keys("Ctrl+Z")
    assert listing.count() == 2


def test_objects_are_selected_and_hidden_in_the_list(labeller):
    listing = labeller.editor.sidebar.objects.rows
    QTest.mouseClick(
        listing.viewport(), Qt.MouseButton.LeftButton, pos=listing.visualItemRect(listing.item(0)).center()
    )
    labeller.until(lambda: labeller.session.selected == 0)
    listing.item(1).setCheckState(Qt.CheckState.Unchecked)
    labeller.settle()
    assert not labeller.scene.others.labels.any()
    assert np.array_equal(labeller.scene.mask, LEFT)


def test_one_key_saves_and_goes_on_with_the_brush_and_the_settings(labeller, photos):
    labeller.editor.sidebar.settings.behind.buttons["white"].click()
    for key in "]]]]D":
        labeller.keys(key)
    assert (labeller.session.source.name, labeller.session.settings.background) == ("b.png", (255, 255, 255))
    assert labeller.editor.toolbox.size.slider.value() == 5
    assert labeller.editor.photos.count.text() == "1 of 3 done"
    labeller.keys("Shift+N")
    assert np.array_equal(labeller.session.labels(), LEFT + 2 * RIGHT)
    assert [path.name for path in photos.glob("segment-work/*.segment")] == ["a.png.segment"]
    assert "pixels" not in np.load(photos / "segment-work/a.png.segment")


def test_work_is_on_disk_without_a_key(labeller, photos):
    labeller.until(lambda: not labeller.window.isWindowModified())
    assert np.array_equal(
        segment.Session.load(photos / "segment-work/a.png.segment").labels(), LEFT + 2 * RIGHT
    )
    assert labeller.window.documents.memory.recent == [(photos, None)]


def test_a_photo_that_has_changed_or_moved_is_reported(labeller, new_user, photos):
    labeller.keys("N")
    shutil.copy(photos / "c.png", photos / "a.png")
    labeller.keys("Shift+N", "Cancel")
    assert labeller.session.source.name == "b.png"
    labeller.answering(lambda: labeller.editor.photos.chosen.emit(0), "Start Afresh")
    assert not labeller.session.labels().any()
    labeller.drag((25, 36))
    labeller.keys("N")
    kept = sorted(path.name for path in photos.glob("segment-work/a.*"))
    assert kept == ["a.png.segment", "a.png.segment.old"]
    (photos / "a.png").unlink()
    other = new_user()
    other.window.start(photos)
    assert "no longer here: a.png" in other.message


def test_a_photo_that_cannot_be_read_is_reported_and_passed(labeller, photos):
    labeller.keys("N")
    labeller.keys("Shift+N")
    (photos / "b.png").write_text("no picture")
    labeller.keys("N")
    assert "Could not open b.png" in labeller.message
    labeller.keys("N")
    assert labeller.session.source.name == "c.png"


def test_the_folder_is_exported_and_its_place_is_remembered_apart(labeller, photos, tmp_path):
    def choose_coco(dialog):
        dialog.kinds[Kind.COCO].setChecked(True)
        dialog.place.setText(str(tmp_path / "out"))

    labeller.answering(labeller.window.commands.export_folder.trigger, choose_coco, "Export")
    assert [each["area"] for each in json.loads((tmp_path / "out/coco.json").read_text())["annotations"]] == [
        LEFT.sum()
    ] * 2
    memory = labeller.window.documents.memory
    assert (memory.folder("open"), memory.folder("export")) == (photos, tmp_path)


def test_errors_name_the_windows_controls_and_no_flags(marked, tmp_path):
    marked.keys("Ctrl+E", tmp_path / "cutout.jpg")
    assert marked.message.endswith("choose White or Colour… under Background")
    Image.fromarray(np.uint8(np.where(LEFT[..., None], (255, 0, 0), 255))).save(tmp_path / "red.png")
    marked.answering(marked.window.commands.import_seeds.trigger, tmp_path / "red.png")
    assert marked.message.endswith("use Import Seeds again")


def test_a_small_screen_shows_every_tool_and_all_of_a_long_note(marked):
    marked.window.resize(800, 500)
    QApplication.processEvents()
    bar, status = marked.window.findChild(QToolBar), marked.window.status
    marked.until(lambda: not bar.findChild(QToolButton, "qt_toolbar_ext_button").isVisible())
    assert marked.window.size().toTuple() == (800, 500)
    status.announce("A long note. " * 20)
    assert status.overflow.isVisible()
    assert status.overflow.height() >= status.overflow.heightForWidth(status.overflow.width())


def test_the_notice_of_compiling_comes_once_and_goes_with_the_result(marked):
    status = marked.window.status
    status.logged.emit("Compiling")
    assert status.note.text() == "Compiling"
    marked.drag((10, 60))
    marked.settle()
    status.logged.emit("Compiling")
    assert status.note.text() == ""
