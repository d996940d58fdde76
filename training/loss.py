"""Tasks as tensors, and how wrong the head is on them.

The head's fine half would take most of the time, so it is judged on one patch of each view's outline.
"""

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from segment.image.learned.maps import CELLS

from .head import Head, chosen
from .sets import Array
from .store import LEVELS, Store
from .user import Task

_PATCH = 16
"""Its side, at stride 8."""
_LEAD = 0.1
"""A reading whose IoU leads another's by this much gets e times its share of the lesson."""


def batch_of(tasks: list[Task], store: Store, random: Generator) -> list[Tensor]:
    """The arguments of `judge` that follow the head."""
    at4, *levels = zip(*(store.features(task.view) for task in tasks), strict=True)
    deeper = [np.stack(each) for each in levels]
    maps = np.stack([task.maps().transpose(1, 2, 0) for task in tasks])
    wanted = np.stack([task.wanted for task in tasks])[..., None]
    corners = np.array([_corner(task.wanted, random) for task in tasks])
    cells = np.arange((CELLS // 2) ** 2).reshape(1, CELLS // 2, -1, 1).repeat(len(tasks), 0)
    patches = [_patches(values, corners) for values in (cells, at4, maps, wanted)]
    grids = [torch.from_numpy(each).permute(0, 3, 1, 2) for each in (*deeper, maps, wanted, *patches)]
    return [torch.tensor([task.readings for task in tasks]), *grids]


def _corner(wanted: Array, random: Generator) -> Array:
    coarse = wanted[2::4, 2::4] > 0.5
    outline = np.argwhere((coarse[1:, 1:] != coarse[:-1, 1:]) | (coarse[1:, 1:] != coarse[1:, :-1]))
    middle = random.choice(outline) if len(outline) else np.full(2, CELLS // 4)
    return (middle - _PATCH // 2 + random.integers(-3, 4, 2)).clip(0, CELLS // 2 - _PATCH)


def _patches(values: Array | tuple[Array, ...], corners: Array) -> Array:
    zoom = len(values[0]) * 2 // CELLS
    side = zoom * _PATCH
    return np.stack(
        [each[y : y + side, x : x + side] for each, (y, x) in zip(values, zoom * corners, strict=True)]
    )


def judge(head: Head, *batch: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The loss, the mean soft IoU, and the probabilities that the user would see on the cells of the maps.

    Of the readings that may answer a task, the nearest learns most, and the later stages follow it.
    """
    allowed, at8, at16, at32, maps, wanted, cells, patch4, patch_maps, patch_wanted = batch
    at8 = at8 / LEVELS
    wanted4 = functional.avg_pool2d(wanted, 2)
    wanted16 = functional.avg_pool2d(wanted4, 4)
    # A small object counts for more than its pixels.
    size = (0.25 / (wanted4.mean((1, 2, 3), keepdim=True) + 0.03)).sqrt()

    guesses = head.guess(at8, at16 / LEVELS, at32 / LEVELS, maps)
    beliefs16 = torch.sigmoid(guesses.logits)
    fits = _fuzzy_iou(beliefs16.detach(), wanted16)
    shares = torch.softmax(fits / _LEAD - 100 * ~allowed, 1)
    losses = 0.6 * (size * _entropy(guesses.logits, wanted16)).mean((2, 3))
    loss = (shares * (losses + 0.2 * (1 - _soft_iou(beliefs16, wanted16)))).sum(1).mean()
    loss += 2 * ((guesses.scores - fits + fits.mean(1, keepdim=True)) ** 2).mean()

    nearest, likeliest = shares.argmax(1), guesses.scores.argmax(1)
    guess8, middle = head.follow(guesses, nearest, at8, maps)
    logits = functional.interpolate(guess8, scale_factor=2.0, mode="bilinear")
    belief, entropy = torch.sigmoid(logits), _entropy(logits, wanted4)
    iou = _soft_iou(belief, wanted4).mean()
    # An error beside a mark counts for most, and what a correction points to for as much whatever its size.
    near = 1 + 2 * (maps[:, 1:2] + maps[:, 4:5]) + 4 * (maps[:, :1] + maps[:, 3:4])
    disputed = (maps[:, 10:11] + maps[:, 11:]).sqrt()
    loss += 1 - iou + 1.5 * (size * near * entropy).mean()
    loss += 0.4 * (disputed * entropy / (disputed.sum((2, 3), keepdim=True) + 40)).sum((1, 2, 3)).mean()

    views = torch.arange(len(cells))[:, None, None]
    picked = [each.permute(0, 2, 3, 1).flatten(1, 2)[views, cells[:, 0]] for each in (guess8, middle)]
    fine = head.sharpen(*(each.permute(0, 3, 1, 2) for each in picked), patch4 / LEVELS, patch_maps)  # type: ignore[call-arg]
    loss += 0.7 * _entropy(fine, patch_wanted).mean()
    loss += 0.3 * (1 - _soft_iou(torch.sigmoid(fine), patch_wanted).mean())

    is_misread = fits.gather(1, likeliest[:, None]) < fits.gather(1, nearest[:, None]) - _LEAD
    misread = functional.interpolate(chosen(beliefs16, likeliest), scale_factor=4.0, mode="bilinear")
    return loss, iou.detach(), torch.where(is_misread[..., None, None], misread, belief).detach()[:, 0]


def _entropy(logits: Tensor, wanted: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, wanted.expand_as(logits), reduction="none")


def _soft_iou(belief: Tensor, wanted: Tensor) -> Tensor:
    shared = (belief * wanted).sum((2, 3))
    return (shared + 1) / ((belief + wanted).sum((2, 3)) - shared + 1)


def _fuzzy_iou(belief: Tensor, wanted: Tensor) -> Tensor:
    """Unlike the soft one, it is 1 for a perfect answer, also where the truth is a share of a cell."""
    return torch.minimum(belief, wanted).sum((2, 3)) / (torch.maximum(belief, wanted).sum((2, 3)) + 0.01)
