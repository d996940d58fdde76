"""The training loop."""

import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from segment.image.volume.maps import maps_of

from ..muon import Muon
from .examples import Examples
from .network import Network

_SMALL_GRIDS = [(28, 28, 28), (24, 32, 32), (28, 28, 28), (8, 48, 48), (14, 40, 40)]
_LARGE_GRIDS = [(36, 36, 36), (32, 42, 42), (44, 34, 34), (11, 64, 64), (16, 52, 52), (7, 72, 72)]
_RATE = 3e-3
_WARM_UP = 60
"""Steps."""
_COOLING = 0.5
"""The last share of the steps, in which the rate falls to 0 and large grids take over from small ones."""
_SAVE_EVERY = 250


def fit(checkpoint: Path, steps: int, seed: int) -> Network:
    """A checkpoint holds the supply of examples too, so a resumed run ends as an unbroken one does."""
    torch.manual_seed(seed)
    network = Network().to(memory_format=torch.channels_last_3d)  # type: ignore[call-overload]
    matrices = [each for each in network.parameters() if each.ndim > 1 and len(each) > 1]
    others = [each for each in network.parameters() if each.ndim == 1 or len(each) == 1]
    optimisers = [Muon(matrices, _RATE, 0.03), torch.optim.AdamW(others, _RATE, weight_decay=0)]
    parts = [network, *optimisers]
    first = 0
    examples = Examples(np.random.default_rng(seed))
    if checkpoint.exists():
        first, states, examples = torch.load(checkpoint, weights_only=False)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    rng = examples.rng
    losses = []
    for step in range(first + 1, steps + 1):
        heat = min(1, (1 - step / steps) / _COOLING)
        grids = _SMALL_GRIDS if rng.random() < min(0.85, heat) else _LARGE_GRIDS
        losses.append(_learn(network, examples, grids[rng.integers(len(grids))]))
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = _RATE * min(step / _WARM_UP, heat)
            optimiser.step()
        if step % _SAVE_EVERY == 0 or step == steps:
            states = [part.state_dict() for part in parts]
            torch.save((step, states, examples), checkpoint.with_suffix(".new"), pickle_protocol=5)
            checkpoint.with_suffix(".new").replace(checkpoint)
            print(
                f"step {step}: loss {np.mean(losses):.4f}, {time.process_time() / 60:.1f} CPU min", flush=True
            )
            losses.clear()
    return network


def _learn(network: Network, examples: Examples, shape: tuple[int, ...]) -> float:
    """Leave the gradients of one batch on the weights."""
    batch = examples.batch(shape)
    maps = torch.from_numpy(np.stack([maps_of(view) for _, view in batch]))
    truth = torch.from_numpy(np.stack([scan.truth for scan, _ in batch])).float()
    logits = network(maps.to(memory_format=torch.channels_last_3d))[:, 0]
    loss = _loss(logits, truth)
    network.zero_grad()
    loss.backward()
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
    for example, belief in zip(batch, logits.detach().sigmoid().numpy(), strict=True):
        examples.correct(example, belief)
    return loss.item()


def _loss(logits: Tensor, truth: Tensor) -> Tensor:
    """Cross entropy, which keeps the log odds honest, and Dice, which makes small objects count."""
    belief = logits.sigmoid()
    miss = ((belief - truth) ** 2).sum((1, 2, 3)) / (belief**2 + truth**2).sum((1, 2, 3))
    return 2 * functional.binary_cross_entropy_with_logits(logits, truth) + miss.mean()
