"""The front end's own dealings with the file system; pictures go through `segment.files`."""

import os
from pathlib import Path

import segment


def make_folder(folder: Path) -> None:
    """Make a folder and its parents if they are missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise ValueError(f"{folder} is a file; give a folder") from error
    except OSError as error:
        raise ValueError(f"cannot make the folder {folder}: {error.strerror}; choose another") from error


def replace_file(path: Path, content: bytes) -> None:
    """Write a whole file or, if interrupted, nothing."""
    segment.files.check_output(path)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
