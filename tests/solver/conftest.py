import pytest

from segment.solver.compiled import small


@pytest.fixture(scope="module")
def without_shortcut():
    """Graphs small enough for brute force then reach the search that large ones do."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small, "MOST_ENTRIES", -1)
        yield


@pytest.fixture(scope="module", params=[small.MOST_ENTRIES, -1], ids=["shortcut", "search"])
def with_and_without_shortcut(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small, "MOST_ENTRIES", request.param)
        yield
