"""Match the pictures that a set names with the files of a folder.

A set names its pictures as they lay on the machine that wrote it. A name that is exact is matched first.
Otherwise the file's own name must agree, and the two folders must be as alike as any others are: so
`val/a.jpg` is never taken for `train/a.jpg`.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import segment

from ..batch.names import Index, folded, is_picture, stem
from .split import part_named

_Folders = tuple[str, ...]
_LAYOUT = ("images", "labels", "", ".", "..")
"""Folders that say nothing of which picture is meant."""
_UPLOAD_PREFIX = re.compile("[0-9a-f]{8}-")
"""Label Studio puts one before the name of each file that is uploaded."""


@dataclass
class Pairs:
    pictures: dict[str, segment.files.LabelledPicture] = field(default_factory=dict)
    """By the name of the file."""
    ambiguous: dict[str, str] = field(default_factory=dict)
    """For a file that cannot be told from another, the reason."""
    unmatched: list[segment.files.LabelledPicture] = field(default_factory=list)
    inner: str = ""
    """If the set is for one inner folder, how its files' names begin."""


def pair(
    labelled: segment.files.LabelledSet, folder: Path, names: list[str], home: Path | None = None
) -> Pairs:
    """`names` are paths within `folder`. `home` is the folder of a set that has a file for each picture."""
    inner = "" if home is None else _mirrored_folder(labelled, home, names)
    within = [name.removeprefix(inner) for name in names if name.startswith(inner)]
    pairs = _pair(labelled, (folder / inner).resolve(), within)
    return Pairs(
        {inner + name: picture for name, picture in pairs.pictures.items()},
        {inner + name: reason for name, reason in pairs.ambiguous.items()},
        pairs.unmatched,
        inner,
    )


def top_of_set(file: Path, folder: Path, names: list[str]) -> Path:
    """The folder of the labels or masks of all the photos, given those of one in an inner folder."""
    own_folders, base = _split(file.resolve().as_posix())
    photos = (_split(name) for name in names)
    depths = [
        len(folders)
        for name, (folders, photo) in zip(names, photos, strict=True)
        if base.startswith(stem(photo)) and _ends_in(own_folders, folders)
        if (folder / name).resolve().parent != file.resolve().parent or not is_picture(base)
    ]
    top, depth = file.resolve().parent, max(depths, default=0)
    while depth:
        depth -= folded(top.name) not in _LAYOUT
        top = top.parent
    return top


def _mirrored_folder(labelled: segment.files.LabelledSet, home: Path, names: list[str]) -> str:
    """The inner folder that the set is for, as labels/val is for images/val/; or "" if it is for them all."""
    own_folders, _ = _split(f"{home.resolve().as_posix()}/")
    stems = {folded(stem(name)) for name in names}
    inner_folders = {name[: end + 1] for name in names for end, letter in enumerate(name) if letter == "/"}
    mirrored = [each for each in sorted(inner_folders) if _ends_in(own_folders, _split(each)[0])]
    matches = {
        inner: sum(folded(inner + picture.name) in stems for picture in labelled.pictures)
        for inner in ("", *mirrored)
    }
    best = max(matches, key=lambda inner: (matches[inner], len(inner)))
    return best if matches[best] and _split(best)[0] else ""


def _ends_in(folders: _Folders, ending: _Folders) -> bool:
    return not ending or folders[-len(ending) :] == ending


def _pair(labelled: segment.files.LabelledSet, folder: Path, names: list[str]) -> Pairs:
    pairs = Pairs()
    claims: dict[str, list[str]] = defaultdict(list)
    listed = {picture.name: picture for picture in labelled.pictures}
    exact = Index((name, name) for name in listed)
    for name in names:
        try:
            if found := exact.find([name, f"{folder.name}/{name}", str(folder / name), stem(name)]):
                claims[found].append(name)
        except ValueError as error:
            pairs.ambiguous[name] = str(error)
    _settle(pairs, listed, claims)
    taken = set(claims)
    if len(taken) < len(listed):
        files = {name: _split(f"{folder.as_posix()}/{name}") for name in names}
        _pair_foreign(pairs, listed, files, taken)
    taken = {picture.name for picture in pairs.pictures.values()}
    pairs.unmatched = [picture for name, picture in listed.items() if name not in taken]
    return pairs


def _pair_foreign(
    pairs: Pairs,
    listed: dict[str, segment.files.LabelledPicture],
    files: dict[str, tuple[_Folders, str]],
    taken: set[str],
) -> None:
    entries = {name: _split(_from_address(name)) for name in listed}
    file_endings = _endings(folders for folders, _ in files.values())
    entry_endings = _endings(folders for folders, _ in entries.values())
    waiting: dict[tuple[_Folders, str], list[str]] = defaultdict(list)
    for name, (folders, base) in entries.items():
        if name not in taken:
            for form in _entry_forms(base):
                waiting[_longest_ending(folders, file_endings), form].append(name)
    claims: dict[str, list[str]] = defaultdict(list)
    for name, (folders, base) in files.items():
        if name in pairs.pictures or name in pairs.ambiguous:
            continue
        ending = _longest_ending(folders, entry_endings)
        found = {entry for form in _file_forms(base) for entry in waiting.get((ending, form), ())}
        fitting = sorted(entry for entry in found if not _are_other_parts(entries[entry][0], folders))
        if len(fitting) > 1:
            pairs.ambiguous[name] = f"both {fitting[0]} and {fitting[1]} match it; remove or rename one"
        elif fitting:
            claims[fitting[0]].append(name)
    _settle(pairs, listed, claims)


def _settle(
    pairs: Pairs, listed: dict[str, segment.files.LabelledPicture], claims: dict[str, list[str]]
) -> None:
    """An entry goes to one file: its only claimant, or the only one that it spells exactly."""
    for entry, everyone in claims.items():
        claimants = [name for name in everyone if name == entry]
        claimants = claimants or [name for name in everyone if stem(name) == entry] or everyone
        if len(claimants) == 1:
            pairs.pictures[claimants[0]] = listed[entry]
        else:
            reason = f"{entry} may mean {' or '.join(claimants[:2])}; give its path within the folder"
            pairs.ambiguous |= dict.fromkeys(claimants, reason)


def _from_address(name: str) -> str:
    """Web tools name a picture by its address, with a query after it or with the path in the query."""
    path, _, query = name.partition("?")
    return query.removeprefix("d=") if query.startswith("d=") else path


def _split(path: str) -> tuple[_Folders, str]:
    *folders, base = folded(unquote(path)).split("/")
    return tuple(name for name in folders if name not in _LAYOUT), base


def _entry_forms(base: str) -> set[str]:
    prefix = _UPLOAD_PREFIX.match(base)
    return {base, base[prefix.end() :]} if prefix else {base}


def _file_forms(base: str) -> set[str]:
    """A list of results knows 000139.jpg as 139."""
    bare = os.path.splitext(base)[0]
    return {base, bare, bare.lstrip("0") or "0"} if bare.isdecimal() else {base, bare}


def _endings(paths: Iterable[_Folders]) -> set[_Folders]:
    return {folders[start:] for folders in set(paths) for start in range(len(folders) + 1)}


def _longest_ending(folders: _Folders, others: set[_Folders]) -> _Folders:
    return next((folders[start:] for start in range(len(folders)) if folders[start:] in others), ())


def _are_other_parts(first: _Folders, second: _Folders) -> bool:
    parts = {part_named(folders[-1]) for folders in (first, second) if folders}
    return len(parts - {None}) > 1
