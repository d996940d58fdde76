"""Tasks as tensors, and how wrong the head is on them.

The head's fine half would take most of the time, so it is judged on one patch of each view's outline.
"""

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from segment.image.learned.maps import CELLS

from .head import Head
from .sets import Array
from .store import LEVELS, Store
from .user import Task

_PATCH = 16
"""Its side, at stride 8."""


def batch_of(tasks: list[Task], store: Store, random: Generator) -> list[Tensor]:
    """The arguments of `judge` that follow the head."""
    at4, *deeper = store.features([task.view for task in tasks])
    maps = np.stack([task.maps().transpose(1, 2, 0) for task in tasks])
    wanted = np.stack([task.wanted for task in tasks])[..., None]
    corners = np.array([_corner(task.wanted, random) for task in tasks])
    cells = np.arange((CELLS // 2) ** 2).reshape(1, CELLS // 2, -1, 1).repeat(len(tasks), 0)
    patches = [_patches(values, corners) for values in (cells, at4, maps, wanted)]
    return [torch.from_numpy(each).permute(0, 3, 1, 2) for each in (*deeper, maps, wanted, *patches)]


def _corner(wanted: Array, random: Generator) -> Array:
    coarse = wanted[2::4, 2::4] > 0.5
    outline = np.argwhere((coarse[1:, 1:] != coarse[:-1, 1:]) | (coarse[1:, 1:] != coarse[1:, :-1]))
    middle = random.choice(outline) if len(outline) else np.full(2, CELLS // 4)
    return (middle - _PATCH // 2 + random.integers(-3, 4, 2)).clip(0, CELLS // 2 - _PATCH)


def _patches(values: Array, corners: Array) -> Array:
    zoom = values.shape[1] * 2 // CELLS
    side = zoom * _PATCH
    return np.stack(
        [each[y : y + side, x : x + side] for each, (y, x) in zip(values, zoom * corners, strict=True)]
    )


def judge(head: Head, *batch: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The loss, the mean soft IoU, and the probabilities on the cells of the maps."""
    at8, at16, at32, maps, wanted, cells, patch4, patch_maps, patch_wanted = batch
    guess16, guess8, middle = head.find(at8 / LEVELS, at16 / LEVELS, at32 / LEVELS, maps)
    views = torch.arange(len(cells))[:, None, None]
    picked = [each.permute(0, 2, 3, 1).flatten(1, 2)[views, cells[:, 0]] for each in (guess8, middle)]
    fine = head.sharpen(*(each.permute(0, 3, 1, 2) for each in picked), patch4 / LEVELS, patch_maps)  # type: ignore[call-arg]

    logits = functional.interpolate(guess8, scale_factor=2.0, mode="bilinear")
    wanted4, belief = functional.avg_pool2d(wanted, 2), torch.sigmoid(logits)
    iou = _soft_iou(belief, wanted4)
    # A small object counts for more than its pixels, and an error beside a mark for most.
    size = (0.25 / (wanted4.mean((1, 2, 3), keepdim=True) + 0.03)).sqrt()
    near = 1 + 2 * (maps[:, 1:2] + maps[:, 4:5]) + 4 * (maps[:, :1] + maps[:, 3:4])
    entropy = functional.binary_cross_entropy_with_logits
    loss = 1 - iou + 1.5 * entropy(logits, wanted4, size * near)
    loss += 0.4 * entropy(guess16, functional.avg_pool2d(wanted4, 4), size)
    loss += 0.7 * entropy(fine, patch_wanted) + 0.3 * (1 - _soft_iou(torch.sigmoid(fine), patch_wanted))
    return loss, iou.detach(), belief.detach()[:, 0]


def _soft_iou(belief: Tensor, wanted: Tensor) -> Tensor:
    shared = (belief * wanted).sum((1, 2, 3))
    return ((shared + 1) / ((belief + wanted).sum((1, 2, 3)) - shared + 1)).mean()
