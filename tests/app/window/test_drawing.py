import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import segment
from segment_app.window.canvas.images import to_picture
from segment_app.window.canvas.layers import number


def exact(session):
    options = {name: getattr(session.settings, name) for name in ("smoothness", "connectivity")}
    return segment.cut(session.picture.pixels, session.seeds, box=session.box, **options).mask


@pytest.fixture
def held_solver(monkeypatch):
    """An event until whose setting no solve or preview gets under way, though it can be cancelled."""
    gate = threading.Event()

    def held(solve):
        def wait_and_solve(session, *, progress=None):
            while not gate.wait(0.005):
                progress(0)
            return solve(session, progress=progress)

        return wait_and_solve

    for name in ("solve", "preview"):
        monkeypatch.setattr(segment.Session, name, held(getattr(segment.Session, name)))
    yield gate
    gate.set()


def test_the_buttons_paint_object_and_background_without_gaps(marked, disc):
    assert (marked.session.seeds[36, 40:57] == 1).all()
    assert (marked.session.seeds[5, 5:91] == 2).all()
    assert np.mean(marked.scene.mask == disc) > 0.98


def test_the_mask_follows_the_brush_and_settles_to_the_correction(marked):
    before = marked.scene.mask
    assert not before[60, 20]
    marked.press((10, 60))
    marked.move((20, 60))
    marked.until(lambda: marked.scene.mask[60, 20])
    marked.release((20, 60))
    marked.settle()
    assert np.array_equal(marked.scene.mask, marked.session.mask)
    assert (marked.scene.mask >= before).all()
    marked.keys("Shift+F5")
    marked.settle()
    assert np.array_equal(marked.scene.mask, exact(marked.session))


@pytest.mark.parametrize("view", "124")
def test_repainting_in_pieces_leaves_no_trace(marked, view):
    marked.keys(view)
    marked.settle()
    marked.press((48, 44), Qt.MouseButton.RightButton)
    for point in ((52, 48), (60, 44), (85, 60)):
        marked.settle()
        marked.move(point)
        mask = marked.scene.mask
        marked.until(lambda old=mask: marked.scene.mask is not old)
        marked.editor.follower.stop()
        QApplication.processEvents()
        screen = marked.window.screen().grabWindow(marked.window.winId())
        pieces = screen.copy(marked.canvas.rect().translated(marked.canvas.mapTo(marked.window, QPoint())))
        pieced, whole = (to_picture(each.toImage()).pixels for each in (pieces, marked.canvas.grab()))
        assert np.argwhere(pieced != whole)[:9].tolist() == []
    marked.release(point, Qt.MouseButton.RightButton)


def test_one_drag_is_one_undo(marked):
    before, shown = marked.session.seeds.copy(), marked.scene.mask
    marked.drag((10, 60), (30, 65), (80, 60))
    after = marked.session.seeds.copy()
    marked.keys("Ctrl+Z")
    marked.settle()
    assert np.array_equal(marked.session.seeds, before)
    assert np.array_equal(marked.scene.mask, shown)
    marked.keys("Ctrl+Shift+Z")
    assert np.array_equal(marked.session.seeds, after)


def test_undo_during_a_drag_ends_it_and_takes_it_back(marked):
    before = marked.session.seeds.copy()
    marked.press((10, 60))
    marked.move((30, 60))
    marked.keys("Ctrl+Z")
    marked.move((50, 60))
    marked.release((50, 60))
    assert np.array_equal(marked.session.seeds, before)


def test_keys_choose_the_tool_and_each_tool_keeps_its_own_size(user):
    for key in "]]]B":
        user.keys(key)
    user.drag((20, 20))
    small = np.count_nonzero(user.session.seeds == 2)
    user.keys("X")
    user.drag((60, 40))
    assert 0 < small < np.count_nonzero(user.session.seeds == 1)
    for key in "E]]]]":
        user.keys(key)
    user.drag((20, 20), (60, 40))
    assert not user.session.seeds.any()


def test_clear_removes_the_mask_and_brings_back_the_first_hint(marked):
    marked.keys("Ctrl+Backspace")
    marked.settle()
    assert marked.scene.mask is None
    assert "Click or paint" in marked.editor.hint.text()
    assert not marked.window.commands.export_mask.isEnabled()


def test_a_box_is_drawn_adjusted_moved_and_removed(user, disc):
    user.keys("R")
    user.drag((75, 62), (20, 10))
    user.settle()
    assert user.session.box == pytest.approx((20, 10, 75, 62), abs=1)
    assert np.mean(user.scene.mask == disc) > 0.95
    user.drag((user.session.box[2] - 0.5, 30), (200, 50))
    assert user.session.box == pytest.approx((20, 10, 96, 62), abs=1)
    box = user.session.box
    user.drag((48, 36), (38, 90))
    assert user.session.box == (box[0] - 10, 72 - (box[3] - box[1]), 86, 72)
    user.drag((3, 3))
    assert user.session.box is None


def test_the_wheel_zooms_at_the_pointer_and_strokes_still_land_there(user):
    place, viewport = QPointF(user.place(70, 20)), user.canvas.viewport
    fitted, spot = viewport.scale, viewport.to_picture(place)
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(user.canvas, QWheelEvent(place, place, QPoint(), QPoint(0, 480), *nothing))
    assert viewport.scale > 2 * fitted
    assert viewport.to_picture(place).toTuple() == pytest.approx(spot.toTuple())
    QTest.mouseClick(user.canvas, Qt.MouseButton.LeftButton, pos=place.toPoint())
    assert np.argwhere(user.session.seeds).mean(axis=0).tolist() == [20, 70]
    user.keys("Ctrl+0")
    assert viewport.scale == fitted


def test_dragging_with_space_pans_and_paints_nothing(user):
    start, goal = user.place(30, 30), user.place(40, 35)
    QTest.keyPress(user.canvas, Qt.Key.Key_Space)
    QTest.mousePress(user.canvas, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseRelease(user.canvas, Qt.MouseButton.LeftButton, pos=goal)
    QTest.keyRelease(user.canvas, Qt.Key.Key_Space)
    assert user.place(30, 30) == goal
    assert not user.session.seeds.any()


def test_the_controls_change_the_cut(marked):
    controls, before = marked.editor.sidebar.settings.controls, marked.editor.follower.result
    QTest.keyClick(controls["smoothness"].slider, Qt.Key.Key_End)
    marked.click(controls["connectivity"].buttons[4])
    marked.settle()
    assert (marked.session.settings.smoothness, marked.session.settings.connectivity) == (10, 4)
    assert len(marked.editor.follower.result.energy.weights) == len(before.energy.weights) / 2
    assert np.array_equal(marked.scene.mask, exact(marked.session))


def test_a_change_of_settings_is_one_step_of_undo(marked):
    slider, shown = marked.editor.sidebar.settings.controls["smoothness"].slider, marked.scene.mask
    place = slider.value()
    for _ in range(3):
        QTest.keyClick(slider, Qt.Key.Key_Right)
    marked.click(marked.editor.sidebar.settings.controls["task"].buttons["denoise"])
    marked.keys("Ctrl+Z")
    marked.keys("Ctrl+Z")
    marked.settle()
    assert (marked.session.settings, slider.value()) == (segment.SessionSettings(), place)
    assert np.array_equal(marked.scene.mask, shown)


def test_the_literal_tools_add_with_the_left_button_and_remove_with_the_right(marked):
    before, right = marked.scene.mask, Qt.MouseButton.RightButton
    marked.keys("L")
    marked.drag((5, 50), (15, 50), (15, 60), (5, 60))
    marked.drag((44, 42), (52, 42), (52, 48), (44, 48), button=right)
    marked.keys("T")
    marked.drag((85, 60))
    marked.drag((48, 26), button=right)
    marked.settle()
    assert marked.scene.mask[[55, 45, 60, 26], [10, 48, 85, 48]].tolist() == [True, False, True, False]
    assert np.count_nonzero(marked.scene.mask != before) == pytest.approx(11 * 11 + 9 * 7 + 2 * 5, abs=4)
    for _ in range(4):
        marked.keys("Ctrl+Z")
    marked.settle()
    assert np.array_equal(marked.scene.mask, before)


def test_fill_holes_takes_the_small_ones_or_the_one_that_is_clicked(user, disc):
    mask = disc.copy()
    mask[25:27, 47:49] = mask[32:44, 36:44] = mask[32:44, 52:60] = False
    user.editor.edit(lambda scene: scene.session.set_mask(mask))
    holes = [25, 36, 36], [48, 40, 56]
    user.keys("O")
    assert user.session.mask[holes].tolist() == [True, False, False]
    user.keys("G")
    user.drag((40, 36))
    assert user.session.mask[holes].tolist() == [True, True, False]
    user.drag((5, 5))
    assert "no hole" in user.window.status.note.text()


def test_select_subject_needs_no_marks(user, disc):
    user.keys("A")
    user.settle()
    assert np.mean(user.scene.mask == disc) > 0.98


def test_refine_edge_marks_hair_and_shows_the_cutout(marked):
    marked.keys("H")
    marked.drag((28, 30), (28, 42))
    marked.settle()
    assert marked.session.unsure[30:43, 28].all()
    assert (marked.scene.view.value, marked.scene.layer is None) == ("Cut-out", False)


def test_the_background_is_dimmed_as_strongly_as_the_user_likes(marked):
    QTest.keyClick(marked.editor.sidebar.settings.dimming.slider, Qt.Key.Key_Home)
    assert marked.colour_at(10, 60) == tuple(marked.session.picture.pixels[60, 10])


def test_each_view_shows_its_own_colours(marked):
    def look(key):
        marked.keys(key)
        marked.settle()
        return marked.colour_at(48, 46), marked.colour_at(10, 60)

    pixels = marked.session.picture.pixels
    inside, outside = look("1")
    assert inside == tuple(pixels[46, 48])
    assert outside[1] < pixels[60, 10, 1] * 0.6
    assert look("2") in [(inside, (shade,) * 3) for shade in (205, 250)]
    assert look("3") == ((255, 255, 255), (0, 0, 0))
    for key in "46":
        (red, _, blue), (other_red, _, other_blue) = look(key)
        assert red > blue
        assert other_red < other_blue
    look("5")
    weights = marked.editor.follower.result.energy.weights
    weakest = np.minimum(weights[0, 1], weights[1, 0])[58:68, 5:20]
    cheap, costly = (np.unravel_index(place, weakest.shape) for place in (weakest.argmin(), weakest.argmax()))
    assert marked.colour_at(5 + cheap[1], 58 + cheap[0]) > marked.colour_at(5 + costly[1], 58 + costly[0])


def test_the_evidence_shows_one_term_and_the_status_bar_lists_them_all(marked):
    marked.keys("4")
    marked.settle()
    terms = marked.editor.follower.result.terms
    marked.hover((48, 46))
    marked.until(lambda: "x 48, y 46" in marked.window.status.reading.text())
    for name, values in terms.items():
        value = number(round(float(values[46, 48]), 2), signed=True)
        assert f"{name} {value}" in marked.window.status.reading.text()
    whole = marked.colour_at(10, 60)
    chooser = marked.editor.sidebar.settings.term
    chooser.setCurrentIndex(chooser.findData(min(terms, key=lambda name: abs(terms[name][60, 10]))))
    marked.settle()
    assert marked.colour_at(10, 60)[2] < whole[2] - 50  # A weak term is dark.


def test_drawing_goes_on_while_the_solver_is_held_up(user, held_solver):
    user.drag((40, 36), (56, 36))
    user.drag((48, 26), (48, 46))
    assert user.colour_at(48, 28) == pytest.approx((230, 159, 0), abs=15)
    assert user.scene.mask is None
    held_solver.set()
    user.settle()
    assert np.array_equal(user.scene.mask, user.session.mask)


def test_escape_stops_a_solve_and_f5_takes_it_up(user, held_solver):
    user.drag((40, 36), (56, 36))
    user.keys("Esc")
    assert not user.editor.is_busy
    assert "out of date" in user.window.status.note.text()
    held_solver.set()
    user.keys("F5")
    user.settle()
    assert np.array_equal(user.scene.mask, exact(user.session))


def test_a_failed_solve_is_explained_and_keeps_the_strokes(marked, monkeypatch):
    def run_out(*_, **__):
        raise MemoryError

    monkeypatch.setattr(segment.Session, "solve", run_out)
    marked.drag((10, 60))
    marked.settle()
    assert "out of memory" in marked.message
    assert marked.session.seeds[60, 10] == marked.session.seeds[36, 48] == 1
