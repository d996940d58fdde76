"""The head: from a view's features and the maps of its marks to the log odds of the object.

It compares every cell with the seeds, spreads that through a small U-shaped trunk to a first guess,
compares every cell with that guess, and sharpens the result at strides 8 and 4.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from segment.image.learned.maps import CELLS, MAPS
from segment.image.learned.network import FEATURES

_WIDE, _TRUNK, _MIDDLE, _NARROW = 96, 64, 32, 24
_GROUPS = 4
"""Cells are compared in this many learned embeddings."""
_SEEDS = 16
"""The most cells of each kind of seed that are compared one by one."""


def _layer(before: int, after: int, size: int = 1, stride: int = 1, dilation: int = 1) -> nn.Module:
    convolution = nn.Conv2d(before, after, size, stride, dilation * (size // 2), dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(after))


def _doubled(values: Tensor) -> Tensor:
    return functional.interpolate(values, scale_factor=2.0, mode="bilinear")


def _cells(values: Tensor) -> Tensor:
    """(batch, cells, channels)."""
    return values.permute(0, 2, 3, 1).flatten(1, 2)


def _grid(cells: Tensor, like: Tensor) -> Tensor:
    return cells.unflatten(1, like.shape[2:]).permute(0, 3, 1, 2)


def _unit(values: Tensor) -> Tensor:
    return values * torch.rsqrt((values * values).sum(-1, keepdim=True) + 1e-4)


class _Residual(nn.Module):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__()
        self.layer = _layer(width, width, 3, dilation=dilation)

    def forward(self, values: Tensor) -> Tensor:
        return values + torch.relu(self.layer(values))


class _Attention(nn.Module):
    """Lets cells at any distance share what they know."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.project, self.mix = _layer(width, 3 * width), _layer(width, width)

    def forward(self, values: Tensor) -> Tensor:
        query, key, value = _cells(self.project(values)).unflatten(2, (3, 3, -1)).permute(2, 0, 3, 1, 4)
        shares = torch.softmax(query @ key.transpose(2, 3) * 0.18, -1)
        return values + 0.5 * self.mix(_grid((shares @ value).transpose(1, 2).flatten(2), values))


class _Likeness(nn.Module):
    """Each cell's cosine to the mean of each of two weighted regions, and to their heaviest cells."""

    scatter: Tensor

    def __init__(self, width: int, groups: int, cells: int = 0) -> None:
        super().__init__()
        self.embed, self.groups, self.singly = nn.Conv2d(width, 16 * groups, 1), groups, cells > 0
        # Among equal weights this picks cells from all along a stroke.
        self.register_buffer("scatter", 0.05 * (torch.arange(cells) * 0.618034 % 1), persistent=False)

    def forward(self, features: Tensor, regions: Tensor) -> Tensor:
        embedded = _unit(_cells(self.embed(features)).unflatten(2, (self.groups, 16))).transpose(1, 2)
        weights = regions.flatten(2)
        means = _unit((weights / (weights.sum(2, keepdim=True) + 0.01))[:, None] @ embedded)
        cosines = embedded @ means.transpose(2, 3)
        if self.singly:
            chosen = (weights + self.scatter).topk(_SEEDS).indices
            is_seed = (weights.gather(2, chosen) > 0.5).flatten(1)[:, None, None].float()
            seeds = embedded.gather(2, chosen.flatten(1)[:, None, :, None].expand(-1, self.groups, -1, 16))
            each = (embedded @ seeds.transpose(2, 3) + 1) * is_seed
            cosines = torch.cat([cosines, each.unflatten(3, (2, _SEEDS)).max(4).values], 3)
        return 2 * _grid(cosines.transpose(1, 2).flatten(2), features)


def _sides(logits: Tensor) -> Tensor:
    belief = torch.sigmoid(logits.detach())
    return torch.cat([belief, 1 - belief], 1) ** 2


class Head(nn.Module):
    """Takes features in standard deviations, and returns log odds at stride 2.

    Its two halves are apart so that training can run the second, which is local, on small patches.
    """

    def __init__(self) -> None:
        super().__init__()
        at4, at8, at16, at32 = FEATURES.values()
        self.read32 = nn.Sequential(_layer(at32, 2 * _WIDE), nn.ReLU(), _layer(2 * _WIDE, _WIDE))
        self.read16 = _layer(at16, _WIDE)
        self.like_seeds = _Likeness(_WIDE, _GROUPS, (CELLS // 4) ** 2)
        self.enter = _layer(_WIDE + MAPS + 4 * _GROUPS + 4, _TRUNK)
        self.object_mean = nn.Conv2d(_WIDE, _TRUNK, 1)
        self.before = _Residual(_TRUNK)
        self.down = _layer(_TRUNK, _WIDE, 3, 2)
        self.deep = nn.Sequential(
            _Residual(_WIDE), _Attention(_WIDE), _Residual(_WIDE, 2), _Attention(_WIDE), _Residual(_WIDE)
        )
        self.up = _layer(_WIDE, _TRUNK)
        self.after = nn.Sequential(_Residual(_TRUNK, 2), _Residual(_TRUNK))
        self.guess16 = nn.Conv2d(_TRUNK, 1, 1)
        self.like_guess16 = _Likeness(_WIDE, _GROUPS)
        self.again = _layer(2 * _GROUPS + MAPS, _TRUNK)
        self.last16 = nn.Sequential(_Residual(_TRUNK), _layer(_TRUNK, _MIDDLE))
        self.read8 = _layer(at8, _MIDDLE)
        self.like_guess8 = _Likeness(at8, 1)
        self.marks8 = nn.Conv2d(MAPS + 2, _MIDDLE, 1)
        self.last8 = _Residual(_MIDDLE)
        self.guess8 = nn.Conv2d(_MIDDLE, 1, 1)
        self.narrow = nn.Sequential(_Residual(_MIDDLE), _layer(_MIDDLE, _NARROW))
        self.read4 = nn.Conv2d(at4 + MAPS, _NARROW, 1)
        self.last4 = nn.Sequential(_Residual(_NARROW), _Residual(_NARROW), nn.Conv2d(_NARROW, 4, 1))

    def forward(self, at4: Tensor, at8: Tensor, at16: Tensor, at32: Tensor, maps: Tensor) -> Tensor:
        _, guess8, middle = self.find(at8, at16, at32, maps)
        return self.sharpen(guess8, middle, at4, maps)

    def find(self, at8: Tensor, at16: Tensor, at32: Tensor, maps: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Log odds at strides 16 and 8, and the state at stride 8."""
        maps8 = functional.avg_pool2d(maps, 2)
        maps16 = functional.avg_pool2d(maps8, 2)
        seeds = functional.max_pool2d(torch.cat([maps[:, 0:1], maps[:, 3:4]], 1), 4) ** 4
        # With a box or a prior, what they point to stands in for seeds in the means, but not singly.
        hints = torch.cat([maps16[:, 8:9] ** 2 + maps16[:, 9:].relu(), (-maps16[:, 7:8]).relu()], 1)
        regions = seeds + 0.03 * hints

        deepest = self.read32(at32)
        features = torch.relu(self.read16(at16) + _doubled(deepest))
        mean = (features * regions[:, :1]).sum((2, 3), True) / (regions[:, :1].sum((2, 3), True) + 0.01)
        present = seeds.amax((2, 3), True).expand_as(seeds)
        joined = torch.cat([features, maps16, self.like_seeds(features, regions), seeds, present], 1)
        trunk = self.before(torch.relu(self.enter(joined) + 0.5 * self.object_mean(mean)))
        trunk = self.after(trunk + _doubled(self.up(self.deep(torch.relu(self.down(trunk) + deepest)))))
        guess16 = self.guess16(trunk)
        trunk = trunk + self.again(torch.cat([self.like_guess16(features, _sides(guess16)), maps16], 1))

        likeness = self.like_guess8(at8, _sides(_doubled(guess16)))
        middle = _doubled(self.last16(trunk)) + self.read8(at8) + self.marks8(torch.cat([maps8, likeness], 1))
        middle = self.last8(torch.relu(middle))
        return guess16, self.guess8(middle), middle

    def sharpen(self, guess8: Tensor, middle: Tensor, at4: Tensor, maps: Tensor) -> Tensor:
        fine = torch.relu(_doubled(self.narrow(middle)) + self.read4(torch.cat([at4, maps], 1)))
        return functional.pixel_shuffle(self.last4(fine) + _doubled(guess8), 2)
