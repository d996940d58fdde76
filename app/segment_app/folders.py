"""Making folders for the front end's outputs. Files go through `segment.files`."""

from pathlib import Path


def make_folder(folder: Path) -> None:
    """Make a folder and its parents if they are missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise ValueError(f"{folder} is a file; give a folder") from error
    except OSError as error:
        raise ValueError(f"cannot make the folder {folder}: {error.strerror}; choose another") from error
