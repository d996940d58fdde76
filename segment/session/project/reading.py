"""Read a project of any version. Every size is checked before the data that it describes is unpacked."""

import dataclasses
import json
import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from numpy.lib import format as npy

from ...files.disk import PathLike, open_input
from ...files.pictures.decoding import MOST_PIXELS, TOO_LARGE
from ...files.quiet import quietly
from ...files.volumes.volume import Volume
from ...image.grids.arrays import Shape
from ...image.marks.marks import Box, checked_reading
from ...image.pictures.picture import Picture
from ...runtime.arrays import Array, plain
from ...tasks.options import MOST_SMOOTHNESS
from ..maps import PackedMask, TiledMap
from ..objects import MOST_OBJECTS, ObjectList, ObjectState, SessionObject, unused
from ..plane import Plane
from ..recipe import MaskRecipe, Method, PackedMarks
from ..settings import SessionSettings
from . import geometry
from .contents import (
    FIELDS,
    FORMAT,
    MANIFEST,
    MAP_TYPES,
    MOST_BYTES,
    PROFILE,
    SAMPLE_TYPES,
    VERSION,
    VOXEL_TYPES,
    Project,
)
from .photo_link import LostPhoto, PhotoLink

_MOST_SMOOTHNESS_IN_VERSION_1 = 1000  # It could store more than a cut would take.


class Refused(ValueError):
    """A file that is not read, though it may be sound. The message completes a sentence that names it."""


def read_project(path: PathLike, photo: PathLike | None, relink: bool) -> Project:
    """For a picture that the file only refers to, `photo` and `relink` are as for `Session.load`."""
    with opened(path) as (archive, manifest):
        if manifest.get("video") is not None:
            raise Refused("is the project of a video; open it in the window, or with `VideoSession.load`")
        return _read_contents(archive, manifest, path, photo, relink)


@contextmanager
def opened(path: PathLike) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The archive and its manifest. Whatever goes wrong in the block is explained as damage."""
    with open_input(path) as file:
        try:
            if file.read(2) != b"PK":
                raise Refused("is not a project file; open a file that `Session.save` or the window wrote")
            with zipfile.ZipFile(file) as archive, quietly():
                yield archive, _read_manifest(archive)
        except Refused as error:
            raise ValueError(f"{path} {error}") from None
        except (LostPhoto, MemoryError):
            raise
        except Exception as error:  # On bad input, zipfile, zlib, json and NumPy raise a dozen types.
            reason = (
                f"it lacks {error}" if isinstance(error, KeyError) else str(error) or type(error).__name__
            )
            raise ValueError(f"{path} is damaged ({reason[:200]}); restore it from a copy") from error


def _read_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest = json.loads(read_bytes(archive, MANIFEST)) if MANIFEST in archive.namelist() else None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise Refused(f"is a ZIP archive but not a project file: it has no {MANIFEST} of ours")
    if (version := _whole(manifest, "version")) > VERSION:
        raise Refused(
            f"is a version {version} project, and this program reads up to {VERSION}; upgrade apmp-segment"
        )
    return manifest


def shape_of(manifest: dict[str, Any]) -> Shape:
    sides = [_whole(manifest, "width"), _whole(manifest, "height")]
    channels = []
    if (volume := manifest.get("volume")) is not None:
        sides.append(_whole(volume, "depth"))
        channels = volume["channels"]
    if math.prod(sides + channels) > MOST_PIXELS:
        raise Refused(f"holds a picture of {'x'.join(map(str, sides + channels))}; {TOO_LARGE}")
    return tuple(sides[::-1])


def _read_contents(
    archive: zipfile.ZipFile, manifest: dict[str, Any], path: PathLike, photo: PathLike | None, relink: bool
) -> Project:
    shape = shape_of(manifest)
    is_version_1 = manifest["version"] == 1
    manifest = _from_version_1(manifest) if is_version_1 else manifest
    settings = SessionSettings(**manifest["settings"])
    listed = manifest["objects"]
    selected = manifest["selected"]
    if not (type(selected) is int and 0 <= selected < len(listed) <= MOST_OBJECTS):
        raise ValueError(f"it selects object {selected!r} of {len(listed)}")
    states = [
        read_object(archive, "" if is_version_1 else f"objects/{number}/", each, shape, settings)
        for number, each in enumerate(listed)
    ]
    source = None if manifest["source"] is None else PhotoLink.recorded(manifest["source"], path, photo)
    image: Picture | Volume
    if (volume := manifest.get("volume")) is not None:
        voxels = _read_array(archive, "pixels", [(*shape, *volume["channels"])], VOXEL_TYPES)
        image = geometry.restored(voxels, volume)
    elif manifest["has_pixels"] or source is None:
        pixels = _read_array(archive, "pixels", [shape, (*shape, 3)], SAMPLE_TYPES)
        alpha = _read_array(archive, "alpha", [shape], SAMPLE_TYPES) if manifest["has_alpha"] else None
        profile = read_bytes(archive, PROFILE) if manifest["has_profile"] else None
        image = Picture(pixels, alpha, profile, _dpi(manifest))
    else:
        image, source = source.read(shape, path, relink)
    plane = Plane.first_of(image) if volume is None else Plane.first_of(image).moved_to(*volume["slice"])
    ink = TiledMap(shape)
    if manifest.get("has_ink"):
        ink = ink.replaced(_read_labels(archive, "ink", shape, "uint8")).compressed()
    denoising = None
    if settings.task == "denoise":
        denoising = MaskRecipe(Method.DENOISE, PackedMarks(ink), states[selected].settings)
        if manifest["has_bitmap"]:
            denoising.mask = PackedMask(_read_array(archive, "bitmap", [shape], ("bool",)))
    for recipe in filter(None, (denoising, states[0].recipe)):
        recipe.is_of_version_1 = is_version_1
    return Project(image, source, ObjectList(tuple(states), ink).selecting(selected), denoising, plane)


def read_object(
    archive: zipfile.ZipFile,
    folder: str,
    listed: dict[str, Any],
    shape: Shape,
    settings: SessionSettings,
) -> ObjectState:
    tiled = dict.fromkeys(("touched", "unsure"), TiledMap(shape))
    packed = {}
    for name in {"seeds", *listed["maps"]}:
        values = _read_labels(archive, folder + name, shape, MAP_TYPES[name])
        if name in ("mask", "prior"):
            packed[name] = PackedMask(values)
        else:
            tiled[name] = TiledMap(shape).replaced(values).compressed()
    fields = json.loads(read_bytes(archive, FIELDS, folder)) if listed.get("has_fields") else {}
    box, reading = _box(listed["box"], shape), checked_reading(listed.get("reading"))
    state = ObjectState(
        SessionObject(
            listed["name"],
            listed["colour"],
            listed["is_hidden"],
            listed.get("category"),
            fields,
            listed.get("overlaps", False),
        ),
        dataclasses.replace(settings, **listed["settings"]),
        PackedMarks(tiled["seeds"], box, bool(listed["subject"]), packed.get("prior"), reading),
        tiled["touched"],
        tiled["unsure"],
        keeps_outline="mask" in packed and bool(listed.get("keeps_outline", "prior" in packed)),
    )
    state.recipe.mask = packed.get("mask")
    state.recipe.is_given = "mask" in packed
    return state


def _from_version_1(manifest: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has no mask. Its user saw that of the full model, which therefore must never change."""
    settings = {**manifest["settings"], "model": "full"}
    smoothness = settings.get("smoothness", 0)
    if type(smoothness) in (int, float) and MOST_SMOOTHNESS < smoothness <= _MOST_SMOOTHNESS_IN_VERSION_1:
        settings["smoothness"] = MOST_SMOOTHNESS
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


def _box(box: Any, shape: Shape) -> Box | None:
    if box is None:
        return None
    axes = zip(box[: len(shape)], box[len(shape) :], shape[::-1], strict=True)
    is_inside = all(0 <= start < stop <= length for start, stop, length in axes)
    if not is_inside or any(type(side) is not int for side in box):
        raise ValueError(f"its box is {box}")
    return tuple(box)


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


def read_bytes(archive: zipfile.ZipFile, name: str, folder: str = "") -> bytes:
    with _open_member(archive, folder + name) as member:
        if (size := archive.getinfo(folder + name).file_size) > MOST_BYTES[name]:
            raise Refused(f"has a {name} of {size} bytes; the limit is {MOST_BYTES[name]}")
        return member.read(size + 1)


def _read_labels(archive: zipfile.ZipFile, name: str, shape: Shape, dtype: str) -> Array:
    values = _read_array(archive, name, [shape], (dtype,))
    if values.max() > 2:
        raise ValueError(f"in {name}.npy, a seed is {values.max()}, not 0, 1 or 2")
    return values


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
