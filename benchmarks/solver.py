"""The solver beside PyMaxflow: time from arrays to labels, growth, memory, cold start and re-solving.

Every answer is checked against PyMaxflow's, or against the lower bound.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median

import cv2
import maxflow
import numpy as np
from families import FAMILIES, bitmap, noisy_shapes, photos
from hard_graphs import HARD
from measure import in_new_process, peak_during, resident, table, timed

import segment


def ours(energy: segment.GridEnergy, threads: int | None = None) -> float:
    return segment.solve(segment.GridEnergy(energy.unary, energy.weights), threads=threads).energy


def theirs(energy: segment.GridEnergy) -> int:
    graph = maxflow.Graph[int](energy.unary.size // 2, energy.unary.size // 2 * len(energy.weights))
    nodes = graph.add_grid_nodes(energy.shape)
    for offset, weights in energy.weights.items():
        stencil = np.zeros([3] * len(offset))
        stencil[tuple(np.add(offset, 1))] = 1
        graph.add_grid_edges(nodes, weights, stencil, symmetric=True)
    graph.add_grid_tedges(nodes, energy.unary[..., 1], energy.unary[..., 0])
    flow = graph.maxflow()
    graph.get_grid_segments(nodes)
    return flow


def ours_on_graph(energy: segment.Energy) -> float:
    return segment.solve(segment.Energy(energy.unary, energy.edges, energy.pairwise)).energy


def theirs_on_graph(energy: segment.Energy) -> int:
    graph = maxflow.Graph[int](len(energy.unary), len(energy.edges))
    nodes = graph.add_nodes(len(energy.unary))
    graph.add_edges(*energy.edges.T, energy.pairwise[:, 0, 1], energy.pairwise[:, 1, 0])
    graph.add_grid_tedges(nodes, energy.unary[:, 1], energy.unary[:, 0])
    flow = graph.maxflow()
    graph.get_grid_segments(nodes)
    return flow


def total_time(solver: Callable, energies: list, minima: list | None = None) -> tuple[float, list]:
    times, found = zip(*(timed(lambda each=each: solver(each)) for each in energies), strict=True)
    assert minima is None or np.allclose(found, minima, rtol=1e-9), (found, minima)
    return sum(times), list(found)


def as_floats(energy: segment.GridEnergy) -> segment.GridEnergy:
    return segment.GridEnergy(
        energy.unary / 100, {offset: each / 100 for offset, each in energy.weights.items()}
    )


def speeds() -> Iterator[list[str]]:
    ratios = []
    for name, make in FAMILIES.items():
        grids = make(1)
        graphs = [energy.to_graph() for energy in grids]
        peer, minima = total_time(theirs, grids)
        own = total_time(ours, grids, minima)[0]
        alone = total_time(lambda energy: ours(energy, 1), grids, minima)[0]
        floats = total_time(ours, list(map(as_floats, grids)), [minimum / 100 for minimum in minima])[0]
        general = (
            total_time(theirs_on_graph, graphs, minima)[0] / total_time(ours_on_graph, graphs, minima)[0]
        )
        ratios.append([peer / own, peer / alone, general, floats / own])
        yield [name, f"{peer:.2f} s", f"{own:.3f} s", *(f"{ratio:.1f}x" for ratio in ratios[-1])]
    yield ["geometric mean", "", "", *(f"{geometric_mean(each):.1f}x" for each in zip(*ratios, strict=True))]


def growth() -> Iterator[list[str]]:
    for name, make in FAMILIES.items():
        small, large = make(1), make(3)
        (peer_small, few), (peer_large, many) = total_time(theirs, small), total_time(theirs, large)
        own_small, own_large = total_time(ours, small, few)[0], total_time(ours, large, many)[0]
        ratios = own_large / own_small, peer_large / peer_small, peer_large / own_large
        yield [name, f"{own_large:.2f} s", *(f"{ratio:.1f}x" for ratio in ratios)]


def hard() -> Iterator[list[str]]:
    for name, make in HARD.items():
        small, large = [make(20_000)], [make(100_000)]
        peer, minima = total_time(theirs_on_graph, small)
        own, own_large = total_time(ours_on_graph, small, minima)[0], total_time(ours_on_graph, large)[0]
        yield [name, *(f"{1000 * seconds:,.1f} ms" for seconds in (peer, own, own_large))]


def microseconds_for_twenty(solver: Callable) -> float:
    rng, ring = np.random.default_rng(0), np.arange(20)
    edges = np.concatenate([np.column_stack([ring, np.roll(ring, step)]) for step in (1, 3)])
    tables = rng.integers(1, 30, (40, 1, 1)) * np.array([[0, 1], [1, 0]])
    energy = segment.Energy(rng.integers(0, 100, (20, 2)), edges, tables)
    return 1000 * timed(lambda: [solver(energy) for _ in range(1000)], runs=9)[0]


def bytes_per_pixel(neighbours: int, dtype: str) -> float:
    unary = np.abs(np.stack([noisy_shapes((2000, 2000), size, 1) for size in (8, 9)], -1) * 100).astype(dtype)
    weights = dict.fromkeys([(0, 1), (1, 0), (1, 1), (1, -1)][: neighbours // 2], np.array(20, dtype))
    segment.solve(segment.GridEnergy(unary[:200, :200], weights))
    energy = segment.GridEnergy(unary, weights)
    before = resident()
    return (peak_during(lambda: segment.solve(energy)) - before) / 2000**2


def denoising_peak() -> int:
    scan = np.tile(noisy_shapes((1000, 1000), 12, 1.2) > 0, (6, 6))
    return peak_during(lambda: segment.denoise(scan))


def resolving_gain(energy: segment.GridEnergy) -> float:
    """Twenty dabs, each forcing 10x10 pixels to the label that they do not have."""
    rng, solution, unary, gains = np.random.default_rng(0), segment.solve(energy), energy.unary, []
    for _ in range(20):
        top, left = rng.integers(0, np.subtract(energy.shape, 10))
        unary = unary.copy()
        unary[top : top + 10, left : left + 10] = (0, 10**8) if solution.labels[top, left] else (10**8, 0)
        again, solution = timed(lambda old=solution, new=unary: old.resolve(new), runs=1)
        afresh, minimum = timed(lambda new=unary: ours(segment.GridEnergy(new, energy.weights)), runs=1)
        assert solution.energy == minimum
        gains.append(afresh / again)
    return median(gains)


def seconds_to_stop(energy: segment.GridEnergy) -> float:
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.perf_counter()
    try:
        while True:
            segment.solve(energy)
    except KeyboardInterrupt:
        return time.perf_counter() - start - 0.3


_GRABCUT_SCRIPT = """
import sys, cv2, numpy
image, seeds = cv2.imread(sys.argv[1]), cv2.imread(sys.argv[2], cv2.IMREAD_GRAYSCALE)
state = numpy.array([cv2.GC_PR_BGD, cv2.GC_FGD, cv2.GC_BGD], "uint8")[seeds]
cv2.grabCut(image, state, None, None, None, 5, cv2.GC_INIT_WITH_MASK)
cv2.imwrite(sys.argv[3], state % 2 * 255)
"""


def write_dimacs(path: Path) -> None:
    """A grid of 650x650 with random capacities, in 2.1 million arcs."""
    rng, nodes = np.random.default_rng(0), np.arange(650 * 650).reshape(650, 650) + 3
    pairs = [
        np.stack(each, -1).reshape(-1, 2) for each in ((nodes[:-1], nodes[1:]), (nodes.T[:-1], nodes.T[1:]))
    ]
    flat = nodes.ravel()
    ends = np.where(rng.random((len(flat), 1)) < 0.5, np.c_[0 * flat + 1, flat], np.c_[flat, 0 * flat + 2])
    arcs = np.concatenate([*pairs, *(each[:, ::-1] for each in pairs), ends])
    header = f"p max {len(flat) + 2} {len(arcs)}\nn 1 s\nn 2 t"
    np.savetxt(path, np.c_[arcs, rng.integers(1, 100, len(arcs))], "a %d %d %d", header=header, comments="")


def processes() -> Iterator[list[str]]:
    sample = segment.sample("coffee")
    with tempfile.TemporaryDirectory() as folder:
        cv2.imwrite(f"{folder}/a.png", cv2.resize(sample.image[..., ::-1], (671, 447)))
        cv2.imwrite(f"{folder}/b.png", cv2.resize(sample.seeds, (671, 447), interpolation=cv2.INTER_NEAREST))
        write_dimacs(Path(folder, "arcs.max"))
        ours = ["-m", "segment_app"]
        cut = [*ours, "cut", "a.png", "--seeds", "b.png", "-o", "mask.png"]
        for name, arguments, runs in (
            ("The first `segment cut`, which compiles", cut, 1),
            ("`segment compile`, after that", [*ours, "compile"], 1),
            ("A later `segment cut`, on 0.3 MP", cut, 7),
            (
                "A script that does the same with grabCut",
                ["-c", _GRABCUT_SCRIPT, "a.png", "b.png", "c.png"],
                7,
            ),
            ("`segment solve` on 2.1 million DIMACS arcs", [*ours, "solve", "arcs.max"], 3),
            ("`segment --help`", [*ours, "--help"], 3),
        ):
            environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
            run = partial(
                subprocess.run,
                [sys.executable, *arguments],
                cwd=folder,
                env=environment,
                check=True,
                capture_output=True,
            )
            yield [name, f"{median(timed(run, 1)[0] for _ in range(runs)):.2f} s"]


def others() -> Iterator[list[str]]:
    for dtype in ("int32", "float32"):
        sizes = [in_new_process("solver", f"bytes_per_pixel({count}, {dtype!r})") for count in (4, 8)]
        yield [
            f"Memory beyond {dtype} inputs, 4 and 8 neighbours",
            "{:.0f} and {:.0f} bytes a pixel".format(*sizes),
        ]
    yield ["Denoising 36 MP, whole process", f"{in_new_process('solver', 'denoising_peak()') / 1e9:.2f} GB"]
    gains = [resolving_gain(energy) for energy in [*photos(1), *bitmap(1)]]
    yield [
        "Re-solving against solving afresh: three photos, the bitmap",
        ", ".join(f"{gain:.0f}x" for gain in gains),
    ]
    coffee = photos(1.12)[-1]
    yield [
        "Solving 0.3 MP and finding its beliefs",
        f"{timed(lambda: segment.solve(coffee).beliefs)[0]:.2f} s",
    ]
    yield ["From Ctrl-C to the end of a long solve", f"{seconds_to_stop(photos(3, colour=False)[0]):.2f} s"]
    times = map(microseconds_for_twenty, (ours_on_graph, theirs_on_graph))
    yield ["A graph of 20 variables and 40 edges; PyMaxflow", "{:.0f} µs; {:.0f} µs".format(*times)]


def warm_up() -> None:
    """Compile or load the kernels for every neighbourhood and width of number, before any timing."""
    for make, weight in product(FAMILIES.values(), (np.int32(1), np.int32(10**5), 1.0)):
        like = make(0.1)[0]
        unary = np.zeros(like.unary.shape, np.asarray(weight).dtype)
        energy = segment.GridEnergy(unary, dict.fromkeys(like.weights, weight))
        segment.solve(energy)
        segment.solve(energy.to_graph())


TABLES = {
    "speed": (
        ["", "PyMaxflow", "ours", "speed-up", "on one thread", "as a general graph", "floats' time"],
        speeds,
    ),
    "growth": (["nine times the variables", "ours", "our growth", "PyMaxflow's growth", "speed-up"], growth),
    "hard": (["20,000 edges", "PyMaxflow", "ours", "ours on 100,000"], hard),
    "processes": (["whole process, median", ""], processes),
    "others": (["", ""], others),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES)
    only = parser.parse_args().only
    warm_up()
    for key, (headings, rows) in TABLES.items():
        if only in (key, None):
            table(headings, rows())
