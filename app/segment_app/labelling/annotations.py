"""Annotations that were made elsewhere, matched with a folder's photos."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path

import segment

from ..reporting import Failure
from .masks import find_masks, objects_in
from .pairing import pair
from .summary import LeftOut, Summary, merged, some


class Annotations:
    """COCO, YOLO, a table of boxes, or masks."""

    def __init__(
        self, path: Path, folder: Path, names: list[str], classes: segment.files.ClassList | Path | None
    ) -> None:
        self.path = path
        self.masks = find_masks(path, folder, names)
        """Files that are each read only when their photo is asked for."""
        if self.masks:
            pictures = [segment.files.LabelledPicture(name) for name in self.masks]
            self.labelled = segment.files.LabelledSet(segment.files.ClassList(), pictures)
            self.labelled.notes.append('masks name no class, so each object is an "object" until it gets one')
        else:
            self.labelled = segment.files.read_set(path, classes=classes)
        self._pairs = pair(self.labelled, folder, names, home=path if path.is_dir() else None)
        self._folder, self._names = folder, names
        self.pictures = self._pairs.pictures
        self._low_scores: LeftOut = {}

    @property
    def scores(self) -> list[float]:
        """Of the objects that a detector found."""
        objects = (each for picture in self.labelled.pictures for each in picture.objects)
        return [each.score for each in objects if each.score is not None]

    def set_min_score(self, least: float | None) -> None:
        """Leave out the objects that have a lower score."""

        def is_kept(each: segment.files.LabelledObject) -> bool:
            return least is None or each.score is None or each.score >= least

        whole = self._pairs.pictures
        self.pictures = {
            name: replace(picture, objects=list(filter(is_kept, picture.objects)))
            for name, picture in whole.items()
        }
        low = [
            f"{name} ({each.category})" for name in whole for each in whole[name].objects if not is_kept(each)
        ]
        self._low_scores = {f"boxes that score under {least:g}": low} if low else {}

    def rename_classes(self, names: dict[str, str]) -> None:
        """Call it before `set_min_score`."""
        for picture in self.labelled.pictures:
            picture.objects = [
                replace(each, category=names.get(each.category, each.category)) for each in picture.objects
            ]

    @property
    def is_yolo(self) -> bool:
        return self.path.is_dir() or self.path.suffix.lower() in (".yaml", ".yml")

    def implies_empty(self, name: str) -> bool:
        """Whether a photo that the set lacks shows nothing, as in the folders that YOLO's labels are for."""
        return self.is_yolo and name.startswith(self._pairs.inner)

    @property
    def left_out(self) -> LeftOut:
        names = [picture.name for picture in self._pairs.unmatched]
        return merged(self._low_scores, {f"entries of {self.path.name} that match no picture": names})

    @property
    def stray_faults(self) -> dict[str, Failure]:
        """Of the annotations that belong to no picture."""
        return numbered_failures(self.path.name, self.labelled.faults)

    def check_matched(self) -> None:
        if not (self.pictures or self._pairs.ambiguous):
            listed = some([picture.name for picture in self.labelled.pictures]) or "no picture"
            cause = self.labelled.faults[0] if self.labelled.faults else "give the folder that they belong to"
            raise ValueError(
                f"no picture in {self._folder} is named in {self.path}: the folder has {some(self._names)}, "
                f"and the annotations are for {listed}; {cause}"
            )

    def find(self, name: str) -> segment.files.LabelledPicture | None:
        """A ValueError if the photo's annotations cannot be told from another's, or none could be read."""
        if name in self._pairs.ambiguous:
            raise ValueError(self._pairs.ambiguous[name])
        picture = self.pictures.get(name)
        if picture is not None and self.masks:
            photo = segment.files.read_picture(self._folder / name, page=1)
            return segment.files.LabelledPicture(name, objects=objects_in(self.masks[picture.name], photo))
        if picture is not None and picture.faults and not picture.objects:
            more = len(picture.faults) - 1
            raise ValueError(picture.faults[0] + (f" (and {more:,} more)" if more else ""))
        return picture

    def summary(self) -> Summary:
        counts = Counter(each.category for picture in self.pictures.values() for each in picture.objects)
        failures = {name: Failure(reason) for name, reason in self._pairs.ambiguous.items()}
        for name, picture in self.pictures.items():
            failures |= numbered_failures(name, picture.faults)
        objects = None if self.masks else {name: counts[name] for name in self.labelled.classes.names}
        notes = list(self.labelled.notes)
        return Summary(len(self.pictures), objects, self.left_out, failures | self.stray_faults, notes)


def numbered_failures(name: str, faults: list[str]) -> dict[str, Failure]:
    """Under keys of their own, since a bad annotation does not fail its picture."""
    return {f"{name}, fault {number}": Failure(fault) for number, fault in enumerate(faults, 1)}


def check_shape(stated: tuple[int, int] | None, actual: tuple[int, int]) -> None:
    if stated is not None and tuple(stated) != actual:
        raise ValueError(
            f"its annotations are for {stated[1]}x{stated[0]} pixels, "
            f"but upright it is {actual[1]}x{actual[0]}; give the pictures that they were drawn on"
        )
