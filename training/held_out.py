"""Write the held-out photos for benchmarks/clicks.py: `python -m training.held_out DATA WORK OUT`.

The energy is tuned on these, and never on a test set.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from . import sets, teacher
from .views import OBJECTS, PARTS

_FOLDERS = {
    "garments": (["CCP"], PARTS, 3),
    "clutter": (["COCO_MVal", "COCO128", "Penn-Fudan"], OBJECTS, 8),
    "subjects": (["DUTS-TR"], OBJECTS, 1),
    "scenes": (["scenes"], OBJECTS, sets.MOST_OBJECTS),
}
"""The sets of each, the channel of their labels, and the most regions to take from one photo."""
_MOST = 120
_SMALLEST = 2500
_RIM = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5))


def write_folder(folder: Path, photos: list[sets.Photo], channel: int, each: int) -> None:
    """In a truth, 128 marks a rim of two pixels each way, which is not judged."""
    for name in ("images", "truth"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for photo in photos[:_MOST]:
        pixels, labels = photo.load()
        sizes = np.bincount(labels[..., channel].ravel())
        sizes[0] = 0
        for number in [number for number in np.argsort(-sizes)[:each] if sizes[number] >= _SMALLEST]:
            mask = (labels[..., channel] == number).astype(np.uint8)
            truth = 128 * cv2.dilate(mask, _RIM) + 127 * cv2.erode(mask, _RIM)
            Image.fromarray(pixels).save(folder / f"images/{photo.path.stem}-{number}.png", compress_level=1)
            Image.fromarray(truth).save(folder / f"truth/{photo.path.stem}-{number}.png")


def main() -> None:
    parser = argparse.ArgumentParser("python -m training.held_out", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the training sets")
    parser.add_argument("work", type=Path, help="that of the training")
    parser.add_argument("out", type=Path)
    options = parser.parse_args()
    found = sets.find(options.data)
    unseen = [photo for photo in sets.cluttered(found) if photo.is_held_out]
    found["scenes"] = teacher.scenes(unseen, options.work / "scenes")
    for name, (sources, channel, each) in _FOLDERS.items():
        photos = [photo for source in sources for photo in found[source] if photo.is_held_out]
        write_folder(options.out / name, photos, channel, each)


if __name__ == "__main__":
    main()
