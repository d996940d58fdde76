"""The head: from a view's features and the maps of its marks to the log odds of the object.

It compares every cell with the seeds, spreads that through a small U-shaped trunk to a guess at each
reading, and scores those. It then compares every cell with one guess, and sharpens the result at
strides 8 and 4.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from segment.image.learned.maps import CELLS, MAPS
from segment.image.learned.network import FEATURES
from segment.image.marks import marks

READINGS = len(marks.READINGS)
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
    """Each cell's cosine to the mean of each weighted region, and to the first two's heaviest cells."""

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
            picks = (weights[:, :2] + self.scatter).topk(_SEEDS).indices
            is_seed = (weights[:, :2].gather(2, picks) > 0.5).flatten(1)[:, None, None].float()
            seeds = embedded.gather(2, picks.flatten(1)[:, None, :, None].expand(-1, self.groups, -1, 16))
            each = (embedded @ seeds.transpose(2, 3) + 1) * is_seed
            cosines = torch.cat([cosines, each.unflatten(3, (2, _SEEDS)).max(4).values], 3)
        return 2 * _grid(cosines.transpose(1, 2).flatten(2), features)


def _sides(logits: Tensor) -> Tensor:
    belief = torch.sigmoid(logits.detach())
    return torch.cat([belief, 1 - belief], 1) ** 2


class _Scores(nn.Module):
    """How near each guess is to what the user means: its expected IoU, less that of the three on average."""

    def __init__(self) -> None:
        super().__init__()
        seen = (READINGS + 1) * _TRUNK + READINGS * READINGS
        self.layers = nn.Sequential(nn.Linear(seen, _TRUNK), nn.ReLU(), nn.Linear(_TRUNK, READINGS))

    def forward(self, trunk: Tensor, guesses: Tensor) -> Tensor:
        beliefs = torch.sigmoid(guesses.detach()).flatten(2)
        regions = torch.cat([beliefs, torch.ones_like(beliefs[:, :1])], 1)
        areas = regions.sum(2, keepdim=True) + 0.1
        means = (regions / areas) @ _cells(trunk)
        overlaps = (beliefs / areas[:, :READINGS]) @ beliefs.transpose(1, 2)
        scores = 0.2 * self.layers(torch.cat([0.3 * means.flatten(1), 2 * overlaps.flatten(1)], 1))
        return scores - scores.mean(1, keepdim=True)


class Guesses(NamedTuple):
    """At stride 16."""

    logits: Tensor
    """One map for each reading."""
    scores: Tensor
    trunk: Tensor
    features: Tensor


class Head(nn.Module):
    """Takes features in standard deviations, and returns log odds at stride 2.

    Its stages are apart so that training can choose the reading, and run the last on small patches.
    """

    def __init__(self) -> None:
        super().__init__()
        at4, at8, at16, at32 = FEATURES.values()
        self.read32 = nn.Sequential(_layer(at32, 2 * _WIDE), nn.ReLU(), _layer(2 * _WIDE, _WIDE))
        self.read16 = _layer(at16 + at8, _WIDE)
        self.like_seeds = _Likeness(_WIDE, _GROUPS, (CELLS // 4) ** 2)
        self.enter = _layer(_WIDE + MAPS + 6 * _GROUPS + 4, _TRUNK)
        self.object_mean = nn.Conv2d(_WIDE, _TRUNK, 1)
        self.before = _Residual(_TRUNK)
        self.down = _layer(_TRUNK, _WIDE, 3, 2)
        self.deep = nn.Sequential(
            _Residual(_WIDE), _Attention(_WIDE), _Residual(_WIDE, 2), _Attention(_WIDE), _Residual(_WIDE)
        )
        self.up = _layer(_WIDE, _TRUNK)
        self.after = nn.Sequential(_Residual(_TRUNK, 2), _Residual(_TRUNK))
        self.guess16 = nn.Conv2d(_TRUNK, READINGS, 1)
        self.score = _Scores()
        self.like_guess16 = _Likeness(_WIDE, _GROUPS)
        self.again = _layer(2 * _GROUPS + MAPS + 2, _TRUNK)
        self.last16 = nn.Sequential(_Residual(_TRUNK), _layer(_TRUNK, _MIDDLE))
        self.read8 = _layer(at8, _MIDDLE)
        self.like_guess8 = _Likeness(at8, 1)
        self.marks8 = nn.Conv2d(MAPS + 4, _MIDDLE, 1)
        self.last8 = _Residual(_MIDDLE)
        self.guess8 = nn.Conv2d(_MIDDLE, 1, 1)
        self.narrow = nn.Sequential(_Residual(_MIDDLE), _layer(_MIDDLE, _NARROW))
        self.read4 = nn.Conv2d(at4 + MAPS, _NARROW, 1)
        self.last4 = nn.Sequential(_Residual(_NARROW), _Residual(_NARROW), nn.Conv2d(_NARROW, 4, 1))

    def forward(
        self, at4: Tensor, at8: Tensor, at16: Tensor, at32: Tensor, maps: Tensor, favour: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The log odds of the reading whose score plus `favour` is highest, and those sums."""
        guesses = self.guess(at8, at16, at32, maps)
        scores = guesses.scores + favour
        guess8, middle = self.follow(guesses, scores.argmax(1), at8, maps)
        return self.sharpen(guess8, middle, at4, maps), scores

    def guess(self, at8: Tensor, at16: Tensor, at32: Tensor, maps: Tensor) -> Guesses:
        maps16 = functional.avg_pool2d(maps, 4)
        seeds = functional.max_pool2d(torch.cat([maps[:, 0:1], maps[:, 3:4]], 1), 4) ** 4
        # With a box or a prior, what they point to stands in for seeds in the means, but not singly.
        hints = torch.cat([maps16[:, 8:9] ** 2 + maps16[:, 9:10].relu(), (-maps16[:, 7:8]).relu()], 1)
        regions = torch.cat([seeds + 0.03 * hints, maps16[:, 10:] ** 2], 1)

        deepest = self.read32(at32)
        features = self.read16(torch.cat([at16, 1.5 * functional.avg_pool2d(at8, 2)], 1))
        features = torch.relu(features + _doubled(deepest))
        mean = (features * regions[:, :1]).sum((2, 3), True) / (regions[:, :1].sum((2, 3), True) + 0.01)
        present = seeds.amax((2, 3), True).expand_as(seeds)
        joined = torch.cat([features, maps16, self.like_seeds(features, regions), seeds, present], 1)
        trunk = self.before(torch.relu(self.enter(joined) + 0.5 * self.object_mean(mean)))
        trunk = self.after(trunk + _doubled(self.up(self.deep(torch.relu(self.down(trunk) + deepest)))))
        logits = self.guess16(trunk)
        return Guesses(logits, self.score(trunk, logits), trunk, features)

    def follow(self, guesses: Guesses, reading: Tensor, at8: Tensor, maps: Tensor) -> tuple[Tensor, Tensor]:
        """One reading's log odds at stride 8, and the state there."""
        maps8 = functional.avg_pool2d(maps, 2)
        maps16 = functional.avg_pool2d(maps8, 2)
        guess16 = chosen(guesses.logits, reading)
        sides = _sides(guess16)
        again = torch.cat([self.like_guess16(guesses.features, sides), maps16, sides], 1)
        trunk = guesses.trunk + self.again(again)

        guess8 = _doubled(guess16)
        likeness = self.like_guess8(at8, torch.cat([_sides(guess8), maps8[:, 10:] ** 4], 1))
        middle = _doubled(self.last16(trunk)) + self.read8(at8) + self.marks8(torch.cat([maps8, likeness], 1))
        middle = self.last8(torch.relu(middle))
        return self.guess8(middle) + 0.5 * guess8, middle

    def sharpen(self, guess8: Tensor, middle: Tensor, at4: Tensor, maps: Tensor) -> Tensor:
        fine = torch.relu(_doubled(self.narrow(middle)) + self.read4(torch.cat([at4, maps], 1)))
        return functional.pixel_shuffle(self.last4(fine) + _doubled(guess8), 2)


def chosen(values: Tensor, reading: Tensor) -> Tensor:
    """Of each task's maps, the one of its reading."""
    is_chosen = torch.arange(READINGS) == reading[:, None]
    return (values * is_chosen[..., None, None]).sum(1, keepdim=True)
