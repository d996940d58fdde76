"""The mean of the heads that the last rounds end with. It makes fewer large errors than any one of them."""

import copy

import torch
from torch import nn
from torch.nn.utils import fuse_conv_bn_eval

from .head import Head


@torch.no_grad()
def mean_of(heads: list[Head]) -> Head:
    """Each must have been trained on from the one before, so that their weights mean the same things."""
    mean, *others = (_folded(head) for head in heads)
    for weight, *alike in zip(mean.parameters(), *(each.parameters() for each in others), strict=True):
        weight.copy_(torch.stack([weight, *alike]).mean(0))
    return mean


def _folded(head: Head) -> Head:
    """A copy with each batch norm folded into its convolution, which leaves only weights to average."""
    head = copy.deepcopy(head).eval()
    for layer in list(head.modules()):
        if isinstance(layer, nn.Sequential) and isinstance(layer[-1], nn.BatchNorm2d):
            layer[0], layer[1] = fuse_conv_bn_eval(*layer), nn.Identity()
    return head
