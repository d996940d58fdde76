"""The masks of the frames that are done, in a folder, so that a run can go on after a kill.

A hidden record begins with a fingerprint of the video, the first mask and the settings. A line is added
after each mask is in place, so a frame is done exactly when it has both.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import segment

from ..labelling.summary import some
from .exports import check_folder, png_of, write_frame_mask

RECORD_NAME = ".segment-follow.jsonl"


class MaskStore:
    def __init__(self, folder: Path, video: segment.files.Video, objects: int, fingerprint: str) -> None:
        """The masks of another run are removed. Pictures that no run wrote are never touched."""
        check_folder(video, folder)
        self._folder = folder
        self._video = video
        self._objects = objects
        self._record = folder / RECORD_NAME
        self.confidences: dict[int, float] = {}
        self.doubtful: set[int] = set()
        self.other_scene: set[int] = set()
        header, *lines = _lines_of(self._record) or [{}]
        ours = {f"{name}.png" for name in header.get("names", ())}
        present = {path.name for path in folder.glob("*.png")}
        if foreign := sorted(present - ours):
            raise ValueError(f"{folder} holds other pictures ({some(foreign)}); give a new or empty folder")
        if header.get("fingerprint") != fingerprint:
            lines = []
            for name in present:
                (folder / name).unlink()
        lines = [line for line in lines if png_of(video, line["frame"], folder).is_file()]
        for line in lines:
            self._note(**line)
        kept = [{"fingerprint": fingerprint, "names": video.names}, *lines]
        segment.files.write_bytes(self._record, "".join(json.dumps(each) + "\n" for each in kept).encode())

    def add(self, number: int, result: segment.Followed) -> None:
        write_frame_mask(png_of(self._video, number, self._folder), result.labels, self._objects)
        line = {
            "frame": number,
            "confidence": result.confidence,
            "is_doubtful": result.is_doubtful,
            "is_other_scene": result.is_other_scene,
        }
        with self._record.open("a", encoding="utf-8") as record:
            record.write(json.dumps(line) + "\n")
        self._note(number, result.confidence, result.is_doubtful, result.is_other_scene)

    def labels(self, number: int) -> np.ndarray:
        with Image.open(png_of(self._video, number, self._folder)) as image:
            values = np.array(image)
        return (values > 0).view(np.uint8) if self._objects == 1 else values

    def _note(self, frame: int, confidence: float, is_doubtful: bool, is_other_scene: bool) -> None:
        self.confidences[frame] = confidence
        if is_other_scene:
            self.other_scene.add(frame)
        elif is_doubtful:
            self.doubtful.add(frame)


def _lines_of(record: Path) -> list[dict[str, Any]]:
    """Up to one that a kill has cut short."""
    lines = []
    with suppress(OSError, ValueError), record.open(encoding="utf-8") as file:
        for line in file:
            lines.append(dict(json.loads(line)))
    return lines
