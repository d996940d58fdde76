"""The classes of a labelled set, and the numbers that YOLO and COCO know them by."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

MOST_CLASSES = 100_000
"""YOLO's lists have a line for every number up to the highest, so numbers must have a limit."""
NO_CLASS = "object"
"""The class of an object that its file gives none."""


@dataclass(frozen=True)
class Category:
    """One class."""

    name: str
    number: int
    """YOLO's, from 0."""
    id: int
    """COCO's. Unless a COCO file gave it, it is the number plus 1, since trainers keep 0 for background."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """What else a COCO file said of it, such as its supercategory."""


class ClassList:
    """Classes in the order of their numbers. Iterating gives each one's `name`, `number` and `id`.

    Args:
        classes: names, which are numbered from 0 as they come; or the items of another list.
            A name that comes twice keeps both numbers, and its second use becomes "crane (2)".
    """

    def __init__(self, classes: Iterable[str | Category] = ()) -> None:
        self._by_name: dict[str, Category] = {}
        self._by_key: dict[str, str] = {}
        for place, each in enumerate(classes):
            category = each if isinstance(each, Category) else Category(each, place, place + 1)
            name = self._unused(_checked(category.name))
            self._by_name[name] = Category(name, category.number, category.id, category.fields)
            self._by_key.setdefault(_key(name), name)

    @classmethod
    def of(cls, names: Iterable[str]) -> "ClassList":
        """The list for names that come in no order: alphabetical, unless they are all class numbers."""
        distinct = set(names)
        if all(is_class_number(name) for name in distinct):
            return cls(Category(str(number), number, number + 1) for number in sorted(map(int, distinct)))
        return cls(_alphabetical(distinct))

    def __iter__(self) -> Iterator[Category]:
        return iter(self._by_name.values())

    def __len__(self) -> int:
        return len(self._by_name)

    def __getitem__(self, name: str) -> Category:
        found = self.find(name)
        if found is None:
            raise ValueError(f"the class {name!r} is not in the list of classes; add it")
        return self._by_name[found]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ClassList) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"ClassList({list(self.names)})"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._by_name)

    @property
    def yolo_names(self) -> list[str]:
        """A name for every number from 0 to the highest. One that no class has stands for itself."""
        names = {each.number: each.name for each in self}
        return [names.get(number, str(number)) for number in range(max(names, default=-1) + 1)]

    def find(self, text: str) -> str | None:
        """The class that `text` names, forgiving case, spacing and Unicode form: "Sheep" finds "sheep"."""
        return text if text in self._by_name else self._by_key.get(_key(text))

    def completions(self, text: str) -> list[str]:
        """The classes that begin with `text`, and then those that hold it further on."""
        key = _key(text)
        holding = [name for name in self.names if key in _key(name)]
        return sorted(holding, key=lambda name: not _key(name).startswith(key))

    def including(self, names: Iterable[str]) -> "ClassList":
        """This list with its numbers unchanged, and after it, alphabetically, the names that it lacks."""
        if not self:
            return ClassList.of(names)
        lacking = _alphabetical({name for name in names if self.find(name) is None})
        number = max(each.number for each in self) + 1
        coco_id = max(each.id for each in self) + 1
        added = [Category(name, number + place, coco_id + place) for place, name in enumerate(lacking)]
        return ClassList([*self, *added])

    def _unused(self, name: str) -> str:
        choice, count = name, 1
        while choice in self._by_name:
            count += 1
            choice = f"{name} ({count})"
        return choice


def is_class_number(name: str) -> bool:
    """Whether a name is a number as YOLO writes one, which "007" is not."""
    is_digits = name.isascii() and name.isdigit() and len(name) <= len(str(MOST_CLASSES))
    return is_digits and str(int(name)) == name and int(name) < MOST_CLASSES


def _checked(name: str) -> str:
    if not isinstance(name, str) or not name.strip() or len(name.splitlines()) > 1:
        raise ValueError(f"a class is named {name!r:.60}; give each a name of one line")
    return name


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _alphabetical(names: Iterable[str]) -> list[str]:
    """The same in every locale, with accented letters beside their plain ones."""
    return sorted(names, key=lambda name: (unicodedata.normalize("NFKD", _key(name)), name))
