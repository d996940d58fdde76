import gc
import threading
import time
import weakref

from segment_app.window import worker
from segment_app.window.worker import Worker


class Held:
    """Stands for a Qt object, and records the thread that frees it."""

    def __init__(self, freed_in):
        weakref.finalize(self, lambda: freed_in.append(threading.current_thread()))


def test_what_a_job_holds_is_freed_in_the_interface_thread_though_its_thread_lingers(qtbot, monkeypatch):
    def lingering(self, job, run=Worker._run):
        run(self, job)
        time.sleep(0.1)

    monkeypatch.setattr(Worker, "_run", lingering)
    freed_in = []
    Worker(print).submit(lambda job, held=Held(freed_in): None)  # noqa: B008
    qtbot.waitUntil(lambda: bool(freed_in))
    assert freed_in == [threading.main_thread()]


def test_while_a_job_runs_garbage_is_collected_in_the_interface_thread_alone(qtbot):
    freed_in = []

    def litter(job):
        held = Held(freed_in)
        held.cycle = held
        del held
        deadline = time.monotonic() + 10
        while not freed_in and time.monotonic() < deadline:
            _ = [[] for _ in range(5000)]
            time.sleep(0.01)

    Worker(print).submit(litter)
    qtbot.waitUntil(lambda: bool(freed_in) and not worker._threads() and gc.isenabled(), timeout=15_000)
    assert freed_in == [threading.main_thread()]
