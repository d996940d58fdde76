"""Masks and label images that were made elsewhere, as objects. They name no class."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import segment

from ..batch.names import is_picture, list_files, stem

_ENDING = re.compile(r"[-_.](masks?|labels?|seg|prior)$", re.IGNORECASE)
_MOST_GREYS = 32
"""A file with more, up to white, is one mask with a soft edge, and not so many objects."""
_WHITE = 255


def find_masks(path: Path, folder: Path, photos: list[str]) -> dict[str, Path]:
    """The mask at `path` or those in it, by the stems of their photos; none if it is a YOLO set."""
    if not path.is_dir():
        name = stem(photos[0]) if len(photos) == 1 else _ENDING.sub("", path.stem)
        return {name: path} if is_picture(path.name) else {}
    names = list_files(path, recursive=True)
    pictures = [name for name in names if is_picture(name)]
    stems = {Path(name).stem for name in [*pictures, *photos]}
    if any(name.lower().endswith(".txt") and Path(name).stem in stems for name in names):
        return {}
    if folder.resolve().is_relative_to(path.resolve()):  # A photo is not its own mask.
        pictures = [name for name in pictures if _ENDING.search(stem(name))]
        return _by_photo(path, pictures, [])
    return _by_photo(path, pictures, photos)


def _by_photo(folder: Path, masks: list[str], photos: list[str]) -> dict[str, Path]:
    """An ending such as "_mask" is dropped, unless a photo's name has it too."""
    photo_stems = {Path(name).stem for name in photos}
    found: dict[str, Path] = {}
    for name in masks:
        key = stem(name) if Path(name).stem in photo_stems else _ENDING.sub("", stem(name))
        if found.setdefault(key, folder / name) != folder / name:
            raise ValueError(f"both {found[key]} and {folder / name} are masks of {key}; move one away")
    return found


def objects_in(path: Path, picture: segment.files.Picture) -> list[segment.files.LabelledObject]:
    """One for each number or colour; or one in all, if the file is a cut-out or has a soft edge."""
    import numpy as np

    try:
        share = segment.files.read_prior(path, picture)
    except ValueError:  # It is in colour. Any other fault comes again.
        share = None
    if share is not None and _is_one_mask(path, share):
        regions = (share > 0.5).astype(np.int32)
    else:
        regions = segment.files.read_regions(path, picture)
        if share is not None:
            regions[(regions == _WHITE) & (share == 0.5)] = 0  # The void of Pascal VOC and its like.
    numbers = [number for number in np.unique(regions) if number]
    return [segment.files.LabelledObject("object").with_mask(regions == number) for number in numbers]


def _is_one_mask(path: Path, share: Any) -> bool:
    import numpy as np

    is_lossy = path.suffix.lower() in (".jpg", ".jpeg")
    if is_lossy or not share.any() or len(np.unique(share)) > _MOST_GREYS:
        return True
    mask = segment.files.read_picture(path)
    if mask.alpha is None:
        return False
    return len(np.unique(mask.pixels[mask.alpha > 0], axis=0)) > _MOST_GREYS  # A cut-out, in its own colours.
