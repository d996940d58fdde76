"""Read and write a volume, in the format that its name gives."""

import importlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array, plain
from ..disk import PathLike, atomic_write, check_writable, open_input
from ..quiet import quietly
from .align import aligned
from .volume import RefusedVolume, Volume

_WRITTEN = {".nii": "nifti", ".nii.gz": "nifti", ".nrrd": "nrrd", ".tif": "tiff", ".tiff": "tiff"}
_READ = _WRITTEN | {".nhdr": "nrrd", ".mha": "metaimage", ".mhd": "metaimage", ".dcm": "dicom"}
"""The module for each ending."""
_DICOM_PREAMBLE = 128


def is_volume(path: PathLike) -> bool:
    """Whether it is named as a volume, or is a TIFF stack, a DICOM file or a folder."""
    try:
        name = _format_of(Path(path))
        with quietly():
            return _module("tiff").is_stack(Path(path)) if name == "tiff" else name is not None
    except Exception:  # The reader of pictures will say what is wrong with it.
        return False


def read_volume(path: PathLike, *, page: int | None = None, like: Volume | None = None) -> Volume:
    """Read NIfTI, NRRD, MetaImage, a TIFF stack, or a DICOM series from its folder or any one of its files.

    A voxel that is not a number takes the lowest value of the others.

    Args:
        page: which volume along a fourth axis, counting from 1.
        like: the volume that this file marks. The result is on its grid, even if the file is flipped,
            turned or cropped. A file on any other grid is refused.
    """
    path = Path(path)
    if not path.is_dir():
        open_input(path).close()
    if (name := _format_of(path)) is None:
        raise ValueError(f"{path} is not a volume; give {', '.join(_READ)} or a DICOM folder")
    module = _module(name)
    try:
        with quietly():
            volume = _checked(module.read(path, page))
        return volume if like is None else _marks_on(volume, like)
    except RefusedVolume as refusal:
        raise ValueError(f"{path} {refusal}") from None
    except MemoryError:
        raise
    except Exception as error:  # Each library has errors of its own for a damaged file.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        raise ValueError(f"{path} is damaged or cut short ({cause}); copy or export it again") from error


def check_volume_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise ValueError unless `write_volume` can write there without replacing one of `inputs`."""
    if _by_ending(Path(path), _WRITTEN) is None:
        raise ValueError(f"cannot write a volume to {path}; end the name in one of {', '.join(_WRITTEN)}")
    check_writable(path, inputs)


def write_volume(path: PathLike, values: ArrayLike, like: Volume) -> None:
    """Write a mask (as 0 and 1), labels or grey levels on the grid of `like`, as NIfTI, NRRD or TIFF.

    Only the values and the geometry are written.
    """
    check_volume_output(path)
    values = np.asarray(values)
    if values.shape != like.shape or values.dtype.kind not in "biuf":
        raise ValueError(
            f"the values are {values.dtype} of shape {values.shape}; give numbers of shape {like.shape}"
        )
    name = str(_by_ending(Path(path), _WRITTEN))
    grid = _as_in_itk(like) if name == "nrrd" else like
    try:
        with atomic_write(path) as file:
            _module(name).write(file, Path(path).name.lower(), _compact(values), grid)
    except RefusedVolume as refusal:
        raise ValueError(f"{path} {refusal}") from None


def _marks_on(marks: Volume, like: Volume) -> Volume:
    """They may have been drawn in a program that is built on ITK, or in any other."""
    with suppress(RefusedVolume):
        return aligned(marks, like)
    return replace(like, voxels=aligned(_as_in_itk(marks), _as_in_itk(like)).voxels)


def _as_in_itk(volume: Volume) -> Volume:
    return volume if volume.nifti_geometry is None else _module("nifti").as_in_itk(volume)


def _module(name: str) -> ModuleType:
    return importlib.import_module(f".{name}", __package__)


def _by_ending(path: Path, formats: dict[str, str]) -> str | None:
    return next((name for ending, name in formats.items() if path.name.lower().endswith(ending)), None)


def _format_of(path: Path) -> str | None:
    if path.is_dir():
        return "dicom"
    if name := _by_ending(path, _READ):
        return name
    if not path.is_file():  # To look into a pipe would use it up.
        return None
    with path.open("rb") as file:
        return "dicom" if file.read(_DICOM_PREAMBLE + 4)[_DICOM_PREAMBLE:] == b"DICM" else None


def _checked(volume: Volume) -> Volume:
    voxels = volume.voxels
    if voxels.dtype.kind not in "biuf":
        raise RefusedVolume(f"holds {voxels.dtype} values; save their magnitude")
    if not np.isfinite(volume.affine).all() or np.linalg.matrix_rank(volume.affine[:3, :3]) < 3:
        raise RefusedVolume(f"has the impossible spacing {volume.spacing[::-1]}; mend its header")
    if voxels.dtype.kind == "f" and not (is_finite := np.isfinite(voxels)).all():
        voxels = np.where(is_finite, voxels, voxels[is_finite].min() if is_finite.any() else 0)
    return replace(volume, voxels=plain(voxels))


def _compact(values: Array) -> Array:
    """In the smallest type that holds them, of those that viewers read."""
    if values.dtype.kind == "b":
        return plain(values).view(np.uint8)
    if values.dtype.kind == "f":
        return plain(values, np.float32)
    low, high = int(values.min()), int(values.max())
    for dtype in (np.uint8, np.uint16, np.int16, np.int32):
        if np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max:
            return plain(values, dtype)
    raise RefusedVolume(f"would hold numbers from {low} to {high}, which viewers do not read; renumber them")
