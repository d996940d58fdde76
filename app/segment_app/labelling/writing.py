"""Write a collection as the kinds of output that were asked for, and leave nothing stale."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Callable, Set
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import segment

from ..batch.names import output_names, stem
from ..reporting import explain
from .class_lists import OWN_LIST, write_list
from .collection import Collection, Entry
from .manifest import MANIFEST_NAME, Manifest
from .projects import cutout_style
from .summary import counted, some
from .training import TrainingSet

DEFAULT_VALIDATION = 0.2
_COCO_NAME = "coco.json"


class Kind(StrEnum):
    TRAINING = "training"
    CUTOUTS = "cutouts"
    LABELS = "labels"
    COCO = "coco"
    YOLO = "yolo"


@dataclass(frozen=True)
class ExportOptions:
    kinds: Set[Kind] = frozenset({Kind.TRAINING})
    tolerance: float | None = None
    """In pixels, for COCO's masks as polygons. With None they are run lengths."""
    validation: float = DEFAULT_VALIDATION
    """The share of a training set's pictures that are held out."""

    def __post_init__(self) -> None:
        if not self.kinds:
            raise ValueError("nothing is to be written; choose a kind of output")
        if self.tolerance is not None and not 0 <= self.tolerance < math.inf:
            raise ValueError(f"the polygons' tolerance is {self.tolerance}; give pixels from 0, such as 1")
        if not 0 <= self.validation < 1:
            raise ValueError(f"the share for validation is {self.validation}; give 0 to under 1, such as 0.2")


def holds_export(output: Path) -> bool:
    return any((output / name).exists() for name in (MANIFEST_NAME, _COCO_NAME))


def write_export(
    collection: Collection,
    output: Path,
    options: ExportOptions,
    progress: Callable[[int], object] = lambda _: None,
    *,
    yolo_folder: str = "yolo",
) -> list[str]:
    """Return notes for the user. A picture that cannot be written joins the collection's failures."""
    if not collection.entries:
        reasons = [failure.message for failure in collection.failures.values()]
        reason = reasons[0] if reasons else "label a photo, or mark one as done"
        raise ValueError(f"there is no picture to export, so nothing was written: {reason}")
    kinds = options.kinds
    manifest = Manifest(
        output, [*collection.inputs, *filter(None, (each.photo for each in collection.entries))]
    )
    yolo_list = Path(yolo_folder, OWN_LIST).as_posix()
    if Kind.COCO in kinds:
        manifest.check(_COCO_NAME)
    if Kind.YOLO in kinds:
        manifest.check(yolo_list)
        manifest.recall_classes(Kind.YOLO, yolo_list)
    training = TrainingSet(collection, manifest, options.validation) if Kind.TRAINING in kinds else None
    pngs = output_names([each.picture.name for each in collection.entries])
    written, unwritten, notes = [], [], []
    manifest.save()
    try:
        if training is not None:
            training.begin()
        for count, entry in enumerate(collection.entries):
            progress(count)
            name = entry.picture.name
            try:
                if Kind.YOLO in kinds:
                    _write_yolo(
                        entry, collection, manifest, Path(yolo_folder, pngs[name]).with_suffix(".txt")
                    )
                if Kind.LABELS in kinds:
                    _write_labels(entry, manifest, f"labels/{pngs[name]}")
                if Kind.CUTOUTS in kinds:
                    _write_cutouts(entry, manifest, f"cutouts/{stem(pngs[name])}")
                if training is not None:
                    training.add(entry)
                written.append(entry.picture)
            except (ValueError, OSError) as error:
                collection.failures[name] = explain(error)
                unwritten.append(name)
        if not written:
            raise ValueError(f"no picture could be written: {collection.failures[unwritten[0]].message}")
        if Kind.COCO in kinds:
            path = manifest.place(_COCO_NAME)
            segment.files.write_coco(path, collection.labelled(written), tolerance=options.tolerance)
            manifest.enter(Kind.COCO, _COCO_NAME)
        if Kind.YOLO in kinds:
            write_list(manifest.place(yolo_list), collection.classes)
            manifest.enter(Kind.YOLO, yolo_list)
        for kind in sorted(kinds - {Kind.TRAINING}):
            has_numbers = kind in (Kind.COCO, Kind.YOLO)
            notes += manifest.finish(kind, collection.classes.yolo_names if has_numbers else [])
        if training is not None:
            notes += training.finish(options.tolerance)
    finally:
        manifest.save()
    if unwritten:
        notes.append(f"could not be written: {some(unwritten)}")
    return list(dict.fromkeys([*notes, *_notes_on_others(manifest, kinds, yolo_folder)]))


def _notes_on_others(manifest: Manifest, kinds: Set[Kind], yolo_folder: str) -> list[str]:
    places = {
        Kind.YOLO: (yolo_folder, ".txt"),
        Kind.LABELS: ("labels", ".png"),
        Kind.CUTOUTS: ("cutouts", ".png"),
    }
    others = [
        name
        for kind, (folder, suffix) in places.items()
        if kind in kinds
        for name in manifest.others_in(folder, (suffix,))
    ]
    notes = [f"not part of this export, so left as they were: {some(others)}"] if others else []
    if manifest.replaced:
        notes.append(
            f"replaced, though no export is known to have written them: {counted(manifest.replaced)}"
        )
    if older := [kind for kind in manifest.kinds if kind not in kinds]:
        notes.append(f"still as an earlier export wrote them: {', '.join(older)}")
    return notes


def _write_yolo(entry: Entry, collection: Collection, manifest: Manifest, path: Path) -> None:
    if path.name.lower() == OWN_LIST and len(path.parents) <= 2:
        raise ValueError(f"its labels would be taken for {OWN_LIST}; rename the photo")
    segment.files.write_yolo_objects(manifest.place(path.as_posix()), entry.picture, collection.classes)
    manifest.enter(Kind.YOLO, path.as_posix())


def _write_labels(entry: Entry, manifest: Manifest, name: str) -> None:
    """A pixel that objects share goes to the smallest."""
    import numpy as np

    objects = entry.picture.objects
    areas = [np.count_nonzero(entry.mask(each)) for each in objects]
    labels = np.zeros(entry.picture.shape or (), np.int32)
    for place in sorted(range(len(objects)), key=areas.__getitem__, reverse=True):
        labels[entry.mask(objects[place])] = place + 1
    segment.files.write_labels(manifest.place(name), labels)
    manifest.enter(Kind.LABELS, name)


def _write_cutouts(entry: Entry, manifest: Manifest, base: str) -> None:
    session = None if entry.open is None else copy.copy(entry.open())
    picture = entry.read() if session is None else session.picture
    for place, each in enumerate(entry.picture.objects):
        if not (mask := entry.mask(each)).any():
            continue
        title, style = each.category, {}
        if session is not None:
            session.select_object(place)
            title, style = session.objects[place].name, cutout_style(session)
        word = re.sub(r"\W+", "-", title)[:40]
        name = f"{base}-{place + 1}-{word}.png"
        segment.files.write_cutout(manifest.place(name), picture, mask, **style)
        manifest.enter(Kind.CUTOUTS, name)
