"""What a set holds and what is left out of it, in words for a dialog or a terminal."""

from dataclasses import dataclass, field

from ..reporting import Failure

LeftOut = dict[str, list[str]]
"""For each reason, the pictures or objects that it keeps out."""


@dataclass
class Summary:
    pictures: int
    objects: dict[str, int] | None
    """How many each class has, in the order of the classes' numbers; None if they are not yet read."""
    left_out: LeftOut = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def fields(self) -> list[tuple[str, str]]:
        """All but the failures, each under a heading."""
        objects = [] if self.objects is None else [("objects", _by_class(self.objects))]
        return [("pictures", f"{self.pictures:,}"), *objects, *self.remarks()]

    def remarks(self) -> list[tuple[str, str]]:
        return [
            *(("left out", f"{why}: {counted(each)}") for why, each in self.left_out.items()),
            *(("note", note) for note in self.notes),
        ]

    def lines(self) -> list[str]:
        failed = [("failed", f"{name}: {failure.message}") for name, failure in self.failures.items()]
        return [f"{heading.capitalize()}: {text}" for heading, text in [*self.fields(), *failed]]


def _by_class(counts: dict[str, int]) -> str:
    used = {name: count for name, count in counts.items() if count}
    gap = ": " if any(name[-1].isdigit() for name in used) else " "  # As in "speed limit 30: 2".
    listed = ", ".join(f"{name}{gap}{count:,}" for name, count in used.items())
    return f"{sum(used.values()):,} ({listed})" if used else "0"


def merged(*lists: LeftOut) -> LeftOut:
    whole: LeftOut = {}
    for each in lists:
        for reason, places in each.items():
            if places:
                whole.setdefault(reason, []).extend(places)
    return whole


def counted(names: list[str]) -> str:
    return some(names) + (f" ({len(names):,} in all)" if len(names) > 1 else "")


def some(names: list[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
