"""Making folders for the front end's outputs, and knowing a file by its content."""

import hashlib
from contextlib import suppress
from pathlib import Path


def make_folder(folder: Path) -> None:
    """Make a folder and its parents if they are missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise ValueError(f"{folder} is a file; give a folder") from error
    except OSError as error:
        raise ValueError(f"cannot make the folder {folder}: {error.strerror}; choose another") from error


def file_digest(path: Path) -> str | None:
    """The SHA-256 of a file, or None if it cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None
