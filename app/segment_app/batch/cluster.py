"""Run jobs on a Dask cluster whose workers have this package and see the same files at the same paths."""

from collections.abc import Generator
from typing import Any

from ..jobs import Job
from ..reporting import explain, tell
from .worker import Outcome, attempt

_SECONDS_TO_CONNECT = 10


def run_on_cluster(jobs: dict[str, Job], address: str) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it ends. Leaving early cancels the jobs that have not begun."""
    try:
        from distributed import Client, as_completed
    except ImportError as error:
        raise ImportError("--scheduler needs Dask; run: pip install distributed") from error
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address} ({error}); check the address") from error
    with client:
        if not client.nthreads():
            tell("The cluster has no workers yet; waiting for one.")
        futures = client.map(attempt, list(jobs.values()), threads=1, pure=False)
        names = dict(zip(futures, jobs, strict=True))
        for future in as_completed(futures, loop=client.loop):
            yield _outcome(names[future], future)


def _outcome(name: str, future: Any) -> Outcome:
    try:
        return name, future.result()
    except Exception as error:  # The cluster's own failures, such as a job that keeps killing its workers.
        return name, explain(error)
