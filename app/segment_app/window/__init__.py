"""The window. Qt is imported only once it is known to start, because its failures abort the process."""

from pathlib import Path

from ..reporting import FAILED, tell
from .shell.preflight import find_obstacle


def launch(path: Path | None, work: Path | None = None) -> int:
    """Show the window, on any picture, project or folder that is given, and return the exit status."""
    if obstacle := find_obstacle():
        tell(f"Error: {obstacle}")
        return FAILED
    from .shell.application import run

    return run(path, work)
