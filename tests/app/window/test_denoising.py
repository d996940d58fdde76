"""A scan in the window."""

import cv2
import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from segment_app.window.panels.controls import Dial

FIRM_LINE = np.s_[20:50, 10:230]
FAINT_LINE = np.s_[110:140, 10:230]


@pytest.fixture
def reader(new_user, tmp_path):
    """Has opened a grey page of three lines, of which the last is barely there."""
    page = np.tile(np.linspace(190, 225, 240), (160, 1))
    for row, contrast in ((42, 150), (87, 110), (132, 14)):
        ink = cv2.putText(np.zeros(page.shape, np.uint8), "written words", (12, row), 0, 0.9, 255, 2)
        page -= contrast * cv2.GaussianBlur(ink / 255, (0, 0), 0.8)
    page += np.random.default_rng(1).normal(0, 2, page.shape)
    Image.fromarray(page.astype(np.uint8)).save(tmp_path / "page.png")
    user = new_user()
    user.window.start(tmp_path / "page.png")
    user.settle()
    return user


def ink_in(user, area):
    user.settle()
    return np.count_nonzero(~user.scene.mask[area])


def test_a_grey_scan_opens_in_denoise_and_a_photo_after_it_does_not(reader, photo):
    assert reader.session.settings.task == "denoise"
    assert ink_in(reader, FIRM_LINE) > 500
    assert not reader.window.isWindowModified()
    reader.open(photo)
    assert reader.session.settings.task == "cut"


def test_the_brushes_remove_writing_and_bring_it_back_only_where_they_paint(reader):
    QTest.keyClick(reader.editor.sidebar.settings.controls["faint_ink"].slider, Qt.Key.Key_Home)
    firm = ink_in(reader, FIRM_LINE)
    faint = ink_in(reader, FAINT_LINE)
    for key in "]]]]]]]":
        reader.keys(key)
    reader.drag((12, 34), (100, 34), button=Qt.MouseButton.RightButton)
    reader.drag((12, 124), (100, 124))
    assert ink_in(reader, np.s_[20:50, 12:100]) == 0
    assert ink_in(reader, FIRM_LINE) > firm / 3
    assert faint + 100 < ink_in(reader, FAINT_LINE) < faint + firm  # The paper between strokes stays clean.
    assert not reader.session.seeds.any()
    reader.keys("Ctrl+Backspace")
    assert (ink_in(reader, FIRM_LINE), ink_in(reader, FAINT_LINE)) == (firm, faint)


def test_faint_ink_keeps_more_to_the_right(reader):
    slider = reader.editor.sidebar.settings.controls["faint_ink"].slider
    QTest.keyClick(slider, Qt.Key.Key_Home)
    least = ink_in(reader, np.s_[:])
    QTest.keyClick(slider, Qt.Key.Key_End)
    assert ink_in(reader, np.s_[:]) > least


def test_no_slider_changes_the_method_and_its_button_does(reader):
    controls = reader.editor.sidebar.settings.controls
    sliders = [each.slider for each in controls.values() if isinstance(each, Dial) and each.isVisible()]
    assert len(sliders) == 2
    for slider in sliders:
        for place in (1, slider.maximum(), 0):
            slider.setValue(place)
            reader.settle()
            assert reader.editor.follower.result.method == "scan"
    reader.click(controls["denoise_method"].buttons["levels"])
    reader.settle()
    assert reader.editor.follower.result.method == "levels"
    assert controls["flip_rate"].isVisible()
