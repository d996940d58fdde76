"""What a session's solves give."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ..runtime.arrays import Array
from ..solver.energies.grid import GridEnergy

Grounds = tuple[GridEnergy | None, Array | None]
"""A result's energy and evidence."""


@dataclass(frozen=True, eq=False)
class SessionResult:
    """What `Session.solve` and `Session.preview` give.

    `energy` and `evidence` belong to the last solve of a whole grid, which on a large
    picture, or for a preview, is a reduced one. Pixels set by hand are not in them.
    They are None while nothing marks the object.
    """

    mask: Array
    """(H, W) bool, read-only. A preview's may be smaller than the picture."""
    is_preview: bool
    notes: tuple[str, ...] = ()
    """Sentences for the user."""
    energy: GridEnergy | None = None
    """Give it to `segment.solve` for beliefs, or to `segment.trace` for a replay."""
    evidence: Array | None = None
    """What a cut's models say of each pixel, in nats, positive for the object."""

    def __post_init__(self) -> None:
        self.mask.flags.writeable = False


class KnownResult(SessionResult):
    """For a mask that needed no solve. Its energy and evidence are worked out only if they are asked for."""

    def __init__(self, mask: Array, notes: tuple[str, ...], find: Callable[[], Grounds]) -> None:
        vars(self).update(mask=mask, is_preview=False, notes=notes, _find=find)
        self.__post_init__()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return SessionResult, (self.mask, False, self.notes, *self._grounds)

    @cached_property
    def _grounds(self) -> Grounds:
        return vars(self)["_find"]()

    @property
    def energy(self) -> GridEnergy | None:
        return self._grounds[0]

    @property
    def evidence(self) -> Array | None:
        return self._grounds[1]
