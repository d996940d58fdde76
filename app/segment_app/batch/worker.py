"""What runs in a worker, on this machine or on a cluster."""

from ..jobs import Job
from ..reporting import Failure, explain

Ending = Failure | tuple[str, ...]
"""Why a job failed, or else the notes on its result."""
Outcome = tuple[str, Ending]


def attempt(job: Job, threads: int) -> Ending:
    """Run a job. No file may stop the others."""
    try:
        return job.run(threads, None)[0].notes
    except Exception as error:
        return explain(error)
