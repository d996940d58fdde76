"""What a click may mean."""

import numpy as np
import pytest

import segment

FACE = (225, 130)


@pytest.fixture(scope="module")
def clicked():
    image = segment.sample("astronaut").image
    seeds = np.zeros(image.shape[:2], np.uint8)
    seeds[FACE[::-1]] = 1
    return image, seeds


def test_a_click_on_a_face_can_mean_the_head_or_the_person_and_each_is_proved(clicked):
    part, whole = (segment.cut(*clicked, reading=name) for name in ("part", "object"))
    assert (part.reading, whole.reading) == ("part", "object")
    assert (part.mask[400, 200], whole.mask[400, 200]) == (False, True)
    assert part.mask.sum() > 5000
    assert all(segment.verify(each.energy, each.solution) for each in (part, whole))


def test_the_likeliest_reading_is_the_result(clicked):
    result = segment.cut(*clicked)
    assert (result.mask != segment.cut(*clicked, reading=result.reading).mask).mean() < 0.02


def test_a_session_steps_round_the_readings_and_saves_the_one_chosen(clicked, tmp_path):
    session = segment.Session(*clicked)
    first = session.mask
    name = session.next_reading()
    chosen = session.mask
    np.testing.assert_array_equal(chosen, segment.cut(*clicked, reading=name).mask)
    assert (first != chosen).sum() > 5000
    assert name in [session.next_reading() for _ in range(3)][1:]
    for _ in range(3):
        session.undo()
    session.save(tmp_path / "a.segment")
    loaded = segment.Session.load(tmp_path / "a.segment")
    loaded.recompute()
    np.testing.assert_array_equal(loaded.mask, chosen)
    assert loaded.reading == name
    loaded.correct(FACE, 0)
    assert loaded.reading is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reading": "shirt"}, "'shirt' is unknown"),
        ({"reading": 1}, "1 is unknown"),
        ({"reading": "part", "model": "full"}, "'full' model has only one"),
        ({"reading": "part", "subject": True}, "subject has only one"),
    ],
)
def test_a_reading_that_cannot_be_had_is_refused(clicked, options, cause):
    with pytest.raises(ValueError, match=cause):
        segment.cut(*clicked, **options)
