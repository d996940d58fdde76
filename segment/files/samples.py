"""The sample pictures that ship with the package."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

_FILES = {
    "astronaut": ("astronaut.jpg", "astronaut-seeds.png"),
    "chelsea": ("chelsea.jpg", "chelsea-seeds.png"),
    "coffee": ("coffee.jpg", "coffee-seeds.png"),
    "horse": ("horse.png", None),
    "horse-clean": ("horse-clean.png", None),
    "lesson": ("lesson.png", None),
}


@dataclass(frozen=True, eq=False)
class Sample:
    """A sample picture, as arrays and as files."""

    image: np.ndarray
    """(H, W, 3) uint8 for a photo; (H, W) bool for a bitmap, True where it is white."""
    seeds: np.ndarray | None
    """(H, W) uint8 for a photo: 0 unmarked, 1 object, 2 background. None for a bitmap."""
    image_path: Path
    seeds_path: Path | None


def sample_names() -> list[str]:
    """The names that `sample` accepts."""
    return list(_FILES)


def sample(name: str) -> Sample:
    """Load a photo with seeds to cut, the noisy "horse", its original "horse-clean", or "lesson"."""
    if name not in sample_names():
        raise ValueError(f"there is no sample {name!r}; choose from {', '.join(_FILES)}")
    image_name, seeds_name = _FILES[name]
    image_path = _folder() / image_name
    if seeds_name is None:
        return Sample(_load(image_path), None, image_path, None)
    seeds_path = _folder() / seeds_name
    return Sample(_load(image_path), _load(seeds_path), image_path, seeds_path)


def _folder() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "data" if (package / "data").is_dir() else package.parent / "data"


def _load(path: Path) -> np.ndarray:
    with Image.open(path) as image:
        # Pillow stores True as the byte 255, which code that views bools as bytes does not expect.
        return np.array(image.convert("L")) > 0 if image.mode == "1" else np.array(image)
