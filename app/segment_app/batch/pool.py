"""Run jobs in processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

import segment

from ..jobs import Job
from ..reporting import FAILED, Failure, announcing_compilation
from .worker import Ending, Outcome, attempt

_MOST_WORKERS_ON_WINDOWS = 61
_DIED = Failure("the worker died on it, most likely for lack of memory; scale it down", FAILED)

_turn_to_announce: Any = None  # In a worker, a lock shared by all: only one says that it is compiling.


def run_in_pool(jobs: dict[str, Job], workers: int | None) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it ends. If a worker dies, the jobs then running are retried alone."""
    cores = segment.cpu_count()
    workers = min(workers or cores, len(jobs), _MOST_WORKERS_ON_WINDOWS if os.name == "nt" else len(jobs))
    waiting = deque(jobs.items())
    while waiting:
        suspects = yield from _run_until_broken(waiting, workers, max(1, cores // workers))
        for name in suspects:
            if (yield from _run_until_broken(deque([(name, jobs[name])]), 1, cores)):
                yield name, _DIED


def _run_until_broken(
    waiting: deque[tuple[str, Job]], workers: int, threads: int
) -> Generator[Outcome, None, list[str]]:
    """Take jobs from `waiting` until none is left or a worker dies; return those that were cut off."""
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    running: dict[Future[Ending], str] = {}
    with ProcessPoolExecutor(workers, context, _start_worker, (threads, context.Lock())) as pool:
        try:
            while waiting or running:
                while waiting and len(running) <= workers:
                    future = pool.submit(_attempt_until_stopped, waiting[0][1], threads)
                    running[future] = waiting.popleft()[0]
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    ending = future.result()
                    yield running.pop(future), ending
        except BrokenProcessPool:
            return [*running.values()] or [waiting.popleft()[0]]
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise
    return []


def _start_worker(threads: int, turn_to_announce: Any) -> None:
    global _turn_to_announce
    _turn_to_announce = turn_to_announce
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ.setdefault(variable, str(threads))
    threading.Thread(target=_stop_with_parent, daemon=True).start()


def _stop_with_parent() -> None:
    """A killed parent cannot stop its workers, and they would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


def _attempt_until_stopped(job: Job, threads: int) -> Ending:
    """If told to stop during a job, unwind first, which removes a half-written file."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with announcing_compilation(_turn_to_announce):
            return attempt(job, threads)
    except KeyboardInterrupt:
        os._exit(FAILED)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
