"""Tell a labelled set's format from its path, and read it."""

from dataclasses import replace
from pathlib import Path

from ..disk import PathLike
from ..marks.boxes import read_box_table
from .classes import NO_CLASS, ClassList, is_class_number
from .model import LabelledObject, LabelledPicture, LabelledSet, all_objects
from .read_classes import YAML_SUFFIXES, read_classes
from .read_coco import read_coco
from .read_yolo import read_yolo


def read_set(path: PathLike, *, classes: ClassList | PathLike | None = None) -> LabelledSet:
    """Read COCO's JSON or a list of results, a YOLO set or its folder of labels, or a table of boxes.

    A bad annotation fails alone: it is named in the `faults` of its picture, or else of the set.

    Args:
        classes: a list, or a file for `read_classes`. It names the classes that the set only numbers, and
            numbers those that the set names. A COCO file also names the pictures of a list of results.

    Raises:
        ValueError: if the set as a whole cannot be read.
    """
    path = Path(path)
    given = classes if classes is None or isinstance(classes, ClassList) else read_classes(classes)
    if is_yolo(path):
        labelled = read_yolo(path, given)
    elif is_coco(path):
        companion = None if classes is None or isinstance(classes, ClassList) else Path(classes)
        labelled = read_coco(path, given, companion if companion and is_coco(companion) else None)
    else:
        labelled = _read_table(path, given or ClassList())
    if given:
        _renumber(labelled, given)
    return labelled


def is_yolo(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in YAML_SUFFIXES


def is_coco(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _read_table(path: Path, given: ClassList) -> LabelledSet:
    rows, faults = read_box_table(path)
    numbered = {str(each.number): each.name for each in given if given.find(str(each.number)) is None}
    pictures: dict[str, LabelledPicture] = {}
    for row in dict.fromkeys(rows):
        category = numbered.get(row.category, row.category) or NO_CLASS
        fields = {} if row.score is None else {"score": row.score}
        picture = pictures.setdefault(row.name, LabelledPicture(row.name))
        left, top, right, bottom = row.box
        picture.objects.append(LabelledObject(category, (left, top, right, bottom), fields=fields))
    labelled = LabelledSet(ClassList())
    for name, fault in faults:
        owner = pictures.setdefault(name, LabelledPicture(name)) if name else labelled
        owner.faults.append(fault)
    labelled.pictures = list(pictures.values())
    used = [each.category for each in all_objects(labelled.pictures)]
    classless = [row.name for row in rows if not row.category]
    named = [numbered.get(row.category, row.category) for row in rows if row.category]
    labelled.classes = ClassList.of(named).including(used)  # So a row of totals moves no class's number.
    if named and classless:
        labelled.notes.append(
            f"rows of {path} that have no class are taken for {NO_CLASS!r}: "
            f"{len(classless):,}, the first for {classless[0]}"
        )
    return labelled


def _renumber(labelled: LabelledSet, given: ClassList) -> None:
    """The user's list decides the numbers and the spellings."""
    used = {each.category for each in all_objects(labelled.pictures)}
    lacking = sorted(name for name in used if given.find(name) is None)
    if labelled.classes.names[: len(given)] == given.names and all(map(is_class_number, lacking)):
        unnamed = [each for each in labelled.classes if each.name in lacking]  # They keep their numbers.
        if not {each.id for each in unnamed} & {each.id for each in given}:
            labelled.classes = ClassList([*given, *unnamed])
            return
    if lacking:
        labelled.notes.append(f"not in the list of classes, so numbered after it: {', '.join(lacking)}")
    labelled.classes = given.including(used)
    for picture in labelled.pictures:
        picture.objects = [
            replace(each, category=given.find(each.category) or each.category) for each in picture.objects
        ]
