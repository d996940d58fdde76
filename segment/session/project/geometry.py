"""Where a volume's voxels lie, as a project's manifest says it."""

from typing import Any

import numpy as np

from ...files.volumes.volume import MILLIMETRES, Volume
from ...runtime.arrays import Array
from ..plane import Plane


def described(volume: Volume, plane: Plane) -> dict[str, Any]:
    header = volume.nifti_geometry
    if header is not None:
        header = {name: np.asarray(value).tolist() for name, value in header.items()}
    return {
        "depth": volume.shape[0],
        "channels": list(volume.voxels.shape[3:]),
        "affine": np.asarray(volume.affine, float).tolist(),
        "unit": volume.unit,
        "is_placed": bool(volume.is_placed),
        "nifti": header,
        "slice": [plane.axis, plane.index],
    }


def restored(voxels: Array, geometry: dict[str, Any]) -> Volume:
    affine = np.array(geometry["affine"], float)
    if affine.shape != (4, 4) or not np.isfinite(affine).all() or np.linalg.matrix_rank(affine[:3, :3]) < 3:
        raise ValueError(f"its affine is {geometry['affine']}")
    if geometry["unit"] not in (None, *MILLIMETRES):
        raise ValueError(f"its unit is {geometry['unit']!r}")
    header = None if geometry["nifti"] is None else dict(geometry["nifti"])
    return Volume(voxels, affine, geometry["unit"], bool(geometry["is_placed"]), header)
