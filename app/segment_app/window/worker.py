"""Work off the interface thread. The newest request wins, and a cancelled one's answers are dropped.

No worker's thread may free a Qt object. PySide would then hold one of Qt's locks and wait for the GIL,
while the interface thread may hold the GIL and wait for that lock. So a job is kept until its thread has
ended, and while any runs, only the interface thread collects garbage.
"""

import gc
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer, Signal

_THREAD_NAME = "segment window"
_COLLECTING_MILLISECONDS = 500


class CancelledError(Exception):
    """Ends a job that nobody waits for any more."""


class _Courier(QObject):
    """Runs calls from any thread in the interface thread, in order."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, call: Callable[[], object]) -> None:
        call()


class _Collector(QTimer):
    """Stands in for Python's own garbage collection, which runs in whichever thread sets it off."""

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance(), interval=_COLLECTING_MILLISECONDS)
        self.timeout.connect(self._collect)

    def take_over(self) -> None:
        if gc.isenabled():
            gc.disable()
            self.start()

    def hand_back(self) -> None:
        if self.isActive() and not _threads():
            self.stop()
            gc.enable()

    def _collect(self) -> None:
        is_due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        gc.collect(max((generation for generation in range(3) if is_due[generation]), default=0))


_courier = cache(_Courier)
_collector = cache(_Collector)


class Job:
    """One request, as its task sees it."""

    def __init__(self, task: Callable[["Job"], object], is_interruptible: bool) -> None:
        self.task, self.is_interruptible = task, is_interruptible
        self.is_cancelled = False
        self.on_count: Callable[[int, int], object] | None = None
        """Is told how many items are done, and of how many."""

    def cancel(self) -> None:
        self.is_cancelled = True

    def check(self, *_: object) -> None:
        """Raise if the job is cancelled. It serves as any `progress` callback."""
        if self.is_cancelled:
            raise CancelledError

    def counting(self, total: int) -> Callable[[int], None]:
        """A `progress` callback that checks, and passes on how many of `total` items are done."""

        def progress(count: int) -> None:
            self.check()
            if self.on_count is not None:
                self.post(self.on_count, count, total)

        return progress

    def post(self, receiver: Callable[..., object], *answer: Any) -> None:
        """Call `receiver` in the interface thread, unless the job is cancelled by then."""
        _courier().posted.emit(lambda: self.is_cancelled or receiver(*answer))


class Worker:
    """Runs one job at a time, with at most one waiting. Use it only from the interface thread."""

    def __init__(
        self, on_error: Callable[[Exception], object], on_change: Callable[[], object] | None = None
    ) -> None:
        """`on_change` is called when `is_busy` may have changed."""
        self._on_error, self._on_change = on_error, on_change
        self._running: Job | None = None
        self._waiting: Job | None = None
        self._thread: threading.Thread | None = None
        _courier()

    @property
    def is_busy(self) -> bool:
        """Whether an answer is still to come."""
        return any(job and not job.is_cancelled for job in (self._running, self._waiting))

    def submit(self, task: Callable[[Job], object], *, interruptible: bool = True) -> None:
        """Run `task` next. Jobs that come in a stream must not be interruptible, or none would finish."""
        if self._running and self._running.is_interruptible:
            self._running.cancel()
        self._waiting = Job(task, interruptible)
        self._go_on()

    def cancel(self) -> None:
        if self._running:
            self._running.cancel()
        self._waiting = None
        self._go_on()

    def close(self) -> None:
        """Cancel, and call nobody again."""
        self._on_change = None
        self.cancel()

    def join(self) -> None:
        """Block until the running task has returned."""
        if self._thread:
            self._thread.join()

    def _go_on(self, has_finished: bool = False) -> None:
        if has_finished:
            self.join()
        if has_finished or self._running is None:
            self._running, self._waiting = self._waiting, None
            if self._running:
                _collector().take_over()
                self._thread = threading.Thread(None, self._run, _THREAD_NAME, [self._running], daemon=True)
                self._thread.start()
            else:
                _collector().hand_back()
        if self._on_change:
            self._on_change()

    def _run(self, job: Job) -> None:
        try:
            job.task(job)
        except Exception as error:
            job.post(self._on_error, error)  # A cancelled job's error is dropped with its other answers.
        finally:
            _courier().posted.emit(partial(self._go_on, has_finished=True))


def _threads() -> list[threading.Thread]:
    return [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]


def join_all(seconds: float) -> bool:
    """Wait a while for every worker's thread to end, and say whether they did."""
    deadline = time.monotonic() + seconds
    threads = _threads()
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))
    return not any(thread.is_alive() for thread in threads)
