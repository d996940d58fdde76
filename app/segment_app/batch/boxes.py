"""The boxes of a batch: which of them are cut, in what order, and what is left out."""

from __future__ import annotations

from dataclasses import replace

import segment

from ..labelling.annotations import Annotations, numbered_failures
from ..labelling.summary import LeftOut, counted, merged
from ..reporting import Failure

_SAME_OBJECT = 0.7
"""The intersection over union from which two boxes are of one object: YOLO's own default for suppression."""
_FAR_SURER = 2.0
"""How many times another's score a box needs, to be cut before it whatever their sizes."""


class Boxes:
    def __init__(self, annotations: Annotations, min_score: float | None) -> None:
        if annotations.masks:
            raise ValueError(
                f"{annotations.path} holds no .txt files of labels for these pictures; "
                "give YOLO's folder of labels, or give masks as --priors"
            )
        self.annotations = annotations
        self._left_out: LeftOut = {}
        self._unlisted: list[str] = []
        self.faults: dict[str, Failure] = annotations.stray_faults
        """Of single annotations, which fail alone."""
        self.pictures: dict[str, segment.files.LabelledPicture] = {}
        """Those that have been taken."""
        if min_score is not None and not annotations.scores:
            raise ValueError(f"--min-score has no effect, since no box in {annotations.path} has a score")
        annotations.set_min_score(min_score)

    @property
    def are_several(self) -> bool:
        """Whether they call for label images, and not masks."""
        path = self.annotations.path
        is_set = self.annotations.is_yolo or path.suffix.lower() == ".json"
        return is_set or any(len(picture.objects) > 1 for picture in self.annotations.labelled.pictures)

    @property
    def left_out(self) -> LeftOut:
        return merged(self._left_out, self.annotations.left_out)

    @property
    def notes(self) -> list[str]:
        unlisted = f"pictures with no file of labels: {counted(self._unlisted)}"
        return [*self.annotations.labelled.notes, *([unlisted] if self._unlisted else [])]

    def take(self, name: str) -> segment.files.LabelledPicture | None:
        """The picture with the objects that are to be cut, or None if the set does not know it."""
        found = self.annotations.find(name)
        if found is None and not self.annotations.implies_empty(name):
            return None
        if found is None:
            self._unlisted.append(name)
            found = segment.files.LabelledPicture(name)
        self.faults |= numbered_failures(name, found.faults)
        objects = []
        for each in found.objects:
            if each.is_crowd:
                self._leave_out("crowds, since each is no one object", name, each)
            else:
                objects.append(each)
        self.pictures[name] = replace(found, name=name, objects=objects)
        return self.pictures[name]

    def cutting_order(self, picture: segment.files.LabelledPicture) -> list[int]:
        """The places of the objects that do not repeat another.

        No pixel goes to two, so smaller boxes go first; but last go those that meet a far surer one.
        """
        ranks = {}
        for place, each in enumerate(picture.objects):
            others = (
                [] if each.score is None else [other for other in picture.objects if _shared(each, other)]
            )
            if any(_repeats(each, other) for other in others):
                self._leave_out("boxes that repeat one with a higher score", picture.name, each)
            elif any(_is_surer(other, each, _FAR_SURER) for other in others):
                ranks[place] = True, -(each.score or 0)
            else:
                ranks[place] = False, _shared(each, each)
        return sorted(ranks, key=ranks.__getitem__)

    def _leave_out(self, reason: str, name: str, each: segment.files.LabelledObject) -> None:
        self._left_out.setdefault(reason, []).append(f"{name} ({each.category})")


def _repeats(each: segment.files.LabelledObject, other: segment.files.LabelledObject) -> bool:
    if not _is_surer(other, each, 1):
        return False
    shared = _shared(each, other)
    return shared > _SAME_OBJECT * (_shared(each, each) + _shared(other, other) - shared)


def _is_surer(
    first: segment.files.LabelledObject, second: segment.files.LabelledObject, times: float
) -> bool:
    return first.score is not None and second.score is not None and first.score > times * max(second.score, 0)


def _shared(first: segment.files.LabelledObject, second: segment.files.LabelledObject) -> float:
    """The area that two boxes have in common."""
    assert first.sides is not None
    assert second.sides is not None
    lefts, tops, rights, bottoms = zip(first.sides, second.sides, strict=True)
    return max(0, min(rights) - max(lefts)) * max(0, min(bottoms) - max(tops))
