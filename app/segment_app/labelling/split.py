"""Which part of a training set each photo is in. A photo's name decides, so adding photos moves none."""

import hashlib
import re

from ..batch.names import folded, stem

TRAIN, VALIDATION, TEST = "train", "val", "test"
_FOLDERS = {TRAIN: "train|training", VALIDATION: "val|valid|validation", TEST: "test|testing"}


def part_named(folder: str) -> str | None:
    """The part that a folder such as train2017 holds."""
    matches = (part for part, words in _FOLDERS.items() if re.fullmatch(rf"({words})\d*", folder.lower()))
    return next(matches, None)


def split(names: list[str], share: float, pinned: dict[str, str]) -> dict[str, str]:
    """Each photo's part. `share` of them are for validation, but for those in folders that name their part.

    A trainer needs both parts, so if the lots leave one empty, a photo is moved there and added to `pinned`.
    """
    given = {name: part for name in names if (part := _part_by_folder(name))}
    if VALIDATION not in given.values():  # Then it is drawn from the photos for training.
        given = {name: part for name, part in given.items() if part == TEST}
    free = sorted((name for name in names if name not in given), key=_lot)
    if share == 0:
        return given | dict.fromkeys(free, TRAIN)
    parts = given | {name: pinned.get(name, VALIDATION if _lot(name) < share else TRAIN) for name in free}
    for part, nearest in ((TRAIN, free[-1:]), (VALIDATION, free[:1] if len(free) > 1 else [])):
        if part not in parts.values():
            for name in nearest:
                parts[name] = pinned[name] = part
    return parts


def _part_by_folder(name: str) -> str | None:
    return next(filter(None, map(part_named, name.split("/")[:-1])), None)


def _lot(name: str) -> float:
    """A number from 0 to 1 that is the same on every machine."""
    digest = hashlib.sha256(folded(stem(name)).encode(errors="surrogatepass")).digest()
    return int.from_bytes(digest) / 256 ** len(digest)
