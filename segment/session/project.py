"""The project file: a ZIP archive of a JSON manifest and NumPy arrays, described in docs/window.md.

Every size is checked against its limit before the data that it describes is unpacked.
"""

import dataclasses
import json
import math
import warnings
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..files.disk import PathLike, atomic_write, open_input
from ..files.pictures.decoding import MOST_PIXELS, TOO_LARGE
from ..image.marks import Box
from ..image.picture import Picture
from ..runtime.arrays import Array
from .settings import SessionSettings

_FORMAT, _VERSION = "apmp-segment project", 1
_MANIFEST, _PROFILE = "project.json", "profile.icc"
_MOST_BYTES = {_MANIFEST: 2**16, _PROFILE: 2**24}
_SAMPLE_TYPES = ("uint8", "uint16", "float16", "float32", "float64")


@dataclasses.dataclass(frozen=True, eq=False)
class Project:
    picture: Picture
    seeds: Array
    box: Box | None
    settings: SessionSettings


class _Refused(ValueError):
    """A file that is not read, though it may be sound. The message completes a sentence that names it."""


def write_project(path: PathLike, project: Project) -> None:
    picture = project.picture
    _check_fits(picture, path)
    height, width = project.seeds.shape
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "width": width,
        "height": height,
        "has_alpha": picture.alpha is not None,
        "has_profile": picture.icc_profile is not None,
        "dpi": picture.dpi and [float(dots) for dots in picture.dpi],
        "box": project.box,
        "settings": dataclasses.asdict(project.settings),
    }
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest, indent=2))
        if picture.icc_profile is not None:
            archive.writestr(zipfile.ZipInfo(_PROFILE), picture.icc_profile)
        for name, array in (("pixels", picture.pixels), ("alpha", picture.alpha), ("seeds", project.seeds)):
            if array is not None:
                _write_array(archive, name, np.ascontiguousarray(array))


def read_project(path: PathLike) -> Project:
    with open_input(path) as file:
        try:
            if file.read(2) != b"PK":
                raise _Refused("is not a project file; open a file that `Session.save` or the window wrote")
            with zipfile.ZipFile(file) as archive, warnings.catch_warnings(action="ignore"):
                return _read_contents(archive, _read_manifest(archive))
        except _Refused as error:
            raise ValueError(f"{path} {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # On bad input, zipfile, zlib, json and NumPy raise a dozen types.
            reason = (
                f"it lacks {error}" if isinstance(error, KeyError) else str(error) or type(error).__name__
            )
            raise ValueError(f"{path} is damaged ({reason[:200]}); restore it from a copy") from error


def _check_fits(picture: Picture, path: PathLike) -> None:
    """Refuse to write what could not be read back."""
    height, width = picture.pixels.shape[:2]
    if height * width > MOST_PIXELS:
        raise ValueError(f"cannot write {path}: the picture is {width}x{height}; {TOO_LARGE}")
    if len(picture.icc_profile or b"") > _MOST_BYTES[_PROFILE]:
        raise ValueError(f"cannot write {path}: the colour profile is over {_MOST_BYTES[_PROFILE]} bytes")
    for array in (picture.pixels, picture.alpha):
        if array is not None and array.dtype.name not in _SAMPLE_TYPES:
            raise ValueError(f"cannot write {path}: samples are {array.dtype}; use one of {_SAMPLE_TYPES}")


def _write_array(archive: zipfile.ZipFile, name: str, array: Array) -> None:
    # Deflating a photo is slow and gains little, so a few rows decide whether to.
    rows = array[:: math.ceil(len(array) / 16)].tobytes()
    shrinks = len(zlib.compress(rows, 1)) < len(rows) / 2
    archive.compression = zipfile.ZIP_DEFLATED if shrinks else zipfile.ZIP_STORED
    with archive.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as member:
        npy.write_array(member, array, version=(1, 0), allow_pickle=False)


def _read_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest = json.loads(_read_bytes(archive, _MANIFEST)) if _MANIFEST in archive.namelist() else None
    if not isinstance(manifest, dict) or manifest.get("format") != _FORMAT:
        raise _Refused(f"is a ZIP archive but not a project file: it has no {_MANIFEST} of ours")
    version, width, height = (_whole(manifest, "version"), manifest.get("width"), manifest.get("height"))
    if version > _VERSION:
        raise _Refused(
            f"is a version {version} project, and this program reads version {_VERSION}; upgrade apmp-segment"
        )
    if _whole(manifest, "width") * _whole(manifest, "height") > MOST_PIXELS:
        raise _Refused(f"holds a picture of {width}x{height}; {TOO_LARGE}")
    return manifest


def _read_contents(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Project:
    shape = manifest["height"], manifest["width"]
    settings, box, dpi = SessionSettings(**manifest["settings"]), _box(manifest), _dpi(manifest)
    seeds = _read_array(archive, "seeds", [shape], ("uint8",))
    if seeds.max() > 2:
        raise ValueError(f"a seed is {seeds.max()}, not 0, 1 or 2")
    pixels = _read_array(archive, "pixels", [shape, (*shape, 3)], _SAMPLE_TYPES)
    alpha = _read_array(archive, "alpha", [shape], _SAMPLE_TYPES) if manifest["has_alpha"] else None
    profile = _read_bytes(archive, _PROFILE) if manifest["has_profile"] else None
    return Project(Picture(pixels, alpha, profile, dpi), seeds, box, settings)


def _whole(manifest: dict[str, Any], key: str) -> int:
    if type(manifest[key]) is not int or manifest[key] < 1:
        raise ValueError(f"its {key} is {manifest[key]!r}")
    return manifest[key]


def _box(manifest: dict[str, Any]) -> Box | None:
    if (box := manifest["box"]) is None:
        return None
    left, top, right, bottom = box
    is_inside = 0 <= left < right <= manifest["width"] and 0 <= top < bottom <= manifest["height"]
    if not is_inside or any(type(side) is not int for side in box):
        raise ValueError(f"its box is {box}")
    return left, top, right, bottom


def _dpi(manifest: dict[str, Any]) -> tuple[float, float] | None:
    if (dpi := manifest["dpi"]) is None:
        return None
    across, down = dpi
    if not (0 <= across < math.inf and 0 <= down < math.inf):
        raise ValueError(f"its dpi is {dpi}")
    return float(across), float(down)


def _open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    if name not in archive.namelist():
        raise KeyError(name)
    # The other methods cannot be unpacked a limited amount at a time.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is neither stored nor deflated")
    return archive.open(name)


def _read_bytes(archive: zipfile.ZipFile, name: str) -> bytes:
    with _open_member(archive, name) as member:
        if (size := archive.getinfo(name).file_size) > _MOST_BYTES[name]:
            raise _Refused(f"has a {name} of {size} bytes; the limit is {_MOST_BYTES[name]}")
        return member.read(size + 1)


def _read_array(
    archive: zipfile.ZipFile, name: str, shapes: list[tuple[int, ...]], types: tuple[str, ...]
) -> Array:
    with _open_member(archive, f"{name}.npy") as member:
        if npy.read_magic(member) != (1, 0):
            raise ValueError(f"{name}.npy is not in version 1.0 of NumPy's format")
        shape, _, dtype = npy.read_array_header_1_0(member)
        if shape not in shapes or dtype.name not in types:
            raise ValueError(f"{name}.npy is {dtype} of shape {shape}, in a picture of shape {shapes[0]}")
        # An exact size also means that the member is read to its end, where its checksum is tested.
        if archive.getinfo(f"{name}.npy").file_size != member.tell() + math.prod(shape) * dtype.itemsize:
            raise ValueError(f"{name}.npy has the wrong length for its shape {shape}")
        member.seek(0)
        return np.ascontiguousarray(npy.read_array(member, allow_pickle=False), dtype.name)
