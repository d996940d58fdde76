"""The backbone is frozen, so each view is encoded once, and its features are kept on disk as bytes."""

import pickle
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from segment.files.disk import atomic_write
from segment.image.learned.network import FEATURES, SIDE, encode

from . import pasting
from .pieces import pieces_of
from .sets import Array, Photo
from .views import PARTS, View, close, twins, varied, whole

LEVELS = 24
"""A stored byte counts this many to a channel's standard deviation."""
SHAPES = {name: (*[SIDE // int(name.removeprefix("stride"))] * 2, depth) for name, depth in FEATURES.items()}
_ENDS = np.cumsum([np.prod(shape) for shape in SHAPES.values()])
_SHARD = 250
_PIECED = 0.5
"""The share of the views without parts that are split into pieces."""
_RECIPE = [
    ("DUTS-TR", whole, pasting.plain, 0.45),
    ("DUTS-TR", whole, pasting.cluttered, 0.12),
    ("DUTS-TR", whole, pasting.far_crowd, 0.04),
    ("DUTS-TR", whole, pasting.collage, 0.08),
    ("DUTS-TR", close, pasting.plain, 0.62),
    ("DUTS-TR", close, pasting.cluttered, 0.12),
    ("DUTS-TR", close, pasting.crowded, 0.17),
    ("DUTS-TR", twins, pasting.plain, 0.12),
    ("COCO_MVal", whole, pasting.plain, 1.5),
    ("COCO_MVal", whole, pasting.crowded, 0.5),
    ("COCO_MVal", close, pasting.plain, 4),
    ("COCO_MVal", close, pasting.crowded, 1),
    ("COCO128", whole, pasting.plain, 7),
    ("COCO128", close, pasting.plain, 18),
    ("CCP", whole, pasting.plain, 2.5),
    ("CCP", whole, pasting.crowded, 0.8),
    ("CCP", whole, pasting.far_crowd, 0.4),
    ("CCP", close, pasting.plain, 6),
    ("Penn-Fudan", whole, pasting.plain, 2),
    ("Penn-Fudan", close, pasting.plain, 4),
    ("Penn-Fudan", close, pasting.crowded, 2),
]
"""The set, how a view is framed, what is pasted into it, and how many such views there are for each photo."""

Order = tuple[Photo, Callable[..., View], Callable[..., View]]


class Truth(NamedTuple):
    """What may be asked of a view. `View` explains the fields."""

    objects: Array
    parts: Array
    pieces: Array | None
    focus: tuple[int, int] | None
    stand_alone: bool
    has_subject: bool


class Store:
    """Encoded views. Making them goes on from the last whole shard."""

    def __init__(self, folder: Path, sets: dict[str, list[Photo]], seed: int) -> None:
        kept = {name: [photo for photo in photos if not photo.is_held_out] for name, photos in sets.items()}
        random = np.random.default_rng(seed)
        orders = [
            (kept[name][index], frame, paste)
            for name, frame, paste, times in _RECIPE
            for index in np.resize(random.permutation(len(kept[name])), round(times * len(kept[name])))
        ]
        self.statistics = _statistics(kept["DUTS-TR"][::100])
        """The mean and the deviation of each feature's channels."""
        folder.mkdir(parents=True, exist_ok=True)
        shards = {folder / f"{at:06}.npy": orders[at : at + _SHARD] for at in range(0, len(orders), _SHARD)}
        if missing := {path: part for path, part in shards.items() if not path.exists()}:
            donors = pasting.Donors(photo for photos in kept.values() for photo in photos)
            make = partial(_make_shard, donors=donors, statistics=self.statistics, seed=seed)
            with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
                for done, _ in enumerate(pool.map(make, missing, missing.values()), 1):
                    print(f"encoded {done} of {len(missing)} shards", flush=True)
        self._features = [np.load(path, mmap_mode="r") for path in shards]
        self._truths = [
            each for path in shards for each in pickle.loads(path.with_suffix(".truth").read_bytes())
        ]

    def __len__(self) -> int:
        return len(self._truths)

    def features(self, index: int) -> list[Array]:
        """One int8 array of (height, width, channels) for each stride. They are read as they are used."""
        row = np.asarray(self._features[index // _SHARD])[index % _SHARD]
        return [
            part.reshape(shape)
            for part, shape in zip(np.split(row, _ENDS[:-1]), SHAPES.values(), strict=True)
        ]

    def truth(self, index: int) -> Truth:
        return pickle.loads(zlib.decompress(self._truths[index]))


def _statistics(photos: list[Photo]) -> dict[str, tuple[Array, Array]]:
    encoded = [encode(cv2.resize(photo.load()[0], (SIDE, SIDE)), 1) for photo in photos]
    joined = {name: np.concatenate([each[name] for each in encoded], dtype=float) for name in FEATURES}
    return {
        name: (values.mean((0, 2, 3)).astype(np.float32), values.std((0, 2, 3)).astype(np.float32) + 1e-3)
        for name, values in joined.items()
    }


def _make_shard(
    path: Path,
    orders: list[Order],
    donors: pasting.Donors,
    statistics: dict[str, tuple[Array, Array]],
    seed: int,
) -> None:
    cv2.setNumThreads(1)
    random = np.random.default_rng([seed, int(path.stem)])
    rows, truths = [], []
    for photo, frame, paste in orders:
        view = varied(paste(frame(photo, random), photo, donors, random), random)
        features = encode(view.pixels, 1)
        scaled = [
            np.ascontiguousarray(features[name][0].transpose(1, 2, 0) - mean) / deviation
            for name, (mean, deviation) in statistics.items()
        ]
        row = LEVELS * np.concatenate([each.ravel() for each in scaled])
        rows.append(np.rint(row).clip(-127, 127).astype(np.int8))
        is_pieced = not view.labels[..., PARTS].any() and random.random() < _PIECED
        pieces = pieces_of(view, scaled[1], scaled[2], random) if is_pieced else None
        truth = Truth(*cv2.split(view.labels), pieces, view.focus, view.stand_alone, view.has_subject)
        truths.append(zlib.compress(pickle.dumps(truth), 1))
    path.with_suffix(".truth").write_bytes(pickle.dumps(truths))
    with atomic_write(path) as file:
        np.save(file, rows)
