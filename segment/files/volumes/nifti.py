"""NIfTI 1 and 2, through nibabel."""

import gzip
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import nibabel
import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from ...runtime.arrays import Array
from .volume import RefusedVolume, Volume, affine_of, check_size, in_unit, page_index, unit_named

_QFORM = ("qform_code", "quatern_b", "quatern_c", "quatern_d", "qoffset_x", "qoffset_y", "qoffset_z")
_SFORM = ("sform_code", "srow_x", "srow_y", "srow_z")
_SCANNER = 1
_LONGEST_SIDE = 2**15 - 1
"""In NIfTI 1."""


def read(path: Path, page: int | None) -> Volume:
    with path.open("rb") as file:
        is_zipped = file.read(2) == b"\x1f\x8b"
    with gzip.open(path) if is_zipped else path.open("rb") as stream:
        is_second = stream.read(7).endswith(b"n+2")
        stream.seek(0)
        image: Any = (nibabel.Nifti2Image if is_second else nibabel.Nifti1Image).from_stream(stream)
        voxels = _voxels(image.dataobj, page)
    header = image.header
    is_placed = bool(header["qform_code"] or header["sform_code"])
    affine = image.affine if is_placed else affine_of(np.diag(header["pixdim"][1:4]))
    geometry = {name: header[name].copy() for name in (*_QFORM, *_SFORM, "pixdim", "xyzt_units")}
    return Volume(voxels, affine, unit_named(header.get_xyzt_units()[0]) or "mm", is_placed, geometry)


def as_in_itk(volume: Volume) -> Volume:
    """Where ITK, and so Slicer and ITK-SNAP, put a volume that was read from NIfTI.

    They convert it to millimetres. Of two transforms, they take the qform unless the sform is the scanner's,
    whereas nibabel takes the sform.
    """
    header: Any = nibabel.Nifti2Header()
    for field, value in (volume.nifti_geometry or {}).items():
        header[field] = value
    is_qform_first = header["qform_code"] and header["sform_code"] != _SCANNER
    affine = header.get_qform() if is_qform_first else volume.affine
    return in_unit(replace(volume, affine=affine), "mm")


def _voxels(stored: Any, page: int | None) -> Array:
    sides, further = stored.shape[:3], stored.shape[3:]
    check_size(sides)
    index = np.unravel_index(page_index(math.prod(further), page), further or 1, order="F")
    raw = nibabel.arrayproxy.ArrayProxy(
        stored.file_like, (stored.shape, stored.dtype, stored.offset), mmap=False
    )
    voxels = (raw[(..., *map(int, index))] if further else np.asarray(raw)).reshape((*sides, 1, 1)[:3]).T
    if voxels.dtype.names:
        return structured_to_unstructured(voxels)[..., :3]
    if (stored.slope, stored.inter) != (1, 0):
        voxels = np.multiply(voxels, stored.slope, dtype=np.float32)
        voxels += stored.inter
    return voxels


def write(file: BinaryIO, name: str, values: Array, like: Volume) -> None:
    kind = nibabel.Nifti1Image if max(values.shape) <= _LONGEST_SIDE else nibabel.Nifti2Image
    image: Any = kind(values.T, None, dtype=values.dtype)
    if like.nifti_geometry is None:
        _place(image, like)
    else:
        for field, value in like.nifti_geometry.items():
            image.header[field] = value
    if name.endswith(".gz"):
        with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as zipped:
            image.to_stream(zipped)
    else:
        image.to_stream(file)


def _place(image: Any, like: Volume) -> None:
    directions = like.affine[:3, :3] / like.spacing[::-1]
    if not np.allclose(directions.T @ directions, np.eye(3), atol=1e-3):
        raise RefusedVolume(
            "would lie wrong in most viewers, as the slices are sheared by a tilted gantry; write a .nrrd"
        )
    if like.is_placed and like.unit not in ("mm", None):
        raise RefusedVolume(
            f"would lie wrong in Slicer and ITK-SNAP, which take the {like.unit} of a NRRD for mm; "
            "write a .nrrd"
        )
    is_microscopic = like.unit in ("µm", "nm")
    affine = in_unit(like, "µm" if is_microscopic else "mm").affine
    image.header.set_qform(affine, "scanner")
    image.header.set_sform(affine, "scanner")
    image.header.set_xyzt_units("micron" if is_microscopic else "mm" if like.unit else "unknown")
