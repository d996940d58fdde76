"""Options that travel together. Each group is declared once, and reaches a command as one value."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .. import jobs
from . import options


@dataclass(frozen=True)
class Pointers:
    """What says where the object is in one picture."""

    seeds: options.Seeds = None
    box: options.Box = None
    click: options.Click = None
    subject: options.Subject = False
    object_colour: options.ObjectColour = None
    background_colour: options.BackgroundColour = None
    object_mask: options.ObjectMask = None
    background_mask: options.BackgroundMask = None
    prior: options.Prior = None
    label: options.Label = None
    slices: options.Slices = None

    def hints(self) -> jobs.Hints:
        """Checked."""
        parsed: dict[str, Any] = {
            "box": options.parse_box(self.box),
            "click": tuple(map(options.parse_click, self.click or ())),
        }
        hints = jobs.Hints(**vars(self) | parsed)
        hints.check()
        return hints


@dataclass(frozen=True)
class Tuning:
    """How a cut is made. What was not given is left to the library."""

    smoothness: options.Smoothness = None
    connectivity: options.Connectivity = options.Neighbours.EIGHT
    model: options.Model = None
    exact: options.Exact = False

    def for_cut(self) -> dict[str, Any]:
        """Keyword arguments of `segment.cut`."""
        return self._given(model=self.model and self.model.value, exact=self.exact or None)

    def for_denoise(self, flip_rate: float | None) -> dict[str, Any]:
        """Keyword arguments of `segment.denoise`."""
        options.refuse_unused("with --denoise", model=self.model, exact=self.exact)
        return self._given(flip_rate=flip_rate)

    def _given(self, **others: object) -> dict[str, Any]:
        settings = {"connectivity": int(self.connectivity), "smoothness": self.smoothness, **others}
        return {name: value for name, value in settings.items() if value is not None}


@dataclass(frozen=True)
class Finish:
    """How a cut-out is finished."""

    softness: options.Softness = 1.0
    fill: options.Fill = None
    crop: options.Crop = False
    matte: options.Matte = False

    @property
    def given(self) -> dict[str, Any]:
        """For `options.refuse_unused`."""
        return vars(self) | {"softness": self.softness != 1}

    def style(self, *, needs: str | None) -> jobs.CutoutStyle:
        """Checked. `needs` names the option that asks for a cut-out, if it was not given."""
        if needs:
            options.refuse_unused(f"without {needs}", **self.given)
        style = jobs.CutoutStyle(**vars(self))
        style.check()
        return style


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it, with each group's fields in the group's place."""
    given = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in given.items() if dataclasses.is_dataclass(each.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [
        part.replace(kind=part.KEYWORD_ONLY)
        for name, each in given.items()
        for part in (fields[name].values() if name in groups else [each])
    ]

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        made = {
            name: group(**{key: values.pop(key) for key in fields[name]}) for name, group in groups.items()
        }
        command(**values, **made)

    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in flat}
    return gathered
