"""What runs in a worker, on this machine or on a cluster."""

from ..jobs import Job
from ..reporting import Failure, explain

Outcome = tuple[str, Failure | None]


def attempt(job: Job, threads: int) -> Failure | None:
    """Run a job and return why it failed, if it did. No file may stop the others."""
    try:
        job.run(threads, None)
    except Exception as error:
        return explain(error)
    return None
