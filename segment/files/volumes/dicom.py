"""A DICOM series, of one file a slice or of several frames a file, through pydicom."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import pydicom
from pydicom import uid
from pydicom.encaps import generate_frames
from pydicom.errors import InvalidDicomError
from pydicom.pixels import iter_pixels

from ...runtime.arrays import Array
from .volume import RefusedVolume, Volume, affine_of, check_size, page_index

_SAME_PLACE = 0.01
"""Millimetres."""
_UNEVEN = 0.1
"""A slice may lie this share of a step from its place on an even grid, since positions are rounded."""
_DECODERS = {
    uid.JPEGLSLossless: imagecodecs.jpegls_decode,
    uid.JPEGLSNearLossless: imagecodecs.jpegls_decode,
    uid.JPEGLossless: imagecodecs.jpeg8_decode,
    uid.JPEGLosslessSV1: imagecodecs.jpeg8_decode,
    uid.JPEGExtended12Bit: imagecodecs.jpeg8_decode,
}
"""For these, pydicom would need a further package."""


@dataclass(frozen=True, eq=False)
class _Slice:
    path: Path
    header: pydicom.Dataset
    frame: int

    def value(self, group: str, name: str, default: Any = None) -> Any:
        """An enhanced file keeps it in a group, of this frame or of all; a classic one, at the top."""
        own = self.header.get("PerFrameFunctionalGroupsSequence", [])[self.frame : self.frame + 1]
        for groups in (*own, *self.header.get("SharedFunctionalGroupsSequence", [])):
            if groups.get(group) and name in groups.get(group)[0]:
                return groups.get(group)[0].get(name)
        found = self.header.get(name)
        return default if found is None else found

    @property
    def directions(self) -> Array:
        """Along a row, and down a column."""
        given = self.value("PlaneOrientationSequence", "ImageOrientationPatient", (1, 0, 0, 0, 1, 0))
        return np.array(given, float).reshape(2, 3)

    @property
    def position(self) -> Array | None:
        given = self.value("PlanePositionSequence", "ImagePositionPatient")
        if given is None:
            return None
        offsets = self.header.get("GridFrameOffsetVector")
        shift = offsets[self.frame] - offsets[0] if offsets else 0
        return np.array(given, float) + shift * np.cross(*self.directions)

    @property
    def stack(self) -> tuple[Any, ...]:
        """What the slices of one volume share. A scout view in the same series differs in it."""
        header = self.header
        return header.get("SeriesInstanceUID"), header.Rows, header.Columns, *self.directions.round(2).flat


def read(path: Path, page: int | None) -> Volume:
    """`path` is a folder that holds one series, or any one file of a series."""
    slices = _only_stack(path) if path.is_dir() else _stack_of(path)
    slices = _in_order(slices, page)
    first = slices[0]
    check_size((first.header.Columns, first.header.Rows, len(slices)))
    spacing = first.value("PixelMeasuresSequence", "PixelSpacing")
    down, across = map(float, spacing or (1, 1))
    step = _step_between(slices)
    if step is None:
        step, spacing = np.cross(*first.directions) * across, None
    steps = [first.directions[0] * across, first.directions[1] * down, step]
    origin = first.position
    affine = affine_of(steps, np.zeros(3) if origin is None else origin)
    return Volume(_voxels(slices), affine, "mm" if spacing else None, is_placed=origin is not None)


def _slices_in(paths: list[Path]) -> Iterator[_Slice]:
    """Passes over files that are no DICOM pictures, and copies of one that has been seen."""
    seen = set()
    for path in paths:
        if path.name.startswith(".") or not path.is_file():
            continue
        if (header := _picture_header(path)) is None:
            continue
        identity = header.get("SOPInstanceUID", path), str(header.get("ImagePositionPatient"))
        if identity not in seen:
            seen.add(identity)
            frames = int(header.get("NumberOfFrames") or 1)
            check_size((header.Columns, header.Rows, frames))
            yield from (_Slice(path, header, frame) for frame in range(frames))


def _picture_header(path: Path) -> pydicom.Dataset | None:
    """A damaged slice is refused, since at an end of its series it would leave no gap to notice."""
    try:
        header = pydicom.dcmread(path, stop_before_pixels=True)
    except InvalidDicomError:
        if path.suffix.lower() != ".dcm":
            return None
    else:
        if "Rows" in header and "Columns" in header:
            return header
        if "Image Storage" not in uid.UID(header.file_meta.get("MediaStorageSOPClassUID", "")).name:
            return None
    raise RefusedVolume(
        f"has a slice, {path.name}, whose DICOM header is missing or cut short; "
        "copy it again, or take it out of the folder"
    )


def _only_stack(folder: Path) -> list[_Slice]:
    stacks = defaultdict(list)
    for each in _slices_in(sorted(folder.rglob("*"))):
        stacks[each.stack].append(each)
    if not stacks:
        raise RefusedVolume("is a folder with no DICOM slices in it; give a series' folder, or a file")
    if len(stacks) > 1:
        listed = "".join(
            f"\n  {_described(stack)}" for stack in sorted(stacks.values(), key=len, reverse=True)
        )
        raise RefusedVolume(
            f"holds {len(stacks)} series or orientations; name a file of the one to read:{listed}"
        )
    return next(iter(stacks.values()))


def _described(stack: list[_Slice]) -> str:
    header = stack[0].header
    number = header.get("SeriesNumber")
    facts = [
        header.get("Modality"),
        None if number is None else f"series {number}",
        f"{len(stack)} slice{'s' * (len(stack) > 1)}",
    ]
    return f"{stack[0].path} ({', '.join(filter(None, facts))})"


def _stack_of(path: Path) -> list[_Slice]:
    own = list(_slices_in([path]))
    if not own:
        raise RefusedVolume("is no DICOM picture; give a slice of the series, or its folder")
    if len(own) > 1:
        return own
    return [each for each in _slices_in([path, *sorted(path.parent.iterdir())]) if each.stack == own[0].stack]


def _in_order(slices: list[_Slice], page: int | None) -> list[_Slice]:
    """Along the slices' normal. Several at each place are a fourth axis, from which `page` picks."""
    slices = sorted(slices, key=lambda each: (int(each.header.get("InstanceNumber") or 0), each.frame))
    normal = np.cross(*slices[0].directions)
    heights = [float(position @ normal) for each in slices if (position := each.position) is not None]
    if len(heights) < len(slices):
        page_index(1, page)
        return slices
    rising = np.argsort(heights, kind="stable")
    places = np.split(rising, np.flatnonzero(np.diff(np.sort(heights)) > _SAME_PLACE) + 1)
    counts = sorted({len(place) for place in places})
    if len(counts) > 1:
        raise RefusedVolume(
            f"has {counts[0]} slices at some places and {counts[-1]} at others, so some are missing or "
            "belong to another scan; export the series again"
        )
    index = page_index(counts[0], page)
    return [slices[np.sort(place)[index]] for place in places]


def _step_between(slices: list[_Slice]) -> Array | None:
    """None if the files do not say."""
    first = slices[0]
    if len(slices) == 1 or any(each.position is None for each in slices):
        thickness = first.value("PixelMeasuresSequence", "SliceThickness")
        gap = first.value("PixelMeasuresSequence", "SpacingBetweenSlices") or thickness
        return np.cross(*first.directions) * abs(float(gap)) if gap else None
    positions = np.array([each.position for each in slices])
    step = (positions[-1] - positions[0]) / (len(slices) - 1)
    even = positions[0] + np.arange(len(slices))[:, None] * step
    if np.linalg.norm(positions - even, axis=1).max() > _UNEVEN * np.linalg.norm(step):
        gaps = np.linalg.norm(np.diff(positions, axis=0), axis=1)
        widest = int(gaps.argmax())
        raise RefusedVolume(
            f"has missing or unevenly spaced slices: {slices[widest].path.name} and "
            f"{slices[widest + 1].path.name} are {gaps.max():.4g} mm apart, and others {gaps.min():.4g} mm; "
            "copy the whole series, or resample it to even steps"
        )
    return step


def _voxels(slices: list[_Slice]) -> Array:
    planes = []
    for path, group in itertools.groupby(slices, lambda each: each.path):
        frames = list(group)
        try:
            planes += [_rescaled(*pair) for pair in zip(frames, _stored(frames), strict=True)]
        except MemoryError:
            raise
        except Exception as error:
            raise RefusedVolume(
                f"has a slice, {path.name}, that cannot be decoded ({error}); "
                "copy it again, or export it uncompressed"
            ) from error
    return np.stack(planes)


def _rescaled(each: _Slice, stored: Array) -> Array:
    """In the scanner's own units, such as Hounsfield's: as int16 where that holds them exactly."""
    plane = stored * np.float32(each.value("PixelValueTransformationSequence", "RescaleSlope", 1))
    plane += np.float32(each.value("PixelValueTransformationSequence", "RescaleIntercept", 0))
    whole = plane.clip(-(2**15), 2**15 - 1).astype(np.int16)
    return whole if np.array_equal(whole, plane) else plane


def _stored(frames: list[_Slice]) -> Iterator[Array]:
    """Of one file, which is parsed once for them all."""
    path, header = frames[0].path, frames[0].header
    indices = [each.frame for each in frames]
    decode = _DECODERS.get(header.file_meta.TransferSyntaxUID)
    if decode is None:
        yield from iter_pixels(path, indices=indices)
        return
    count = int(header.get("NumberOfFrames") or 1)
    encoded = list(generate_frames(pydicom.dcmread(path).PixelData, number_of_frames=count))
    sign = 1 << (header.BitsStored - 1)  # The codecs know no sign, which is the highest stored bit.
    for index in indices:
        values = decode(encoded[index])
        yield (
            (values.astype(np.int32) & (2 * sign - 1) ^ sign) - sign if header.PixelRepresentation else values
        )
