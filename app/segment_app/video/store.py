"""The masks of the frames that are done, in a folder, so that a run can go on after a kill.

A hidden record begins with the video's files. A line is added after each mask is in place, with a fingerprint
of the marks that it was followed from, so a frame is done exactly when it has both.
"""

import json
from collections.abc import Set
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
    def __init__(
        self,
        folder: Path,
        video: segment.files.Video,
        objects: int,
        marks: str,
        start: int,
        replaced: Set[int],
    ) -> None:
        """Another video's masks are removed, and those of other `marks` on the frames to be `replaced`.

        That of `start` stays until it is replaced, since it may be the given one. Pictures that no run wrote
        are never touched.
        """
        check_folder(video, folder)
        self._folder = folder
        self._video = video
        self._objects = objects
        self._marks = marks
        self._record = folder / RECORD_NAME
        self.confidences: dict[int, float] = {}
        self.doubtful: set[int] = set()
        self.other_scene: set[int] = set()
        self.of_other_marks: set[int] = set()
        header, *lines = _lines_of(self._record) or [{}]
        ours = {f"{name}.png" for name in header.get("names", ())}
        present = {path.name for path in folder.glob("*.png")}
        if foreign := sorted(present - ours):
            raise ValueError(f"{folder} holds other pictures ({some(foreign)}); give a new or empty folder")
        files = [[path.name, (status := path.stat()).st_size, status.st_mtime_ns] for path in video.files]
        lines = [
            line
            for line in (lines if header.get("files") == files else [])
            if (line["marks"] == marks or line["frame"] not in replaced)
            and self._png(line["frame"]).is_file()
        ]
        if lines and header["objects"] != objects:
            raise ValueError(
                f"{folder} holds masks of other frames, whose number of objects is {header['objects']} "
                f"and not {objects}; give a new or empty folder"
            )
        for line in lines:
            self._note(line)
        kept = [{"files": files, "objects": objects, "names": video.names}, *lines]
        for name in present - {self._png(number).name for number in (start, *self.confidences)}:
            (folder / name).unlink()
        segment.files.write_bytes(self._record, "".join(json.dumps(each) + "\n" for each in kept).encode())

    def add(self, number: int, result: segment.Followed) -> None:
        write_frame_mask(self._png(number), result.labels, self._objects)
        line = {
            "frame": number,
            "marks": self._marks,
            "confidence": result.confidence,
            "is_doubtful": result.is_doubtful,
            "is_other_scene": result.is_other_scene,
        }
        with self._record.open("a", encoding="utf-8") as record:
            record.write(json.dumps(line) + "\n")
        self._note(line)

    def labels(self, number: int) -> np.ndarray:
        with Image.open(self._png(number)) as image:
            values = np.array(image)
        return (values > 0).view(np.uint8) if self._objects == 1 else values

    def _png(self, number: int) -> Path:
        return png_of(self._video, number, self._folder)

    def _note(self, line: dict[str, Any]) -> None:
        frame = line["frame"]
        self.confidences[frame] = line["confidence"]
        if line["marks"] != self._marks:
            self.of_other_marks.add(frame)
        if line["is_other_scene"]:
            self.other_scene.add(frame)
        elif line["is_doubtful"]:
            self.doubtful.add(frame)


def _lines_of(record: Path) -> list[dict[str, Any]]:
    """Up to one that a kill has cut short."""
    lines = []
    with suppress(OSError, ValueError), record.open(encoding="utf-8") as file:
        for line in file:
            lines.append(dict(json.loads(line)))
    return lines
