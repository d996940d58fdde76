"""Between a session's objects and what a project file holds of them."""

from collections.abc import Callable
from typing import cast

from .board import Board, Thing
from .project import Project, StoredObject
from .sheet import Packed, Sheet
from .work import Marking, Plan, Work


def stored(thing: Thing, find_mask: Callable[[Plan], Packed | None]) -> StoredObject:
    work, marking = thing.work, thing.work.marking
    maps = {
        "mask": find_mask(thing.plan),
        "prior": marking.prior,
        "touched": work.touched,
        "unsure": work.unsure,
    }
    return StoredObject(
        about=thing.about,
        settings=thing.settings,
        box=marking.box,
        subject=marking.subject,
        maps={"seeds": marking.seeds, **{name: values for name, values in maps.items() if values}},
    )


def restored(project: Project) -> Board:
    things, blank = [], Sheet(project.picture.pixels.shape[:2])
    for each in project.objects:
        seeds, touched, unsure = (
            cast(Sheet, each.maps.get(name, blank)) for name in ("seeds", "touched", "unsure")
        )
        prior, mask = (cast(Packed | None, each.maps.get(name)) for name in ("prior", "mask"))
        things.append(
            Thing(
                each.about,
                Work(Marking(seeds, each.box, each.subject, prior), touched, unsure),
                each.settings,
            )
        )
        plan = things[-1].plan
        plan.mask, plan.is_given, plan.is_of_version_1 = mask, mask is not None, project.is_version_1
    return Board(tuple(things)).selecting(project.selected)
