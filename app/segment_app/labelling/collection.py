"""A labelled set on its way out: its pictures, where their pixels are, and an account of what is left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import segment

from ..reporting import Failure
from .summary import LeftOut, Summary, counted, merged, some


@dataclass
class Entry:
    picture: segment.files.LabelledPicture
    """Its shape is known, and each object has a mask, though that may be empty."""
    photo: Path | None
    """A file that holds the very pixels that were labelled."""
    read: Callable[[], segment.files.Picture]
    open: Callable[[], segment.Session] | None = None
    """Its project, which says how to cut each object out."""
    is_done: bool = True
    classes: list[str] = field(init=False)
    """Of the objects that have pixels."""
    empty: list[str] = field(init=False)
    """The others."""

    def __post_init__(self) -> None:
        self.classes, self.empty = [], []
        for number, each in enumerate(self.picture.objects, 1):
            if self.mask(each).any():
                self.classes.append(each.category)
            else:
                self.empty.append(f"{self.picture.name} object {number} ({each.category})")

    def mask(self, each: segment.files.LabelledObject) -> Any:
        assert self.picture.shape is not None
        return each.mask(self.picture.shape)


@dataclass
class Collection:
    entries: list[Entry]
    given_classes: segment.files.ClassList
    """The user's list, which may be empty."""
    fields: dict[str, Any] = field(default_factory=dict)
    left_out: LeftOut = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    """Files besides the photos that no export may replace."""
    pinned: dict[str, str] = field(default_factory=dict)
    pin: Callable[[dict[str, str]], object] | None = None
    """These two carry the choices of `split` from one export to the next."""

    def __post_init__(self) -> None:
        self.classes = self.given_classes.including(name for each in self.entries for name in each.classes)

    def labelled(self, pictures: list[segment.files.LabelledPicture]) -> segment.files.LabelledSet:
        return segment.files.LabelledSet(self.classes, pictures, self.fields)

    def only_done(self) -> Collection:
        """The classes keep their numbers."""
        undone = [each.picture.name for each in self.entries if not each.is_done]
        fewer = replace(
            self,
            entries=[each for each in self.entries if each.is_done],
            left_out=merged(self.left_out, {"photos that are not marked done": undone}),
        )
        fewer.classes = self.classes
        return fewer

    @property
    def summary(self) -> Summary:
        counts = Counter(self.classes.find(name) for each in self.entries for name in each.classes)
        empty = [place for each in self.entries for place in each.empty]
        return Summary(
            len(self.entries),
            {name: counts[name] for name in self.classes.names},
            merged({"empty objects": empty}, self.left_out),
            dict(self.failures),
            [*self.notes, *self._notes_on_pictures(), *self._notes_on_classes()],
        )

    def _notes_on_pictures(self) -> list[str]:
        pictures = [each.picture for each in self.entries]
        lists = {
            "not marked done, so objects may be missing": [
                each.picture.name for each in self.entries if not each.is_done
            ],
            "with no objects, so a trainer learns them as background": [
                each.picture.name for each in self.entries if not each.classes
            ],
            "with crowds, which only COCO can hold": [
                picture.name for picture in pictures if any(each.is_crowd for each in picture.objects)
            ],
        }
        return [f"pictures {what}: {counted(names)}" for what, names in lists.items() if names]

    def _notes_on_classes(self) -> list[str]:
        notes = []
        unlisted = [name for name in self.classes.names if self.given_classes.find(name) is None]
        if self.given_classes and unlisted:
            notes.append(f"not in the list of classes, so numbered after it: {some(unlisted, 10)}")
        elif len(unlisted) > 1:
            notes.append("no list of classes is given, so a new class may change the others' numbers")
        spellings = Counter(name.casefold() for name in self.classes.names)
        if alike := [name for name in self.classes.names if spellings[name.casefold()] > 1]:
            notes.append(f"separate classes that differ only in case: {some(alike, 10)}")
        return notes
