"""The sample pictures that ship with the package."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from .volumes.formats import read_volume

_FILES = {
    "astronaut": ("astronaut.jpg", "astronaut-seeds.png"),
    "chelsea": ("chelsea.jpg", "chelsea-seeds.png"),
    "coffee": ("coffee.jpg", "coffee-seeds.png"),
    "horse": ("horse.png", None),
    "horse-clean": ("horse-clean.png", None),
    "lesson": ("lesson.png", None),
}
_VOLUMES = {"scan": "scan.nii.gz"}


@dataclass(frozen=True, eq=False)
class Sample:
    """A sample picture, as arrays and as files."""

    image: np.ndarray
    """(H, W, 3) uint8 for a photo; (H, W) bool for a bitmap, True where it is white. Or a volume's voxels."""
    seeds: np.ndarray | None
    """(H, W) uint8 for a photo: 0 unmarked, 1 object, 2 background. None for the others."""
    image_path: Path
    seeds_path: Path | None


def sample_names(*, volumes: bool = False) -> list[str]:
    """The names that `sample` accepts: of the pictures, and if asked, of the volumes too."""
    return [*_FILES, *_VOLUMES] if volumes else list(_FILES)


def sample(name: str) -> Sample:
    """Load a photo with seeds, the noisy "horse", "horse-clean", "lesson", or the volume "scan"."""
    if name not in (names := sample_names(volumes=True)):
        raise ValueError(f"there is no sample {name!r}; choose from {', '.join(names)}")
    if name in _VOLUMES:
        path = _folder() / _VOLUMES[name]
        return Sample(read_volume(path).voxels, None, path, None)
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
