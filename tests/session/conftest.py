import numpy as np
import pytest


@pytest.fixture(scope="session")
def disc():
    """A noisy red disc on green, 60 wide and 48 high, and the disc's true mask."""
    rows, columns = np.mgrid[:48, :60]
    truth = np.hypot(rows - 24, columns - 30) < 14
    image = np.where(truth[..., None], (200, 60, 50), (50, 140, 70))
    noise = np.random.default_rng(1).integers(-25, 26, image.shape)
    return (image + noise).astype(np.uint8), truth
