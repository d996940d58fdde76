"""Write frames as a video file, at a steady rate and without sound."""

import math
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ...image.pictures.picture import Picture, as_picture
from ..disk import PathLike, check_writable, staged
from .decoder import Decoder, opening_quietly

# OpenCV's wheels have no encoder for H.264.
_CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".mkv": "mp4v", ".avi": "MJPG", ".webm": "VP80"}


def check_video_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise ValueError now if `write_video` would fail later, or would overwrite one of `inputs`."""
    if Path(path).suffix.lower() not in _CODECS:
        raise ValueError(f"cannot write {path} as a video; end the name in {', '.join(_CODECS)}")
    check_writable(path, inputs)


def write_video(path: PathLike, frames: Iterable[ArrayLike | Picture], rate: float) -> None:
    """Write a whole file or, if that fails, leave what was there. The name's ending picks the format.

    An odd width or height gains a pixel, since the codecs need even ones.

    Args:
        rate: frames a second.
    """
    check_video_output(path)
    if not 0 < rate < math.inf:
        raise ValueError(f"the rate is {rate}; give frames a second, such as 25")
    with staged(path) as partial:
        named = partial.with_suffix(Path(path).suffix.lower())  # The encoder goes by the ending.
        try:
            count = _encode(named, frames, rate)
            if _frames_in(named) != count:  # The encoder reports no failure.
                raise OSError(f"{path} could not be written whole; is the disk full?")
            named.replace(partial)
        finally:
            named.unlink(missing_ok=True)


def _encode(path: Path, frames: Iterable[ArrayLike | Picture], rate: float) -> int:
    writer = cv2.VideoWriter()
    count, shape = 0, None
    try:
        for frame in frames:
            pixels = as_picture(frame).to_rgb8()
            height, width = pixels.shape[:2]
            if shape is None:
                shape = height, width
                codec = cv2.VideoWriter.fourcc(*_CODECS[path.suffix])
                size = width + width % 2, height + height % 2
                decimals = 3 if rate < 65 else 2  # MPEG-4 holds the rate's digits in 16 bits.
                with opening_quietly():
                    writer.open(str(path), cv2.CAP_FFMPEG, codec, round(rate, decimals), size)
                if not writer.isOpened():
                    raise ValueError(
                        f"a {path.suffix} video cannot hold {width}x{height} at {rate:g} a second"
                    )
            if (height, width) != shape:
                raise ValueError(f"frame {count} has shape {height, width} but the first has {shape}")
            even = np.pad(pixels, ((0, height % 2), (0, width % 2), (0, 0)), "edge")
            writer.write(cv2.cvtColor(even, cv2.COLOR_RGB2BGR))
            count += 1
    finally:
        writer.release()
    if count == 0:
        raise ValueError("there are no frames to write")
    return count


def _frames_in(path: Path) -> int:
    try:
        decoder = Decoder(path, int)
    except ValueError:
        return 0
    decoder.close()
    return 0 if decoder.damage else len(decoder.names)
