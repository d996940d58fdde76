"""Find a folder's pictures, pair them with other things by name, and name their outputs."""

import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NoReturn

PICTURE_SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jpe", ".jfif", ".png", ".tif", ".tiff", ".webp", ".bmp", ".gif"}
    | {".heic", ".heif", ".hif", ".avif", ".pbm", ".pgm", ".ppm", ".pnm"}
)
_COMPANION_ENDINGS = ("-seeds", "_seeds", "-prior", "_prior")


def folded(name: str) -> str:
    """A name as the most forgiving file system compares it."""
    return unicodedata.normalize("NFKC", name).casefold().replace("\\", "/").removeprefix("./")


def stem(name: str) -> str:
    """A relative path without its last suffix."""
    return os.path.splitext(name)[0]


def is_picture(name: str) -> bool:
    """Whether a name ends as a picture's does."""
    return os.path.splitext(name)[1].lower() in PICTURE_SUFFIXES


def list_files(folder: Path, recursive: bool, leave_out: Iterable[Path] = ()) -> list[str]:
    """The sorted relative paths of the files in a folder, but for hidden ones and the folders left out."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder; check the name")
    return sorted(_walk(folder, recursive, {path.resolve() for path in leave_out}))


def without_companions(names: list[str]) -> list[str]:
    """Drop a-seeds.png where a.jpg lies beside it; sunflower-seeds.jpg alone is a picture."""
    known = {folded(form) for name in names for form in (name, stem(name))}

    def is_companion(base: str) -> bool:
        return any(base.endswith(end) and base.removesuffix(end) in known for end in _COMPANION_ENDINGS)

    return [name for name in names if not is_companion(folded(stem(name)))]


def output_names(names: list[str]) -> dict[str, str]:
    """Name a.jpg's output a.png, or a.jpg.png if a.png would be shared. No two differ only by case."""
    claims = Counter(form for name in names for form in (folded(stem(name)), folded(name)))
    outputs: dict[str, str] = {}
    taken: set[str] = set()
    for name in names:
        base = choice = stem(name) if claims[folded(stem(name))] == 1 else name
        number = 1
        while folded(choice) in taken:
            number += 1
            choice = f"{base}~{number}"
        taken.add(folded(choice))
        outputs[name] = f"{choice}.png"
    return outputs


class Index:
    """Looks up entries by a key, forgiving case and Unicode form where no key matches exactly."""

    def __init__(self, entries: Iterable[tuple[str, str]]) -> None:
        self._entries: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for key, entry in entries:
            self._entries[folded(key)].append((key, entry))

    def find(self, keys: Iterable[str]) -> str | None:
        """The entry for the first of `keys` that has one. Two for that key are a ValueError."""
        for key in keys:
            similar = self._entries.get(folded(key), [])
            found = [entry for other, entry in similar if other == key] or [entry for _, entry in similar]
            if len(found) > 1:
                raise ValueError(f"both {found[0]} and {found[1]} match it; remove or rename one")
            if found:
                return found[0]
        return None


def _walk(folder: Path, recursive: bool, leave_out: set[Path]) -> Iterator[str]:
    for parent, folders, files in os.walk(folder, onerror=_refuse_unreadable):
        folders[:] = [
            name
            for name in folders
            if recursive and not name.startswith(".") and Path(parent, name).resolve() not in leave_out
        ]
        prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        yield from (prefix + name for name in files if not name.startswith("."))


def _refuse_unreadable(error: OSError) -> NoReturn:
    raise ValueError(f"cannot read the folder {error.filename}: {error.strerror}") from error
