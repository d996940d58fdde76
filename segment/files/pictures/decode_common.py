"""Decode the formats that Pillow knows, with help where it would drop to 8 bits."""

import io
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageCms

from ...image.pictures.picture import Picture, convert_depth
from .decoding import assemble, check_size, page_index
from .png_chunks import lightened

# Named, so that a file's content never reaches Pillow's rarely used or program-launching plugins.
FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "PPM", "AVIF")
ORIENTATION_TAG = 274
_PNG_BIT_DEPTH_OFFSET = 24


def decode_common(file: BinaryIO, page: int | None) -> Picture:
    """Read any format but TIFF and HEIF."""
    file, profile = lightened(file)
    with Image.open(file, formats=FORMATS) as image:
        if profile:
            image.info["icc_profile"] = profile
        check_size(*image.size)
        # The further frames of a camera's JPEG are previews, depth maps and gain maps, not pages.
        count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
        if index := page_index(page, count):
            image.seek(index)
        return decode_frame(image, _deep_samples(image, file) if count == 1 else None)


def decode_frame(image: Image.Image, samples: np.ndarray | None = None) -> Picture:
    """Read the current frame of an open image; `samples`, if given, stand in for its pixels."""
    if samples is None:
        samples = _samples(image)
    return assemble(
        samples,
        # Asked after loading: by then Pillow has turned a TIFF upright and removed its tag.
        orientation=orientation_of(image),
        icc_profile=None if image.mode in ("CMYK", "LAB") else image.info.get("icc_profile"),
        dpi=image.info.get("dpi"),
    )


def orientation_of(image: Image.Image) -> object:
    """The EXIF orientation. Damaged EXIF data counts as none, as it does to viewers."""
    try:
        return image.getexif().get(ORIENTATION_TAG)
    except (SyntaxError, ValueError):
        return None


def _samples(image: Image.Image) -> np.ndarray:
    image.load()
    if image.mode == "F":
        return np.asarray(image)
    if image.mode.startswith("I"):
        return np.asarray(image).astype(np.uint16)
    if image.mode == "CMYK":
        return np.asarray(_inks_to_rgb(image))
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    if image.has_transparency_data:
        mode += "A"
    return np.asarray(image if image.mode == mode else image.convert(mode))


def _inks_to_rgb(image: Image.Image) -> Image.Image:
    """Convert CMYK to sRGB through its profile, or by plain subtraction if it has no usable one."""
    try:
        profile = io.BytesIO(image.info["icc_profile"])
        converted = ImageCms.profileToProfile(
            image, profile, ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    except (KeyError, TypeError, ImageCms.PyCMSError):
        converted = None
    return converted or image.convert("RGB")


def _deep_samples(image: Image.Image, file: BinaryIO) -> np.ndarray | None:
    """The samples of a file that Pillow would read with less depth or wrong transparency; else None."""
    if image.format == "PNG":
        file.seek(_PNG_BIT_DEPTH_OFFSET)
        if file.read(1) == b"\x10" or (image.mode == "L" and "transparency" in image.info):
            return _decode_png(file)
    if image.format == "PPM" and image.mode == "RGB":
        arguments = image.tile[0].args  # type: ignore[attr-defined]
        if isinstance(arguments, tuple) and isinstance(arguments[-1], int) and arguments[-1] > 255:
            return _decode_deep_ppm(file, white=arguments[-1])
    return None


def _decode_png(file: BinaryIO) -> np.ndarray:
    import imagecodecs

    file.seek(0)
    return imagecodecs.png_decode(file.read())


def _decode_deep_ppm(file: BinaryIO, white: int) -> np.ndarray:
    import cv2

    file.seek(0)
    samples = cv2.imdecode(np.frombuffer(file.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:
        raise OSError("its pixels end early")
    return convert_depth(samples[..., ::-1], np.uint16, (0, white))
