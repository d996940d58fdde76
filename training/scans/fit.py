"""Train on crops of a pool of made-up pages, of which each step renews one."""

import time
from collections import deque
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from segment.image.bitmap.page import find_page
from segment.image.bitmap.strokes import stroke_depth
from segment.image.bitmap.writing import MAPS, page_maps

from ..muon import Muon
from ..sets import Array
from .chance import SIDE
from .pages import Press
from .unet import UNet

_POOL = 150
_BATCH = 10
_CROP = 144
_WARMING = 50
"""Steps."""
_SAVE_EVERY = 250


class Stage(NamedTuple):
    start: int
    end: int
    rate: float
    cooling: float
    """The last share of the steps, over which the rate falls to 0."""
    mix: tuple[float, float, float]
    """The shares of real, composed and office pages."""
    faint_bonus: float
    """To lose faint writing is worse than to keep a mark, so it counts for this much more."""

    def rate_at(self, step: int) -> float:
        taken = step - self.start
        return self.rate * min(1, taken / _WARMING, (1 - taken / (self.end - self.start)) / self.cooling)


STAGES = (
    Stage(0, 5000, rate=4e-3, cooling=0.5, mix=(0.39, 0.47, 0.14), faint_bonus=1.0),
    Stage(5000, 6500, rate=1.5e-3, cooling=0.8, mix=(0.62, 0.29, 0.09), faint_bonus=2.0),
)
"""The first learns what writing is from pages of every kind, and the second dwells on real and faint ink."""


def train(press: Press, checkpoint: Path, seed: int) -> UNet:
    """Each page and batch depends on the seed and its step alone, so a resumed run is the same run."""
    torch.manual_seed(seed)
    network = UNet().to(memory_format=torch.channels_last)
    ends = {network.stem.weight, network.head.weight}
    inner = [each for each in network.parameters() if each.ndim > 1 and each not in ends]
    outer = [each for each in network.parameters() if each.ndim == 1 or each in ends]
    optimisers = [Muon(inner, 0, weight_decay=0.03), torch.optim.AdamW(outer, 0, weight_decay=0)]
    parts = [network, *optimisers]
    done = 0
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    for stage in STAGES:
        if done >= stage.end:
            continue
        pool = deque((_example(press, stage, seed, number) for number in range(done, done + _POOL)), _POOL)
        losses = []
        for step in range(done + 1, stage.end + 1):
            batch = _batch(np.random.default_rng([seed, 1, step]), pool)
            pool.append(_example(press, stage, seed, step + _POOL - 1))
            losses.append(_learn(network, optimisers, batch, stage.rate_at(step)))
            if step % _SAVE_EVERY == 0 or step == stage.end:
                torch.save((step, [part.state_dict() for part in parts]), checkpoint.with_suffix(".part"))
                checkpoint.with_suffix(".part").replace(checkpoint)
                print(f"step {step}: loss {np.mean(losses):.4f}, {time.process_time():.0f} s", flush=True)
                losses.clear()
        done = stage.end
    return network


def _learn(network: UNet, optimisers: list[torch.optim.Optimizer], batch: Tensor, rate: float) -> float:
    # A processor without bfloat16 emulates it, many times more slowly than it works in float32.
    with torch.autocast("cpu", torch.bfloat16, torch.cpu.get_capabilities().get("avx512_bf16", False)):
        logits = network(batch[:, :MAPS].contiguous(memory_format=torch.channels_last))
    loss = _loss(logits.float(), *batch[:, MAPS:].split(1, dim=1))
    network.zero_grad()
    loss.backward()
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
    return loss.item()


def _example(press: Press, stage: Stage, seed: int, number: int) -> Array:
    """The maps of a page, as the product makes them, then its truth, then what each pixel counts for."""
    rng = np.random.default_rng([seed, 0, number])
    while True:
        grey, truth = press.page(rng, stage.mix)
        page = find_page(grey.astype(np.float32))
        if not page.is_negative:
            # The rest of a larger page may have darker or lighter ink than this part.
            depth = page.depth * float(np.exp(rng.normal(0, 0.15)))
            is_faint = (truth > 0.5) & (stroke_depth(depth) < 0.5)
            # The paper beside a faint stroke counts as much as the stroke, or strokes would grow fat.
            near_faint = cv2.dilate(is_faint.astype(np.float32), np.ones((7, 7), np.uint8))
            weight = 1 + stage.faint_bonus * near_faint
            return np.stack([*page_maps(depth, page.shade), truth, weight], dtype=np.float32)


def _batch(rng: np.random.Generator, pool: deque[Array]) -> Tensor:
    crops = []
    for index in rng.choice(len(pool), _BATCH, replace=False):
        top, left = rng.integers(-16, SIDE - _CROP + 16, 2).clip(0, SIDE - _CROP)
        crops.append(pool[index][:, top : top + _CROP, left : left + _CROP])
    return torch.from_numpy(np.stack(crops))


def _loss(logits: Tensor, truth: Tensor, weight: Tensor) -> Tensor:
    """Cross-entropy, and a soft F-measure by which a crop with little writing counts as much as any."""
    chance = logits.sigmoid()
    both, either = (chance * truth).sum((1, 2, 3)), (chance + truth).sum((1, 2, 3))
    missed = (either - 2 * both) / (either + 0.02 * _CROP**2)
    return binary_cross_entropy_with_logits(logits, truth, weight) + 0.25 * missed.mean()
