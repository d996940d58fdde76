"""The training loop. Its whole state is in one checkpoint, so a resumed run goes on as if never stopped.

Each step has two halves, which run side by side on one thread each. With tensors this small, that is
half again as fast as sharing every operation between two threads.
"""

import copy
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from segment.files.disk import atomic_write

from . import user
from .head import Head
from .loss import batch_of, judge
from .muon import Muon
from .store import Store

_HALF = 16
"""The tasks in half a step."""
_DECAY = 0.05
_WARM_UP, _COOLING = 60, 0.6
"""The rate rises over so many steps, holds, and falls to zero over this last share of a round."""
_WAITING = 150
"""So many corrected tasks wait their turn."""
_SAVE_EVERY = 100


class Tasks:
    """An endless stream of new tasks and corrected ones."""

    def __init__(self, seed: list[int]) -> None:
        self.random = np.random.default_rng(seed)
        self._unseen: list[int] = []
        self._returning: deque[user.Task] = deque()

    def take(self, store: Store) -> user.Task:
        if len(self._returning) > _WAITING:
            return self._returning.popleft()
        while True:
            self._unseen = self._unseen or self.random.permutation(len(store)).tolist()
            view = self._unseen.pop()
            if task := user.begin(view, store.truth(view), self.random):
                return task

    def answer(self, task: user.Task, belief: np.ndarray) -> None:
        if again := user.correct(task, belief, self.random):
            self._returning.append(again)


class Run:
    def __init__(self, store: Store, checkpoint: Path, seed: int) -> None:
        torch.set_num_threads(1)
        torch.manual_seed(seed)
        self.head = Head().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        self._store, self._checkpoint, self._weights = store, checkpoint, list(self.head.parameters())
        # The twin shares the weights, but keeps batch statistics of its own, which are never used.
        self._heads = self.head, copy.deepcopy(self.head, {id(each): each for each in self._weights})
        matrices = [each for each in self._weights if each.ndim > 1 and len(each) >= 16]
        others = [each for each in self._weights if each.ndim == 1 or len(each) < 16]
        self._optimisers: list[torch.optim.Optimizer] = [
            Muon(matrices[::2], 0, _DECAY),
            Muon(matrices[1::2], 0, _DECAY),
            torch.optim.AdamW(others, 0, weight_decay=0, fused=True),
        ]
        self._seed, self._step = seed, 0
        self._streams: list[Tasks] = []
        self.finished: list[Head] = []
        """The head as each round left it."""
        if checkpoint.exists():
            self._restore(torch.load(checkpoint, weights_only=False))

    def train(self, steps: range, rate: float, compiled: bool) -> None:
        """Take those of a round's steps that are still to come."""
        if self._step == steps.start:
            self._streams = [Tasks([self._seed, half, steps.start]) for half in range(2)]
        half_step = partial(self._half_step, torch.compile(judge, dynamic=False) if compiled else judge)
        scores, began, first = [], time.monotonic(), self._step
        with ThreadPoolExecutor(2, initializer=torch.set_num_threads, initargs=(1,)) as pool:
            while self._step in steps:
                each = map if self._step == first else pool.map  # Only one thread may compile.
                (gradients, score), (others, _) = each(half_step, self._heads, self._streams)
                for weight, one, other in zip(self._weights, gradients, others, strict=True):
                    weight.grad = torch.lerp(one, other, 0.5, out=torch.empty_like(weight))
                torch.nn.utils.clip_grad_norm_(self._weights, 2.0, foreach=True)
                taken = self._step - steps.start
                share = min((taken + 1) / _WARM_UP, 1, (len(steps) - taken) / (_COOLING * len(steps)))
                list(pool.map(partial(_move, rate * share), self._optimisers))
                self._step += 1
                scores.append(score)
                if self._step == steps.stop:
                    self.finished.append(copy.deepcopy(self.head))
                if self._step % _SAVE_EVERY == 0 or self._step == steps.stop:
                    self._save()
                    (loss, iou), speed = (
                        np.mean(scores, 0),
                        2 * _HALF * len(scores) / (time.monotonic() - began),
                    )
                    print(
                        f"step {self._step}: loss {loss:.3f}, soft IoU {iou:.3f}, {speed:.0f} tasks a second",
                        flush=True,
                    )
                    scores, began = [], time.monotonic()

    def _half_step(
        self, judged: Callable[..., Any], head: Head, stream: Tasks
    ) -> tuple[tuple[Tensor, ...], tuple[float, float]]:
        """The gradients, with the loss and the soft IoU."""
        tasks = [stream.take(self._store) for _ in range(_HALF)]
        loss, iou, beliefs = judged(head, *batch_of(tasks, self._store, stream.random))
        for task, belief in zip(tasks, beliefs.numpy(), strict=True):
            stream.answer(task, belief)
        return torch.autograd.grad(loss, self._weights), (loss.item(), iou.item())

    def _save(self) -> None:
        state = {
            "head": self.head.state_dict(),
            "optimisers": [each.state_dict() for each in self._optimisers],
            "loop": (self._step, self._streams, self.finished),
        }
        with atomic_write(self._checkpoint) as file:
            torch.save(state, file)

    def _restore(self, state: dict[str, Any]) -> None:
        self.head.load_state_dict(state["head"])
        for optimiser, saved in zip(self._optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
        self._step, self._streams, self.finished = state["loop"]


def _move(rate: float, optimiser: torch.optim.Optimizer) -> None:
    optimiser.param_groups[0]["lr"] = rate
    optimiser.step()
