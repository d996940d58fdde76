"""Which formats can hold which output, and the one routine that writes a Picture to a file."""

import io
import struct
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np
from PIL import Image, PngImagePlugin

from ...image.pictures.picture import Picture, as_rgb, convert_depth, shown_range, value_range
from ..disk import PathLike, atomic_write, check_frames_folder, check_writable, write_bytes

Content = Literal["mask", "bits", "seeds", "labels", "transparent", "opaque", "animation", "pages"]

_SUFFIXES: dict[str, tuple[str, ...]] = {
    "mask": (".png", ".tif", ".tiff", ".bmp", ".webp", ".pgm", ".pbm"),
    "bits": (".png", ".tif", ".tiff", ".bmp", ".pbm"),
    "seeds": (".png",),
    "labels": (".png", ".tif", ".tiff"),
    "transparent": (".png", ".tif", ".tiff", ".webp"),
    "opaque": (".png", ".tif", ".tiff", ".bmp", ".webp", ".jpg", ".jpeg"),
    "animation": (".gif",),
    "pages": (".pdf", ".tif", ".tiff"),
}
_PILLOW_OPTIONS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".bmp": {"format": "BMP"},
    ".webp": {"format": "WEBP", "lossless": True, "exact": True},
    ".pgm": {"format": "PPM"},
    ".pbm": {"format": "PPM"},
    ".jpg": {"format": "JPEG", "quality": 95, "subsampling": 0},
    ".jpeg": {"format": "JPEG", "quality": 95, "subsampling": 0},
}
_LONGEST_SIDE = {".webp": 16383, ".jpg": 65500, ".jpeg": 65500}
_PNG_HEADER_LENGTH = 33
_METRES_PER_INCH = 0.0254


def check_output(
    path: PathLike, inputs: Iterable[PathLike | None] = (), *, content: Content | None = None
) -> None:
    """Raise ValueError now if writing `path` would fail later, or would overwrite one of `inputs`.

    With `content`, also check that the format which the name asks for can hold it: a "mask", a mask in
    "bits", "seeds", "labels", a "transparent" cut-out, an "opaque" picture (an overlay, or a cut-out
    with a background), an "animation" (a GIF, or a new or empty folder for its frames), or "pages".
    """
    if content is not None and content not in _SUFFIXES:
        raise ValueError(f"content is {content!r}; give one of {', '.join(_SUFFIXES)}")
    suffix = Path(path).suffix.lower()
    if content == "animation" and suffix != ".gif":
        check_frames_folder(path)
        return
    check_writable(path, inputs)
    if content is None or suffix in _SUFFIXES[content]:
        return
    choices = f"end the name in {', '.join(_SUFFIXES[content])}"
    if content == "transparent" and suffix in _SUFFIXES["opaque"]:
        raise ValueError(
            f"cannot write {path}: {_PILLOW_OPTIONS[suffix]['format']} has no transparency; {choices}, "
            "or give a colour to fill the background with --fill (background= in Python)"
        )
    if suffix in (".jpg", ".jpeg"):
        raise ValueError(f"cannot write {path}: JPEG would blur the exact values of the {content}; {choices}")
    raise ValueError(f"cannot write {path} in the format '{suffix}'; {choices}")


def write_picture(path: PathLike, picture: Picture) -> None:
    """Write atomically, keeping as much depth, and the profile and DPI, as the format can hold."""
    suffix = Path(path).suffix.lower()
    longest = max(picture.pixels.shape[:2])
    if longest > _LONGEST_SIDE.get(suffix, longest):
        raise ValueError(
            f"cannot write {path}: a side of {longest} pixels is over the format's "
            f"{_LONGEST_SIDE[suffix]}; end the name in .png or .tif"
        )
    with atomic_write(path) as file:
        if suffix in (".tif", ".tiff"):
            _encode_tiff(file, picture)
        elif suffix == ".png" and picture.pixels.dtype != np.uint8:
            _encode_deep_png(file, picture)
        else:
            _encode_with_pillow(file, picture, suffix)


def write_bits(path: PathLike, mask: np.ndarray, dpi: tuple[float, float] | None) -> None:
    options = _PILLOW_OPTIONS.get(Path(path).suffix.lower(), {"format": "TIFF", "compression": "group4"})
    encoded = io.BytesIO()
    settings: dict[str, Any] = options | ({"dpi": dpi} if dpi else {})
    Image.fromarray(mask).save(encoded, **settings)
    write_bytes(path, encoded.getvalue())


def interleave(picture: Picture, dtype: type[np.generic], *, rgb: bool = False) -> np.ndarray:
    """The colours and any alpha in one array of the given depth."""
    pixels = convert_depth(
        picture.pixels, dtype, (shown_range if dtype == np.uint8 else value_range)(picture.pixels)
    )
    pixels = as_rgb(pixels) if rgb else pixels
    if picture.alpha is None:
        return pixels
    samples = np.dstack([pixels, convert_depth(picture.alpha, dtype)])
    samples[samples[..., -1] == 0] = 0  # With less depth, more pixels round to fully transparent.
    return samples


def _profile(picture: Picture, *, rgb: bool = False) -> bytes | None:
    """The colour profile, unless it is for other channels than those written."""
    space = b"RGB " if rgb or picture.pixels.ndim == 3 else b"GRAY"
    return picture.icc_profile if picture.icc_profile and picture.icc_profile[16:20] == space else None


def _encode_with_pillow(file: BinaryIO, picture: Picture, suffix: str) -> None:
    rgb = suffix == ".webp"  # It has no grey mode.
    image = Image.fromarray(interleave(picture, np.uint8, rgb=rgb))
    if suffix == ".pbm":
        image = image.convert("1", dither=Image.Dither.NONE)
    metadata: dict[str, Any] = {"icc_profile": _profile(picture, rgb=rgb), "dpi": picture.dpi}
    image.save(file, **_PILLOW_OPTIONS[suffix], **{key: value for key, value in metadata.items() if value})


def _encode_tiff(file: BinaryIO, picture: Picture) -> None:
    import tifffile

    samples = picture.pixels
    if picture.alpha is not None:
        samples = np.dstack([samples, convert_depth(picture.alpha, samples.dtype)])
    tifffile.imwrite(
        file,
        samples,
        photometric="rgb" if picture.pixels.ndim == 3 else "minisblack",
        planarconfig="contig" if samples.ndim == 3 else None,
        extrasamples=None if picture.alpha is None else ["unassalpha"],
        compression="zlib",
        iccprofile=_profile(picture),
        resolution=picture.dpi,
        resolutionunit="inch" if picture.dpi else None,
        metadata=None,
    )


def _encode_deep_png(file: BinaryIO, picture: Picture) -> None:
    """Pillow writes no 16-bit colour and imagecodecs no metadata, so add the one's chunks to the other."""
    import imagecodecs

    encoded = bytes(imagecodecs.png_encode(np.ascontiguousarray(interleave(picture, np.uint16))))
    chunks = io.BytesIO()
    if profile := _profile(picture):
        PngImagePlugin.putchunk(chunks, b"iCCP", b"ICC Profile\0\0" + zlib.compress(profile))
    if picture.dpi:
        across, down = (round(dots / _METRES_PER_INCH) for dots in picture.dpi)
        PngImagePlugin.putchunk(chunks, b"pHYs", struct.pack(">IIB", across, down, 1))
    file.writelines([encoded[:_PNG_HEADER_LENGTH], chunks.getvalue(), encoded[_PNG_HEADER_LENGTH:]])
