"""Read COCO's JSON, or a detector's list of results. One bad record fails alone."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ...image.marks.marks import are_fractions
from ..pictures.decoding import MOST_PIXELS
from ..text import readable
from .classes import NO_CLASS, Category, ClassList, is_class_number
from .model import LabelledObject, LabelledPicture, LabelledSet, Sides, all_objects
from .read_classes import coco_classes
from .regions import CocoPolygons, Region, RunLengths, Shape
from .values import as_flag, as_id, as_number, read_json, without

_PARTS = ("images", "categories", "annotations")
_COCOS_CLASSES = 80
_COCOS_LAST_IDS = range(_COCOS_CLASSES + 1, 91)
_CVAT_LICENCES = [[{"name": "", "id": zero, "url": ""}] for zero in (0, "0")]
"""CVAT writes this list in every file, and a converter may quote its number."""


def read_coco(path: Path, given: ClassList | None, companion: Path | None) -> LabelledSet:
    """A list of results has only ids, which the `given` classes and the `companion` COCO file explain."""
    content = read_json(path)
    if isinstance(content, list) and content and isinstance(content[0], dict) and "image_id" in content[0]:
        known = read_json(companion) if companion else {}
        return _Reader(path, known if isinstance(known, dict) else {}, given).read_results(content)
    for key in ("images", "annotations"):
        if not (isinstance(content, dict) and isinstance(content.get(key), list)):
            raise ValueError(
                f"{path}: it is no COCO file (it lacks {key!r}); "
                "it needs images and annotations, or must be a list of results with an image_id each"
            )
    return _Reader(path, content, given).read_annotations(content["annotations"])


class _Reader:
    def __init__(self, path: Path, content: dict[str, Any], given: ClassList | None) -> None:
        self._path = path
        classes, self._names = coco_classes(content, path)
        self._set = LabelledSet(classes, fields=without(content, *_PARTS))
        if given is not None and not classes:
            self._set.classes = given
            self._names = {each.id: each.name for each in given}
        self._is_from_cvat = content.get("licenses") in _CVAT_LICENCES
        self._false_crowds = 0
        self._unlisted: dict[int | str, str] = {}
        self._by_id: dict[int | str, LabelledPicture] = {}
        self._by_name: dict[str, LabelledPicture] = {}
        self._shared_ids: dict[int | str, list[LabelledPicture]] = {}
        for place, record in enumerate(content.get("images") or [], 1):
            try:
                self._add_picture(record)
            except ValueError as error:
                self._set.faults.append(f"{path}, image {place}: {error}")

    def read_annotations(self, records: list[Any]) -> LabelledSet:
        for place, record in enumerate(records, 1):
            self._add_object(record, place)
        self._set.pictures = list(self._by_name.values())
        self._list_the_unlisted()
        if self._false_crowds:
            self._set.notes.append(
                f"{self._path} is from CVAT, which calls every painted mask a crowd; "
                f"they are taken for single objects: {self._false_crowds:,}"
            )
        return self._set

    def read_results(self, records: list[Any]) -> LabelledSet:
        if not self._by_id:
            self._set.notes.append(
                f"{self._path} is a list of results, so each image_id is taken for a picture's name or "
                "number; if they are another file's ids, give that COCO file as the classes"
            )
            for record in records:
                self._name_by_result(record)
        lacks_cocos_gaps = list(self._names) == list(range(1, _COCOS_CLASSES + 1))
        if self._set.classes:
            self._count_classes_as_results_do(records)
        labelled = self.read_annotations(records)
        if lacks_cocos_gaps and any(key in _COCOS_LAST_IDS for key in self._unlisted):
            raise ValueError(
                f"{self._path} has the ids of the COCO data set, which skip numbers, so a plain list of its "
                f"{_COCOS_CLASSES} classes would misname them; give its instances file as the classes"
            )
        return labelled

    def _name_by_result(self, record: Any) -> None:
        try:
            key = as_id(_entry(record, "image_id"), "its image_id")
            if key not in self._by_id:
                # As text, "007" is a name; as a number, 7.0 is 7.
                name = record["image_id"] if isinstance(record["image_id"], str) else key
                self._add_picture({"id": key, "file_name": record.get("file_name") or name})
        except ValueError:
            pass  # It is named when it is read as an annotation.

    def _count_classes_as_results_do(self, records: list[Any]) -> None:
        """Detectors write the ids of the set that they learned from, or their own numbers from 0."""
        has_zero = any(isinstance(each, dict) and str(each.get("category_id")) == "0" for each in records)
        if has_zero and 0 not in self._names:
            self._names = {each.number: each.name for each in self._set.classes}
        first = next(iter(self._names))
        self._set.notes.append(f"in {self._path}, category_id {first} is taken for {self._names[first]!r}")

    def _add_picture(self, record: Any) -> None:
        key = as_id(_entry(record, "id"), "its id")
        name = readable(str(_entry(record, "file_name")).strip())
        shape = _shape(record["height"], record.get("width")) if record.get("height") else None
        fields = without(record, "file_name", "width", "height") | {"id": key}
        picture = self._by_name.setdefault(name, LabelledPicture(name, shape, fields=fields))
        if picture.fields["id"] != key:
            self._set.notes.append(f"{self._path} lists {name} more than once; it gets the objects of each")
        if (first := self._by_id.setdefault(key, picture)) is not picture:
            self._shared_ids.setdefault(key, [first]).append(picture)

    def _add_object(self, record: Any, place: int) -> None:
        key = record.get("image_id") if isinstance(record, dict) else None
        owners = self._owners(key)
        try:
            each = self._object(record, owners[0].shape if owners else None)
            if not owners:
                raise ValueError(f"its image_id is {key!r:.60}, which no image has")
            if len(owners) > 1:
                raise ValueError(f"its image_id {key} is that of both {owners[0].name} and {owners[1].name}")
            owners[0].objects.append(each)
        except ValueError as error:
            where = f"{self._path}, annotation {place}"
            if isinstance(record, dict) and "id" in record:
                where += f" (id {record['id']!s:.40})"
            for picture in owners:
                picture.faults.append(f"{where} of {picture.name}: {error}")
            if not owners:
                self._set.faults.append(f"{where}: {error}")

    def _owners(self, image_id: Any) -> list[LabelledPicture]:
        try:
            key = as_id(image_id, "its image_id")
        except ValueError:
            return []
        return self._shared_ids.get(key, [self._by_id[key]]) if key in self._by_id else []

    def _object(self, record: Any, shape: Shape | None) -> LabelledObject:
        if not isinstance(record, dict):
            raise ValueError(f"it is {record!r:.60}, which is no record")
        fields = without(record, "image_id", "file_name", "category_id", "bbox", "segmentation", "area")
        for key, convert in (("id", as_id), ("score", as_number), ("iscrowd", as_flag)):
            if (value := fields.pop(key, None)) is not None:
                fields[key] = convert(value, f"its {key}")
        region = _region(record.get("segmentation"), shape)
        sides = _sides(record["bbox"]) if record.get("bbox") else _bounds(region)
        if self._is_from_cvat and isinstance(attributes := fields.get("attributes"), dict):
            if region is None:
                sides = _turned(sides, as_number(attributes.get("rotation", 0), "its rotation"))
            elif fields.get("iscrowd") and "occluded" in attributes and not attributes.get("is_crowd"):
                fields["iscrowd"] = False
                self._false_crowds += 1
        return LabelledObject(self._class(record.get("category_id")), sides, region=region, fields=fields)

    def _class(self, category_id: Any) -> str:
        key = NO_CLASS if category_id is None else as_id(category_id, "its category_id")
        return self._names[key] if key in self._names else self._unlisted.setdefault(key, str(key))

    def _list_the_unlisted(self) -> None:
        """A category that has no name goes by its id, and keeps it."""
        listed = self._set.classes
        if listed and self._unlisted:
            ids = ", ".join(sorted(self._unlisted.values()))
            self._set.notes.append(f"{self._path} uses category ids that have no name: {ids}")
        classes = listed.including(each.category for each in all_objects(self._set.pictures))
        ids_are_free = all(map(is_class_number, self._unlisted.values())) and not (
            self._unlisted.keys() & {each.id for each in listed}
        )
        if ids_are_free:
            classes = ClassList(_with_own_id(each, listed) for each in classes)
        self._set.classes = classes


def _with_own_id(category: Category, listed: ClassList) -> Category:
    return category if listed.find(category.name) else replace(category, id=int(category.name))


def _entry(record: Any, key: str) -> Any:
    if not isinstance(record, dict) or record.get(key) in (None, ""):
        raise ValueError(f"it has no {key}")
    return record[key]


def _shape(height: Any, width: Any) -> Shape:
    rows, columns = round(as_number(height, "its height")), round(as_number(width, "its width"))
    if min(rows, columns) < 0:
        raise ValueError(f"its size is {columns}x{rows}")
    return rows, columns


def _numbers(values: Any, what: str) -> np.ndarray:
    try:
        numbers = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(np.nan)
    if not (np.abs(numbers) < 2**31).all() or numbers.ndim == 0:
        raise ValueError(f"{what} is {values!r:.80}, which is no list of finite numbers")
    return numbers


def _sides(bbox: Any) -> Sides:
    numbers = _numbers(bbox, "a bbox")
    if numbers.shape != (4,) or numbers[2:].min() < 0:
        raise ValueError(f"a bbox is {bbox!r:.80}; give [left, top, width, height]")
    left, top, width, height = numbers.tolist()
    if are_fractions([left, top, left + width, top + height]) and min(width, height) < 1:
        raise ValueError(f"a bbox is {bbox!r:.80}; give pixels, not fractions of the picture")
    return left, top, left + width, top + height


def _turned(sides: Sides, degrees: float) -> Sides:
    """The bounds of a box that is turned about its centre."""
    if degrees == 0:
        return sides
    left, top, right, bottom = sides
    centre = (left + right) / 2, (top + bottom) / 2
    corners = cv2.boxPoints((centre, (right - left, bottom - top), degrees))
    return _bounds(CocoPolygons((np.asarray(corners, float),)))


def _bounds(region: Region | None) -> Sides:
    if isinstance(region, CocoPolygons):
        corners = np.vstack(region.parts)
        (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        return left, top, right, bottom
    if isinstance(region, RunLengths):
        left, top, width, height = cv2.boundingRect(region.mask(region.shape).view(np.uint8))
        return left, top, left + width, top + height
    raise ValueError("it has neither a bbox nor a segmentation")


def _region(segmentation: Any, shape: Shape | None) -> Region | None:
    if isinstance(segmentation, dict) and segmentation:
        return _run_lengths(segmentation, shape)
    if not isinstance(segmentation, list) or not segmentation:
        return None
    is_one_part = not isinstance(segmentation[0], list)
    parts = [_numbers(part, "a polygon") for part in ([segmentation] if is_one_part else segmentation)]
    if any(part.size % 2 for part in parts):
        raise ValueError("a polygon has an odd count of numbers; give an x and a y for each corner")
    # Tools write a point or a line where a part was too thin to draw, and a box's two corners for no mask.
    corners = tuple(part.reshape(-1, 2) for part in parts if part.size >= 6)
    return CocoPolygons(corners) if corners else None


def _run_lengths(segmentation: dict[str, Any], shape: Shape | None) -> RunLengths:
    size, counts = segmentation.get("size", shape), _entry(segmentation, "counts")
    if not (isinstance(size, list | tuple) and len(size) == 2):
        raise ValueError(f"the size of its mask is {size!r:.60}; give [height, width]")
    height, width = _shape(*size)
    if not 0 < height * width <= MOST_PIXELS:
        raise ValueError(f"its mask is {width}x{height}; the limit is {MOST_PIXELS:,} pixels")
    if isinstance(counts, str):
        return RunLengths((height, width), counts)
    return RunLengths.of_runs((height, width), _numbers(counts, "its counts").astype(int).ravel().tolist())
