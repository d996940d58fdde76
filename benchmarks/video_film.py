"""Make the README's film from the samples: a cup passes behind a board, while its twin stays in sight.

python benchmarks/video_film.py docs/images/follow.gif
"""

import argparse
import math
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import segment

FRAMES = 54
SIZE = 450, 300
BOARD = slice(185, 295)
GREEN = 0, 158, 115


def pasted(
    ground: np.ndarray, cutout: np.ndarray, x: float, y: float, scale: float, angle: float
) -> np.ndarray:
    """It changes `ground`, and returns the mask."""
    middle = np.array(cutout.shape[1::-1]) / 2
    placing = cv2.getRotationMatrix2D(middle.tolist(), angle, scale)
    placing[:, 2] += (x, y) - middle
    layer = cv2.warpAffine(cutout, placing, SIZE)
    opacity = layer[..., 3:] / 255
    ground[:] = layer[..., :3] * opacity + ground * (1 - opacity)
    return opacity[..., 0] > 0.5


def clip() -> list[tuple[np.ndarray, np.ndarray]]:
    coffee = segment.sample("coffee")
    cup = segment.files.cutout(coffee.image, segment.cut(coffee.image, coffee.seeds).mask, crop=True)
    cup = cv2.resize(cup, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    grey = cv2.cvtColor(segment.sample("chelsea").image[:, : SIZE[0]], cv2.COLOR_RGB2GRAY)
    blurred = cv2.GaussianBlur(grey, (0, 0), 14)
    ground = (90 + blurred[..., None] * np.array([0.6, 0.75, 0.85])).astype(np.uint8)
    board = cv2.resize(coffee.image[:, 510:], (BOARD.stop - BOARD.start, SIZE[1]))
    frames = []
    for number in range(FRAMES):
        time = number / (FRAMES - 1)
        pixels = ground.copy()
        pasted(pixels, cup, 385, 245, 0.85, 0)
        y = 110 + 35 * math.sin(2 * math.pi * time)
        mask = pasted(pixels, cup, 60 + 325 * time, y, 0.8 + 0.2 * time, 25 * math.sin(7 * time))
        pixels[:, BOARD] = board
        mask[:, BOARD] = False
        frames.append((pixels, mask))
    return frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    output = parser.parse_args().output
    frames = clip()
    shown = []
    for (pixels, _), result in zip(
        frames, segment.follow((each for each, _ in frames), frames[0][1]), strict=True
    ):
        rim = cv2.dilate(result.mask.view(np.uint8), np.ones((7, 7), np.uint8)).view(bool) & ~result.mask
        shown.append(Image.fromarray(np.where(rim[..., None], np.uint8(GREEN), pixels)))
    palette = shown[0].quantize(255)
    first, *others = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in shown)
    first.save(output, save_all=True, append_images=others, duration=80, loop=0)


if __name__ == "__main__":
    main()
