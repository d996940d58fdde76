"""Tiny jobs that between them use the compiled kernels, as pictures and the usual energies need them."""

import itertools
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import segment

Job = Callable[[], object]

_EIGHT: list[tuple[int, ...]] = [(0, 1), (1, 0), (1, 1), (1, -1)]


def for_the_window() -> Iterator[Job]:
    """What a first stroke needs comes first."""
    yield partial(_paint, 48)
    yield partial(_paint, 800)
    yield lambda: segment.cut(_photo(48), box=(8, 8, 40, 40), model="full")
    yield lambda: segment.denoise(_photo(48)[..., 0] > 128)
    yield lambda: segment.denoise(_photo(48)[..., 0])
    yield lambda: segment.soften(
        _photo(48), np.tri(48, dtype=bool), unsure=np.tri(48, k=4, dtype=bool) ^ np.tri(48, k=-4, dtype=bool)
    )
    yield from (partial(_replay, connectivity) for connectivity in (8, 4))


def for_everything() -> Iterator[Job]:
    yield from for_the_window()
    yield from (partial(_partition, side, regions) for side in (48, 800) for regions in (2, 3))
    yield _volume
    yield _expand_graph
    yield lambda: segment.cut(_photo(48), box=(8, 8, 40, 40), connectivity=4)
    yield _read_arcs
    for dtype, weight in [
        *itertools.product((np.int32, np.int64), (1, 10**5)),
        (np.int64, 10**12),
        (np.float32, 1),
        (np.float64, 1),
    ]:
        yield partial(_solve, dtype, weight)


def _photo(side: int) -> np.ndarray:
    """A grainy disc."""
    grain = np.random.default_rng(0).integers(0, 60, (48, 48, 3), np.uint8)
    places = np.arange(side) * 48 // side
    return (grain + np.uint8(150) * (np.hypot(*(np.indices((48, 48, 1))[:2] - 24)) < 14))[
        np.ix_(places, places)
    ]


def _paint(side: int) -> None:
    session = segment.Session(_photo(side))
    for place, label in ((0.5, 1), (0.4, 2), (0.1, 1)):
        session.correct((place * side, place * side), label, radius=1)
        session.preview()
        session.solve()
    segment.cut(session.picture.pixels, session.seeds)


def _partition(side: int, regions: int) -> None:
    seeds = np.zeros((side, side), int)
    seeds[0, 0], seeds[side // 2, side // 2], seeds[-1, -1] = 1, 2, regions
    segment.partition(_photo(side), seeds)


def _volume() -> None:
    voxels = np.stack([_photo(48)[..., 0]] * 8)
    seeds = np.zeros(voxels.shape, np.uint8)
    seeds[4, 24, 24] = 1
    first = segment.cut(voxels, seeds)
    seeds[4, 24, 30] = 2
    segment.cut(voxels, seeds, previous=first)
    seeds[4, 2, 2] = 3
    segment.partition(voxels, seeds)


def _expand_graph() -> None:
    """As a UAI file of several states gives it."""
    edges = np.c_[np.arange(199), np.arange(1, 200)]
    distances = np.tile(1 - np.eye(3), (len(edges), 1, 1))
    segment.expand(np.random.default_rng(0).random((200, 3)), 0.2, distances, edges=edges)


def _replay(connectivity: int) -> None:
    for energy in (
        segment.cut_energy(_photo(12), box=(3, 3, 9, 9), model="plain", connectivity=connectivity),
        segment.denoise(_photo(12)[..., 0] > 128, connectivity=connectivity).energy,
    ):
        _ = segment.trace(energy)[-1].beliefs, segment.solve(energy).beliefs


def _solve(dtype: type, weight: int) -> None:
    """The usual grids, a small graph, and a wheel, whose hub makes the solver use its other schedules."""
    unary: np.ndarray = np.random.default_rng(0).integers(0, 9, (1200, 2)).astype(dtype) * weight
    leaves = np.arange(1, 1200)
    edges = np.concatenate([np.c_[0 * leaves, leaves], np.c_[leaves[:-1], leaves[1:]]])
    tables: np.ndarray = np.tile(np.array([[0, weight], [weight, 0]], dtype), (len(edges), 1, 1))
    energies: list[segment.Energy | segment.GridEnergy] = [
        segment.Energy(unary, edges, tables),
        segment.Energy(unary[:3], edges[:2], tables[:2]),
    ]
    for shape, offsets in (
        ((30, 40), _EIGHT[:2]),
        ((30, 40), _EIGHT),
        ((3, 10, 40), [(0, 0, 1), (0, 1, 0), (1, 0, 0)]),
    ):
        weights: dict = dict.fromkeys(offsets, np.full(shape, weight, dtype))
        energies.append(segment.GridEnergy(unary.reshape(*shape, 2), weights))
    for energy in energies:
        _ = segment.solve(energy).resolve(energy.unary[..., ::-1]).beliefs


def _read_arcs() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "arcs.max")
        path.write_text("p max 3 20000\nn 1 s\nn 3 t\n" + "a 1 2 1\na 2 3 1\n" * 10_000)
        segment.solve(segment.files.read_model(path))
