from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from segment_app.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder, check its exit status, and return what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        actual = main([*line.split(), *more])
        printed = capsys.readouterr()
        assert actual == status, printed.err
        assert "Traceback" not in printed.err
        return printed

    return run


@pytest.fixture
def scene(tmp_path):
    """A red disc on blue as a.png, its seeds as seeds.png, and the disc with flipped pixels as noisy.png."""
    random = np.random.default_rng(0)
    rows, columns = np.mgrid[:60, :80]
    disc = np.hypot(rows - 28, columns - 45) < 17
    pixels = np.where(disc[..., None], (200, 70, 50), (40, 90, 170)) + random.integers(-15, 16, (60, 80, 3))
    seeds = np.zeros(disc.shape, np.uint8)
    seeds[26:30, 36:54], seeds[5:55, 6:9] = 1, 2
    Image.fromarray(pixels.astype(np.uint8)).save(tmp_path / "a.png")
    Image.fromarray(seeds).save(tmp_path / "seeds.png")
    Image.fromarray(disc ^ (random.random(disc.shape) < 0.1)).save(tmp_path / "noisy.png", dpi=(300, 300))

    def errors(path):
        """The number of pixels in which a written mask differs from the disc."""
        with Image.open(path) as image:
            return np.count_nonzero(np.asarray(image) != disc * 255)

    return SimpleNamespace(pixels=pixels.astype(np.uint8), seeds=seeds, disc=disc, errors=errors)
