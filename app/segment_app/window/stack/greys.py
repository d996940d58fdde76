"""Which of a volume's values are shown as black and as white. No cut depends on it."""

from dataclasses import dataclass

import numpy as np

from segment.files import Picture, Volume

_SAMPLES_A_SIDE = 64
_CLIPPED_PERCENT = 0.2
"""At each end, so that a few extreme voxels do not leave the rest dark."""


@dataclass(frozen=True)
class GreyRange:
    least: float
    most: float
    """These two hold nearly all the values."""
    brightness: float = 0
    """From -1 to 1, at which the middle grey is at `most` and at `least`."""
    contrast: float = 1

    @classmethod
    def of(cls, volume: Volume) -> "GreyRange":
        sample = volume.voxels[tuple(slice(None, None, 1 + side // _SAMPLES_A_SIDE) for side in volume.shape)]
        least, most = np.percentile(sample.astype(np.float32), [_CLIPPED_PERCENT, 100 - _CLIPPED_PERCENT])
        if least == most:  # A few bright specks on black.
            least, most = volume.voxels.min(), volume.voxels.max()
        return cls(float(least), float(most) if most > least else float(least) + 1)

    @property
    def ends(self) -> tuple[float, float]:
        """The values of black and of white."""
        half = (self.most - self.least) / 2
        middle = self.least + half * (1 - self.brightness)
        return middle - half / self.contrast, middle + half / self.contrast

    def applied(self, values: np.ndarray) -> Picture:
        black, white = self.ends
        shares = ((values - black) / (white - black)).clip(0, 1)
        return Picture(np.ascontiguousarray(np.rint(255 * shares), np.uint8))
