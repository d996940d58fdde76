"""Steps of undo."""

from dataclasses import dataclass, field, replace
from typing import Any

from .settings import SessionSettings
from .work import Work


@dataclass(frozen=True)
class _Step:
    before: Work
    after: Work
    settings: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    """Those that it changed, each as it was and as it became."""


class History:
    """The work and the settings. Changes gather into one step until `end_step`; idle ones leave no step."""

    def __init__(self, work: Work, settings: SessionSettings) -> None:
        self.done: list[_Step] = []
        self.undone: list[_Step] = []
        self.work, self.settings = work, settings
        self._is_step_open = False

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "done": list(self.done), "undone": list(self.undone)}

    @property
    def start_of_step(self) -> Work:
        """The work before the step that the next change will belong to."""
        return self.done[-1].before if self._is_step_open else self.work

    def end_step(self) -> None:
        self._is_step_open = False

    def record(self, work: Work, settings: SessionSettings | None = None) -> None:
        settings = settings or self.settings
        if work is self.work and settings == self.settings:
            return
        step = self.done.pop() if self._is_step_open else _Step(self.work, self.work)
        changed = {
            name: (step.settings.get(name, (old,))[0], new)
            for name, old in vars(self.settings).items()
            if (new := getattr(settings, name)) != old
        }
        self.done.append(_Step(step.before, work, step.settings | changed))
        self.undone.clear()
        self.work, self.settings, self._is_step_open = work, settings, True

    def undo(self) -> None:
        if self.done:
            self.undone.append(step := self.done.pop())
            self._go_to(step.before, {name: old for name, (old, _) in step.settings.items()})

    def redo(self) -> None:
        if self.undone:
            self.done.append(step := self.undone.pop())
            self._go_to(step.after, {name: new for name, (_, new) in step.settings.items()})

    def _go_to(self, work: Work, settings: dict[str, Any]) -> None:
        self.work, self.settings = work, replace(self.settings, **settings)
        self.end_step()
