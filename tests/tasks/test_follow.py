import gc
import tracemalloc

import numpy as np
import pytest

import segment
from clips import YELLOW, crossing, frame, iou
from segment.image.grids.window import Window
from segment.image.video.frame import Frame
from segment.image.video.memory import Glimpse, Memory


def followed(clip, numbers=(1,), **options):
    first = clip[0][1]
    mask = np.where(np.isin(first, numbers), first, 0)
    return list(segment.follow((pixels for pixels, _ in clip), mask, threads=1, **options))


def test_each_frame_is_a_proven_cut_of_named_terms():
    frames, masks = crossing(4)
    results = list(segment.follow(frames, masks[0] * np.uint8(255), threads=1))
    assert np.array_equal(results[0].mask, masks[0])
    for result, mask in zip(results, masks, strict=True):
        found = result.objects[1]
        left, top, right, bottom = found.window
        assert iou(result.mask, mask) > 0.9
        assert not result.is_doubtful
        assert segment.verify(found.energy, found.solution)
        assert np.array_equal(found.solution.labels, result.mask[top:bottom, left:right])
    assert {"network", "memory", "motion", "colour"} <= results[-1].objects[1].terms.keys()


def test_no_frame_is_read_early_and_none_is_kept():
    frames, masks = crossing(2)
    read = []

    def stream():
        buffer = np.empty_like(frames[0])
        while True:
            buffer[:] = frames[len(read) % 2]
            read.append(None)
            yield buffer

    results = segment.follow(stream(), masks[0], threads=1)
    sizes = []
    for count in range(1, 6):
        assert iou(next(results).mask, masks[(count - 1) % 2]) > 0.9
        assert len(read) == count
        gc.collect()
        sizes.append(sum(isinstance(each, Frame) for each in gc.get_objects()))
    assert sizes[-1] <= 2


def test_the_memory_is_bounded():
    frames, masks = crossing(1)
    first = Frame(frames[0])
    glimpse = Glimpse(first, Window(10, 30, 70, 90), 1)
    memory = Memory(glimpse, masks[0], 1)
    match, part = memory.match(glimpse), masks[0][glimpse.window.slices]
    tracemalloc.start()
    sizes = []
    for _ in range(60):
        memory.add_followed(match, part, np.where(part, np.float32(5), np.float32(-5)))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] < 1.05 * sizes[30]


def test_a_hidden_object_is_empty_and_is_found_again_though_its_twin_shows():
    clip = [frame((x, 35), (45, 92 - x // 40), wall=(80, 130)) for x in range(45, 175, 10)]
    for result, (_, labels) in zip(followed(clip), clip, strict=True):
        assert not (result.mask & (labels == 2)).any()
        if not (labels == 1).any():
            assert not result.mask.any()
            assert result.confidence == 0
    assert iou(result.mask, labels == 1) > 0.9


def test_a_twin_that_brushes_past_is_not_taken():
    clip = [frame((80 + step, 45), (130 - step, 76)) for step in range(0, 50, 6)]
    assert (
        min(iou(result.mask, labels == 1) for result, (_, labels) in zip(followed(clip), clip, strict=True))
        > 0.85
    )


def test_an_object_that_leaves_is_found_on_the_other_side():
    clip = [frame((x, 60)) for x in (170, 185, 200, 230, 230, 10, 22, 34)]
    results = followed(clip)
    assert not results[3].mask.any()
    assert not results[4].mask.any()
    assert iou(results[-1].mask, clip[-1][1] > 0) > 0.9


def test_it_ends_at_a_change_of_scene_but_not_at_a_flash():
    flash = np.full_like(frame()[0], 255), None
    clip = [frame((40, 60)), flash, frame((44, 60)), *[frame((48, 60), ground=(120, 110, 170), seed=1)] * 2]
    results = followed(clip)
    assert [each.is_other_scene for each in results] == [False, True, False, True, True]
    assert [bool(each.mask.any()) for each in results] == [True, False, True, False, False]


def test_objects_that_cross_keep_their_numbers():
    clip = [frame((70 + step, 50), (130 - step, 70, YELLOW)) for step in range(0, 64, 9)]
    for result, (_, labels) in zip(followed(clip, (1, 2)), clip, strict=True):
        assert not (result.objects[1].mask & result.objects[2].mask).any()
        assert all(iou(result.labels == number, labels == number) > 0.8 for number in (1, 2))


def test_a_still_outline_does_not_flicker_under_noise():
    pixels, labels = frame((100, 60))
    random = np.random.default_rng(0)
    clip = [
        ((pixels + random.normal(0, 4, pixels.shape)).clip(0, 255).astype(np.uint8), labels) for _ in range(5)
    ]
    masks = np.array([each.mask for each in followed(clip)])
    assert (masks[2:] ^ masks[1:-1]).sum((1, 2)).max() <= 0.005 * labels.sum()


def test_an_example_finds_an_object_that_the_first_frame_lacks():
    clip = [frame(), frame((150, 40)), frame((146, 42))]
    results = followed(clip, examples=[frame((50, 70))])
    assert iou(results[-1].mask, clip[-1][1] > 0) > 0.9


@pytest.mark.parametrize("shape", [(1, 1), (3, 90), (40, 30, 3)])
@pytest.mark.parametrize("dtype", [np.uint16, np.float64])
def test_frames_of_any_size_and_depth_are_taken(shape, dtype):
    pixels = np.random.default_rng(0).integers(0, 4000, shape).astype(dtype)
    mask = np.zeros(shape[:2], bool)
    mask[0, 0] = True
    assert [each.mask.shape for each in segment.follow([pixels] * 2, mask, threads=1)] == [shape[:2]] * 2


def test_bad_arguments_are_explained():
    frames, masks = crossing(2)
    with pytest.raises(ValueError, match="mask is empty"):
        segment.follow(frames, masks[0] & False)
    with pytest.raises(ValueError, match=r"files\.Video"):
        segment.follow("clip.mp4", masks[0])
    with pytest.raises(ValueError, match="soft edge"):
        segment.follow(frames, frames[0][..., 0])
    with pytest.raises(ValueError, match=r"frame 1 has shape \(50, 200\)"):
        list(segment.follow([frames[0], frames[1][:50]], masks[0]))
