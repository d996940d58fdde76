"""Follow the legs of a video's timelines, with the objects that share a leg in one pass."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...files.annotations.regions import RunLengths
from ...files.videos.video import Video
from ...runtime.arrays import Array
from ...runtime.workers import Progress
from ...tasks.follow import follow
from .frames import labels_at, marked_mask
from .timeline import FollowedMask, Leg, Timeline, Timelines

_MOST_EXAMPLES = 3


def legs_of(timelines: Timelines, count: int, near: int, only_again: bool) -> list[tuple[Leg, Timelines]]:
    """Each with its objects. Those from marks near this frame come first, and forward before backward."""
    sharing: dict[Leg, dict[object, Timeline]] = defaultdict(dict)
    for identity, timeline in timelines.items():
        for leg in timeline.legs(count, only_again):
            sharing[leg][identity] = timeline
    return sorted(sharing.items(), key=lambda pair: (abs(pair[0].marked - near), -pair[0].frames.step))


def follow_leg(
    video: Video, leg: Leg, timelines: Timelines, progress: Progress | None
) -> Iterator[tuple[int, dict[object, FollowedMask]]]:
    """Each frame after the leg's first, with its objects' masks."""
    start = leg.frames[0]
    labels = labels_at(video, timelines, start, progress)
    examples = _examples(video, leg, timelines, progress)
    origins = {identity: each.marked[leg.marked].recipe for identity, each in timelines.items()}
    absent = RunLengths.of_mask(np.zeros(video.shape, bool))
    results = None
    if labels.any() or examples:
        settings = next(iter(origins.values())).settings
        results = follow(
            video.frames(start, backward=leg.frames.step < 0),
            labels,
            examples=((video[frame], marked) for frame, marked in examples.items()),
            smoothness=settings.smoothness,
            connectivity=settings.connectivity,
            progress=progress,
        )
        next(results)
    for frame in leg.frames[1:]:
        masks = {
            identity: FollowedMask(absent, 0.0, False, False, each) for identity, each in origins.items()
        }
        if results is not None:
            result = next(results)
            for number, (identity, origin) in enumerate(origins.items(), 1):
                if (found := result.objects.get(number)) is not None:
                    runs = RunLengths.of_mask(found.mask)
                    masks[identity] = FollowedMask(
                        runs, found.confidence, found.is_doubtful, result.is_other_scene, origin
                    )
        yield frame, masks


def _examples(video: Video, leg: Leg, timelines: Timelines, progress: Progress | None) -> dict[int, Array]:
    """The labels of the nearest marked frames in which each object shows."""
    examples: dict[int, Array] = {}
    for number, timeline in enumerate(timelines.values(), 1):
        others = sorted(timeline.marked.keys() - {leg.frames[0]}, key=lambda frame: abs(frame - leg.marked))
        masks = (
            (frame, marked_mask(video, frame, timeline.marked[frame].recipe, progress)) for frame in others
        )
        for frame, mask in itertools.islice((pair for pair in masks if pair[1].any()), _MOST_EXAMPLES):
            examples.setdefault(frame, np.zeros(video.shape, np.uint8))[mask] = number
    return examples
