"""Several objects in a picture, and a folder of pictures."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolBar, QToolButton

import segment
from segment_app.window.documents.exports import cut_command

from .conftest import LEFT_DISC, RIGHT_DISC


def test_each_object_has_its_own_marks(labeller):
    listing = labeller.editor.sidebar.objects.rows
    assert np.array_equal(labeller.session.labels(), LEFT_DISC + 2 * RIGHT_DISC)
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
    assert np.array_equal(labeller.scene.mask, LEFT_DISC)


def test_one_key_saves_and_goes_on_with_the_brush_and_the_settings(labeller, photos):
    labeller.editor.sidebar.settings.behind.buttons["white"].click()
    for key in "]]]]D":
        labeller.keys(key)
    assert (labeller.session.source.name, labeller.session.settings.background) == ("b.png", (255, 255, 255))
    assert labeller.editor.toolbox.size.slider.value() == 5
    assert labeller.editor.photos.count.text() == "1 of 3 done"
    labeller.keys("Shift+N")
    assert np.array_equal(labeller.session.labels(), LEFT_DISC + 2 * RIGHT_DISC)
    assert [path.name for path in photos.glob("segment-work/*.segment")] == ["a.png.segment"]
    assert "pixels" not in np.load(photos / "segment-work/a.png.segment")


def test_work_is_on_disk_without_a_key(labeller, photos):
    labeller.until(lambda: not labeller.window.isWindowModified())
    assert np.array_equal(
        segment.Session.load(photos / "segment-work/a.png.segment").labels(), LEFT_DISC + 2 * RIGHT_DISC
    )
    assert labeller.window.documents.memory.recent == [(photos, None)]


def test_a_photo_that_cannot_be_read_is_reported_and_passed(labeller, photos):
    labeller.keys("N")
    labeller.keys("Shift+N")
    (photos / "b.png").write_text("no picture")
    labeller.keys("N")
    assert "Could not open b.png" in labeller.message
    labeller.keys("N")
    assert labeller.session.source.name == "c.png"


def test_a_click_on_another_object_selects_it_and_paints_nothing(labeller):
    revision = labeller.session.revision
    labeller.drag((25, 44))
    assert (labeller.session.selected, labeller.session.revision) == (0, revision)


def test_the_canvas_shows_names_until_they_are_hidden(labeller):
    named = labeller.colour_at(25, 36)
    labeller.keys("S")
    assert sum(labeller.colour_at(25, 36)) == sum(labeller.colour_at(25, 46)) != sum(named)


def test_an_empty_object_is_flagged_in_the_list_and_before_the_photo_is_done(labeller):
    labeller.keys("Ctrl+Backspace")
    labeller.keys("Ctrl+Up")
    labeller.settle()
    listing = labeller.editor.sidebar.objects.rows
    assert [listing.item(place).text().endswith("empty") for place in (0, 1)] == [False, True]
    labeller.keys("D", "Done Anyway")
    assert labeller.window.documents.album.folder.done == {"a.png"}


def test_an_object_that_was_only_made_ready_goes_when_the_photo_is_done(labeller):
    labeller.enter()
    labeller.enter()
    assert len(labeller.session.objects) == 3
    labeller.keys("D")
    labeller.keys("Shift+N")
    assert len(labeller.session.objects) == 2


def test_done_is_the_users_own_flag_and_the_folder_reopens_where_it_was_left(labeller, new_user, photos):
    for key in ("N", "D"):
        labeller.keys(key)
    other = new_user()
    other.window.start(photos)
    assert other.window.documents.album.folder.done == {"b.png"}  # It has no object, and a.png has two.
    visited = [other.session.source.name]
    for _ in range(2):
        other.keys("U")
        visited.append(other.session.source.name)
    assert visited == ["c.png", "a.png", "c.png"]


def test_undo_brings_back_an_object_after_a_visit_to_another_photo(labeller, photos):
    for key in ("Del", "N", "Shift+N", "Ctrl+Z", "N"):
        labeller.keys(key)
    saved = segment.Session.load(photos / "segment-work/a.png.segment")
    assert np.array_equal(saved.labels(), LEFT_DISC + 2 * RIGHT_DISC)


def test_opening_a_folder_reads_no_photo_but_the_first_and_the_next(new_user, photos, monkeypatch):
    read = set()
    read_picture = segment.files.read_picture
    monkeypatch.setattr(
        segment.files, "read_picture", lambda path, **more: read.add(path.name) or read_picture(path, **more)
    )
    new_user().window.start(photos)
    assert {"a.png"} <= read <= {"a.png", "b.png"}


def test_errors_name_the_windows_controls_and_no_flags(marked, tmp_path):
    marked.keys("Ctrl+E", tmp_path / "cutout.jpg")
    assert marked.message.endswith("choose White or Colour… under Background")
    Image.fromarray(np.uint8(np.where(LEFT_DISC[..., None], (255, 0, 0), 255))).save(tmp_path / "red.png")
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


@pytest.mark.parametrize("is_replaying", [False, True])
def test_at_twice_the_scale_on_1440_by_900_nothing_is_clipped(labeller, is_replaying):
    window = labeller.window
    window.commands.replay.setChecked(is_replaying)
    labeller.settle()
    window.resize(720, 410)  # The rest is the title's and the desktop's.
    QApplication.processEvents()
    assert window.size().toTuple() == (720, 410)
    labeller.until(lambda: not window.findChild(QToolButton, "qt_toolbar_ext_button").isVisible())
    shown = [each for each in window.findChildren(QToolButton) if each.isVisible()]
    assert [each.text() for each in shown if each.visibleRegion().boundingRect() != each.rect()] == []


def test_the_first_page_fits_that_screen_too(new_user):
    window = new_user().window
    window.resize(720, 410)
    QApplication.processEvents()
    QApplication.processEvents()
    assert window.size().toTuple() == (720, 410)
    assert [
        name for name, card in window.welcome.cards.items() if card.width() < card.sizeHint().width()
    ] == []


def test_the_notice_of_compiling_comes_once_and_goes_with_the_result(marked):
    status = marked.window.status
    status.logged.emit("Compiling")
    assert status.note.text() == "Compiling"
    marked.drag((10, 60))
    marked.settle()
    status.logged.emit("Compiling")
    assert status.note.text() == ""


@pytest.fixture
def both_in_one(new_user, photos):
    """The first object has both discs, and a second is begun."""
    user = new_user()
    user.window.start(photos)
    user.drag((25, 36))
    user.editor.edit(lambda scene: scene.session.touch_up((70, 36), 1, radius=13.99))
    user.keys("Ctrl+N")
    user.settle()
    return user


def test_a_new_object_on_an_earlier_one_shares_its_pixels_in_one_step(both_in_one):
    user = both_in_one
    user.drag((70, 36))
    user.settle()
    assert np.array_equal(user.session.labels(), LEFT_DISC + 2 * RIGHT_DISC)
    assert np.array_equal(user.scene.others.labels, LEFT_DISC)
    user.keys("Ctrl+Z")
    user.settle()
    assert np.array_equal(user.scene.others.labels, LEFT_DISC | RIGHT_DISC)


def test_a_click_on_what_was_just_taken_does_not_go_back_to_the_giver(both_in_one):
    user = both_in_one
    outdated = user.scene.others
    user.drag((70, 36))
    user.settle()
    user.scene.show_others(outdated)
    assert [user.scene.picked_at(QPointF(x, 36)) for x in (25, 70)] == [0, None]


def test_a_stroke_shares_even_if_the_tool_changes_under_it(both_in_one):
    user = both_in_one
    user.press((70, 36))
    user.keys("B")
    user.release((70, 36))
    user.settle()
    assert np.array_equal(user.scene.others.labels, LEFT_DISC)


def test_an_object_that_may_overlap_takes_nothing_from_another(both_in_one):
    user = both_in_one
    user.keys("Shift+O")
    user.drag((70, 36))
    user.settle()
    assert np.array_equal(list(user.session.masks()), [LEFT_DISC | RIGHT_DISC, RIGHT_DISC])
    user.keys("Ctrl+Up")
    assert not user.window.commands.overlap.isChecked()


def test_hovering_outlines_a_first_click_until_it_is_switched_off(user, disc, new_user):
    plain = user.colour_at(48, 46)
    user.hover((48, 36))
    user.until(lambda: user.scene.hovered is not None)
    assert (user.scene.hovered != disc).mean() < 0.02
    assert (user.colour_at(48, 46) != plain, user.session.can_undo) == (True, False)
    user.keys("Shift+S")
    assert user.scene.hovered is None
    assert not new_user().window.commands.hover.isChecked()


def test_hovering_shows_on_an_earlier_object_in_the_new_ones_colour(both_in_one):
    user = both_in_one
    before = np.array(user.colour_at(70, 45))
    user.hover((70, 30))
    user.until(lambda: user.scene.hovered is not None and user.scene.hovered[45, 70])
    towards = np.sign(user.scene.selected.colour - before)
    assert np.array_equal(np.sign(user.colour_at(70, 45) - before), towards)


def test_readings_are_offered_only_by_the_learned_model(marked):
    for model in ("learned", "full"):
        marked.editor.edit(lambda scene, model=model: scene.session.configure(model=model))
        marked.settle()
        assert ("M takes" in marked.editor.hint.text()) == (model == "learned")


def test_a_key_takes_the_next_reading(new_user):
    user = new_user()
    user.window.opener.open_sample("astronaut")
    user.editor.edit(lambda scene: scene.session.clear())
    user.drag((225, 130))
    user.settle()
    first = user.scene.mask
    user.keys("M")
    user.settle()
    assert (user.scene.mask != first).sum() > 5000
    assert f"--reading {user.session.reading} " in cut_command(user.session, Path("a.jpg"), Path("seeds.png"))
    user.keys("Ctrl+Z")
    user.settle()
    assert np.array_equal(user.scene.mask, first)


def test_a_result_is_never_announced_before_its_mask_is_on_show(user):
    follower, agrees = user.editor.follower, []
    user.settle()
    follower.changed.connect(
        lambda: follower.result and agrees.append(follower.result.mask.any() == (user.scene.mask is not None))
    )
    user.editor.edit(lambda scene: scene.session.paint((48, 36), 1))
    user.settle()
    assert set(agrees) == {True}
