"""Steps of undo."""

from dataclasses import dataclass, field, replace
from typing import Any

from .board import Board
from .settings import SessionSettings
from .work import Work, cut_settings


@dataclass(frozen=True)
class _Step:
    before: Board
    after: Board
    settings: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    """Those that it changed, each as it was and as it became."""


class History:
    """The objects and the settings. Changes gather into one step until `end_step`; idle ones leave none."""

    def __init__(self, board: Board) -> None:
        self.done: list[_Step] = []
        self.undone: list[_Step] = []
        self.board = board
        self._is_step_open = False

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "done": list(self.done), "undone": list(self.undone)}

    @property
    def work(self) -> Work:
        return self.board.current.work

    @property
    def settings(self) -> SessionSettings:
        return self.board.current.settings

    @property
    def start_of_step(self) -> Work:
        """The work before the step that the next change will belong to."""
        return self.done[-1].before.current.work if self._is_step_open else self.work

    def end_step(self) -> None:
        self._is_step_open = False

    def configure(self, settings: SessionSettings) -> None:
        """Outside the history."""
        self.board = self.board.changed(self.board.selected, settings=settings)

    def show(self, board: Board) -> None:
        """Outside the history. With several objects, the selected one brings the settings of its cut."""
        own = (
            cut_settings(board.current.settings)
            if len(board.things) > 1 or len(self.board.things) > 1
            else {}
        )
        self.board = board.changed(board.selected, settings=replace(self.settings, **own))
        self.end_step()

    def record(self, work: Work, settings: SessionSettings | None = None) -> None:
        """A change to the selected object."""
        settings = settings or self.settings
        if work is self.work and settings == self.settings:
            return
        step = self.done.pop() if self._is_step_open else _Step(self.board, self.board)
        changed = {
            name: (step.settings.get(name, (old,))[0], new)
            for name, old in vars(self.settings).items()
            if (new := getattr(settings, name)) != old
        }
        self.board = self.board.changed(self.board.selected, work=work, settings=settings)
        self._push(_Step(step.before, self.board, step.settings | changed))
        self._is_step_open = True

    def rearrange(self, board: Board) -> None:
        """A change to the list of objects, as a step of its own."""
        before = self.board
        self.show(board)
        self._push(_Step(before, self.board))

    def undo(self) -> None:
        if self.done:
            self.undone.append(step := self.done.pop())
            self.show(step.before)
            self.configure(replace(self.settings, **{name: old for name, (old, _) in step.settings.items()}))

    def redo(self) -> None:
        if self.undone:
            self.done.append(step := self.undone.pop())
            self.show(step.after)
            self.configure(replace(self.settings, **{name: new for name, (_, new) in step.settings.items()}))

    def _push(self, step: _Step) -> None:
        self.done.append(step)
        self.undone.clear()
