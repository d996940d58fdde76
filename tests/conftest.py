import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("MPLBACKEND", "Agg")

gc.set_threshold(20_000)  # Compiling and Hypothesis make many objects, and few of them are garbage.

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The manual's examples are slow. Run last, they would leave the other core idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public test data, which may not be redistributed and so is not in the repository."""
    folder = Path(os.environ.get("SEGMENT_TEST_DATA", "absent"))
    if not folder.is_dir():
        pytest.skip("the public test data is absent; set SEGMENT_TEST_DATA to its folder")
    return folder
