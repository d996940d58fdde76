"""A small 3-D U-Net (Çiçek et al. 2016) that takes a grid of any shape."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from segment.image.volume.maps import MAPS

_WIDTHS = (16, 32, 48, 64)


class Residual(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.mix = nn.Conv3d(width, width, 3, padding=1)

    def forward(self, values: Tensor) -> Tensor:
        return values + self.mix(functional.relu(values))


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        steps = list(pairwise(_WIDTHS))
        self.first = nn.Conv3d(MAPS, _WIDTHS[0], 1)
        self.down = nn.ModuleList(
            nn.Sequential(nn.Conv3d(fine, coarse, 3, 2, 1), Residual(coarse)) for fine, coarse in steps
        )
        self.bottom = Residual(_WIDTHS[-1])
        self.overall = nn.Conv3d(_WIDTHS[-1], _WIDTHS[-1], 1)
        self.narrow = nn.ModuleList(nn.Conv3d(coarse, fine, 1) for fine, coarse in steps)
        self.up = nn.ModuleList(Residual(fine) for fine, _ in steps)
        self.last = nn.Conv3d(_WIDTHS[0], 1, 1)

    def forward(self, maps: Tensor) -> Tensor:
        """(batch, MAPS, *shape) to (batch, 1, *shape) log odds."""
        values = functional.relu(self.first(maps))
        skips = []
        for down in self.down:
            skips.append(values)
            values = down(values)
        values = self.bottom(values + self.overall(torch.relu(values).mean((2, 3, 4), keepdim=True)))
        for skip, narrow, up in reversed(list(zip(skips, self.narrow, self.up, strict=True))):
            wide = functional.interpolate(narrow(values), size=skip.shape[2:], mode="nearest")
            values = up(skip + wide)
        return self.last(functional.relu(values))
