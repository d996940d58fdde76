"""Turn boxes around several objects into masks: a label image for each picture, and then COCO or YOLO."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import segment

from ..jobs import CutoutStyle

if TYPE_CHECKING:
    from ..reporting import Progress


class Found(NamedTuple):
    notes: tuple[str, ...]


@dataclass(frozen=True)
class DetectionsJob:
    """Cut each box of one picture. Smaller boxes go first, and no pixel goes to two."""

    image: Path
    page: int | None
    boxes: tuple[Any, ...]
    shape: tuple[int, int] | None
    """That the boxes were drawn on, if their file says."""
    id: int | None
    settings: dict[str, Any]
    labels: Path
    cutout: Path | None
    """The name that each object's cut-out adds its number to."""
    overlay: Path | None
    style: CutoutStyle

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        return [self.image]

    @property
    def outputs(self) -> list[Path]:
        """The files that are written."""
        return [self.labels, *self._cutouts, *filter(None, [self.overlay])]

    @property
    def _cutouts(self) -> list[Path]:
        name = self.cutout
        return [name.with_stem(f"{name.stem}-{k}") for k in range(1, len(self.boxes) + 1)] if name else []

    def run(self, threads: int | None, progress: Progress | None) -> tuple[Found, float]:
        """Write the outputs; return the notes and the seconds taken."""
        import numpy as np

        files, start, notes = segment.files, time.perf_counter(), []
        picture = files.read_picture(self.image, page=self.page)
        height, width = picture.pixels.shape[:2]
        if self.shape and tuple(self.shape) != (height, width):
            raise ValueError(
                f"its boxes are for {self.shape[1]}x{self.shape[0]} pixels, "
                f"but upright it is {width}x{height}; give the pictures that they were drawn on"
            )
        boxes = [
            np.multiply(each.sides, (width, height) * 2 if each.is_relative else 1) for each in self.boxes
        ]
        labels = np.zeros((height, width), np.int32)
        for place in sorted(
            range(len(boxes)), key=lambda place: np.prod(boxes[place][2:] - boxes[place][:2])
        ):
            box = (
                *np.floor(boxes[place][:2] + 0.01).astype(int),
                *np.ceil(boxes[place][2:] - 0.01).astype(int),
            )
            if box[0] < min(box[2], width) and box[1] < min(box[3], height) and min(box[2:]) > 0:
                taken = np.uint8(2) * (labels > 0)
                labels[
                    segment.cut(
                        picture, taken, box=box, **self.settings, threads=threads, progress=progress
                    ).mask
                ] = place + 1
            if not (labels == place + 1).any():
                notes.append("No object was found in one of the boxes, or more.")
        for number, path in enumerate(self._cutouts, 1):
            mask, style = labels == number, self.style
            files.write_cutout(
                path,
                picture,
                mask,
                softness=style.softness,
                background=style.fill,
                crop=style.crop and mask.any(),
            )
        if self.overlay:
            files.write_label_overlay(self.overlay, picture, labels)
        files.write_labels(self.labels, labels)
        return Found(tuple(set(notes))), time.perf_counter() - start


def labelled(jobs: dict[str, Any]) -> Iterator[segment.files.Labelled]:
    """What finished jobs have written, in this run or an earlier one."""
    import numpy as np
    from PIL import Image

    for name, job in jobs.items():
        with Image.open(job.labels) as image:
            labels = np.array(image)
        yield segment.files.Labelled(name, labels, [each.category for each in job.boxes], job.id)
