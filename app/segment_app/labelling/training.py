"""Write a set that trains as it is: images/, labels/ and data.yaml for YOLO, and COCO's files."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import segment

from ..batch.names import PICTURE_SUFFIXES, output_names, stem
from .collection import Collection, Entry
from .manifest import Manifest
from .split import TEST, TRAIN, VALIDATION, part_named, split
from .summary import some

KIND = "training"
_DESCRIPTION = "data.yaml"
_FORMATS = {".jpg": "JPEG", ".jpeg": "JPEG", ".png": "PNG"}
"""Those that every trainer reads."""
_LOSSY = (".jpg", ".jpeg", ".jpe", ".jfif", ".heic", ".heif", ".hif", ".avif")
_JPEG_QUALITY = 95
_JPEG_END = b"\xff\xd9"
_SMALLEST_SIDE = 10
"""In pixels. Ultralytics passes over a smaller picture as corrupt."""


class _Place(NamedTuple):
    part: str
    name: str
    """Of the picture's file, within its part."""

    @property
    def image(self) -> str:
        return f"images/{self.part}/{self.name}"

    @property
    def label(self) -> str:
        return f"labels/{self.part}/{stem(self.name)}.txt"


class TrainingSet:
    """Making one only plans it, and refuses to replace any file that an export did not write."""

    def __init__(self, collection: Collection, manifest: Manifest, validation: float) -> None:
        self._collection, self._manifest = collection, manifest
        manifest.pinned = manifest.pinned | collection.pinned
        parts = split([each.picture.name for each in collection.entries], validation, manifest.pinned)
        self._places = dict(_places(parts))
        self._written: dict[str, list[Entry]] = {}
        self._files = [_DESCRIPTION, *map(_coco_name, set(parts.values()))]
        self._files += [name for place in self._places.values() for name in (place.image, place.label)]
        for name in self._files:
            manifest.check(name)
        images = (manifest.folder / "images").resolve()
        if any(each.photo and images in each.photo.resolve().parents for each in collection.entries):
            raise ValueError(
                f"the set's pictures would be written among the photos in {images}; choose another folder"
            )
        if foreign := [name for name in self._files if manifest.is_foreign(name)]:
            raise ValueError(
                f"{manifest.folder} holds files that no export wrote, or that were changed since: "
                f"{some(foreign)}; move them away, or choose another folder"
            )

    def begin(self) -> None:
        self._manifest.announce(KIND, self._files)

    def add(self, entry: Entry) -> None:
        manifest, place = self._manifest, self._places[entry.picture.name]
        image = _image_bytes(entry, _FORMATS[Path(place.name).suffix.lower()])
        segment.files.write_yolo_objects(manifest.place(place.label), entry.picture, self._collection.classes)
        segment.files.write_bytes(manifest.place(place.image), image)
        manifest.enter(KIND, place.label)
        manifest.enter(KIND, place.image)
        self._written.setdefault(place.part, []).append(entry)

    def finish(self, tolerance: float | None) -> list[str]:
        """Write what describes the whole, and return notes on it."""
        collection, manifest = self._collection, self._manifest
        for part, entries in self._written.items():
            pictures = [_for_coco(each.picture, self._places[each.picture.name].name) for each in entries]
            path = manifest.place(_coco_name(part))
            segment.files.write_coco(path, collection.labelled(pictures), tolerance=tolerance)
            manifest.enter(KIND, _coco_name(part))
        segment.files.write_bytes(manifest.place(_DESCRIPTION), self._description().encode())
        manifest.enter(KIND, _DESCRIPTION)
        if collection.pin is not None:
            collection.pin(manifest.pinned)
        return [*manifest.finish(KIND, collection.classes.yolo_names), *self._notes()]

    def _description(self) -> str:
        """With no `path`, the folders are found from the file's own, so the set may be moved."""
        import yaml

        any_part = next(part for part in (TRAIN, VALIDATION, TEST) if part in self._written)
        folders = {
            part: f"images/{part if part in self._written else any_part}" for part in (TRAIN, VALIDATION)
        }
        if TEST in self._written:
            folders[TEST] = f"images/{TEST}"
        names = dict(enumerate(self._collection.classes.yolo_names))
        return yaml.safe_dump({**folders, "names": names}, sort_keys=False, allow_unicode=True)

    def _notes(self) -> Iterator[str]:
        manifest, written = self._manifest, self._written
        yield "split: " + ", ".join(f"{len(written[part]):,} {part}" for part in sorted(written))
        if TRAIN not in written or VALIDATION not in written:
            yield "data.yaml gives the same pictures for training and validation, so scores will be too high"
        counts = Counter(name for entry in written.get(TRAIN, []) for name in entry.classes)
        unseen = {name for entries in written.values() for entry in entries for name in entry.classes}
        if unseen := unseen - counts.keys():
            yield f"classes with no object among the pictures for training: {some(sorted(unseen))}"
        pictures = [entry.picture for entries in written.values() for entry in entries]
        if tiny := [each.name for each in pictures if each.shape and min(each.shape) < _SMALLEST_SIDE]:
            yield f"pictures under {_SMALLEST_SIDE} pixels a side, which trainers pass over: {some(tiny)}"
        if zero := [name for name in counts if self._collection.classes[name].id == 0]:
            yield f"{zero[0]} keeps the COCO id 0, which torchvision's detectors take for the background"
        others = manifest.others_in("images", tuple(PICTURE_SUFFIXES)) + manifest.others_in(
            "labels", (".txt",)
        )
        if others:
            yield f"not part of this export, but a trainer may read them: {some(others)}"
        if manifest.has_changed and (caches := manifest.others_in("labels", (".cache",))):
            yield f"a trainer's copy of the old labels, which it may go on using; delete {some(caches)}"


def _coco_name(part: str) -> str:
    return f"annotations/instances_{part}.json"


def _for_coco(picture: segment.files.LabelledPicture, name: str) -> segment.files.LabelledPicture:
    objects = [replace(each, fields=_without_word_id(each.fields)) for each in picture.objects]
    return replace(picture, name=name, objects=objects, fields=_without_word_id(picture.fields))


def _without_word_id(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Trainers take only numbers for ids, so a word moves to a field of its own."""
    return {
        "source_id" if key == "id" and isinstance(value, str) else key: value for key, value in fields.items()
    }


def _places(parts: dict[str, str]) -> Iterator[tuple[str, _Place]]:
    """YOLO finds a label by the picture's stem and the last "images" in its path, so neither may repeat."""
    for part in set(parts.values()):
        names = sorted(name for name in parts if parts[name] == part)
        shorter = {name: _without_layout(name) for name in names}
        uses = Counter(shorter.values())
        inner = {
            name: short if uses[short] == 1 else name.replace("/", "-") for name, short in shorter.items()
        }
        outputs = output_names(list(inner.values()))
        for name in names:
            suffix = Path(name).suffix
            if suffix.lower() not in _FORMATS:
                suffix = ".jpg" if suffix.lower() in _LOSSY else ".png"
            yield name, _Place(part, stem(outputs[inner[name]]) + suffix)


def _without_layout(name: str) -> str:
    *folders, base = name.split("/")
    return "/".join([*(each for each in folders if each != "images" and not part_named(each)), base])


def _image_bytes(entry: Entry, image_format: str) -> bytes:
    """The photo's own file if all trainers see in it what was labelled; or else upright, in 8-bit RGB."""
    import numpy as np
    from PIL import Image

    if entry.photo is not None and _is_plain(entry.photo, image_format):
        copy = entry.photo.read_bytes()
        # Phones put more after a JPEG's end. Ultralytics takes such a file for corrupt, and writes over it.
        return copy + _JPEG_END if image_format == "JPEG" and not copy.endswith(_JPEG_END) else copy
    picture = entry.read()
    everything = np.ones(picture.pixels.shape[:2], bool)
    samples = segment.files.cutout(picture, everything, softness=0, background="white")
    content = io.BytesIO()
    Image.fromarray(samples[..., :3]).save(content, image_format, quality=_JPEG_QUALITY, subsampling=0)
    return content.getvalue()


def _is_plain(photo: Path, image_format: str) -> bool:
    """Trainers differ on EXIF's orientation, transparency, CMYK and 16 bits."""
    from PIL import ExifTags, Image

    with suppress(Exception), Image.open(photo, formats=[image_format]) as image:
        is_deep = ";16" in str(image.tile)  # Pillow's mode for colour in 16 bits is RGB too.
        is_upright = image.getexif().get(ExifTags.Base.Orientation, 1) == 1
        is_one_picture = image_format == "JPEG" or getattr(image, "n_frames", 1) == 1
        is_opaque = "transparency" not in image.info
        return image.mode in ("RGB", "L") and is_upright and is_one_picture and is_opaque and not is_deep
    return False
