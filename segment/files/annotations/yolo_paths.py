"""Where a data.yaml says that its set's labels are."""

import os
from pathlib import Path

from .read_classes import read_yaml

_PARTS = ("train", "val", "test")


def label_folders(description: Path) -> tuple[Path, list[Path]]:
    """The set's own folder, and the folders of its labels; or the whole of it, if they cannot be told.

    A set beside the file comes before the one at its `path`, which a copy of a set takes along unchanged.
    """
    content = read_yaml(description)
    roots = [description.parent]
    if isinstance(content.get("path"), str):
        roots.append(Path(os.path.normpath(description.parent / os.path.expanduser(content["path"]))))
    parts = [content.get(part) or [] for part in _PARTS]
    entries = [str(entry) for part in parts for entry in (part if isinstance(part, list) else [part])]
    for root in roots:
        folders = [folder for entry in entries if (folder := _labels_of(entry, root)) is not None]
        if folders:
            return root, folders
    root = next((root for root in reversed(roots) if os.path.isdir(root)), description.parent)
    return root, [root]


def _labels_of(entry: str, root: Path) -> Path | None:
    """They lie where the last "images" of the pictures' path is "labels"."""
    if entry.endswith(".txt"):  # A list of pictures.
        entry = "images"
    # Roboflow writes ../train/images for a folder that lies beside the file.
    for place in (entry.removeprefix("../"), entry):
        names = list(Path(place.replace("\\", "/")).parts)
        if "images" in names:
            names[len(names) - 1 - names[::-1].index("images")] = "labels"
        if os.path.isdir(folder := root.joinpath(*names)):
            return folder
    return None
