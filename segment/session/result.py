"""What a session's solves give."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

from ..runtime.arrays import Array
from ..runtime.kernels import frozen
from ..solver.energies.grid import GridEnergy
from ..solver.solution import problem_of
from ..tasks.steps import Outcome


@dataclass(frozen=True, eq=False)
class SessionResult:
    """What `Session.solve` and `Session.preview` give.

    `energy`, `evidence` and `terms` belong to the last solve of a whole grid, which on a large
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
    terms: dict[str, Array] | None = None
    """The named parts of `evidence`, read-only, which add up to it."""
    method: str | None = None
    """For denoising, that of `segment.denoise`: "scan" or "levels"."""
    window: tuple[slice, ...] | None = None
    """In a volume, the part that `energy`, `evidence` and `terms` cover."""

    def __post_init__(self) -> None:
        self.mask.flags.writeable = False


def result_of(
    mask: Array,
    outcome: Outcome | None,
    is_preview: bool = False,
    notes: tuple[str, ...] = (),
    window: tuple[slice, ...] | None = None,
) -> SessionResult:
    if outcome is None:
        return SessionResult(mask, is_preview, notes)
    energy = problem_of(outcome.first)
    assert isinstance(energy, GridEnergy)
    terms = {name: frozen(values) for name, values in outcome.evidence.by_name().items()}
    return SessionResult(mask, is_preview, notes, energy, outcome.evidence.total, terms, window=window)


class LazyResult(SessionResult):
    """For a mask that needed no solve. What lies behind it is worked out only if it is asked for."""

    def __init__(self, mask: Array, notes: tuple[str, ...], solve: Callable[[], SessionResult]) -> None:
        vars(self).update(mask=mask, is_preview=False, notes=notes, _solve=solve)
        self.__post_init__()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return SessionResult, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def _solved(self) -> SessionResult:
        return vars(self)["_solve"]()

    energy = property(lambda self: self._solved.energy)
    evidence = property(lambda self: self._solved.evidence)
    terms = property(lambda self: self._solved.terms)
    method = property(lambda self: self._solved.method)
    window = property(lambda self: self._solved.window)
