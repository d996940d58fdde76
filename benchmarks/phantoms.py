"""Made-up CT and microscopy with known objects. They share no code with the scans that train the network.

python benchmarks/phantoms.py data/scan.nii.gz     remakes the sample volume
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import ndimage, spatial

import segment

Triple = tuple[float, float, float]

_FIELD = (200, 280, 360)  # Millimetres of the abdomen, along the array's axes.
# Hounsfield units, and ellipsoids as a centre and radii in millimetres. Later ones cover earlier ones.
_TISSUES: dict[str, tuple[int, list[tuple[Triple, Triple]]]] = {
    "fat": (-100, [((0, 0, 0), (900, 120, 165))]),
    "muscle": (50, [((0, 0, 0), (900, 105, 148))]),
    "inner fat": (-90, [((0, -5, 0), (900, 88, 136))]),
    "lung": (-850, [((115, 5, -65), (80, 72, 62)), ((105, 5, 68), (75, 70, 58))]),
    "stomach": (25, [((15, -45, 62), (40, 28, 42))]),
    "gas": (-1000, [((15, -58, 62), (24, 11, 26))]),
    "liver": (105, [((15, -8, -78), (62, 62, 52)), ((32, -48, -25), (34, 30, 56))]),
    "lesion": (60, [((22, -14, -84), (14, 15, 13))]),
    "spleen": (115, [((15, 28, 102), (42, 34, 20))]),
    "kidney": (170, [((-62, 42, 62), (26, 23, 21)), ((-32, 46, 56), (26, 22, 20))]),
    "aorta": (240, [((0, 22, 14), (900, 12, 12))]),
    "spine": (900, [((0, 60, 0), (900, 21, 23))]),
    "marrow": (220, [((0, 60, 0), (900, 17, 19))]),
}
ORGANS = ("liver", "lesion", "spleen", "kidney", "aorta")


class Phantom(NamedTuple):
    voxels: np.ndarray
    spacing: Triple
    objects: dict[str, np.ndarray]


def abdomen(seed: int, spacing: Triple = (3.0, 1.5, 1.5), noise: float = 15) -> Phantom:
    """CT from air to bone, in which organs differ by a few dozen units."""
    rng = np.random.default_rng(seed)
    lines = [
        np.arange(-side / 2, side / 2, step, np.float32) for side, step in zip(_FIELD, spacing, strict=True)
    ]
    places = np.meshgrid(*lines, indexing="ij", sparse=True)
    bent = [
        place + 5 * np.sin(places[axis - 1] / 28 + rng.uniform(0, 6)).astype(np.float32)
        for axis, place in enumerate(places)
    ]
    labels = np.zeros([len(line) for line in lines], np.uint8)
    for number, (_, solids) in enumerate(_TISSUES.values(), 1):
        for centre, radii in solids:
            labels[sum(((x - c) / r) ** 2 for x, c, r in zip(bent, centre, radii, strict=True)) < 1] = number
    units = np.array([-1000, *(value for value, _ in _TISSUES.values())], np.float32)[labels]
    units = ndimage.gaussian_filter(units, 0.6) + noise * rng.standard_normal(units.shape, np.float32) * (
        labels > 0
    )
    objects = {name: labels == number for number, name in enumerate(_TISSUES, 1) if name in ORGANS}
    objects["liver"] |= objects["lesion"]
    return Phantom(units.round().astype(np.int16), spacing, objects)


def nuclei(seed: int) -> Phantom:
    """Fluorescent cells, all alike and many touching, under photon noise and a blur in depth."""
    rng = np.random.default_rng(seed)
    shape, spacing = (40, 160, 160), (1.0, 0.4, 0.4)
    centres: list[np.ndarray] = []
    for centre in rng.random((400, 3)) * shape * spacing:
        if all(np.linalg.norm(centre - other) > 9 for other in centres):
            centres.append(centre)
    places = np.moveaxis(np.indices(shape), 0, -1) * spacing
    distance, nearest = spatial.KDTree(centres).query(places, 2)
    owner = nearest[..., 0]
    is_inside = (distance[..., 0] < rng.uniform(4, 5.5, len(centres))[owner]) & (
        np.diff(distance)[..., 0] > 0.3
    )
    grain = 1 + 2 * ndimage.gaussian_filter(rng.standard_normal(shape), (0.6, 1.5, 1.5))
    light = is_inside * grain.clip(0.2) * rng.uniform(50, 90, len(centres))[owner]
    voxels = 100 + rng.poisson(8 + ndimage.gaussian_filter(light, (1.0, 0.8, 0.8)))
    middle = np.argsort(np.linalg.norm(centres - places.mean((0, 1, 2)), axis=1))[:5]
    return Phantom(voxels.astype(np.uint16), spacing, {f"cell {n}": is_inside & (owner == n) for n in middle})


if __name__ == "__main__":
    sample = abdomen(0, (5.0, 2.5, 2.5), noise=8)
    affine = np.diag([-2.5, -2.5, 5.0, 1.0])
    like = segment.files.Volume(sample.voxels, affine, unit="mm", is_placed=True)
    segment.files.write_volume(sys.argv[1], sample.voxels // 4 * 4, like)  # Coarse units make a smaller file.
