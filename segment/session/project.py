"""The project file: a ZIP archive of a JSON manifest and NumPy arrays, described in docs/projects.md.

Every size is checked against its limit before the data that it describes is unpacked.
"""

import dataclasses
import json
import math
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..files.disk import PathLike, atomic_write, open_input
from ..files.pictures.decoding import MOST_PIXELS, TOO_LARGE
from ..files.quiet import quietly
from ..image.marks.marks import Box
from ..image.pictures.picture import Picture
from ..runtime.arrays import Array, plain
from ..tasks.options import MOST_SMOOTHNESS
from .board import MOST_OBJECTS, SessionObject, unused
from .origin import LostPhoto, Origin
from .settings import SessionSettings
from .sheet import Packed, Sheet
from .work import cut_settings

_FORMAT, _VERSION = "apmp-segment project", 2
_MANIFEST, _PROFILE = "project.json", "profile.icc"
_MOST_BYTES = {_MANIFEST: 2**20, _PROFILE: 2**24}
_SAMPLE_TYPES = ("uint8", "uint16", "float16", "float32", "float64")
_MAPS = {"seeds": "uint8", "mask": "bool", "touched": "uint8", "unsure": "bool", "prior": "bool"}
"""An object's arrays, and their types."""


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class StoredObject:
    about: SessionObject
    settings: SessionSettings
    box: Box | None
    subject: bool
    maps: dict[str, Sheet | Packed]
    """Some of `_MAPS`. The mask is as its user saw it."""


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    picture: Picture
    source: Origin | None
    settings: SessionSettings
    objects: list[StoredObject]
    selected: int
    bitmap: Array | None
    """The denoised picture as its user saw it."""
    is_version_1: bool = False


class _Refused(ValueError):
    """A file that is not read, though it may be sound. The message completes a sentence that names it."""


def write_project(path: PathLike, project: Project, with_pixels: bool) -> None:
    picture, source = project.picture, project.source
    if with_pixels:
        _check_fits(picture, path)
    elif source is None or source.sha256 is None:
        raise ValueError(f"cannot write {path} without the picture, since no file of it is known to refer to")
    height, width = picture.pixels.shape[:2]
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "width": width,
        "height": height,
        "source": source and source.described(path),
        "has_pixels": with_pixels,
        "has_alpha": with_pixels and picture.alpha is not None,
        "has_profile": with_pixels and picture.icc_profile is not None,
        "has_bitmap": project.bitmap is not None,
        "dpi": picture.dpi and [float(dots) for dots in picture.dpi],
        "settings": dataclasses.asdict(project.settings),
        "selected": project.selected,
        "objects": [
            vars(each.about)
            | {
                "settings": cut_settings(each.settings),
                "box": each.box,
                "subject": each.subject,
                "maps": list(each.maps),
            }
            for each in project.objects
        ],
    }
    arrays = {"bitmap": project.bitmap} | (
        {"pixels": picture.pixels, "alpha": picture.alpha} if with_pixels else {}
    )
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest, indent=2))
        if with_pixels and picture.icc_profile is not None:
            archive.writestr(zipfile.ZipInfo(_PROFILE), picture.icc_profile)
        for name, array in arrays.items():
            if array is not None:
                _write_array(archive, name, np.ascontiguousarray(array))
        for number, each in enumerate(project.objects):
            for name, values in each.maps.items():
                array = values.unpacked() if isinstance(values, Packed) else values.dense()
                _write_array(archive, f"objects/{number}/{name}", array.view(_MAPS[name]))


def read_project(path: PathLike, photo: PathLike | None = None) -> Project:
    """`photo` is where to look first for a picture that the file only refers to."""
    with open_input(path) as file:
        try:
            if file.read(2) != b"PK":
                raise _Refused("is not a project file; open a file that `Session.save` or the window wrote")
            with zipfile.ZipFile(file) as archive, quietly():
                return _read_contents(archive, _read_manifest(archive), path, photo)
        except (_Refused, LostPhoto) as error:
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
            f"is a version {version} project, and this program reads up to {_VERSION}; upgrade apmp-segment"
        )
    if _whole(manifest, "width") * _whole(manifest, "height") > MOST_PIXELS:
        raise _Refused(f"holds a picture of {width}x{height}; {TOO_LARGE}")
    return manifest


def _read_contents(
    archive: zipfile.ZipFile, manifest: dict[str, Any], path: PathLike, photo: PathLike | None
) -> Project:
    shape, is_version_1 = (manifest["height"], manifest["width"]), manifest["version"] == 1
    manifest = _from_version_1(manifest) if is_version_1 else manifest
    settings, listed, selected = (
        SessionSettings(**manifest["settings"]),
        manifest["objects"],
        manifest["selected"],
    )
    if not (type(selected) is int and 0 <= selected < len(listed) <= MOST_OBJECTS):
        raise ValueError(f"it selects object {selected!r} of {len(listed)}")
    objects = [
        _read_object(archive, "" if is_version_1 else f"objects/{number}/", each, shape, settings)
        for number, each in enumerate(listed)
    ]
    source = None if manifest["source"] is None else Origin.recorded(manifest["source"], path, photo)
    if manifest["has_pixels"] or source is None:
        pixels = _read_array(archive, "pixels", [shape, (*shape, 3)], _SAMPLE_TYPES)
        alpha = _read_array(archive, "alpha", [shape], _SAMPLE_TYPES) if manifest["has_alpha"] else None
        profile = _read_bytes(archive, _PROFILE) if manifest["has_profile"] else None
        picture = Picture(pixels, alpha, profile, _dpi(manifest))
    else:
        picture = source.read(shape)
    return Project(
        picture=picture,
        source=source,
        settings=settings,
        objects=objects,
        selected=selected,
        bitmap=_read_array(archive, "bitmap", [shape], ("bool",)) if manifest["has_bitmap"] else None,
        is_version_1=is_version_1,
    )


def _read_object(
    archive: zipfile.ZipFile,
    folder: str,
    listed: dict[str, Any],
    shape: tuple[int, int],
    settings: SessionSettings,
) -> StoredObject:
    maps: dict[str, Sheet | Packed] = {}
    for name in {"seeds", *listed["maps"]}:
        values = _read_array(archive, folder + name, [shape], (_MAPS[name],))
        if values.max() > 2:
            raise ValueError(f"a {name.removesuffix('s')} is {values.max()}, not 0, 1 or 2")
        maps[name] = Packed(values) if name in ("mask", "prior") else Sheet(shape).replaced(values)
    return StoredObject(
        about=SessionObject(listed["name"], listed["colour"], listed["is_hidden"]),
        settings=dataclasses.replace(settings, **listed["settings"]),
        box=_box(listed["box"], shape),
        subject=bool(listed["subject"]),
        maps=maps,
    )


def _from_version_1(manifest: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has no mask. Its user saw that of the full model, which therefore must never change."""
    settings = {**manifest["settings"], "model": "full"}
    if type(settings.get("smoothness")) in (int, float) and MOST_SMOOTHNESS < settings["smoothness"] <= 1000:
        settings["smoothness"] = MOST_SMOOTHNESS  # It could store more than a cut would take.
    objects: list[object] = [
        vars(unused([])) | {"settings": {}, "box": manifest["box"], "subject": False, "maps": []}
    ]
    return manifest | {
        "settings": settings,
        "objects": objects,
        "selected": 0,
        "source": None,
        "has_pixels": True,
        "has_bitmap": False,
    }


def _whole(manifest: dict[str, Any], key: str) -> int:
    if type(manifest[key]) is not int or manifest[key] < 1:
        raise ValueError(f"its {key} is {manifest[key]!r}")
    return manifest[key]


def _box(box: Any, shape: tuple[int, int]) -> Box | None:
    if box is None:
        return None
    left, top, right, bottom = box
    is_inside = 0 <= left < right <= shape[1] and 0 <= top < bottom <= shape[0]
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
        return plain(npy.read_array(member, allow_pickle=False), dtype.name)
