import pytest
from skimage import data

from segment.files import Picture


@pytest.fixture(scope="session")
def photo():
    """A small real photo, taller than wide, with reds, blues, whites and blacks of its own."""
    pixels = data.astronaut()[::2, 40:440:2].copy()
    pixels.flags.writeable = False
    return pixels


@pytest.fixture(scope="session")
def picture(photo):
    return Picture(photo)
