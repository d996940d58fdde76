"""Denoising a whole document, from file to file. `segment denoise` and batches run the same job."""

import re
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import segment

from .reporting import Progress


def is_document(path: Path, all_pages: bool) -> bool:
    """Whether a batch should clean a file into one of its own kind, and not into a PNG."""
    if path.suffix.lower() in (".tif", ".tiff"):
        return all_pages or segment.files.count_pages(path) > 1
    return path.suffix.lower() == ".pdf"


@dataclass(frozen=True)
class CleanDocument:
    pages: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class DocumentJob:
    """Denoise one page, or with None all. `settings` are keyword arguments of `segment.denoise`."""

    image: Path
    page: int | None
    settings: dict[str, Any]
    output: Path

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        return [self.image]

    @property
    def outputs(self) -> list[Path]:
        """The files that are written."""
        return [self.output]

    def run(
        self,
        threads: int | None,
        progress: Progress | None,
        pages_done: Callable[[int, int], None] | None = None,
    ) -> tuple[CleanDocument, float]:
        """Write the output; return what there is to say of it, and the seconds that it took."""
        page_notes: list[tuple[str, ...]] = []

        def clean(picture: Any) -> Any:
            result = segment.denoise(picture, **self.settings, threads=threads, progress=progress)
            page_notes.append(result.notes)
            return result.mask

        start = time.perf_counter()
        notes = segment.files.convert_pages(
            self.image, self.output, clean, page=self.page, progress=pages_done
        )
        document = CleanDocument(len(page_notes), (*_gathered(page_notes, self.page or 1), *notes))
        return document, time.perf_counter() - start


def _gathered(page_notes: list[tuple[str, ...]], first: int) -> list[str]:
    """Each note once, without the figures in its brackets, and with the pages that it is about."""
    pages = defaultdict(list)
    for number, notes in enumerate(page_notes, start=first):
        for note in notes:
            pages[re.sub(r" \([\d.]+%[^)]*\)", "", note)].append(number)
    return [f"{_named(numbers)}: {note}" for note, numbers in pages.items()]


def _named(numbers: list[int]) -> str:
    """As in "Pages 1-4, 9"."""
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"Pages {listed}" if len(numbers) > 1 else f"Page {listed}"
