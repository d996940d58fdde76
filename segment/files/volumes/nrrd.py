"""NRRD, with its header attached or apart, through pynrrd."""

from pathlib import Path
from typing import Any, BinaryIO

import nrrd  # type: ignore[import-untyped]
import numpy as np

from ...runtime.arrays import Array
from .volume import LPS, RefusedVolume, Volume, affine_of, check_size, page_index, unit_named

_SIGNS = {
    "right-anterior-superior": (-1, -1, 1),
    "ras": (-1, -1, 1),
    "left-anterior-superior": (1, -1, 1),
    "las": (1, -1, 1),
}
"""Onto LPS coordinates, which any other space is taken to be."""
_COLOURS = ("rgb-color", "rgba-color", "3-color", "4-color")


def read(path: Path, page: int | None) -> Volume:
    with path.open("rb") as file:
        header: Any = nrrd.read_header(file)
        sizes = header["sizes"]
        if len(sizes) not in (3, 4):
            raise RefusedVolume(f"has {len(sizes)} axes; give a volume of three")
        check_size(sizes)
        spatial = _spatial_axes(header)
        others = [axis for axis in range(len(sizes)) if axis not in spatial]
        is_colour = any(kind.lower() in _COLOURS for kind in header.get("kinds", ()))
        index = page_index(int(sizes[others[0]]) if others and not is_colour else 1, page)
        voxels = nrrd.read_data(header, file, str(path)).transpose(*spatial[::-1], *others)
    if others and not is_colour:
        voxels = voxels[..., index]
    unit = unit_named([*header.get("space units", header.get("units", ())), None][0])
    if "space directions" in header:
        signs = _SIGNS.get(header.get("space", "").lower().removesuffix("-time"), (1, 1, 1))
        steps = np.array([header["space directions"][axis][:3] for axis in spatial]) * signs
        origin = np.multiply(header.get("space origin", np.zeros(3))[:3], signs)
        return Volume(voxels, affine_of(steps, origin), unit or "mm", is_placed=True)
    if "spacings" in header:
        return Volume(voxels, affine_of(np.diag(header["spacings"][spatial])), unit or "mm")
    return Volume(voxels)


def _spatial_axes(header: Any) -> list[int]:
    """In the file's order, which has the fastest first."""
    if "space directions" in header:
        found = [step is not None and np.isfinite(step).all() for step in header["space directions"]]
    else:
        found = [kind in ("domain", "space") for kind in header.get("kinds", ())]
    return np.flatnonzero(found)[:3].tolist() if sum(found) >= 3 else [0, 1, 2]


def write(file: BinaryIO, name: str, values: Array, like: Volume) -> None:
    affine = LPS @ like.affine
    header: dict[str, Any] = {
        "space": "left-posterior-superior",
        "space directions": affine[:3, :3].T,
        "space origin": affine[:3, 3],
        "kinds": ["domain"] * 3,
    }
    if like.unit:
        header["space units"] = [like.unit.replace("µ", "u")] * 3
    nrrd.write(file, values, header, compression_level=1, index_order="C")
