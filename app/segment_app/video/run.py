"""Follow from one frame to both ends of a video, or go on where a stopped run left off."""

import hashlib
import itertools
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np

import segment

from .store import MaskStore


def fingerprint(start: int, labels: np.ndarray, settings: dict[str, Any]) -> str:
    """Of all that a mask depends on, but for the video."""
    described = ascii((version("apmp-segment"), start, sorted(settings.items())))
    return hashlib.sha256(described.encode() + labels.tobytes()).hexdigest()[:16]


def follow_way(
    video: segment.files.Video,
    store: MaskStore,
    way: range,
    labels: np.ndarray,
    progress: Callable[[int], object],
    **settings: Any,
) -> None:
    """Do the frames of `way` that are not done. `labels` are those of its first."""
    done = list(itertools.takewhile(store.confidences.__contains__, way))
    if len(done) == len(way):
        return
    in_scene = [number for number in done if number not in store.other_scene]
    start = in_scene[-1] if in_scene else way[0]
    examples = []
    if start != way[0]:
        examples = [(video[way[0]], labels)]
        labels = store.labels(start)
    frames = video.frames(start, backward=way.step < 0)
    results = segment.follow(frames, labels, examples=examples, **settings)
    for number, result in zip(range(start, way.stop, way.step), results, strict=False):
        if number not in store.confidences:
            store.add(number, result)
            progress(len(store.confidences))
