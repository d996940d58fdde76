"""The backbone is frozen, so each view is encoded once, and its features are kept on disk as bytes."""

import pickle
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import cv2
import numpy as np

from segment.files.disk import atomic_write
from segment.image.learned.network import FEATURES, SIDE, encode

from . import views
from .pieces import pieces_of
from .sets import Array, Photo

LEVELS = 24
"""A stored byte counts this many to a channel's standard deviation."""
SHAPES = {name: (*[SIDE // int(name.removeprefix("stride"))] * 2, depth) for name, depth in FEATURES.items()}
_ENDS = np.cumsum([np.prod(shape) for shape in SHAPES.values()])
_SHARD = 250
_RECIPE = [
    ("DUTS-TR", views.whole, 0.8),
    ("DUTS-TR", views.close, 1),
    ("DUTS-TR", views.twins, 0.2),
    ("COCO_MVal", views.whole, 1),
    ("COCO_MVal", views.close, 4),
    ("COCO128", views.whole, 6),
    ("COCO128", views.close, 10),
    ("DUTS-TR", views.collage, 0.12),
]
"""The set, the kind of view, and how many of them for each photo."""

Order = tuple[Photo, Callable[..., views.View]]


class Store:
    """Encoded views. Making them goes on from the last whole shard."""

    def __init__(self, folder: Path, sets: dict[str, list[Photo]], seed: int) -> None:
        kept = {name: [photo for photo in photos if not photo.is_held_out] for name, photos in sets.items()}
        random = np.random.default_rng(seed)
        orders = [
            (kept[name][index], kind)
            for name, kind, times in _RECIPE
            for index in np.resize(random.permutation(len(kept[name])), round(times * len(kept[name])))
        ]
        self.statistics = _statistics(kept["DUTS-TR"][::100])
        """The mean and the deviation of each feature's channels."""
        folder.mkdir(parents=True, exist_ok=True)
        shards = {folder / f"{at:06}.npy": orders[at : at + _SHARD] for at in range(0, len(orders), _SHARD)}
        if missing := {path: part for path, part in shards.items() if not path.exists()}:
            make = partial(_make_shard, donors=kept["DUTS-TR"], statistics=self.statistics, seed=seed)
            with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
                for done, _ in enumerate(pool.map(make, missing, missing.values()), 1):
                    print(f"encoded {done} of {len(missing)} shards", flush=True)
        self._features = [np.load(path, mmap_mode="r") for path in shards]
        self._truths = [
            each for path in shards for each in pickle.loads(path.with_suffix(".truth").read_bytes())
        ]

    def __len__(self) -> int:
        return len(self._truths)

    def features(self, indices: list[int]) -> list[Array]:
        """One int8 array of (views, height, width, channels) for each stride."""
        rows = [np.split(self._features[index // _SHARD][index % _SHARD], _ENDS[:-1]) for index in indices]
        return [
            np.stack(parts).reshape(-1, *shape)
            for parts, shape in zip(zip(*rows, strict=True), SHAPES.values(), strict=True)
        ]

    def truth(self, index: int) -> tuple[Array, Array, bool]:
        """A view's labels, its pieces, and whether the labels are its subject."""
        *encoded, has_subject = self._truths[index]
        labels, pieces = (np.asarray(cv2.imdecode(png, cv2.IMREAD_GRAYSCALE)) for png in encoded)
        return labels, pieces, has_subject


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
    donors: list[Photo],
    statistics: dict[str, tuple[Array, Array]],
    seed: int,
) -> None:
    cv2.setNumThreads(1)
    random = np.random.default_rng([seed, int(path.stem)])
    rows, truths = [], []
    for photo, kind in orders:
        view = kind(photo, donors, random)
        features = encode(view.pixels, 1)
        parts = [
            ((features[name][0].transpose(1, 2, 0) - mean) * (LEVELS / deviation)).ravel()
            for name, (mean, deviation) in statistics.items()
        ]
        rows.append(np.rint(np.concatenate(parts)).clip(-127, 127).astype(np.int8))
        encoded = [cv2.imencode(".png", each)[1] for each in (view.labels, pieces_of(view, random))]
        truths.append((*encoded, view.has_subject))
    path.with_suffix(".truth").write_bytes(pickle.dumps(truths))
    with atomic_write(path) as file:
        np.save(file, rows)
