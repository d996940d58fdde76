"""`segment samples`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import segment

from ..folders import make_folder
from ..reporting import print_written


def samples(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to put them; made if it is missing.")],
) -> None:
    """Copy the sample pictures, their seeds and a volume to a folder."""
    contents = {folder / name: source.read_bytes() for name, source in _sources().items()}
    for target, content in contents.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            raise ValueError(f"{target} exists and is not the sample; move it, or choose another folder")
    make_folder(folder)
    for target, content in contents.items():
        segment.files.write_bytes(target, content)
    print_written(contents)


def _sources() -> dict[str, Path]:
    sources = {}
    for name in segment.sample_names(volumes=True):
        sample = segment.sample(name)
        sources[name + "".join(sample.image_path.suffixes)] = sample.image_path
        if sample.seeds_path is not None:
            sources[f"{name}-seeds.png"] = sample.seeds_path
    return sources
