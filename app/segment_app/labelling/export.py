"""The objects of one picture or many, as cut-outs, label images, COCO JSON and YOLO polygons."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any

import segment

from ..batch.names import output_names, stem
from ..folders import make_folder
from ..reporting import Failure, explain


class Format(StrEnum):
    CUTOUTS = "cutouts"
    LABELS = "labels"
    COCO = "coco"
    YOLO = "yolo"


def category_of(name: str) -> str:
    """A name without its number, so that "sheep 2" is a sheep."""
    return re.sub(r"(?<=\S)[ _-]+\d+$", "", name)


def cutout_style(session: segment.Session) -> dict[str, Any]:
    """The options of `files.cutout` for the selected object."""
    style = {name: getattr(session.settings, name) for name in ("softness", "background", "crop")}
    return style | {"unsure": session.unsure.copy()}


class YoloFolder:
    """One text file for each picture, and the list of classes."""

    def __init__(self, folder: Path, classes: Mapping[str, int] | None = None) -> None:
        make_folder(folder)
        self._folder, self._classes = folder, dict(classes or {})

    def write(self, output: str, picture: segment.files.Labelled) -> None:
        classes = self._classes
        numbers = [
            classes.setdefault(name, max(classes.values(), default=-1) + 1) for name in picture.categories
        ]
        path = self._folder / f"{stem(output)}.txt"
        make_folder(path.parent)
        segment.files.write_yolo(path, picture.labels, numbers)

    def finish(self) -> None:
        names = {number: name for name, number in self._classes.items()}
        listed = "".join(f"{names.get(number, number)}\n" for number in range(max(names, default=-1) + 1))
        segment.files.write_bytes(self._folder / "classes.txt", listed.encode())


def export(
    sessions: Mapping[str, Callable[[], segment.Session]],
    output: Path,
    formats: Iterable[Format] = tuple(Format),
    progress: Callable[[int], object] = lambda _: None,
) -> dict[str, Failure]:
    """Export each picture, by its name, and return why any could not be. No file stops the others."""
    formats, failures = set(formats), {}
    make_folder(output)
    yolo = YoloFolder(output / "yolo") if Format.YOLO in formats else None

    def pictures() -> Iterator[segment.files.Labelled]:
        for count, (name, png) in enumerate(output_names(list(sessions)).items()):
            progress(count)
            try:
                session = sessions[name]()
                picture = segment.files.Labelled(
                    name, session.labels(), [category_of(each.name) for each in session.objects]
                )
                _write_pictures(session, picture.labels, output, png, formats)
                if yolo:
                    yolo.write(png, picture)
            except (ValueError, OSError) as error:
                failures[name] = explain(error)
            else:
                yield picture

    if Format.COCO in formats:
        segment.files.write_coco(output / "coco.json", pictures())
    else:
        for _ in pictures():
            pass
    if yolo:
        yolo.finish()
    return failures


def _write_pictures(
    session: segment.Session, labels: Any, output: Path, png: str, formats: set[Format]
) -> None:
    def place(kind: Format, name: str) -> Path:
        make_folder(output / kind)
        segment.files.check_output(output / kind / name, [session.source])
        return output / kind / name

    if Format.LABELS in formats:
        segment.files.write_labels(place(Format.LABELS, png), labels)
    for index, each in enumerate(session.objects if Format.CUTOUTS in formats else ()):
        if (mask := labels == index + 1).any():
            (own := copy.copy(session)).select_object(index)
            word = re.sub(r"\W+", "-", each.name)[:40]
            path = place(Format.CUTOUTS, f"{stem(png)}-{index + 1}-{word}.png")
            segment.files.write_cutout(path, session.picture, mask, **cutout_style(own))
