"""Between a session's objects and those of a labelled set."""

from __future__ import annotations

import itertools
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import segment

SUFFIX = ".segment"
_LONGEST_NAME = 90
"""Of an object, in letters, which leaves room for its number."""


def class_of(about: segment.SessionObject) -> str:
    return _class(about.name, about.category)


def cutout_style(session: segment.Session) -> dict[str, Any]:
    """The options of `files.cutout` for the selected object."""
    style = {name: getattr(session.settings, name) for name in ("softness", "background", "crop")}
    return style | {"unsure": session.unsure.copy()}


def objects_of(session: segment.Session) -> list[segment.files.LabelledObject]:
    """All of them, empty or not; but none if there is only the blank one that a session cannot be without."""
    first, *others = session.objects
    is_named = first.category is None and class_of(first) != "object"
    is_marked = session.seeds.any() or session.box
    if not (others or is_named or first.fields or is_marked or next(session.masks()).any()):
        return []
    return [
        segment.files.LabelledObject(class_of(about), fields=about.fields).with_mask(mask)
        for about, mask in zip(session.objects, session.masks(), strict=True)
    ]


def add_objects(session: segment.Session, objects: list[segment.files.LabelledObject]) -> list[str]:
    """Give a new session these objects, each with its mask or else its box, and return any warnings."""
    import numpy as np

    shape = session.picture.pixels.shape[:2]
    counts: Counter[str] = Counter()
    areas = {}
    warnings = []
    for place, each in enumerate(objects):
        counts[each.category] += 1
        if place:
            session.add_object()
        name = object_name(each.category, counts[each.category])
        session.change_object(place, name=name, category=each.category)
        try:
            session.change_object(place, fields=dict(each.fields))
        except ValueError as error:
            warnings.append(f"If you edit this photo, {name} loses its other fields: {error}.")
        with suppress(ValueError):
            if (mask := each.mask(shape)) is not None:
                areas[place] = int(mask.sum())
    # Of two that overlap, the smaller is the one that may. Boxes come last, and avoid the masks.
    taken = np.zeros(shape, bool)
    for place in sorted(range(len(objects)), key=lambda place: -areas.get(place, -1)):
        session.select_object(place)
        try:
            if (mask := objects[place].mask(shape)) is not None:
                session.change_object(place, overlaps=bool((mask & taken).any()))
                session.set_mask(mask)
                taken |= mask
            elif (box := objects[place].box(shape)) is not None:
                left, top, right, bottom = map(round, box)
                session.set_box((left, top, right, bottom))
        except ValueError as error:
            warnings.append(f"{session.objects[place].name} is empty: {error}.")
    session.select_object(0)
    session.clear_history()
    return warnings


def object_name(category: str, number: int) -> str:
    """A class may be longer than a name, and hold letters that do not print."""
    printable = "".join(letter for letter in " ".join(category.split()) if letter.isprintable())
    sign = "#" if printable[-1:].isdigit() else ""  # As in "speed limit 30 #2".
    return f"{printable[:_LONGEST_NAME]} {sign}{number}"


def free_name(others: Iterable[segment.SessionObject], category: str) -> str:
    """The class and the first number that is free, as in "sheep 2"."""
    taken = {each.name for each in others}
    names = (object_name(category, number) for number in itertools.count(1))
    return next(name for name in names if name not in taken)


def classify(session: segment.Session, place: int, category: str) -> None:
    if session.objects[place].category != category:
        others = (each for other, each in enumerate(session.objects) if other != place)
        session.change_object(place, name=free_name(others, category), category=category)


def rename_class(session: segment.Session, known: segment.files.ClassList, old: str, new: str) -> None:
    """In every spelling that `known` takes for `old`."""
    for place, each in enumerate(session.objects):
        if known.find(class_of(each)) == old:
            classify(session, place, new)


def classes_in(project: Path) -> set[str]:
    """Without opening the project, which would decode its photo."""
    try:
        return {_class(each["name"], each.get("category")) for each in _manifest(project)["objects"]}
    except (KeyError, TypeError, AttributeError):
        return set()


def refers_to_photo(project: Path) -> bool:
    """Whether it has no pixels of its own, so that opening it proves its photo unchanged."""
    return _manifest(project).get("has_pixels") is False


def photo_digest(project: Path) -> str | None:
    """The SHA-256 of the file that it was made on."""
    source = _manifest(project).get("source")
    return source.get("sha256") if isinstance(source, dict) else None


def _class(name: str, category: str | None) -> str:
    """An object that was given no class has its name without the number: "sheep 2" is a sheep."""
    return re.sub(r"(?<=\S)[ _-]+\d+$", "", name) if category is None else category


def _manifest(project: Path) -> dict[str, Any]:
    """Empty for a damaged project, which is reported when it is opened."""
    with suppress(Exception), zipfile.ZipFile(project) as archive, archive.open("project.json") as member:
        return dict(json.loads(member.read(2**24)))
    return {}
