"""TIFF stacks, plain or with OME's or ImageJ's description, through tifffile."""

import math
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np
import tifffile

from ...runtime.arrays import Array
from .volume import MILLIMETRES, RefusedVolume, Volume, affine_of, check_size, page_index, unit_named

_DEPTHS = "ZIQT"
"""The axes that may be the slices, the likeliest first. I and Q are pages of unknown meaning."""


def is_stack(path: Path) -> bool:
    with tifffile.TiffFile(path) as tiff:
        return bool(_stacks_in(tiff, _DEPTHS))


def read(path: Path, page: int | None) -> Volume:
    with tifffile.TiffFile(path) as tiff:
        # A stack that was saved for ImageJ with no word on its axes calls its slices channels.
        if not (stacks := _stacks_in(tiff, _DEPTHS) or _stacks_in(tiff, "C")):
            raise RefusedVolume("is no stack: it has one page, or pages of different sizes")
        counts = [math.prod(_sizes(stack, _further(stack))) for stack in stacks]
        index = page_index(sum(counts), page)
        number = int(np.searchsorted(np.cumsum(counts), index, side="right"))
        stack = stacks[number]
        check_size(stack.shape)
        if any(each is None for each in stack.pages) or _lacks_slices(tiff, stack):
            raise RefusedVolume("lacks some of the slices that its description lists; copy it again, whole")
        voxels = _volumes_of(stack)[index - sum(counts[:number])]
        steps, unit = _ome_spacing(tiff, tiff.series.index(stack)) if tiff.is_ome else _imagej_spacing(tiff)
    return Volume(voxels, affine_of(np.diag(steps)), unit)


def _stacks_in(tiff: tifffile.TiffFile, depths: str) -> list[Any]:
    """Only OME has several, such as one for each position of the stage."""
    series = tiff.series
    if len(series) > 1 and not tiff.is_ome:
        if len({(each.shape, each.dtype) for each in series}) == 1:
            # Pages that were appended one at a time each describe themselves as a whole picture.
            pages = list(tiff.pages)
            first = tiff.pages.first
            return [tifffile.TiffPageSeries(pages, (len(pages), *first.shape), first.dtype, "I" + first.axes)]
        series = series[:1] if all(each.keyframe.is_reduced for each in series[1:]) else []
    return [each for each in series if set(each.axes) & set(depths)]


def _depth(stack: Any) -> str:
    return next((axis for axis in _DEPTHS if axis in stack.axes), "C")


def _further(stack: Any) -> list[str]:
    return [axis for axis in stack.axes if axis not in _depth(stack) + "YXCS"]


def _sizes(stack: Any, axes: list[str]) -> list[int]:
    return [stack.shape[stack.axes.index(axis)] for axis in axes]


def _volumes_of(stack: Any) -> Array:
    """Along a first axis; with channels last, if it has any."""
    spatial = [_depth(stack), "Y", "X"]
    channels = [axis for axis in "CS" if axis in stack.axes and axis not in spatial]
    order = [stack.axes.index(axis) for axis in (*_further(stack), *spatial, *channels)]
    shape = _sizes(stack, spatial) + ([math.prod(_sizes(stack, channels))] if channels else [])
    return stack.asarray().transpose(order).reshape(-1, *shape)


def _lacks_slices(tiff: tifffile.TiffFile, stack: Any) -> bool:
    listed = (tiff.imagej_metadata or {}).get("images", 0)
    return stack.size < listed * stack.keyframe.size


def _ome_spacing(tiff: tifffile.TiffFile, image: int) -> tuple[list[float], str | None]:
    pixels = ElementTree.fromstring(tiff.ome_metadata or "").findall(".//{*}Pixels")[image]
    if pixels.get("PhysicalSizeX") is None:
        return [1, 1, 1], None
    units = [unit_named(pixels.get(f"PhysicalSize{axis}Unit", "µm")) or "µm" for axis in "XYZ"]
    steps = [
        float(pixels.get(f"PhysicalSize{axis}", "nan")) * MILLIMETRES[unit] / MILLIMETRES[units[0]]
        for axis, unit in zip("XYZ", units, strict=True)
    ]
    return (steps, units[0]) if np.isfinite(steps).all() else ([1, 1, 1], None)


def _imagej_spacing(tiff: tifffile.TiffFile) -> tuple[list[float], str | None]:
    """ImageJ leaves out a spacing of 1, and the unit of Y or Z where it is that of X."""
    description = tiff.imagej_metadata
    if not description:
        return [1, 1, 1], None
    across, down = tiff.pages.first.resolution
    steps = [1 / across, 1 / down, abs(description.get("spacing", 1))]
    if unit := unit_named(description.get("unit")):
        for axis, key in ((1, "yunit"), (2, "zunit")):
            steps[axis] *= MILLIMETRES[unit_named(description.get(key)) or unit] / MILLIMETRES[unit]
    return steps, unit


def write(file: BinaryIO, name: str, values: Array, like: Volume) -> None:
    """A TIFF holds the spacing, but no position. ImageJ's kind holds only three types of number."""
    deep, down, across = like.spacing
    metadata: dict[str, Any] = {"axes": "ZYX"}
    is_ome = ".ome." in name or values.dtype not in (np.uint8, np.uint16, np.float32)
    if not is_ome:
        metadata |= {"spacing": deep, "unit": (like.unit or "pixel").replace("µm", "micron")}
    elif like.unit:
        for axis, step in zip("ZYX", like.spacing, strict=True):
            metadata |= {f"PhysicalSize{axis}": step, f"PhysicalSize{axis}Unit": like.unit}
    tifffile.imwrite(
        file,
        values,
        ome=is_ome,
        imagej=not is_ome,
        photometric="minisblack",
        compression="zlib",
        resolution=(1 / across, 1 / down),
        resolutionunit="NONE",
        metadata=metadata,
    )
