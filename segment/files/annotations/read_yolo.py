"""Read a YOLO set: a text file for each picture, and a list of classes nearby. One bad line fails alone."""

import itertools
import math
import os
import re
from dataclasses import replace
from pathlib import Path

from ..text import open_lines
from .classes import Category, ClassList
from .model import LabelledPicture, LabelledSet, all_objects
from .read_classes import TEXT_LISTS, class_file_in, read_classes, read_yaml, yaml_files_in
from .yolo_lines import Layout, Line, object_of
from .yolo_paths import label_folders

_MOST_BYTES = 2**24
_OTHER_TEXTS = re.compile(
    r"(readme.*|licen[cs]e|notes|requirements|(train|val|valid|validation|test)[\d_-]*)"
)
"""The stems of files that lie among labels, and are none unless they read as labels."""
_LAYOUT_FOLDERS = re.compile(r"labels|(train|val|valid|validation|test)[\d_-]*")


def read_yolo(path: Path, given: ClassList | None) -> LabelledSet:
    """`path` is a folder of labels, a set's own folder, or its data.yaml."""
    folder, label_homes = (path, [path]) if path.is_dir() else label_folders(path)
    homes = _homes(folder)
    listing = path if path.is_file() else next(filter(None, map(class_file_in, homes)), None)
    own = read_classes(listing) if listing else None
    labelled = LabelledSet(own or given or ClassList())
    files = {name: _read_lines(folder / name) for name in _label_files(folder, label_homes)}
    if not files:
        raise ValueError(f"{folder} holds no .txt files of labels; give YOLO's folder of labels")
    every_line = [line for lines, _ in files.values() for line in lines.values()]
    descriptions = [path] if path.is_file() else [each for home in homes for each in yaml_files_in(home)]
    layout = Layout.of(every_line, _keypoint_values(descriptions[0]) if descriptions else 0)
    for name, (lines, faults) in files.items():
        picture = LabelledPicture(os.path.splitext(name)[0], faults=faults)
        for number, line in lines.items():
            try:
                picture.objects.append(object_of(line, layout))
            except ValueError as error:
                picture.faults.append(f"{folder / name}, line {number}: {error}")
        labelled.pictures.append(picture)
    _name_classes(labelled)
    if own and descriptions and read_classes(descriptions[0]).names != own.names:
        labelled.notes.append(f"{listing} and {descriptions[0]} list different classes; the first is used")
    return labelled


def _homes(folder: Path) -> list[Path]:
    """Where the set's own files may be: here, one folder up, and on up through labels/train or the like."""
    absolute = Path(os.path.abspath(folder))
    homes = [folder, absolute.parent]
    while _LAYOUT_FOLDERS.fullmatch(homes[-1].name.lower()):
        homes.append(homes[-1].parent)
    return homes


def _label_files(root: Path, label_homes: list[Path]) -> list[str]:
    """By their paths from `root`."""
    names: set[str] = set()
    for parent, folders, files in itertools.chain.from_iterable(map(os.walk, label_homes)):
        folders[:] = [name for name in folders if not name.startswith(".")]
        inner = Path(os.path.relpath(parent, root))
        names |= {(inner / name).as_posix() for name in files if _is_label_file(parent, name)}
    return sorted(names)


def _is_label_file(folder: str, name: str) -> bool:
    stem, suffix = os.path.splitext(name.lower())
    if suffix != ".txt" or name.startswith("."):
        return False
    if name.lower() in TEXT_LISTS or _OTHER_TEXTS.fullmatch(stem):
        lines, _ = _read_lines(Path(folder, name))
        return bool(lines)
    return True


def _read_lines(path: Path) -> tuple[dict[int, Line], list[str]]:
    """The lines by their numbers, and the faults."""
    lines, faults = {}, []
    if path.is_file() and path.stat().st_size == 0:  # A picture with no object.
        return {}, []
    try:
        with open_lines(path, most_bytes=_MOST_BYTES) as texts:
            for number, text in texts:
                try:
                    if (line := Line.parse(text)) is not None:
                        lines[number] = line
                except ValueError as error:
                    faults.append(f"{path}, line {number}: {error}")
    except ValueError as error:
        faults.append(str(error))
    return lines, faults


def _keypoint_values(description: Path) -> int:
    shape = read_yaml(description).get("kpt_shape", ["0", "0"])
    if not (isinstance(shape, list) and len(shape) == 2 and all(str(each).isdecimal() for each in shape)):
        raise ValueError(f"{description}: kpt_shape is {shape!r:.40}; give [KEYPOINTS, 2 or 3]")
    return math.prod(map(int, shape))


def _name_classes(labelled: LabelledSet) -> None:
    """Replace each class number by its name. One that the list lacks stands for itself."""
    listed = {each.number: each for each in labelled.classes}
    unlisted = sorted({int(each.category) for each in all_objects(labelled.pictures)} - listed.keys())
    if listed and unlisted:
        labelled.notes.append(
            f"these class numbers have no name in the list: {', '.join(map(str, unlisted))}"
        )
    past_ids = max((each.id - each.number for each in listed.values()), default=1)
    listed |= {number: Category(str(number), number, number + past_ids) for number in unlisted}
    labelled.classes = ClassList(listed[number] for number in sorted(listed))
    names = {str(each.number): each.name for each in labelled.classes}
    for picture in labelled.pictures:
        picture.objects = [replace(each, category=names[each.category]) for each in picture.objects]
