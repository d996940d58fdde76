"""A small U-Net (Ronneberger, Fischer and Brox 2015) that does no work at full resolution."""

from itertools import pairwise

from torch import Tensor, nn
from torch.nn.functional import interpolate, pixel_shuffle, relu

from segment.image.bitmap.writing import MAPS

_WIDTHS = (32, 48, 64, 64)
"""Channels at strides 2, 4, 8 and 16. onnxruntime is quickest on multiples of 16."""


class Residual(nn.Conv2d):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__(width, width, 3, padding=dilation, dilation=dilation)

    def forward(self, values: Tensor) -> Tensor:
        return relu(values + super().forward(values))


class UNet(nn.Module):
    """From a page's maps to the log odds of writing at each pixel."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Conv2d(MAPS, _WIDTHS[0], 4, stride=2, padding=1)
        self.down = nn.ModuleList(
            nn.Sequential(nn.Conv2d(fine, coarse, 3, stride=2, padding=1), nn.ReLU(), Residual(coarse))
            for fine, coarse in pairwise(_WIDTHS)
        )
        self.context = nn.Sequential(Residual(_WIDTHS[-1], dilation=2), Residual(_WIDTHS[-1]))
        self.narrow = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in pairwise(_WIDTHS))
        self.up = nn.ModuleList(Residual(width) for width in _WIDTHS[:-1])
        self.head = nn.Conv2d(_WIDTHS[0], 4, 3, padding=1)

    def forward(self, maps: Tensor) -> Tensor:
        levels = [relu(self.stem(maps))]
        for down in self.down:
            levels.append(down(levels[-1]))
        values = self.context(levels.pop())
        for narrow, up in zip(self.narrow[::-1], self.up[::-1], strict=True):
            values = up(levels.pop() + interpolate(narrow(values), scale_factor=2))
        return pixel_shuffle(self.head(values), 2)
