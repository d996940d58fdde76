"""Public names that load on first use, so that the solver runs without the packages for pictures."""

import importlib.util
from collections.abc import Callable
from typing import Any

import lazy_loader

_INSTALLED_AS = {"cv2": "opencv-python-headless", "PIL": "pillow", "yaml": "pyyaml", "nrrd": "pynrrd"}


def names_in_stub(package: str, file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """A package's `__getattr__`, `__dir__` and `__all__`, from the imports in its `__init__.pyi`."""
    load, listing, names = lazy_loader.attach_stub(package, file)

    def load_or_explain(name: str) -> Any:
        try:
            return load(name)
        except ModuleNotFoundError as error:
            if error.name is None or "." in error.name:
                raise
            raise ModuleNotFoundError(
                f"{package}.{name} needs {_INSTALLED_AS.get(error.name, error.name)}, which is not "
                "installed; to get all that is missing, install apmp-segment again without --no-deps",
                name=error.name,
            ) from error

    def loads(name: str) -> bool:
        try:
            load(name)
        except ModuleNotFoundError:
            return False
        return True

    def usable() -> list[str]:
        """`help` loads every name that is listed, so the solver alone must list only those that load."""
        is_whole = all(map(importlib.util.find_spec, _INSTALLED_AS))
        return [name for name in listing() if is_whole or loads(name)]

    return load_or_explain, usable, names
