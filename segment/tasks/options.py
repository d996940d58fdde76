"""How a cut is to be made, as one checked value."""

from dataclasses import dataclass

import numpy as np

from ..image.colour.palette import ColourModel
from ..runtime.cpus import check_threads
from ..runtime.workers import Progress

MODELS = ("learned", "full", "plain")
MOST_SMOOTHNESS = 100


@dataclass(frozen=True, kw_only=True)
class Options:
    """All that `cut` takes but the picture and the marks, with the same meanings."""

    connectivity: int = 8
    smoothness: float = 1.0
    model: str | None = None
    colours: ColourModel | None = None
    exact: bool = False
    threads: int | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.connectivity not in (4, 8):
            raise ValueError(
                f"connectivity is {self.connectivity!r}; use 4 or 8 (in a volume, within each slice)"
            )
        if (
            not isinstance(self.smoothness, int | float | np.number)
            or not 0 <= self.smoothness <= MOST_SMOOTHNESS
        ):
            raise ValueError(
                f"smoothness is {self.smoothness!r}; give a number from 0 to "
                f"{MOST_SMOOTHNESS}, where 1 is usual"
            )
        if self.model not in (None, *MODELS):
            raise ValueError(f"the model {self.model!r} is unknown; use 'learned', 'full' or 'plain'")
        if not isinstance(self.colours, ColourModel | None):
            raise ValueError(
                f"colours is a {type(self.colours).__name__}; pass the .colours of an earlier cut"
            )
        check_threads(self.threads)

    def model_for(self, shape: tuple[int, ...]) -> str:
        """The model that cuts pixels of this shape, whose last axis is their channels."""
        has_network = len(shape) > 3 or shape[-1] in (1, 3)
        if self.colours is not None:
            return "plain"
        if self.model == "learned" and not has_network:
            raise ValueError(
                f"the 'learned' model takes grey and RGB pictures, not a picture of {shape[-1]} channels; "
                "use the 'full' model"
            )
        return self.model or ("learned" if has_network else "full")
