"""The one picture reader: picks a decoder by a file's content and explains every failure."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np
from PIL import Image, UnidentifiedImageError

from ...image.pictures.picture import Picture
from ..disk import PathLike, open_input
from ..quiet import quietly
from .decode_common import FORMATS, decode_common, orientation_of
from .decoding import TOO_LARGE, RefusedPicture, SeveralPages, turn_upright
from .png_chunks import lightened

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")

# Without a handler, Python would print these decoders' remarks on files that we read or explain anyway.
for _name in ("tifffile", "imagecodecs", "PIL"):
    logging.getLogger(_name).addHandler(logging.NullHandler())


def read_picture(path: PathLike, *, page: int | None = None) -> Picture:
    """Read a JPEG, PNG, TIFF, WebP, BMP, GIF, HEIC, AVIF or PBM/PGM/PPM file, upright and at full depth.

    A page of a scanned PDF is read too, at the resolution of its scan.

    Args:
        path: the file. Its content decides the format, not its name.
        page: which page or frame to read, counting from 1. Required if the file has several.

    Raises:
        ValueError: if the file is missing, damaged, not a picture, or over 150 megapixels.
    """
    with open_input(path) as file, explained(path):
        return _decode(file, page)


def read_matching(path: PathLike, picture: Picture, role: str) -> Picture:
    """Read a single-page file that must have the size of `picture`; `role` names it in errors."""
    try:
        other = read_picture(path)
    except ValueError as error:
        if isinstance(error.__cause__, SeveralPages):
            raise ValueError(f"the {role} file {path} has several pages; save one on its own") from error
        raise
    (height, width), (other_height, other_width) = picture.pixels.shape[:2], other.pixels.shape[:2]
    if (other_height, other_width) != (height, width):
        turned = (other_width, other_height) == (height, width)
        raise ValueError(
            f"the {role} file {path} is {other_width}x{other_height} but the picture is {width}x{height}; "
            + ("turn it to match the upright picture" if turned else "make it at the picture's size")
        )
    return other


def read_palette_indices(path: PathLike) -> np.ndarray | None:
    """The upright palette indices of a file that `read_picture` accepts, or None if it has no palette."""
    with open_input(path) as file, explained(path):
        try:
            image = Image.open(lightened(file)[0], formats=FORMATS)
        except UnidentifiedImageError:
            return None
        with image:
            return turn_upright(np.asarray(image), orientation_of(image)) if image.mode == "P" else None


def is_pdf(file: BinaryIO) -> bool:
    """Readers allow a little text before the signature, such as a mail's header."""
    start = file.read(1024)
    file.seek(0)
    before, signature, _ = start.partition(b"%PDF-")
    return bool(signature) and b"\0" not in before


def _decode(file: BinaryIO, page: int | None) -> Picture:
    header = file.read(32)
    file.seek(0)
    if header.startswith(TIFF_SIGNATURES):
        from .decode_tiff import decode_tiff

        return decode_tiff(file, page)
    if header[4:8] == b"ftyp" and header[8:12] in _HEIF_BRANDS and b"avif" not in header:
        from .decode_heif import decode_heif

        return decode_heif(file, page)
    if is_pdf(file):
        from .decode_pdf import decode_pdf

        return decode_pdf(file, page)
    return decode_common(file, page)


@contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Turn whatever a decoder raises on a bad file, which can be nearly any type, into a ValueError."""
    try:
        with quietly():
            yield
    except RefusedPicture as error:
        raise ValueError(f"{path} {error}") from error
    except Image.DecompressionBombError as error:
        raise ValueError(f"{path} is too large ({str(error).split(' exceeds')[0]}); {TOO_LARGE}") from error
    except UnidentifiedImageError as error:
        raise ValueError(
            f"{path} is not a picture that can be read, or its header is damaged; "
            "use JPEG, PNG, TIFF, WebP, BMP, GIF, HEIC, AVIF, PBM/PGM/PPM or a scanned PDF"
        ) from error
    except (MemoryError, ImportError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split()) or type(error).__name__
        raise ValueError(f"{path} is damaged or cut short ({reason}); copy or save it again") from error
