"""What the commands say: results on standard output; progress and errors on standard error."""

import logging
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FAILED = 1
BAD_INPUT = 2

Progress = Callable[[int], None]


@dataclass(frozen=True)
class Failure:
    """Why something failed, and the exit status that this calls for."""

    message: str
    status: int = BAD_INPUT


def explain(error: BaseException) -> Failure:
    """Put an error in words for the user."""
    if isinstance(error, ValueError):
        return Failure(str(error))
    if isinstance(error, MemoryError):
        return Failure("out of memory; close other programs or use a smaller input", FAILED)
    if isinstance(error, OSError | ImportError):
        return Failure(str(error), FAILED)
    return Failure(f"{type(error).__name__}: {error}", FAILED)


def tell(message: str) -> None:
    """Say something that is not a result."""
    print(message, file=sys.stderr, flush=True)


def print_fields(*fields: tuple[str, object]) -> None:
    """Print results, one to a line, with the values in a column."""
    for name, value in fields:
        print(f"{name + ':':<13}{format(value, '.12g') if isinstance(value, float) else value}")


def print_solution(solution: Any, seconds: float) -> None:
    """Print an energy beside the lower bound that proves it least."""
    print_fields(
        ("energy", solution.energy), ("lower bound", solution.lower_bound), ("time", f"{seconds:.2f} s")
    )


def print_written(paths: Iterable[Path]) -> None:
    """Say where the results are."""
    print_fields(*(("wrote", path) for path in paths))


@contextmanager
def counter(template: str = "Solving: {:,} chains") -> Iterator[Progress]:
    """Yield a progress callback, which keeps a count on a terminal. The count is cleared at the end."""
    shown = ""

    def show(count: int) -> None:
        nonlocal shown
        if sys.stderr.isatty():
            shown = template.format(count).ljust(len(shown))
            print(shown, end="\r", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(" " * len(shown), end="\r", file=sys.stderr, flush=True)


class _FirstRecord(logging.Handler):
    """Shows a record only if it can take `turn`, a lock that is never given back and may be shared."""

    def __init__(self, turn: Any) -> None:
        super().__init__(logging.INFO)
        self._turn = turn

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno > logging.INFO or self._turn.acquire(False):
            tell(record.getMessage())


@contextmanager
def announcing_compilation(turn: Any = None) -> Iterator[None]:
    """Show the library's first notice that it is compiling, which would otherwise look like a hang."""
    logger, handler = logging.getLogger("segment"), _FirstRecord(turn or threading.Lock())
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
