"""Objects that threads may share, and that can still be copied and pickled."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from .forks import in_forked_child

Method = TypeVar("Method", bound=Callable[..., Any])


class Lock:
    """Re-entrant. A deep copy is a new lock that nobody holds.

    In a forked child it is free of the parent's other threads, as if Ctrl-C had stopped them.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        _in_use.append(self)
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()
        _in_use.remove(self)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Lock, ()


_in_use: list[Lock] = []
"""Once for each `with` block that holds a lock or waits for it."""


def _free_from_lost_threads() -> None:
    for lock in _in_use:
        if lock._lock.acquire(blocking=False):
            lock._lock.release()
        else:
            lock._lock = threading.RLock()


in_forked_child(_free_from_lost_threads)


class Guarded:
    """Of its methods that are `locked`, one runs at a time."""

    def __init__(self) -> None:
        self._guard = Lock()


def turn_of(owner: Guarded) -> Lock:
    """For a `with` block that must run as a `locked` method does."""
    return owner._guard


def locked(method: Method) -> Method:
    @functools.wraps(method)
    def in_turn(owner: Guarded, *arguments: Any, **options: Any) -> Any:
        with turn_of(owner):
            return method(owner, *arguments, **options)

    return cast(Method, in_turn)
