"""The window's way into `writing`, by the sessions of its pictures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

import segment

from ..reporting import Failure, explain
from .collect import collect_session
from .collection import Collection
from .projects import cutout_style as cutout_style
from .writing import ExportOptions, Kind, write_export


def export(
    sessions: Mapping[str, Callable[[], segment.Session]],
    output: Path,
    progress: Callable[[int], object] = lambda _: None,
) -> dict[str, Failure]:
    entries, failures = [], {}
    for name, load in sessions.items():
        try:
            entries += collect_session(name, load()).entries
        except (ValueError, OSError) as error:
            failures[name] = explain(error)
    collection = Collection(entries, segment.files.ClassList(), failures=failures)
    write_export(collection, output, ExportOptions(set(Kind) - {Kind.TRAINING}), progress)
    return collection.failures
