import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import segment
from segment_app.window.canvas.layers import number
from segment_app.window.replay.frames import PlainReplay


def arrive(user, index):
    user.until(lambda: user.scene.frame and user.scene.frame.index == index)
    return user.scene.frame


def jump(user, key):
    QTest.keyClick(user.editor.replay.slider, key)


def beliefs(frame):
    return frame.layer.readings["belief"]


@pytest.fixture
def steps(marked):
    """The library's trace of the solve that the window is replaying, paused at its start."""
    marked.keys("Ctrl+R")
    marked.until(lambda: marked.scene.frame and marked.scene.frame.index > 0)
    jump(marked, Qt.Key.Key_Home)
    arrive(marked, 0)
    return segment.trace(marked.editor.follower.result.energy)


def test_single_steps_go_both_ways_and_match_the_trace(marked, steps):
    for key in "...,":
        marked.keys(key)
    frame, step = arrive(marked, 2), steps[2]
    assert np.array_equal(beliefs(frame), step.beliefs)
    assert (frame.value, len(frame.chains[-1])) == (step.lower_bound, len(step.chain))
    assert marked.editor.replay.title.text() == f"Phase 1: chain 2 of {steps.chains:,}"
    assert f"bottleneck of {number(step.bottleneck)}" in marked.editor.replay.facts[0].text()
    assert f"Damping {step.damping[0]:.3f}" in marked.editor.replay.facts[1].text()


def test_the_slider_ends_at_the_fixed_point_with_the_bound_at_the_energy(marked, steps):
    jump(marked, Qt.Key.Key_End)
    frame = arrive(marked, len(steps) - 1)
    assert np.array_equal(beliefs(frame), steps[-1].beliefs)
    assert np.array_equal(frame.islands, steps[-1].islands)
    assert frame.value == steps.energy
    marked.hover((48, 46))
    reading = marked.window.status.reading.text()
    assert f"x 48, y 46  ·  belief {number(beliefs(frame)[46, 48], signed=True)}" in reading
    assert "object island" in reading


def test_p_plays_and_pauses(marked, steps):
    marked.keys("P")
    marked.until(lambda: marked.scene.frame.index > 0)
    assert marked.editor.replay.is_playing
    marked.keys("P")
    assert not marked.editor.replay.is_playing


def test_the_switch_shows_ordinary_max_product_on_the_same_energy(marked, steps):
    marked.click(marked.editor.replay.methods.buttons[PlainReplay])
    marked.settle()
    jump(marked, Qt.Key.Key_End)
    expected = segment.max_product(marked.editor.follower.result.energy, max_sweeps=100)
    frame = arrive(marked, expected.sweeps)
    assert np.allclose(beliefs(frame), expected.beliefs)
    assert frame.value == expected.energy


def test_a_new_stroke_is_replayed_in_place_of_the_old(marked, steps):
    marked.press((10, 60))
    assert marked.scene.frame is None
    marked.release((10, 60))
    marked.until(lambda: marked.scene.frame)
    assert beliefs(marked.scene.frame)[60, 10] > 0 > steps[0].beliefs[60, 10]


def test_a_single_step_brings_its_chain_into_view(marked, steps):
    marked.canvas.zoom(20)
    marked.keys(".")
    x, y = arrive(marked, 1).chains[-1][0] * (96, 72)
    marked.until(lambda: marked.canvas.rect().contains(marked.place(x - 0.5, y - 0.5)))


def test_phase_2_has_its_share_of_the_slider(marked, steps):
    slider = marked.editor.replay.slider
    slider.setValue(round(0.72 * slider.maximum()))
    marked.until(lambda: "Phase 2" in marked.scene.frame.title)


def test_the_film_is_of_the_method_on_show(marked, steps, tmp_path):
    last_frames = []
    for method, button in marked.editor.replay.methods.buttons.items():
        marked.click(button)
        marked.settle()
        path = tmp_path / f"{method.__name__}.gif"
        marked.answering(marked.window.commands.export_animation.trigger, path)
        with Image.open(path) as film:
            film.seek(film.n_frames - 1)
            last_frames.append(np.array(film.convert("RGB")).astype(int))
    for frame in last_frames:
        red, _, blue = frame[300, 430]
        assert red > blue, "the middle of the disc is orange"
    assert not np.array_equal(*last_frames)


def test_a_bitmap_opens_denoised_with_before_and_after_and_a_replay(new_user, disc, tmp_path):
    noisy = disc ^ (np.random.default_rng(3).random(disc.shape) < 0.1)
    noisy[60, 10] = noisy[60, 85] = True
    Image.fromarray(noisy).save(tmp_path / "noisy.png")
    user = new_user()
    user.open(tmp_path / "noisy.png")
    assert np.array_equal(user.scene.mask, segment.denoise(noisy).mask)
    assert (user.colour_at(10, 60), user.colour_at(85, 60)) == ((255, 255, 255), (0, 0, 0))
    user.drag((48, 30), (2, 30))
    assert user.colour_at(10, 60) == (0, 0, 0)
    assert not user.session.seeds.any()
    user.keys("Ctrl+R")
    user.until(lambda: user.scene.frame)
    jump(user, Qt.Key.Key_End)
    user.until(lambda: "fixed point" in user.scene.frame.title)
    assert np.array_equal(beliefs(user.scene.frame) > 0, user.scene.mask)


@pytest.mark.parametrize(
    "pixels",
    [
        np.full((1, 1, 3), 9, np.uint8),
        np.arange(90, dtype=np.uint8).reshape(1, 30, 3),
        np.linspace(-3, 900, 600, dtype=np.float32).reshape(20, 30),
        np.random.default_rng(4).integers(0, 256, (20, 30, 4), np.uint8),
    ],
    ids=["one pixel", "one row", "float grey", "transparent"],
)
def test_every_view_and_both_replays_take_an_odd_picture(new_user, tmp_path, pixels):
    segment.Session(pixels).save(tmp_path / "odd.segment")
    user = new_user()
    user.open(tmp_path / "odd.segment")
    user.drag((0, 0))
    for key in "23456":
        user.keys(key)
        user.settle()
        user.hover((0, 0))
        assert "object" in user.window.status.reading.text()
        assert (user.message, user.scene.layer is None) == ("", key == "3")
    user.keys("Ctrl+R")
    for method in user.editor.replay.methods.buttons.values():
        user.click(method)
        user.until(lambda: user.scene.frame or user.message)
        assert user.message == ""
        assert user.colour_at(0, 0)[0] >= user.colour_at(0, 0)[2]
