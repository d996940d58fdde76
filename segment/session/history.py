"""Undo. A step stores the list of objects before it and after it; the two share all that did not change."""

from dataclasses import dataclass, field, replace
from typing import Any

from .objects import ObjectList, ObjectState
from .settings import SessionSettings, cut_settings


@dataclass(frozen=True)
class _Step:
    before: ObjectList
    after: ObjectList
    # Only these settings go back and forth with it, since `configure` is no part of the history.
    old_settings: dict[str, Any] = field(default_factory=dict)
    new_settings: dict[str, Any] = field(default_factory=dict)


class History:
    """The objects and the settings. Changes gather into one step until `end_step`; idle ones leave none."""

    def __init__(self, objects: ObjectList) -> None:
        self.done: list[_Step] = []
        self.undone: list[_Step] = []
        self.objects = objects
        self._is_step_open = False
        self._own_settings: dict[object, dict[str, Any]] = {}  # Each object's latest, even if it is undone.

    def __getstate__(self) -> dict[str, Any]:
        return {
            **vars(self),
            "done": list(self.done),
            "undone": list(self.undone),
            "_own_settings": dict(self._own_settings),
        }

    @property
    def current(self) -> ObjectState:
        return self.objects.current

    @property
    def before_step(self) -> ObjectList:
        """The objects before the step that the next change will belong to."""
        return self.done[-1].before if self._is_step_open else self.objects

    @property
    def start_of_step(self) -> ObjectState:
        """The selected object then, under today's settings."""
        return replace(self.before_step.current, settings=self.current.settings)

    def end_step(self) -> None:
        self._is_step_open = False

    def configure(self, settings: SessionSettings) -> None:
        """Outside the history."""
        self.objects = self.objects.configured(settings)

    def show(self, objects: ObjectList) -> None:
        """Outside the history. The selected object brings the settings of its cut."""
        self._remember_settings()
        self.objects = objects.configured(self._settings_now(objects.current))
        self.end_step()

    def record(self, objects: ObjectList) -> None:
        """An edit of the selected object or of the ink."""
        if objects is self.objects:
            return
        step = self.done.pop() if self._is_step_open else _Step(self.objects, self.objects)
        old = vars(self.current.settings)
        new = {name: value for name, value in vars(objects.current.settings).items() if value != old[name]}
        self.objects = objects
        old_settings = {name: old[name] for name in new} | step.old_settings
        self._push(_Step(step.before, self.objects, old_settings, step.new_settings | new))
        self._is_step_open = True

    def rearrange(self, objects: ObjectList) -> None:
        """A change to the list of objects, as a step of its own."""
        before = self.objects
        self.show(objects)
        self._push(_Step(before, self.objects))

    def undo(self) -> None:
        if self.done:
            self.undone.append(step := self.done.pop())
            self._go_to(step.before, step.new_settings, step.old_settings)

    def redo(self) -> None:
        if self.undone:
            self.done.append(step := self.undone.pop())
            self._go_to(step.after, step.old_settings, step.new_settings)

    def _go_to(self, objects: ObjectList, left: dict[str, Any], wanted: dict[str, Any]) -> None:
        """Settings go from the values that were `left` to those `wanted`, unless configured since."""
        self.show(objects)
        now = self.current.settings
        changes = {name: value for name, value in wanted.items() if getattr(now, name) == left[name]}
        self.configure(replace(now, **changes))
        for index, state in enumerate(objects.states):
            now = self._settings_now(state)
            if index != objects.selected and cut_settings(now) != cut_settings(state.settings):
                self.objects = self.objects.selecting(index).configured(now).selecting(objects.selected)

    def _remember_settings(self) -> None:
        self._own_settings |= {each.identity: cut_settings(each.settings) for each in self.objects.states}

    def _settings_now(self, state: ObjectState) -> SessionSettings:
        own = self._own_settings.get(state.identity, cut_settings(state.settings))
        return replace(self.current.settings, **own)

    def _push(self, step: _Step) -> None:
        self.done.append(step)
        self.undone.clear()
