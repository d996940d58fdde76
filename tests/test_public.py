"""Whatever a release offered keeps working: its names, the ways to call them, and its flags.

`public.json` is the record. After adding to the interface, run this file as a script to add to it.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest
import typer.main

import segment
from segment_app.cli import app

RECORD = Path(__file__).with_name("public.json")


def parameters(thing):
    """Those of a function or a class, as they would be written; a field or a property has none."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing) or inspect.isclass(thing)):
        return []
    return [
        "*" * (each.kind == each.KEYWORD_ONLY)
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in inspect.signature(thing).parameters.values()
    ]


def interface():
    found = {}
    for module in (segment, segment.files, segment.figures):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            # Only the library makes these.
            is_result = name in (
                "ColourModel",
                "Cut",
                "Followed",
                "FollowedObject",
                "LostPhoto",
                "Solution",
                "Trace",
            )
            found[path] = [] if is_result else parameters(thing)
            if inspect.isclass(thing):
                fields = (
                    [each.name for each in dataclasses.fields(thing)]
                    if dataclasses.is_dataclass(thing)
                    else []
                )
                for member in {*vars(thing), *fields, *inspect.get_annotations(thing)}:
                    if not member.startswith("_") or member in ("__len__", "__iter__", "__getitem__"):
                        found[f"{path}.{member}"] = parameters(getattr(thing, member, None))
    for name, command in typer.main.get_command(app).commands.items():
        for each in command.params:
            for flag in each.opts:
                found[f"segment {name} {flag}"] = ["required"] if each.required else []
    return dict(sorted(found.items()))


def breaks(old, new):
    """Whether a call that suited the old parameters could fail, or mean something else, with the new."""
    places = [[each for each in listed if not each.startswith("*")] for listed in (old, new)]
    is_moved = places[1][: len(places[0])] != places[0]
    return is_moved or not set(old) <= set(new) or any("=" not in each for each in set(new) - set(old))


def test_nothing_that_was_public_has_gone_or_changed():
    now = interface()
    assert [
        name
        for name, old in json.loads(RECORD.read_text()).items()
        if name not in now or breaks(old, now[name])
    ] == []


def test_nothing_becomes_public_unrecorded():
    assert interface() == json.loads(RECORD.read_text())


@pytest.mark.parametrize(
    "new", [["a"], ["b=1", "a", "*c=2"], ["a", "b=3", "*c=2"], ["a", "b=1", "*c=2", "*d"]]
)
def test_a_lost_moved_changed_or_demanded_parameter_is_a_break(new):
    assert breaks(["a", "b=1", "*c=2"], new)
    assert not breaks(["a", "b=1", "*c=2"], ["a", "b=1", "d=0", "*c=2", "*e=0"])


if __name__ == "__main__":
    lines = (f"  {json.dumps(name)}: {json.dumps(listed)}" for name, listed in interface().items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
