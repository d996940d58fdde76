"""Threads for one solve, with progress reports and prompt cancelling."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Self, TypeVar

from .cpus import check_threads

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int], object]

REPORT_SECONDS = 0.1
_FEWEST_VARIABLES = 30_000
"""Below this, starting threads takes longer than they save."""


class _StoppedError(Exception):
    """Ends a worker's task after the calling thread has given up."""


class Workers:
    """Runs tasks on a pool, or in the calling thread where one thread is enough.

    `progress` only ever runs in the calling thread. Whatever it raises, and Ctrl-C, stops the tasks
    at their next `check_in`.
    """

    def __init__(self, threads: int | None, variables: int, progress: Progress | None = None) -> None:
        self.count = min(check_threads(threads), 1 + variables // _FEWEST_VARIABLES)
        self._pool = ThreadPoolExecutor(self.count, "segment") if self.count > 1 else None
        self._progress, self._caller = progress, threading.get_ident()
        self._reported = time.monotonic()
        self.has_reported = False
        """Whether `progress`, which is the caller's code, has run."""
        self._stopped = False
        self._chains: dict[object, int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def submit(self, task: Callable[..., Result], *arguments: object) -> Future[Result]:
        if self._pool:
            return self._pool.submit(task, *arguments)
        future: Future[Result] = Future()
        future.set_result(task(*arguments))
        return future

    def completed(self, pending: set[Future[Result]]) -> Iterator[Result]:
        """Yield the results of `pending` as they come. The caller may add to the set meanwhile."""
        while pending:
            done, _ = wait(pending, REPORT_SECONDS, FIRST_COMPLETED)
            pending -= done
            self._report()
            yield from (future.result() for future in done)

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """For short tasks. The calling thread does the first itself, as waking it would take as long."""
        first, *others = items
        futures = [self.submit(task, item) for item in others]
        return [task(first), *(future.result() for future in futures)]

    def shares(self, count: int) -> list[slice]:
        """`range(count)` in one slice for each thread."""
        return [slice(count * k // self.count, count * (k + 1) // self.count) for k in range(self.count)]

    def check_in(self, task: object, chains: int) -> None:
        """For a task to call between stretches of work, with the chains that it has sent."""
        self._chains[task] = chains
        if self._stopped:
            raise _StoppedError
        if threading.get_ident() == self._caller:
            self._report()

    def end_stage(self) -> None:
        """Between two solves: keep the count of chains going up, and report it if that is due."""
        self._chains = {None: sum(self._chains.values())}
        self._report()

    def _report(self) -> None:
        if self._progress and time.monotonic() - self._reported >= REPORT_SECONDS:
            self.has_reported = True
            process = os.getpid()
            self._progress(sum(list(self._chains.values())))
            if self._pool and os.getpid() != process:
                raise RuntimeError(
                    "progress forked, and the child has none of this solve's threads; solve again"
                )
            self._reported = time.monotonic()
