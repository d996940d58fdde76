import itertools

import numpy as np
import pytest
import SimpleITK
import tifffile
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

import segment
from segment.files import Volume
from segment_app.window.stack.dims import SliceDims, view_names


@pytest.fixture
def ball():
    k, j, i = np.indices((20, 40, 44))
    return (2 * (k - 10)) ** 2 + (j - 14) ** 2 + (i - 28) ** 2 < 10**2


@pytest.fixture
def scan(tmp_path, ball):
    """Stored as a scanner does: I runs to the subject's left, J to the back and K to the top."""
    voxels = 300 * ball - 100 + np.random.default_rng(0).normal(0, 25, ball.shape)
    image = SimpleITK.GetImageFromArray(voxels.astype(np.int16))
    image.SetSpacing((1, 1, 2))
    image.SetOrigin((5, -7, 11))
    SimpleITK.WriteImage(image, tmp_path / "ball.nii.gz")
    return tmp_path / "ball.nii.gz"


@pytest.fixture
def user(new_user, scan):
    user = new_user()
    user.window.start(scan)
    user.settle()
    return user


@pytest.fixture
def clicked(user):
    user.drag((28, 14))
    user.settle()
    return user


def dice(first, second):
    return 2 * (first & second).sum() / (first.sum() + second.sum())


def test_however_a_scan_is_stored_each_view_looks_the_same_and_clicks_land_on_the_voxel_shown():
    voxels = np.arange(4 * 5 * 6).reshape(4, 5, 6)  # K to the top, J to the back, I to the left.
    steps = np.array([[0, 0, 3], [0, -2, 0], [-1, 0, 0]])
    expected = {
        "Axial": (voxels[0], (6, 10), "RALP"),
        "Coronal": (voxels[::-1, 0], (6, 12), "RSLI"),
        "Sagittal": (voxels[::-1, :, 0], (10, 12), "ASPI"),
    }
    for order, signs in itertools.product(
        itertools.permutations(range(3)), itertools.product((1, -1), repeat=3)
    ):
        stored = voxels.transpose(order)[tuple(slice(None, None, sign) for sign in signs)]
        affine = np.eye(4)
        affine[:3, :3] = (steps[list(order)] * np.array(signs)[:, None])[::-1].T
        volume = Volume(stored, affine, "mm", is_placed=True)
        for axis, name in enumerate(view_names(volume)):
            index = 0 if signs[axis] == 1 else stored.shape[axis] - 1
            dims = SliceDims(volume, axis, index)
            picture, size, letters = expected[name]
            assert (dims.flat(stored) == picture).all()
            assert (dims.size, "".join(dims.letters)) == (size, letters)
            session = segment.Session(volume)
            session.select_slice(axis, index)
            session.paint(dims.to_point(1.5, 4.5), 1, radius=0.5)
            assert stored[session.seeds == 1].tolist() == [picture[dims.cell_at(1.5, 4.5, picture.shape)]]
            assert stored[dims.voxel_at(1.5, 4.5)] == stored[session.seeds == 1]


def test_a_click_cuts_in_three_dimensions_and_says_the_size(clicked, ball):
    assert dice(clicked.session.mask, ball) > 0.9
    assert f"{clicked.session.mask.sum() * 2 / 1000:.3g} ml" in clicked.window.status.note.text()


def test_keys_and_the_wheel_step_through_slices_whose_mask_shows_at_once(clicked):
    mask = clicked.session.mask
    clicked.keys("Up")
    assert clicked.session.slice == (0, 11)
    assert (clicked.scene.mask == mask[11]).all()
    wheel = QWheelEvent(
        QPointF(), QPointF(), QPoint(), QPoint(0, -360), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False
    )
    QApplication.sendEvent(clicked.canvas, wheel)
    assert clicked.session.slice == (0, 8)
    clicked.keys("Shift+Up")
    assert clicked.session.slice == (0, 10)


def test_another_axis_passes_through_the_object_and_takes_corrections(clicked):
    before = clicked.session.mask
    clicked.canvas.pointer = None
    clicked.keys("V")
    assert clicked.session.slice == (1, 14)
    assert clicked.canvas.viewport.picture.toTuple() == (44, 40)
    clicked.drag((28, 12), button=Qt.MouseButton.RightButton)  # Slice 13, as the top is up.
    clicked.settle()
    assert before[13, 14, 28]
    assert not clicked.session.mask[13, 14, 28]
    clicked.keys("Ctrl+Z")
    assert (clicked.session.mask == before).all()


def test_an_axis_comes_back_to_the_slice_that_it_was_left_on(user):
    user.keys("Up")
    user.canvas.pointer = None
    for axis in (1, 0):
        user.window.volume_editor.axes.buttons[axis].click()
    assert user.session.slice == (0, 11)


def test_a_long_note_leaves_the_stacks_controls_in_sight(user):
    user.window.status.announce("A long note. " * 30)
    overflow = user.window.status.overflow
    assert overflow.isVisible()
    assert overflow.geometry().bottom() < user.editor.stack_bar.mapTo(user.window, QPoint()).y()


def test_a_click_in_a_wide_scan_stays_within_a_small_lesion(new_user, tmp_path):
    voxels = np.zeros((3, 512, 512), np.uint8)
    voxels[:, 252:261, 252:261] = 200
    segment.files.write_volume(tmp_path / "wide.nii", voxels, Volume(voxels, unit="mm"))
    user = new_user()
    user.open(tmp_path / "wide.nii")
    user.drag((256, 256))
    assert 0 < user.session.seeds.sum() <= 3 * 3


def test_a_box_is_as_deep_as_it_is_wide_until_it_is_moved_on_another_axis(user):
    user.keys("R")
    user.drag((16, 2), (40, 26))
    left, top, front, right, bottom, back = user.session.box
    assert (front, back) == (4, 17)
    user.hover((28, 14))
    user.keys("V")
    user.drag((28, 6), (28, 2))
    assert user.session.box == (left, top, front, right, bottom, 19)


def test_a_lasso_finishes_its_slice_in_one_step(user):
    user.keys("L")
    user.drag((20, 8), (36, 8), (36, 20), (20, 20))
    user.settle()
    assert user.window.commands.finish_slice.isChecked()
    assert user.session.mask[10].sum() == 17 * 13
    assert user.session.mask[8].any()
    user.keys("Ctrl+Z")
    assert not user.session.can_undo


def test_contrast_changes_what_is_shown_and_no_mask(clicked):
    revision = clicked.session.revision
    before = clicked.colour_at(28, 9)
    clicked.window.volume_editor.brightness.setValue(-100)
    assert clicked.colour_at(28, 9) < before
    assert clicked.session.revision == revision


@pytest.mark.parametrize(("key", "name"), [("4", "evidence"), ("5", "across"), ("6", "belief")])
def test_the_maps_follow_the_slice(clicked, key, name):
    clicked.keys(key)
    for _ in range(3):
        clicked.keys("V")
        clicked.settle()
        values = clicked.scene.layer.readings[name]
        assert values.shape == clicked.scene.mask.shape
        if name == "belief":
            assert ((values > 0) == clicked.scene.mask).all()


def test_exports_lie_on_the_scan_and_open_again(clicked, scan, tmp_path):
    mask = clicked.session.mask
    clicked.keys("Ctrl+Shift+E", tmp_path / "out")
    written, source = (SimpleITK.ReadImage(path) for path in (tmp_path / "out.nii.gz", scan))
    assert (SimpleITK.GetArrayFromImage(written) == mask).all()
    assert (written.GetOrigin(), written.GetSpacing()) == (source.GetOrigin(), source.GetSpacing())
    labels = mask * np.uint8(3)
    labels[:2] = 7
    segment.files.write_volume(tmp_path / "labels.nrrd", labels, clicked.session.volume)
    clicked.answering(clicked.window.commands.open_mask.trigger, tmp_path / "labels.nrrd")
    assert [each.name for each in clicked.session.objects] == ["label 3", "label 7"]
    clicked.answering(clicked.window.commands.export_objects.trigger, tmp_path / "objects.nrrd")
    assert (
        segment.files.read_volume(tmp_path / "objects.nrrd").voxels == (labels > 0) + 1 * (labels == 7)
    ).all()


def test_a_project_reopens_on_its_slice_and_a_photo_after_it_has_no_stack(clicked, tmp_path, photo):
    mask = clicked.session.mask
    clicked.keys("Down")
    clicked.keys("Ctrl+S", tmp_path / "ball.segment")
    clicked.open(photo)
    assert not clicked.editor.stack_bar.isVisible()
    clicked.open(tmp_path / "ball.segment")
    assert clicked.editor.stack_bar.slider.value() == 9
    assert (clicked.scene.mask == mask[9]).all()


def test_a_fourth_axis_gets_a_question(new_user, tmp_path):
    times = np.random.default_rng(0).integers(0, 255, (3, 4, 16, 16), np.uint8)
    tifffile.imwrite(tmp_path / "times.tif", times, imagej=True, metadata={"axes": "TZYX"})
    user = new_user()
    user.open(tmp_path / "times.tif", lambda dialog: (dialog.setIntValue(3), dialog.accept()))
    assert (user.session.volume.voxels == times[2]).all()
