"""Turn boxes around several objects into a label image for each picture."""

from __future__ import annotations

import itertools
import math
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import segment

from ..jobs import Box, CutoutStyle
from ..labelling.annotations import check_shape
from ..labelling.collection import Entry

if TYPE_CHECKING:
    from ..reporting import Progress

_SLACK = 0.01
"""In pixels. A side that rounding has left so little past a pixel's border takes no more pixels."""
_BACKGROUND_SEED = 2


class Found(NamedTuple):
    notes: tuple[str, ...]


@dataclass(frozen=True)
class DetectionsJob:
    """Cut each box of one picture. No pixel goes to two."""

    image: Path
    page: int | None
    boxes: tuple[segment.files.LabelledObject, ...]
    order: tuple[int, ...]
    """The places of the boxes that are cut, in their turns."""
    shape: tuple[int, int] | None
    """That the boxes were drawn on, if their file says."""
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
    def stale_cutouts(self) -> list[Path]:
        """Those that are left from a run in which the picture had more boxes."""
        name = self.cutout
        if name is None:
            return []
        later = (name.with_stem(f"{name.stem}-{k}") for k in itertools.count(len(self.boxes) + 1))
        return list(itertools.takewhile(Path.exists, later))

    @property
    def _cutouts(self) -> list[Path]:
        name = self.cutout
        return [name.with_stem(f"{name.stem}-{k}") for k in range(1, len(self.boxes) + 1)] if name else []

    def run(self, threads: int | None, progress: Progress | None) -> tuple[Found, float]:
        """Write the outputs; return the notes and the seconds taken."""
        import numpy as np

        start = time.perf_counter()
        picture = segment.files.read_picture(self.image, page=self.page)
        shape = picture.pixels.shape[:2]
        check_shape(self.shape, shape)
        labels = np.zeros(shape, np.int32)
        for place in self.order:
            if (box := _whole_pixels(self.boxes[place], shape)) is not None:
                taken = np.uint8(_BACKGROUND_SEED) * (labels > 0)
                cut = segment.cut(
                    picture, taken, box=box, **self.settings, threads=threads, progress=progress
                )
                labels[cut.mask] = place + 1
        for number, path in enumerate(self._cutouts, 1):
            mask, style = labels == number, self.style
            segment.files.write_cutout(
                path,
                picture,
                mask,
                softness=style.softness,
                background=style.fill,
                crop=style.crop and mask.any(),
            )
        if self.overlay:
            segment.files.write_label_overlay(self.overlay, picture, labels)
        segment.files.write_labels(self.labels, labels)
        return Found(()), time.perf_counter() - start

    def entry(self, picture: segment.files.LabelledPicture) -> Entry:
        """The picture with the masks that this job wrote, in this run or an earlier one."""
        import numpy as np
        from PIL import Image

        with Image.open(self.labels) as image:
            labels = np.array(image)
        objects = [picture.objects[place].with_mask(labels == place + 1) for place in sorted(self.order)]
        return Entry(
            replace(picture, shape=labels.shape, objects=objects),
            self.image,
            lambda: segment.files.read_picture(self.image, page=self.page),
        )


def _whole_pixels(each: segment.files.LabelledObject, shape: tuple[int, int]) -> Box | None:
    """The pixels that its box touches, or None if there are none."""
    height, width = shape
    sides = each.box(shape)
    assert sides is not None
    left, top = (max(0, math.floor(side + _SLACK)) for side in sides[:2])
    right = min(width, math.ceil(sides[2] - _SLACK))
    bottom = min(height, math.ceil(sides[3] - _SLACK))
    return (left, top, right, bottom) if left < right and top < bottom else None
