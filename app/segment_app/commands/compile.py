"""`segment compile`."""

import time

from ..reporting import counter, print_fields


def compile() -> None:
    """Compile the solver now, so that later runs need not wait. For a Docker image or a shared install."""
    from ..warming import for_everything

    jobs, start = list(for_everything()), time.perf_counter()
    with counter(f"Compiling: {{}} of {len(jobs)}") as progress:
        for done, job in enumerate(jobs):
            progress(done)
            job()
    print_fields(("compiled", f"in {time.perf_counter() - start:.1f} s"))
