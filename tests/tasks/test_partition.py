import numpy as np
import pytest

import segment
from segment.image.pictures import prepared

ROWS, COLUMNS = np.mgrid[:80, :120]
TRUTH = np.select(
    [np.hypot(ROWS - 40, COLUMNS - 35) < 20, ROWS + 0.3 * COLUMNS > 75, COLUMNS > 85], [7, 300, 2], 41
)
PAINTS = {7: (200, 60, 50), 300: (60, 150, 70), 2: (230, 210, 90), 41: (90, 130, 210)}
IMAGE = sum((TRUTH[..., None] == number) * np.array(paint) for number, paint in PAINTS.items())
IMAGE = (IMAGE + np.random.default_rng(0).normal(0, 6, IMAGE.shape)).clip(0, 255).astype(np.uint8)
SEEDS = np.zeros_like(TRUTH)
for _row, _column in ((40, 30), (74, 80), (10, 100), (6, 40)):
    SEEDS[_row : _row + 3, _column : _column + 12] = TRUTH[_row, _column]


@pytest.mark.parametrize("model", [None, "full", "plain"])
def test_the_regions_come_back_in_the_seeds_own_numbers(model):
    seen = []
    result = segment.partition(IMAGE, SEEDS, model=model, on_move=lambda *move: seen.append(move))
    assert np.mean(result.labels == TRUTH) > 0.99
    assert [label for label, _, _ in seen[:4]] == [2, 7, 41, 300]
    assert [energy for *_, energy in seen] == sorted((energy for *_, energy in seen), reverse=True)
    np.testing.assert_array_equal(seen[-1][1], result.labels)


def test_a_large_picture_has_its_borders_at_full_resolution_and_every_seed_obeyed(monkeypatch):
    monkeypatch.setattr(prepared, "LARGEST_WHOLE", 2_000)
    monkeypatch.setattr(prepared, "WORKING_SIZE", 1_500)
    seeds = SEEDS.copy()
    seeds[41, 35] = 9
    labels = segment.partition(IMAGE, seeds).labels
    assert np.mean(labels == TRUTH) > 0.99
    assert (labels[seeds > 0] == seeds[seeds > 0]).all()


def test_a_volume_is_split_from_seeds_on_one_slice():
    volume, seeds = np.stack([IMAGE[::2, ::2]] * 6), np.zeros((6, 40, 60), int)
    seeds[3] = SEEDS[::2, ::2]
    assert np.mean(segment.partition(volume, seeds).labels == TRUTH[::2, ::2]) > 0.98


def test_one_region_takes_everything():
    assert (segment.partition(IMAGE, 5 * (SEEDS == 7)).labels == 5).all()


@pytest.mark.parametrize(
    ("seeds", "message"),
    [
        (0 * SEEDS, "nothing is marked"),
        (-SEEDS, "whole numbers"),
        (SEEDS / 2, "whole numbers"),
        (SEEDS[1:], "79"),
    ],
)
def test_bad_seeds_are_refused(seeds, message):
    with pytest.raises(ValueError, match=message):
        segment.partition(IMAGE, seeds)
