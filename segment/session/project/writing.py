"""Write a project in the latest version of the format."""

import dataclasses
import json
import math
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ...files.disk import PathLike, atomic_write
from ...files.pictures.decoding import MOST_PIXELS, TOO_LARGE
from ...files.volumes.volume import Volume
from ...image.pictures.picture import Picture
from ...runtime.arrays import Array
from ..maps import PackedMask, TiledMap
from ..objects import ObjectState
from ..settings import cut_settings
from . import geometry
from .contents import FIELDS, FORMAT, MANIFEST, MAP_TYPES, MOST_BYTES, PROFILE, SAMPLE_TYPES, VERSION, Project


def write_project(path: PathLike, project: Project, with_pixels: bool) -> None:
    image, source, objects, denoising, plane = project
    picture = plane.picture_of(image)
    bitmap = None if denoising is None else denoising.mask
    pixels = image.voxels if isinstance(image, Volume) else image.pixels
    if with_pixels:
        _check_fits(project, picture, path)
    height, width = plane.shape[-2:]
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "width": width,
        "height": height,
        "volume": geometry.described(image, plane) if isinstance(image, Volume) else None,
        "source": None if source is None else source.described(path),
        "has_pixels": with_pixels,
        "has_alpha": with_pixels and picture.alpha is not None,
        "has_profile": with_pixels and picture.icc_profile is not None,
        "has_bitmap": bitmap is not None,
        "has_ink": bool(objects.ink),
        "dpi": _described_dpi(picture),
        "settings": dataclasses.asdict(objects.current.settings),
        "selected": objects.selected,
        "objects": [described_object(each) for each in objects.states],
    }
    arrays = {"pixels": pixels, "alpha": picture.alpha} if with_pixels else {}
    arrays["bitmap"] = None if bitmap is None else bitmap.unpacked()
    arrays["ink"] = objects.ink.unpacked() if objects.ink else None
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        write_manifest(archive, manifest)
        if with_pixels and picture.icc_profile is not None:
            archive.writestr(zipfile.ZipInfo(PROFILE), picture.icc_profile)
        for name, array in arrays.items():
            if array is not None:
                _write_array(archive, name, np.ascontiguousarray(array))
        for number, each in enumerate(objects.states):
            write_object(archive, f"objects/{number}/", each)


def write_manifest(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    """In UTF-8, since escapes would take the longest names past the reader's limit."""
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    # A stray byte in a file's name is no letter of UTF-8. Python's escape for it is also JSON's.
    archive.writestr(zipfile.ZipInfo(MANIFEST), text.encode(errors="backslashreplace"))


def described_object(state: ObjectState) -> dict[str, Any]:
    return {
        "name": state.about.name,
        "colour": state.about.colour,
        "is_hidden": state.about.is_hidden,
        "overlaps": state.about.overlaps,
        "category": state.about.category,
        "has_fields": bool(state.about.fields),
        "keeps_outline": state.keeps_outline,
        "settings": cut_settings(state.settings),
        "box": state.marks.box,
        "subject": state.marks.subject,
        "reading": state.marks.reading,
        "maps": list(_maps(state)),
    }


def write_object(archive: zipfile.ZipFile, folder: str, state: ObjectState) -> None:
    if state.about.fields:
        archive.writestr(zipfile.ZipInfo(folder + FIELDS), json.dumps(state.about.fields))
    for name, values in _maps(state).items():
        _write_array(archive, folder + name, values.unpacked().view(MAP_TYPES[name]))


def _described_dpi(picture: Picture) -> list[float] | None:
    if picture.dpi is None or not all(0 <= dots < math.inf for dots in picture.dpi):
        return None
    return [float(dots) for dots in picture.dpi]


def _maps(state: ObjectState) -> dict[str, TiledMap | PackedMask]:
    others = {
        "mask": state.recipe.mask,
        "prior": state.marks.prior,
        "touched": state.touch_ups,
        "unsure": state.unsure,
    }
    return {"seeds": state.marks.seeds} | {name: values for name, values in others.items() if values}


def _check_fits(project: Project, picture: Picture, path: PathLike) -> None:
    """Refuse to write what could not be read back."""
    if math.prod(project.plane.shape) > MOST_PIXELS:
        size = "x".join(map(str, project.plane.shape[::-1]))
        raise ValueError(f"cannot write {path}: the picture is {size}; {TOO_LARGE}")
    if len(picture.icc_profile or b"") > MOST_BYTES[PROFILE]:
        raise ValueError(f"cannot write {path}: the colour profile is over {MOST_BYTES[PROFILE]} bytes")
    for array in (picture.pixels, picture.alpha):
        if array is not None and array.dtype.name not in SAMPLE_TYPES:
            raise ValueError(f"cannot write {path}: samples are {array.dtype}; use one of {SAMPLE_TYPES}")


def _write_array(archive: zipfile.ZipFile, name: str, array: Array) -> None:
    # Deflating a photo is slow and gains little, so a few rows decide whether to.
    rows = array[:: math.ceil(len(array) / 16)].tobytes()
    shrinks = len(zlib.compress(rows, 1)) < len(rows) / 2
    archive.compression = zipfile.ZIP_DEFLATED if shrinks else zipfile.ZIP_STORED
    with archive.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as member:
        npy.write_array(member, array, version=(1, 0), allow_pickle=False)
