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

from segment.files.disk import atomic_write, write_bytes
from segment.image.learned.network import FEATURES, SIDE, encode
from segment.runtime.cpus import cpu_count

from . import pasting
from .pieces import pieces_of
from .rounds import Round
from .sets import Array, Photo
from .views import PARTS, View, varied

LEVELS = 24
"""A stored byte counts this many to a channel's standard deviation."""
SHAPES = {name: (*[SIDE // int(name.removeprefix("stride"))] * 2, depth) for name, depth in FEATURES.items()}
_ENDS = np.cumsum([np.prod(shape) for shape in SHAPES.values()])
_SHARD = 250
_DONORS = "DUTS-TR", "COCO_MVal", "COCO128", "CCP", "Penn-Fudan"
"""The sets that objects are cut from, to be pasted."""
_PIECED = 0.5
"""The share of the views without parts that are split into pieces."""

Order = tuple[Photo, Callable[..., View], Callable[..., View]]


class Truth(NamedTuple):
    """What may be asked of a view. `View` and `Photo` explain the fields."""

    objects: Array
    parts: Array
    pieces: Array | None
    focus: tuple[int, int] | None
    stand_alone: bool
    has_subject: bool
    is_scene: bool


class Store:
    """Encoded views. Making them goes on from the last whole shard."""

    def __init__(self, sets: dict[str, list[Photo]]) -> None:
        self._sets = {
            name: [each for each in photos if not each.is_held_out] for name, photos in sets.items()
        }
        self.statistics = _statistics(self._sets["DUTS-TR"][::100])
        """The mean and the deviation of each feature's channels."""
        self._features: list[Array] = []
        self._truths: list[bytes] = []

    def add(self, stage: Round, folder: Path, seed: int, number: int) -> None:
        """The views of a round, which are kept in `folder`. Its `number` makes them unlike the others'."""
        sets, random = self._sets, np.random.default_rng([seed, number])
        orders = [
            (sets[name][index], frame, paste)
            for name, frame, paste, times in stage.recipe
            for index in np.resize(random.permutation(len(sets[name])), round(times * len(sets[name])))
        ]
        folder.mkdir(parents=True, exist_ok=True)
        shards = {folder / f"{at:06}.npy": orders[at : at + _SHARD] for at in range(0, len(orders), _SHARD)}
        if missing := {path: part for path, part in shards.items() if not path.exists()}:
            donors = pasting.Donors(each for name in _DONORS for each in sets[name])
            make = partial(_make_shard, donors=donors, statistics=self.statistics)
            seeds = [[seed, int(path.stem), number] for path in missing]
            with ProcessPoolExecutor(cpu_count(), get_context("spawn")) as pool:
                for done, _ in enumerate(pool.map(make, missing, missing.values(), seeds), 1):
                    print(f"encoded {done} of {len(missing)} shards", flush=True)
        for path in shards:
            self._features += stage.weight * list(np.asarray(np.load(path, mmap_mode="r")))
            self._truths += stage.weight * pickle.loads(path.with_suffix(".truth").read_bytes())

    def __len__(self) -> int:
        return len(self._truths)

    def features(self, index: int) -> list[Array]:
        """One int8 array of (height, width, channels) for each stride. They are read as they are used."""
        row = self._features[index]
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
    seed: list[int],
    donors: pasting.Donors,
    statistics: dict[str, tuple[Array, Array]],
) -> None:
    cv2.setNumThreads(1)
    random = np.random.default_rng(seed)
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
        objects, parts = cv2.split(view.labels)
        truth = Truth(objects, parts, pieces, view.focus, view.stand_alone, view.has_subject, photo.is_scene)
        truths.append(zlib.compress(pickle.dumps(truth), 1))
    write_bytes(path.with_suffix(".truth"), pickle.dumps(truths))
    with atomic_write(path) as file:
        np.save(file, rows)
