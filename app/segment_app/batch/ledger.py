"""Know which jobs are finished, even after a kill.

Before any work starts, the ledger records for each job a fingerprint of its inputs and settings, and
the state of any older files at its outputs. Outputs are written atomically, so a job is finished
exactly when its fingerprint is unchanged and every output exists and is not that older file. Nothing
has to be recorded after a job, so there is no moment at which a kill loses finished work.
"""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from segment.files import write_bytes

from ..jobs import Job

LEDGER_NAME = ".segment-batch.json"


def claim_unfinished(jobs: dict[str, Job], folder: Path, *, redo: bool) -> dict[str, Job]:
    """Return the jobs still to do, having entered them in the ledger of the output folder."""
    ledger, release = _read(folder / LEDGER_NAME), version("apmp-segment")
    root, unfinished = folder.resolve(), {}
    for name, job in jobs.items():
        key = job.outputs[0].relative_to(root).as_posix()
        fingerprint = _fingerprint(job, release)
        states = [_state(path) for path in job.outputs]
        if redo or not _is_finished(ledger.get(key), fingerprint, states):
            ledger[key] = {"fingerprint": fingerprint, "older": states}
            unfinished[name] = job
    write_bytes(folder / LEDGER_NAME, json.dumps(ledger).encode())
    return unfinished


def _is_finished(entry: Any, fingerprint: str, states: list[str | None]) -> bool:
    try:
        pairs = zip(states, entry["older"], strict=True)
        return entry["fingerprint"] == fingerprint and all(now not in (None, older) for now, older in pairs)
    except (TypeError, KeyError, ValueError):
        return False


def _fingerprint(job: Job, release: str) -> str:
    return hashlib.sha256(ascii((release, job, [_state(path) for path in job.inputs])).encode()).hexdigest()


def _state(path: Path) -> str | None:
    try:
        if path.is_dir():  # A DICOM series.
            return ascii([_state(each) for each in sorted(path.rglob("*")) if each.is_file()])
        status = path.stat()
    except OSError:
        return None
    return f"{status.st_size} bytes at {status.st_mtime_ns}" if status.st_size else None


def _read(path: Path) -> dict[str, Any]:
    """A missing or damaged ledger only means that everything is done again."""
    try:
        ledger = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return ledger if isinstance(ledger, dict) else {}
