"""Find a folder's photos and projects, in its inner folders too, by their names alone."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..batch.ledger import LEDGER_NAME
from ..batch.names import is_picture, list_files, without_companions
from .manifest import MANIFEST_NAME
from .projects import SUFFIX
from .record import RECORD_NAME

WORK_NAME = "segment-work"
_EXPORTED = {"cutouts", "labels", "yolo"}


def find_photos(folder: Path, work: Path) -> tuple[list[str], list[str]]:
    """The photos' relative paths, and those of the inner folders that were labelled by themselves.

    Masks and cut-outs are pictures too, so what `export` and `batch` wrote is passed over.
    """
    top = [name for name in list_files(folder, recursive=False) if is_picture(name)]
    inner, labelled = [], []
    for prefix, folders, files in _walk(folder, work.resolve()):
        if prefix:
            inner += [prefix + name for name in files if is_picture(name) and not name.startswith(".")]
            labelled += [prefix] if WORK_NAME in folders else []
    return without_companions(top + sorted(inner)), labelled


def find_projects(work: Path, *, recursive: bool = True) -> dict[str, Path]:
    """By the names of their photos."""
    names = list_files(work, recursive) if work.is_dir() else []
    return {name.removesuffix(SUFFIX): work / name for name in names if name.endswith(SUFFIX)}


def _walk(top: Path, work: Path) -> Iterator[tuple[str, list[str], list[str]]]:
    for parent, folders, files in os.walk(top):
        is_top = Path(parent) == top
        is_export = MANIFEST_NAME in files or ("coco.json" in files and {"cutouts", "yolo"} & set(folders))
        if not is_top and (is_export or LEDGER_NAME in files or RECORD_NAME in files):
            folders.clear()
            continue
        yield "" if is_top else f"{Path(parent).relative_to(top).as_posix()}/", list(folders), files
        passed_over = {WORK_NAME, *(_EXPORTED if is_export else ())}
        if MANIFEST_NAME in files and "data.yaml" in files:
            passed_over |= set() if _has_only_copies(files) else {"images"}
        folders[:] = [
            name
            for name in folders
            if not (name.startswith(".") or name in passed_over or Path(parent, name).resolve() == work)
        ]


def _has_only_copies(files: list[str]) -> bool:
    """Whether this is a training set that was opened to be corrected, and not a folder that holds one."""
    return not any(map(is_picture, files))
