"""MetaImage: lines of `Key = values`, and then the voxels or the name of their file."""

import math
import zlib
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...runtime.arrays import Array
from .volume import RefusedVolume, Volume, affine_of, check_size, page_index

_TYPES = {"CHAR": "i1", "UCHAR": "u1", "SHORT": "i2", "USHORT": "u2", "INT": "i4", "UINT": "u4"}
_TYPES |= {"LONG": "i4", "ULONG": "u4", "LONG_LONG": "i8", "ULONG_LONG": "u8", "FLOAT": "f4", "DOUBLE": "f8"}
_SYNONYMS = {"Position": "Offset", "Origin": "Offset", "ElementByteOrderMSB": "BinaryDataByteOrderMSB"}
_SYNONYMS |= {"Rotation": "TransformMatrix", "Orientation": "TransformMatrix"}
_LONGEST_LINE = 65_536

Header = dict[str, str]


def read(path: Path, page: int | None) -> Volume:
    with path.open("rb") as file:
        header = _header(file)
        sizes = [int(size) for size in header["DimSize"].split()]
        if len(sizes) not in (3, 4):
            raise RefusedVolume(f"has {len(sizes)} axes; give a volume of three")
        channels = int(header.get("ElementNumberOfChannels", 1))
        shape = [*sizes[::-1], channels] if channels > 1 else sizes[::-1]
        check_size(shape)
        index = page_index(math.prod(sizes[3:]), page)
        if (source := header["ElementDataFile"]).upper() == "LOCAL":
            voxels = _voxels(file, header, shape)
        elif (path.parent / source).is_file():
            with (path.parent / source).open("rb") as apart:
                voxels = _voxels(apart, header, shape)
        else:
            raise RefusedVolume(
                f"keeps its voxels in {source!r}, which is no file beside it; save it as .mha"
            )
    axes = len(sizes)
    header.setdefault("ElementSpacing", header.get("ElementSize", ""))
    spacing = _numbers(header, "ElementSpacing", np.ones(axes))
    steps = _numbers(header, "TransformMatrix", np.eye(axes)) * spacing[:, None]
    affine = affine_of(steps[:3, :3], _numbers(header, "Offset", np.zeros(axes))[:3])
    unit = "mm" if header["ElementSpacing"] else None
    return Volume(voxels[index] if axes == 4 else voxels, affine, unit, is_placed="Offset" in header)


def _header(file: BinaryIO) -> Header:
    header: Header = {}
    while "ElementDataFile" not in header:
        line = file.readline(_LONGEST_LINE).decode("utf-8-sig", "replace")
        if not line:
            raise ValueError("its header has no ElementDataFile")
        key, _, value = (part.strip() for part in line.partition("="))
        header[_SYNONYMS.get(key, key)] = value
    return header


def _numbers(header: Header, key: str, default: Array) -> Array:
    return np.array(header[key].split(), float).reshape(default.shape) if header.get(key) else default


def _is_set(header: Header, key: str, default: str = "false") -> bool:
    return header.get(key, default).lower() in ("true", "1")


def _voxels(file: BinaryIO, header: Header, shape: list[int]) -> Array:
    if not _is_set(header, "BinaryData", default="true"):
        raise RefusedVolume("holds its voxels as text; save it as binary")
    order = ">" if _is_set(header, "BinaryDataByteOrderMSB") else "<"
    dtype = np.dtype(order + _TYPES[header["ElementType"].removeprefix("MET_")])
    size = math.prod(shape) * dtype.itemsize
    skipped = int(header.get("HeaderSize", 0))
    if skipped == -1:  # The voxels are the end of the file.
        file.seek(-size, 2)
    elif skipped:
        file.seek(skipped)
    if _is_set(header, "CompressedData"):
        content = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(file.read(), size)
    else:
        content = file.read(size)
    if len(content) < size:
        raise ValueError(f"it has {len(content):,} of its {size:,} bytes of voxels")
    return np.frombuffer(content, dtype).reshape(shape)
