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
        return _stack_in(tiff) is not None


def read(path: Path, page: int | None) -> Volume:
    with tifffile.TiffFile(path) as tiff:
        if (stack := _stack_in(tiff)) is None:
            raise RefusedVolume("is no stack: it has one page, or pages of different sizes")
        sizes = dict(zip(stack.axes, stack.shape, strict=True))
        depth = next(axis for axis in _DEPTHS if axis in sizes)
        channels = [axis for axis in "CS" if axis in sizes]
        further = [axis for axis in sizes if axis not in (depth, "Y", "X", *channels)]
        check_size(stack.shape)
        index = page_index(math.prod(sizes[axis] for axis in further), page)
        order = [stack.axes.index(axis) for axis in (*further, depth, "Y", "X", *channels)]
        shape = (sizes[depth], sizes["Y"], sizes["X"], math.prod(sizes[axis] for axis in channels))
        if any(each is None for each in stack.pages) or _lacks_slices(tiff, stack):
            raise RefusedVolume("lacks some of the slices that its description lists; copy it again, whole")
        voxels = stack.asarray().transpose(order).reshape(-1, *shape)[index]
        steps, unit = _ome_spacing(tiff) if tiff.is_ome else _imagej_spacing(tiff)
    return Volume(voxels if channels else voxels[..., 0], affine_of(np.diag(steps)), unit)


def _stack_in(tiff: tifffile.TiffFile) -> Any:
    series = tiff.series
    if len(series) > 1 and len({(each.shape, each.dtype) for each in series}) == 1 and not tiff.is_ome:
        # Pages that were appended one at a time each describe themselves as a whole picture.
        pages = list(tiff.pages)
        first = tiff.pages.first
        series = [tifffile.TiffPageSeries(pages, (len(pages), *first.shape), first.dtype, "I" + first.axes)]
    if len(series) > 1 and not tiff.is_ome and any(not each.keyframe.is_reduced for each in series[1:]):
        return None
    return series[0] if series and set(series[0].axes) & set(_DEPTHS) else None


def _lacks_slices(tiff: tifffile.TiffFile, stack: Any) -> bool:
    listed = (tiff.imagej_metadata or {}).get("images", 0)
    return stack.size < listed * stack.keyframe.size


def _ome_spacing(tiff: tifffile.TiffFile) -> tuple[list[float], str | None]:
    pixels = ElementTree.fromstring(tiff.ome_metadata or "").find(".//{*}Pixels")
    if pixels is None or pixels.get("PhysicalSizeX") is None:
        return [1, 1, 1], None
    units = [unit_named(pixels.get(f"PhysicalSize{axis}Unit", "µm")) or "µm" for axis in "XYZ"]
    steps = [
        float(pixels.get(f"PhysicalSize{axis}", "nan")) * MILLIMETRES[unit] / MILLIMETRES[units[0]]
        for axis, unit in zip("XYZ", units, strict=True)
    ]
    return (steps, units[0]) if np.isfinite(steps).all() else ([1, 1, 1], None)


def _imagej_spacing(tiff: tifffile.TiffFile) -> tuple[list[float], str | None]:
    """ImageJ leaves out a spacing of 1."""
    description = tiff.imagej_metadata
    if not description:
        return [1, 1, 1], None
    across, down = tiff.pages.first.resolution
    return [1 / across, 1 / down, abs(description.get("spacing", 1))], unit_named(description.get("unit"))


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
