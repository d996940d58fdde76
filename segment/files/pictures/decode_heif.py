"""Decode HEIC and HEIF, at their full depth."""

import struct
from collections.abc import Callable
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import pi_heif
from PIL import ExifTags, Image

from ...image.pictures.picture import Picture
from ...runtime.arrays import Array
from .decoding import assemble, check_size, page_index


def decode_heif(file: BinaryIO, page: int | None) -> Picture:
    """Read one picture. The decoder turns it upright from the container's own record, not from EXIF."""
    container = pi_heif.open_heif(file, convert_hdr_to_8bit=False)
    image = container[page_index(page, len(container))]
    check_size(*image.size)
    profile = image.info.get("icc_profile") or _profile_of(image.info.get("nclx_profile") or {})
    picture = assemble(
        np.array(image), premultiplied=image.premultiplied_alpha, icc_profile=profile, dpi=_dpi(image.info)
    )
    return (
        picture if picture.pixels.ndim == 3 else replace(picture, icc_profile=image.info.get("icc_profile"))
    )


def _dpi(info: dict[str, Any]) -> tuple[float, float] | None:
    """From EXIF, for the upright picture. Damaged EXIF data counts as none."""
    exif = Image.Exif()
    try:
        exif.load(info.get("exif") or b"")
        factor = {2: 1, 3: 2.54}[exif.get(ExifTags.Base.ResolutionUnit, 2)]
        across, down = (
            float(exif[tag]) * factor for tag in (ExifTags.Base.XResolution, ExifTags.Base.YResolution)
        )
    except (KeyError, SyntaxError, TypeError, ValueError, struct.error):
        return None
    return (down, across) if exif.get(ExifTags.Base.Orientation) in (5, 6, 7, 8) else (across, down)


def _profile_of(nclx: dict[str, Any]) -> bytes | None:
    """An ICC profile for the codes of ITU-T H.273, unless they mean sRGB."""
    import imagecodecs

    primaries, transfer = nclx.get("color_primaries"), nclx.get("transfer_characteristics")
    if primaries not in _PRIMARIES and transfer not in _CURVES:
        return None
    red, green, blue = _PRIMARIES.get(primaries, _SRGB)
    light = _CURVES.get(transfer, _srgb)(np.linspace(0, 1, 1024)).clip(0, 1).astype(np.float32)
    return bytes(
        imagecodecs.cms_profile(
            "rgb",
            whitepoint=[0.3127, 0.329, 1],
            primaries=[*red, 1, *green, 1, *blue, 1],
            transferfunction=light,
        )
    )


def _srgb(signal: Array) -> Array:
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _pq(signal: Array) -> Array:
    """With white at 203 nits, as for hybrid log-gamma (ITU-R BT.2408)."""
    power = signal ** (1 / 78.84375)
    return (
        (np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578)
        * 10_000
        / 203
    )


def _hlg(signal: Array) -> Array:
    upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return (np.where(signal <= 0.5, signal**2 / 3, upper) / 0.265) ** 1.2


_SRGB = (0.64, 0.33), (0.3, 0.6), (0.15, 0.06)
_P3 = (0.68, 0.32), (0.265, 0.69), (0.15, 0.06)
_PRIMARIES: dict[Any, Any] = {9: ((0.708, 0.292), (0.17, 0.797), (0.131, 0.046)), 11: _P3, 12: _P3}
_CURVES: dict[Any, Callable[[Array], Array]] = {8: np.copy, 16: _pq, 18: _hlg}
