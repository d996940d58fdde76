"""`segment.expand` beside gco's alpha-expansion, on energies made from the samples."""

from collections.abc import Iterator
from functools import partial

import gco
import numpy as np
from measure import table, timed
from scipy.cluster.vq import kmeans2

import segment

FOUR = {(0, 1): np.int32(1), (1, 0): np.int32(1)}


def energies() -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """A name, the unaries, and what each pair of labels costs."""
    for name, count in (("coffee", 4), ("astronaut", 12)):
        image = segment.sample(name).image.astype(float)
        colours = kmeans2(image[::8, ::8].reshape(-1, 3), count, minit="++", seed=0)[0]
        yield (
            f"{name} in {count} colours",
            np.abs(image[:, :, None] - colours).sum(-1),
            60 * (1 - np.eye(count)),
        )
    grey, levels = segment.sample("chelsea").image.mean(-1), np.arange(0, 256, 8)
    noisy = grey + np.random.default_rng(0).normal(0, 20, grey.shape)
    yield (
        "noisy chelsea in 32 greys",
        np.abs(noisy[..., None] - levels),
        np.abs(levels[:, None] - levels).clip(0, 48) // 2,
    )


def value(labels: np.ndarray, unary: np.ndarray, pairs: np.ndarray) -> int:
    borders = sum(pairs[each[1:], each[:-1]].sum() for each in (labels, labels.T))
    return int(np.take_along_axis(unary, labels[..., None], -1).sum() + borders)


def rows() -> Iterator[list[str]]:
    for name, *costs in energies():
        unary, pairs = (each.astype(np.int32) for each in costs)
        peer, labels = timed(partial(gco.cut_grid_graph_simple, unary, pairs, connect=4), runs=1)
        segment.expand(unary[:9, :9], FOUR, pairs)  # It may compile.
        own, result = timed(partial(segment.expand, unary, FOUR, pairs))
        ratio = result.energy / value(labels.reshape(unary.shape[:2]), unary, pairs)
        yield [name, f"{peer:.2f} s", f"{own:.2f} s", f"{peer / own:.1f}x", f"{ratio:.4f}"]


if __name__ == "__main__":
    table(["", "gco", "ours", "speed-up", "our energy over gco's"], rows())
