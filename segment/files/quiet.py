"""Silence for a decoder's warnings, in its own thread alone.

`warnings.catch_warnings` would silence every thread, and where two overlap, for good.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..runtime.lock import Lock

_reading: list[int] = []
"""The threads that are in `quietly`."""
_lock = Lock()


class _OfReadingThreads(type):
    def __subclasscheck__(cls, subclass: type) -> bool:
        return threading.get_ident() in _reading


class _WhileReading(Warning, metaclass=_OfReadingThreads):
    """To a filter, every warning is one of these while its thread is reading."""


@contextmanager
def quietly() -> Iterator[None]:
    with _lock:
        if not _reading:
            warnings.simplefilter("ignore", _WhileReading)
        _reading.append(threading.get_ident())
    try:
        yield
    finally:
        with _lock, suppress(ValueError):
            _reading.remove(threading.get_ident())
            if not _reading:
                warnings.filters.remove(("ignore", None, _WhileReading, None, 0))  # type: ignore[attr-defined]
