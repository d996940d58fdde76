"""The learned model beside the full one, on pictures that are no everyday photos.

    python benchmarks/no_photos.py [SHEET.png]

Pictures and marks are made here, so the truth is exact and the marks are model-labelled.
"""

import sys
from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
import skimage.data
from scipy import ndimage

import segment

Case = tuple[str, np.ndarray, np.ndarray, dict[str, Any]]
RANDOM = np.random.default_rng(0)


def drawn(shape: tuple[int, ...], *lines: tuple[int, ...]) -> np.ndarray:
    """From (x, y, x, y, label, width) for each line."""
    sheet = np.zeros(shape[:2], np.uint8)
    for x0, y0, x1, y1, label, width in lines:
        cv2.line(sheet, (x0, y0), (x1, y1), (label,), width)
    return sheet


def painted(truth: np.ndarray, inside: Any, outside: Any, grain: float) -> np.ndarray:
    image = np.where(truth[..., None], inside, outside)
    return (image + RANDOM.normal(0, grain, image.shape)).clip(0, 255).astype(np.uint8)


def drawings() -> Iterator[Case]:
    shape = (400, 500)
    rays = [
        (250, 200, int(250 + 190 * np.cos(a)), int(200 + 190 * np.sin(a)), 1, 3) for a in np.arange(11) * 0.57
    ]
    sun = drawn(shape, (250, 200, 250, 200, 1, 120), *rays) > 0
    image = painted(sun, (240, 170, 20), (250, 250, 250), 0)
    yield "sun with thin rays, click", image, sun, {"seeds": drawn(shape, (250, 200, 250, 200, 1, 9))}
    yield "sun with thin rays, box", image, sun, {"box": (50, 5, 450, 395)}
    letter = np.zeros(shape, np.uint8)
    cv2.putText(letter, "S8K", (30, 290), cv2.FONT_HERSHEY_SIMPLEX, 7, (1,), 14)
    image, parts = painted(letter > 0, 20, 240, 2)[..., 0], ndimage.label(letter)[0]
    row, column = np.argwhere(ndimage.binary_erosion(parts == 2, iterations=3))[0].tolist()
    yield "one letter, click", image, parts == 2, {"seeds": drawn(shape, (column, row, column, row, 1, 3))}
    sites = RANDOM.random((14, 2)) * shape
    regions = np.linalg.norm(np.indices(shape).transpose(1, 2, 0)[:, :, None] - sites, axis=-1).argmin(-1)
    row, column = np.array(ndimage.center_of_mass(regions == regions[200, 250])).astype(int).tolist()
    seeds = drawn(shape, (column - 10, row, column + 10, row, 1, 7))
    yield (
        "a map's region, stroke",
        RANDOM.integers(60, 250, (14, 3), np.uint8)[regions],
        regions == regions[200, 250],
        {"seeds": seeds},
    )
    yield (
        "a blank sheet, box",
        np.full(shape, 128, np.uint8),
        np.zeros(shape, bool),
        {"box": (100, 80, 400, 300)},
    )


def measurements() -> Iterator[Case]:
    shape = (360, 480)
    centres = [(60 + 90 * x + int(RANDOM.integers(-12, 12)), 60 + 80 * y) for x in range(5) for y in range(4)]
    cells = drawn(
        shape, *[(x - 6, y - 4, x + 6, y + 4, number, 44) for number, (x, y) in enumerate(centres, 1)]
    )
    image, (x, y) = painted(cells > 0, 130, 40, 18)[..., 0], centres[9]
    yield "one cell of twenty, click", image, cells == 10, {"seeds": drawn(shape, (x, y, x, y, 1, 7))}
    vessel = np.zeros(shape, np.uint8)
    cv2.polylines(
        vessel, [np.array([(x, 180 + 120 * np.sin(x / 45)) for x in range(480)], np.int32)], False, (1,), 9
    )
    seeds = drawn(shape, (68, 300, 74, 300, 1, 3), (20, 20, 150, 20, 2, 5))
    yield (
        "a winding vessel, strokes",
        painted(vessel > 0, (150, 40, 40), (220, 130, 100), 8),
        vessel > 0,
        {"seeds": seeds},
    )
    phantom = skimage.data.shepp_logan_phantom()
    spot = ndimage.label(np.abs(phantom - 0.3) < 0.02)[0]
    image = (1000 * phantom + RANDOM.normal(0, 12, phantom.shape)).astype(np.int16)
    yield "a phantom's organ, box", image, spot == spot[130, 200], {"box": (150, 72, 250, 190)}


def scenery() -> Iterator[Case]:
    ground = segment.sample("coffee").image
    rows, columns = np.indices(ground.shape[:2])
    sky = rows < 170 + 25 * np.sin(columns / 60) - 90 * (abs(columns - 420) < 35)
    image = painted(sky, np.stack([90 + rows * 0.5, 150 + rows * 0.35, 235 + 0 * rows], -1), ground, 2)
    yield "the sky, one stroke", image, sky, {"seeds": drawn(sky.shape, (60, 50, 260, 60, 1, 9))}
    seeds = drawn(sky.shape, (60, 50, 260, 60, 1, 9), (100, 330, 400, 300, 2, 9))
    yield "the sky, two strokes", image, sky, {"seeds": seeds}


def odd_sizes() -> Iterator[Case]:
    dot = np.hypot(*(np.indices((12, 14)) - 6)) < 3.7
    yield (
        "12x14 pixels, click",
        painted(dot, (200, 60, 50), (60, 120, 90), 8),
        dot,
        {"seeds": drawn(dot.shape, (6, 6, 6, 6, 1, 1))},
    )
    shape = (60, 5000)
    slug = drawn(shape, (2200, 30, 2900, 30, 1, 30)) > 0
    seeds = drawn(shape, (2300, 30, 2340, 30, 1, 5), (300, 30, 500, 30, 2, 5))
    yield "60x5000 pixels, strokes", painted(slug, (60, 50, 40), (170, 180, 150), 10), slug, {"seeds": seeds}
    image = cv2.resize(segment.sample("coffee").image, (4200, 2800), interpolation=cv2.INTER_CUBIC)
    horse, truth = ~segment.sample("horse-clean").image[::3, ::3], np.zeros((2800, 4200), bool)
    truth[300 : 300 + len(horse), 3600 : 3600 + horse.shape[1]] = horse
    image[truth] = RANDOM.normal(225, 8, (truth.sum(), 3)).clip(0, 255)
    yield (
        "130 pixels of 12 MP, click",
        image,
        truth,
        {"seeds": drawn(truth.shape, (3660, 345, 3660, 345, 1, 9))},
    )
    yield "130 pixels of 12 MP, box", image, truth, {"box": (3590, 290, 3745, 420)}


def main() -> None:
    print("| IoU | learned | full |\n|---|--:|--:|")
    tiles = []
    for name, image, truth, marks in (*drawings(), *measurements(), *scenery(), *odd_sizes()):
        masks = [segment.cut(image, model=model, **marks).mask for model in ("learned", "full")]
        scores = [((mask & truth).sum() + 1) / ((mask | truth).sum() + 1) for mask in masks]
        print(f"| {name} | {scores[0]:.3f} | {scores[1]:.3f} |", flush=True)
        near = np.s_[260:450, 3560:3780] if truth.size > 1e7 else np.s_[:, :]
        shown = cv2.normalize(image[near], None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
        shown = np.atleast_3d(shown) * np.ones(3)
        pair = [np.where(mask[near][..., None], shown, shown * 0.3 + (0, 0, 120)) for mask in masks]
        tiles.append(cv2.resize(np.hstack(pair).astype(np.uint8), (460, 180), interpolation=cv2.INTER_AREA))
    if len(sys.argv) > 1:
        tiles += [0 * tiles[0]] * (-len(tiles) % 3)
        sheet = np.vstack([np.hstack(tiles[at : at + 3]) for at in range(0, len(tiles), 3)])
        cv2.imwrite(sys.argv[1], sheet[..., ::-1])


if __name__ == "__main__":
    main()
