"""Which kind of video a file is, by its content, and whether it is shorter than it says.

FFmpeg also reads playlists, which name other files and addresses. Only these kinds are let through to it.
"""

import os
import struct
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple

KINDS = "MP4, MOV, MKV, WebM, AVI, MPEG-TS, MPEG, WMV, FLV or Ogg"
_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")
_STILL_BRANDS = (b"heic", b"heix", b"mif1", b"avif")
_STREAMS = (b"\0\0\1\xba", b"\x30\x26\xb2\x75", b"FLV\1", b"OggS\0")  # MPEG, WMV, FLV and Ogg.
_TRANSPORT_PACKETS = ((0, 188), (4, 192))  # Where each has its sync byte, and its length.
_SYNC = b"\x47"
_TRACK_PLACING = struct.Struct(">ii4xii16xI4x")  # The linear part of a 3x3 matrix, and the width.


class Container(NamedTuple):
    has_index: bool  # Whether a seek can be trusted to start from a key frame.
    is_cut_short: bool = False
    intact: int | None = None  # How many frames come before one that the index lists and the file lacks.
    is_mirrored: bool = False  # Whether the picture is to be flipped, as well as turned.


def container_of(file: BinaryIO) -> Container | None:
    file.seek(0)
    header = file.read(1024)
    if header[4:8] in _FIRST_BOXES and header[0] == 0 and header[8:12] not in _STILL_BRANDS:
        return Container(True, _overruns(file, _box_length), is_mirrored=_is_mirrored(file))
    if header.startswith(b"\x1a\x45\xdf\xa3"):
        return Container(True, _overruns(file, _element_length))
    if header.startswith(b"RIFF") and header[8:12] == b"AVI ":
        return Container(True, _overruns(file, _chunk_length), _intact_frames(file))
    for first, length in _TRANSPORT_PACKETS:
        if header[first::length][:3] == 3 * _SYNC and b"\0" in header[:16]:
            return Container(False, file.seek(0, os.SEEK_END) % length != 0)
    return Container(False) if header.startswith(_STREAMS) else None


def _overruns(file: BinaryIO, length_of: Callable[[bytes], int | None]) -> bool:
    """Whether one of the file's outermost parts ends beyond the file."""
    size, position = file.seek(0, os.SEEK_END), 0
    while position < size:
        file.seek(position)
        if not (length := length_of(file.read(16).ljust(16, b"\0"))):
            return False
        position += length
    return position > size


def _box_length(header: bytes) -> int | None:
    """Phones append data of their own, which is no box."""
    length, kind, long_length = struct.unpack(">I4sQ", header)
    if kind not in (*_FIRST_BOXES, b"moof", b"sidx", b"uuid", b"meta"):
        return None
    return int(long_length if length == 1 else length)


def _is_mirrored(file: BinaryIO) -> bool:
    """Of an MP4 or MOV, by the matrix that ends the header of its first track with a picture."""
    for end in _box_ends(file, 0, file.seek(0, os.SEEK_END), [b"moov", b"trak", b"tkhd"]):
        file.seek(max(0, end - _TRACK_PLACING.size))
        a, b, c, d, width = _TRACK_PLACING.unpack(file.read(_TRACK_PLACING.size).ljust(_TRACK_PLACING.size))
        if width:
            return bool(a * d < b * c)
    return False


def _box_ends(file: BinaryIO, position: int, end: int, kinds: list[bytes]) -> Iterator[int]:
    """Of the boxes of the last kind, inside those of the kinds before it."""
    while position + 16 <= end:
        file.seek(position)
        length, kind, long_length = struct.unpack(">I4sQ", file.read(16))
        content, length = (position + 16, long_length) if length == 1 else (position + 8, length)
        position += length
        if not content <= position <= end:
            return
        if kind == kinds[0]:
            yield from _box_ends(file, content, position, kinds[1:]) if kinds[1:] else [position]


def _element_length(header: bytes) -> int | None:
    """Of Matroska's header or segment. A live recording does not state the segment's."""
    if header[:4] not in (b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67") or not header[4]:
        return None
    width = 9 - header[4].bit_length()
    unknown = (1 << 7 * width) - 1
    length = int.from_bytes(header[4 : 4 + width], "big") & unknown
    return None if length == unknown else 4 + width + length


def _chunk_length(header: bytes) -> int | None:
    length = int.from_bytes(header[4:8], "little")
    return 8 + length if header.startswith(b"RIFF") and length != 2**32 - 1 else None


def _intact_frames(file: BinaryIO) -> int | None:
    """Of an AVI. FFmpeg skips a frame whose header is damaged, which would renumber all after it."""
    position, frames_start = 12, 0
    while True:
        file.seek(position)
        kind, length, content = struct.unpack("<4sI4s", file.read(12).ljust(12, b"\0"))
        if kind == b"idx1":
            break
        if length == 0:
            return None
        if content == b"movi":
            frames_start = position + 8
        position += 8 + length + length % 2
    file.seek(position + 8)
    index = file.read(length)
    entries = struct.iter_unpack("<4s4xII", index[: len(index) // 16 * 16])
    frames = [(name, offset) for name, offset, size in entries if name[2:] in (b"dc", b"db") and size]
    origin = 0 if frames and frames[0][1] > frames_start else frames_start  # Offsets come in both kinds.
    for number, (name, offset) in enumerate(frames):
        file.seek(origin + offset)
        if file.read(4) != name:
            return number or None
    return None
