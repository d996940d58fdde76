"""The frames of a video file, by number. A frame's number is its place in the order of showing, from 0.

OpenCV finds a frame from the mean frame rate, which is wrong where the rate varies. So the file is decoded
once to list every frame's time, and after a seek, the time tells which frame has been reached.
"""

import bisect
import itertools
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2

from ...image.pictures.picture import Picture
from ...runtime.arrays import Array
from ..disk import open_input
from .containers import KINDS, container_of

USUAL_RATE = 25.0  # Frames a second, where nothing says.
_NEAR = 24  # Frames. To decode this many is quicker than a seek.
_REORDERED = 4  # Frames are stored out of order, so among the last few before a break, some may be missing.
_RETRIES = 500  # Reads after one that fails, to tell damage from the end.


@contextmanager
def opening_quietly() -> Iterator[None]:
    """FFmpeg and OpenCV would print remarks on faults that we explain anyway."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")  # It is read once, at the first opening.
    logging = cv2.utils.logging
    level = logging.setLogLevel(logging.LOG_LEVEL_SILENT)
    try:
        yield
    finally:
        logging.setLogLevel(level)


class Decoder:
    def __init__(self, path: Path, progress: Callable[[int], object]) -> None:
        self._path = path
        self._capture: cv2.VideoCapture | None = None
        self._reached = -1  # The frame that the capture holds.
        self._times: list[float] = []  # In milliseconds.
        self._file = open_input(path)
        try:
            if (container := container_of(self._file)) is None:
                raise ValueError(
                    f"{path} is not a video that can be read; use {KINDS}, or a folder of frames"
                )
            self._is_cut_short = container.is_cut_short
            self._is_mirrored = container.is_mirrored
            is_damaged = self._scan(progress)
        except BaseException:
            self.close()
            raise
        if container.is_cut_short or container.intact is not None:
            is_damaged = True
            whole = min(len(self._times), container.intact or len(self._times))
            del self._times[max(1, whole - _REORDERED) :]
        times = self._times
        is_ordered = all(early < late for early, late in itertools.pairwise(times))
        self._can_seek = container.has_index and is_ordered
        if is_ordered and len(times) > 1:
            self.rate = 1000 * (len(times) - 1) / (times[-1] - times[0])
        self.names = [f"{number:0{max(5, len(str(len(times))))}}" for number in range(len(times))]
        self.damage = None
        if is_damaged:
            fault = "cut short" if container.is_cut_short else "damaged"
            self.damage = f"{path} is {fault} after frame {len(times) - 1}; copy or export it again"

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self.close()

    def read(self, number: int) -> Picture:
        if self._can_seek and not self._reached <= number <= self._reached + _NEAR:
            self._seek(number)
        capture = self._capture
        if capture is None or self._reached > number:
            capture = self._open()
        while self._reached < number and capture.grab():
            self._reached += 1
        pixels: Array | None = capture.retrieve()[1] if self._reached == number else None
        if pixels is None:
            self._release()
            raise ValueError(f"frame {number} of {self._path} can no longer be read; has the file changed?")
        if self._is_mirrored:  # OpenCV has turned it, as if its top and bottom needed no swapping first.
            is_on_its_side = capture.get(cv2.CAP_PROP_ORIENTATION_META) % 180 == 90
            pixels = cv2.flip(pixels, 1 if is_on_its_side else 0)
        return Picture(cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB))

    def close(self) -> None:
        self._release()
        self._file.close()

    def _scan(self, progress: Callable[[int], object]) -> bool:
        """List the frames up to the first that fails, and say whether any came after it."""
        capture = self._open()
        stated = capture.get(cv2.CAP_PROP_FPS)
        self.rate = stated if stated > 0 else USUAL_RATE
        while capture.grab():
            self._times.append(capture.get(cv2.CAP_PROP_POS_MSEC))
            progress(len(self._times))
        if not self._times:
            raise self._unreadable()
        is_damaged = any(capture.grab() for _ in range(_RETRIES))
        self._release()
        return is_damaged

    def _seek(self, number: int) -> None:
        """To that frame or an earlier one; or else leave the file to be opened afresh."""
        lead = 1
        while lead < number:
            capture = self._capture or self._open()
            capture.set(cv2.CAP_PROP_POS_MSEC, self._times[number - lead])
            if capture.grab():
                time = capture.get(cv2.CAP_PROP_POS_MSEC)
                self._reached = bisect.bisect_left(self._times, time)
                if self._reached <= number and self._times[self._reached] == time:
                    return
            lead *= 4
        self._release()

    def _open(self) -> cv2.VideoCapture:
        """FFmpeg gets the open file and never its name, which it might take for an address."""
        self._release()
        self._file.seek(0)
        with opening_quietly():
            capture = cv2.VideoCapture(self._file, cv2.CAP_FFMPEG, [])  # type: ignore[call-overload]
        if not capture.isOpened():
            raise self._unreadable()
        capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)
        self._capture = capture
        return capture

    def _release(self) -> None:
        if self._capture is not None:
            self._capture.release()
        self._capture = None
        self._reached = -1

    def _unreadable(self) -> ValueError:
        if self._is_cut_short:
            return ValueError(f"{self._path} is cut short, and no frame can be read; copy or export it again")
        return ValueError(
            f"{self._path} has no frame that can be read: it is damaged, holds only sound, or has a rare "
            "codec; copy it again, or export it as H.264"
        )
