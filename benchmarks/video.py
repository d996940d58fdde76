"""DAVIS's region measure J and the time of a frame; and memory over a long clip.

    python benchmarks/video.py FOLDER

The folder has `images/NAME/` and `truth/NAME/`, with a picture for each frame of each video.
"""

import argparse
import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import video_film
from measure import resident, table, timed
from PIL import Image

import segment

LENGTHS = 50, 500, 5000


def measured(folder: Path, name: str) -> tuple[float, float, float]:
    """J, the seconds for a frame, and those for a first cut from the first frame's box."""
    frames = [np.array(Image.open(path)) for path in sorted((folder / "images" / name).iterdir())]
    truths = [Image.open(path).convert("1") for path in sorted((folder / "truth" / name).iterdir())]
    segment.cut(frames[-1], box=truths[0].getbbox())  # This loads the network and the kernels.
    first_cut, _ = timed(lambda: segment.cut(frames[0], box=truths[0].getbbox()), 1)
    start = time.perf_counter()
    masks = [result.mask for result in segment.follow(frames, np.array(truths[0]))]
    seconds = (time.perf_counter() - start) / len(frames)
    overlaps = [
        (mask & truth).sum() / (mask | truth).sum() if (mask | truth).any() else 1
        for mask, truth in zip(masks, map(np.array, truths), strict=True)
    ]
    return np.mean(overlaps[1:-1]), seconds, first_cut


def scores(folder: Path) -> Iterator[list[str]]:
    rows = {path.name: measured(folder, path.name) for path in sorted((folder / "images").iterdir())}
    for name, (overlap, *times) in [*rows.items(), ("mean", np.mean(list(rows.values()), 0))]:
        yield [name, f"{overlap:.3f}", *(f"{seconds:.3f} s" for seconds in times)]


def memory() -> Iterator[list[str]]:
    """The README's film, forward and back again and again."""
    frames, masks = zip(*video_film.clip(), strict=True)
    endless = itertools.cycle([*frames, *frames[::-1]])
    for count, _ in enumerate(segment.follow(itertools.islice(endless, LENGTHS[-1]), masks[0]), 1):
        if count in LENGTHS:
            yield [f"{count:,}", f"{resident() / 1e6:.0f} MB"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    table(["frames", "resident memory"], memory())
    table(["", "J", "a frame", "a first cut"], scores(data))
