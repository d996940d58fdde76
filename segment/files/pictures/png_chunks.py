"""Lets Pillow read a sound PNG whose metadata is larger than it allows."""

import io
import zlib
from typing import BinaryIO

from PIL import PngImagePlugin

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_LARGEST_PROFILE = 2**24


def lightened(file: BinaryIO) -> tuple[BinaryIO, bytes | None]:
    """A PNG without the text and the profile that Pillow would refuse for their size; and that profile."""
    chunks, profile, text, is_changed = [file.read(8)], None, 0, False
    while chunks[0] == _PNG_SIGNATURE and len(head := file.read(8)) == 8:
        kind, body = head[4:], file.read(min(int.from_bytes(head[:4]), 2**31) + 4)
        if kind in (b"iCCP", b"zTXt", b"iTXt", b"tEXt"):
            content = _chunk_content(kind, body[:-4])
            if (
                len(content) >= PngImagePlugin.MAX_TEXT_CHUNK
                or text + len(content) > PngImagePlugin.MAX_TEXT_MEMORY
            ):
                is_changed, profile = (
                    True,
                    content if kind == b"iCCP" and len(content) < _LARGEST_PROFILE else profile,
                )
                continue
            text += len(content)
        chunks += head, body
    file.seek(0)
    return io.BytesIO(b"".join(chunks)) if is_changed else file, profile


def _chunk_content(kind: bytes, body: bytes) -> bytes:
    rest = body.partition(b"\0")[2]
    if kind == b"tEXt" or (kind == b"iTXt" and rest[:1] == b"\0"):
        return rest
    try:
        packed = rest[2:].split(b"\0", 2)[-1] if kind == b"iTXt" else rest[1:]
        return zlib.decompressobj().decompress(packed, _LARGEST_PROFILE)
    except zlib.error:
        return b""
