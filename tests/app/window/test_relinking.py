"""A photo that has changed or moved does not cost the user their masks. Every question is answered slowly."""

import shutil

import numpy as np
import pytest
from PIL import Image

import segment

from .conftest import LEFT_DISC, RIGHT_DISC, slowly

LABELS = LEFT_DISC + 2 * RIGHT_DISC


@pytest.fixture
def project(photo, disc, tmp_path):
    """It only refers to its photo."""
    session = segment.Session(segment.files.read_picture(photo), source=photo)
    session.set_mask(disc)
    session.save(tmp_path / "work.segment", with_picture=False)
    return tmp_path / "work.segment"


def retouch(photo):
    Image.open(photo).point(lambda value: value // 2).save(photo)


def refuse_what_cannot_be_kept(box):
    offered = [button.text() for button in box.buttons()]
    box.reject()
    assert "&Keep Masks" not in offered


def test_a_project_whose_photo_has_moved_is_pointed_to_it(new_user, project, photo, disc, tmp_path):
    moved = photo.rename(tmp_path / "moved.png")
    user = new_user()
    user.open(project, *slowly("Find Photo…", moved))
    user.keys("Ctrl+S")
    assert np.array_equal(segment.Session.load(project).mask, disc)
    assert user.session.source == moved


def test_a_project_whose_photo_has_changed_keeps_its_masks_only_if_the_user_says_so(
    new_user, project, photo, disc
):
    retouch(photo)
    user = new_user()
    user.open(project, *slowly("Cancel"))
    assert user.scene is None
    user.open(project, *slowly("Keep Masks"))
    assert np.array_equal(user.scene.mask, disc)
    assert user.window.isWindowModified()


def test_masks_are_not_laid_on_a_photo_of_another_size(new_user, project, photo):
    Image.open(photo).resize((48, 36)).save(photo)
    user = new_user()
    user.open(project, *slowly(refuse_what_cannot_be_kept))
    assert user.scene is None


def test_in_a_folder_keeping_the_masks_is_not_offered_for_another_size(labeller, photos):
    labeller.keys("N")
    Image.open(photos / "a.png").resize((48, 36)).save(photos / "a.png")
    labeller.keys("Shift+N", refuse_what_cannot_be_kept)
    assert labeller.session.source.name == "b.png"


def test_in_a_folder_a_changed_photo_keeps_its_masks_for_good(labeller, photos):
    labeller.keys("N")
    retouch(photos / "a.png")
    labeller.keys("Shift+N", *slowly("Keep Masks"))
    assert np.array_equal(labeller.session.labels(), LABELS)
    assert np.array_equal(segment.Session.load(photos / "segment-work/a.png.segment").labels(), LABELS)


def test_starting_afresh_keeps_the_old_work_aside(labeller, photos):
    labeller.keys("N")
    shutil.copy(photos / "c.png", photos / "a.png")
    labeller.keys("Shift+N", "Cancel")
    assert labeller.session.source.name == "b.png"
    labeller.answering(lambda: labeller.editor.photos.chosen.emit(0), *slowly("Start Afresh"))
    assert not labeller.session.labels().any()
    assert (photos / "segment-work/a.png.segment.old").exists()


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_photo_that_was_moved_within_the_folder_gets_its_work_back(labeller, new_user, photos, is_edited):
    labeller.keys("D")
    (photos / "inner").mkdir()
    moved = (photos / "a.png").rename(photos / "inner/z.png")
    if is_edited:
        retouch(moved)
    user = new_user()
    user.window.start(photos)
    assert "no longer here: a.png" in user.message
    user.answering(user.window.commands.relink.trigger, *slowly("Find Photo…", moved) * is_edited)
    folder = user.window.documents.album.folder
    place = folder.names.index("inner/z.png")
    user.answering(lambda: user.editor.photos.chosen.emit(place), *["Keep Masks"] * is_edited)
    assert np.array_equal(user.session.labels(), LABELS)
    assert folder.done == {"inner/z.png"}
