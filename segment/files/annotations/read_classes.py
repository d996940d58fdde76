"""Read a list of classes from classes.txt, data.yaml or a COCO file."""

import unicodedata
from pathlib import Path
from typing import Any

import yaml

from ..disk import PathLike
from ..text import LineError, open_lines, readable
from .classes import MOST_CLASSES, Category, ClassList, is_class_number
from .values import as_id, read_json, without

_MOST_BYTES = 2**24
YAML_SUFFIXES = (".yaml", ".yml")
TEXT_LISTS = ("classes.txt", "labels.txt", "predefined_classes.txt", "_darknet.labels")


def read_classes(path: PathLike) -> ClassList:
    """Read the `names` of a data.yaml, the categories of a COCO file, or a text file with a name a line.

    Given a folder, it reads the classes.txt, data.yaml or the like that lies in it.
    """
    path = Path(path)
    if path.is_dir():
        listing = class_file_in(path)
        if listing is None:
            raise ValueError(
                f"{path} holds no classes.txt or data.yaml; give the file that lists the classes"
            )
        path = listing
    if path.suffix.lower() == ".json":
        classes = coco_classes(read_json(path), path)[0]
    elif path.suffix.lower() in YAML_SUFFIXES:
        classes = _yaml_classes(path)
    else:
        classes = _text_classes(path)
    if not classes:
        raise ValueError(f"{path} lists no classes; give a classes.txt, a data.yaml or a whole COCO file")
    return classes


def class_file_in(folder: Path) -> Path | None:
    """By the names that labelling tools give them. An empty file lists nothing, and so does not count."""
    usual = [folder / name for name in (*TEXT_LISTS, "data.yaml")] + sorted(folder.glob("[!.]*.names"))
    for path in usual:
        if path.is_file() and path.stat().st_size:
            return path
    return next(iter(yaml_files_in(folder)), None)


def yaml_files_in(folder: Path) -> list[Path]:
    """Those that describe a set, and not a model's settings."""
    paths = sorted(path for suffix in YAML_SUFFIXES for path in folder.glob(f"[!.]*{suffix}"))
    return [path for path in paths if path.is_file() and _has_names(path)]


def read_yaml(path: Path) -> dict[str, Any]:
    """Every value is left as text, so that the classes "no" and "007" stay themselves."""
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        try:
            content = yaml.load("".join(text for _, text in lines), yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise LineError(line, f"{error.problem}; it must be YAML") from None
        except (yaml.YAMLError, RecursionError):
            raise ValueError("it is not YAML; save it again as plain text") from None
        if not isinstance(content, dict):
            raise ValueError("it has no entry 'names:'; list the classes under one")
        return content


def coco_classes(content: Any, path: PathLike) -> tuple[ClassList, dict[int | str, str]]:
    """The list, in the order of the ids; and the name for each id as the annotations give it."""
    records = (content.get("categories") if isinstance(content, dict) else None) or []
    by_id: dict[int | str, dict[str, Any]] = {}
    try:
        if not isinstance(records, list):
            raise ValueError("its categories are no list")
        for place, record in enumerate(records, 1):
            if not isinstance(record, dict) or "id" not in record or "name" not in record:
                raise ValueError(f"category {place} lacks an id or a name")
            key = as_id(record["id"], f"the id of category {place}")
            if (first := by_id.setdefault(key, record))["name"] != record["name"]:
                raise ValueError(f"both {first['name']!r} and {record['name']!r} have the category id {key}")
        # Ids that are words cannot be kept, since trainers take only numbers.
        are_numbers = all(isinstance(key, int) for key in by_id)
        keys = sorted(by_id, key=int if are_numbers else str)
        classes = ClassList(
            Category(
                _coco_name(by_id[key], records) or str(key),
                number,
                int(key) if are_numbers else number + 1,
                without(by_id[key], "id", "name"),
            )
            for number, key in enumerate(keys)
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}; correct its list of categories") from None
    return classes, dict(zip(keys, classes.names, strict=True))


def _coco_name(record: dict[str, Any], records: list[dict[str, Any]]) -> str:
    """Roboflow lists the whole set as category 0, often under the name of its one class, which keeps that."""
    name = "" if record["name"] is None else record["name"]
    is_heading = str(record["id"]) == "0" and any(
        other["name"] == other.get("supercategory") == name and other["id"] != record["id"]
        for other in records
    )
    is_own_parent = record.get("supercategory") == name
    return _tidied(f"{name} (all)" if is_heading and not is_own_parent else str(name))


def _tidied(name: str) -> str:
    """As it would be typed: with plain spaces, and accents that are one with their letters."""
    return unicodedata.normalize("NFC", readable(name).replace("\N{NO-BREAK SPACE}", " ").strip())


def _has_names(path: Path) -> bool:
    if not 0 < path.stat().st_size <= _MOST_BYTES:
        return False
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        return any(text.lstrip("{\"'").startswith("names") for _, text in lines)


def _yaml_classes(path: Path) -> ClassList:
    content = read_yaml(path)
    names = content.get("names") or []
    if isinstance(names, str):
        raise ValueError(f"{path}: its names are {names!r:.60}, which is no list; list the classes there")
    numbered = names if isinstance(names, dict) else {str(number): name for number, name in enumerate(names)}
    try:
        for key, name in numbered.items():
            if not (is_class_number(key) and isinstance(name, str)):
                raise ValueError(f"expected 'NUMBER: NAME' under names, but found {key!r:.40}: {name!r:.40}")
        if str(content.get("nc", len(numbered))) != str(len(numbered)):
            raise ValueError(f"nc is {content['nc']!r:.20} but {len(numbered)} names are listed; correct one")
        return ClassList(
            Category(_tidied(numbered[key]), int(key), int(key) + 1) for key in sorted(numbered, key=int)
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _text_classes(path: Path) -> ClassList:
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        names = {line: _tidied(text) for line, text in lines if text.strip()}
        if len(names) > MOST_CLASSES:
            raise ValueError(f"it lists {len(names):,} classes; the limit is {MOST_CLASSES:,}")
        # Some tools count a blank line as a class, and others do not. Double spacing is not in doubt.
        steps = {line: line - before for before, line in zip(names, list(names)[1:], strict=False)}
        if len(set(steps.values())) > 1:
            raise LineError(
                max(steps, key=steps.__getitem__) - 1,
                "a blank line among the classes leaves their numbers in doubt; delete it, or name it",
            )
        return ClassList(names.values())
