"""The colours that the figures share."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex

from ..image.cutouts.paints import BACKGROUND_COLOUR, OBJECT_COLOUR


def _hex(colour: tuple[int, int, int]) -> str:
    red, green, blue = colour
    return to_hex((red / 255, green / 255, blue / 255))


ORANGE, BLUE = _hex(OBJECT_COLOUR), _hex(BACKGROUND_COLOUR)
INK, GREY = "#1a1a1a", "#8c8c8c"
DARK_ORANGE = "#a86400"
"""For text, where the object's own orange is too pale."""
HIGHLIGHT, WINE = "#fbf3a6", "#882255"
"""The band under a chain; and its arrows, or a cut. Each mark also has a shape of its own."""
BELIEF_COLOURS = LinearSegmentedColormap.from_list(
    "beliefs", [BLUE, "#7db8dc", "#f7f7f7", "#f5c560", "#d98200"], N=255
)


def typical_size(beliefs: np.ndarray) -> float:
    """A size that few beliefs exceed, leaving out those of seeds, which are huge or infinite."""
    sizes = np.abs(beliefs.ravel(), dtype=np.float64)
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if sizes.size == 0:
        return 1.0
    return float(min(np.quantile(sizes, 0.9, method="higher"), 10 * np.median(sizes)))
