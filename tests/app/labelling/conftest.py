from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import segment


@pytest.fixture
def work(tmp_path, monkeypatch):
    """Makes photos with two discs, and labels them as the window did before it kept a record."""
    monkeypatch.chdir(tmp_path)
    rows, columns = np.mgrid[:30, :50]
    left, right = np.hypot(rows - 15, columns - 12) < 8, np.hypot(rows - 15, columns - 37) < 6

    def photo(path, **options):
        path = Path(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        pixels = np.where((left | right)[..., None], (220, 60, 40), (30, 90, 200))
        Image.fromarray(pixels.astype(np.uint8)).save(path, **options)
        return path

    def session(path, *names):
        made = segment.Session(segment.files.read_picture(path), source=path)
        for place, (name, mask) in enumerate(zip(names, (left, right, left & right), strict=False)):
            made.add_object(name) if place else made.change_object(0, name=name)
            made.set_mask(mask)
        return made

    def label(path, *names):
        path = photo(path)
        (path.parent / "segment-work").mkdir(exist_ok=True)
        session(path, *names).save(path.parent / "segment-work" / f"{path.name}.segment", with_picture=False)

    return SimpleNamespace(left=left, right=right, photo=photo, session=session, label=label)
