"""The type of every array that the package passes around."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
