"""A session's solves: exact ones, and previews, which are the same cuts on a smaller grid."""

import threading
from functools import cached_property, partial

import numpy as np

from ..image.bitmap.grey import as_grey
from ..image.cutouts.compose import as_seen, on_paper
from ..image.grids.arrays import resized_mask
from ..image.marks.marks import BACKGROUND, Marks
from ..image.pictures.picture import Picture
from ..image.pictures.prepared import Source, working_shape
from ..image.pictures.space import ColourSpace, as_pixels
from ..runtime.arrays import Array
from ..runtime.workers import Progress, check_threads
from ..tasks.cut import notes_on
from ..tasks.denoise import Fit, denoise
from ..tasks.drafts import Drafts
from ..tasks.job import Earlier, Job
from ..tasks.options import Options
from .result import Grounds, KnownResult, SessionResult
from .sheet import Packed
from .work import Marking, Plan

_TAKEN = "Some of these strokes lie on another object, which keeps its pixels. Remove them from it first."


class LiveSolver:
    """Carries out plans for one picture. A preview never waits for an exact solve."""

    def __init__(self, picture: Picture) -> None:
        self._picture, self._shape = picture, picture.pixels.shape[:2]
        self._working = working_shape(self._shape)
        self._solving, self._drafts = threading.Lock(), Drafts()
        self._settled: tuple[Plan, SessionResult] | None = None

    def solve(self, plan: Plan, progress: Progress | None) -> SessionResult:
        with self._solving:
            if self._settled is None or self._settled[0] is not plan:
                for each in _waiting(plan, will_preview_do=False) or [plan]:
                    self._settled = each, self._carry_out(each, progress)
            assert self._settled
            return self._settled[1]

    def mask(self, plan: Plan, progress: Progress | None) -> Array:
        """As `solve` gives it; but a mask that is known does not displace the last result."""
        return plan.mask.unpacked() if plan.mask else self.solve(plan, progress).mask

    def preview(self, plan: Plan, progress: Progress | None) -> SessionResult:
        settled = self._settled
        if settled and settled[0] is plan:
            return settled[1]
        if plan.mask is not None:
            return self._known(plan, plan.mask.unpacked())
        if (
            plan.parent
            and plan.parent.mask
            and plan.touched is not None
            and all(each.mask for each in plan.taken)
        ):
            return self._known(plan, self._finished(plan, plan.parent.mask.unpacked()))
        if plan.is_bitmap:
            return self.solve(plan, progress)
        for each in _waiting(plan, will_preview_do=True)[:-1]:
            self._sketch(each, progress)
        return self._sketch(plan, progress)

    @cached_property
    def _source(self) -> Source:
        pixels = as_pixels(as_seen(self._picture), 2)
        return Source(pixels, ColourSpace.of_picture(pixels))

    @cached_property
    def _source_of_version_1(self) -> Source:
        """That release saw neither transparency nor padding."""
        pixels = as_pixels(self._picture.pixels, 2)
        return Source(pixels, ColourSpace.of_picture(pixels, skips_padding=False))

    def _carry_out(self, plan: Plan, progress: Progress | None) -> SessionResult:
        """The masks that it builds on must be known."""
        if plan.mask is not None:
            return self._known(plan, plan.mask.unpacked())
        if plan.is_bitmap:
            result = self._denoise(plan, progress)
        else:
            before = plan.parent.mask.unpacked() if plan.parent and plan.parent.mask else None
            if job := self._job(plan, progress):
                marks = self._marks(plan.marking, plan, self._shape)
                earlier = None
                if job.is_correction and plan.parent and before is not None:
                    earlier = Earlier(before, self._marks(plan.parent.marking, plan, self._shape))
                outcome = job.finish(marks, earlier, exact=False)
                own = plan.marking.marks(self._shape) if plan.taken else marks
                notes = (*notes_on(outcome, job.model, own), *_notes_on_taken(own, marks))
                result = SessionResult(
                    self._finished(plan, outcome.mask), False, notes, job.energy, job.evidence
                )
            else:
                if plan.taken:
                    plan.notes = _notes_on_taken(
                        plan.marking.marks(self._shape), self._marks(plan.marking, plan, self._shape)
                    )
                result = self._known(
                    plan, self._finished(plan, np.zeros(self._shape, bool) if before is None else before)
                )
        plan.notes, plan.mask = result.notes, Packed(result.mask)
        return result

    def _sketch(self, plan: Plan, progress: Progress | None) -> SessionResult:
        """A preview. The masks that it builds on must be known, or have previews."""
        before = self._small_mask(plan.parent) if plan.parent else None
        if job := self._job(plan, progress, self._drafts):
            mask = job.enlarged(before, self._working)
            result = SessionResult(
                self._finished(plan, job.obeying(mask)), True, (), job.energy, job.evidence
            )
        else:
            result = SessionResult(
                self._finished(plan, np.zeros(self._working, bool) if before is None else before), True
            )
        plan.preview = Packed(result.mask)
        return result

    def _small_mask(self, plan: Plan) -> Array:
        if plan.mask is not None and plan.small_mask is None:
            plan.small_mask = Packed(resized_mask(plan.mask.unpacked(), self._working))
        known = plan.small_mask or plan.preview
        assert known is not None
        return known.unpacked()

    def _job(self, plan: Plan, progress: Progress | None, drafts: Drafts | None = None) -> Job | None:
        """None where the plan needs no cut."""
        parent, settings, earlier = plan.parent, plan.settings, None
        if (plan.touched is not None) if parent else not plan.marking.points_to_object:
            return None
        if parent and ((mask := self._small_mask(parent)).any() or not plan.marking.points_to_object):
            earlier = Earlier(mask, self._marks(parent.marking, plan, self._working))
        marks = self._marks(plan.marking, plan, self._working, with_prior=earlier is None)
        if earlier is None and not marks.points_to_object:  # Its only seeds lie on other objects.
            return None
        # Only the network can find a subject, so it serves until the marks say more.
        model = "learned" if marks.subject and earlier is None else settings.model
        options = Options(
            model=model, smoothness=settings.smoothness, connectivity=settings.connectivity, progress=progress
        )
        return Job(
            self._source_of_version_1 if plan.is_of_version_1 else self._source,
            marks,
            options,
            earlier,
            drafts,
        )

    def _taken(self, plan: Plan, shape: tuple[int, ...]) -> Array:
        """The pixels of the other objects, at the picture's size or the working one."""
        taken = np.zeros(shape, bool)
        for other in plan.taken:
            taken |= other.mask.unpacked() if other.mask and shape == self._shape else self._small_mask(other)
        return taken

    def _marks(self, marking: Marking, plan: Plan, shape: tuple[int, ...], with_prior: bool = False) -> Marks:
        """To a plan, the other objects are background."""
        marks = marking.marks(shape, with_prior)
        if plan.taken:
            marks.seeds[self._taken(plan, shape)] = BACKGROUND
        return marks

    def _finished(self, plan: Plan, mask: Array) -> Array:
        mask = plan.touched.laid_on(mask) if plan.touched else mask
        return mask & ~self._taken(plan, mask.shape) if plan.taken else mask

    def _known(self, plan: Plan, mask: Array) -> SessionResult:
        return KnownResult(mask, plan.notes, partial(self._grounds, plan))

    def _grounds(self, plan: Plan) -> Grounds:
        if plan.is_bitmap:
            return self._denoise(plan, None).energy, None
        while plan.parent and plan.touched is not None:
            plan = plan.parent
        job = self._job(plan, None)
        return (job.energy, job.evidence) if job else (None, None)

    def _denoise(self, plan: Plan, progress: Progress | None) -> SessionResult:
        settings = plan.settings
        rate, smoothness, connectivity = (
            settings.flip_rate,
            settings.denoise_smoothness,
            settings.connectivity,
        )
        if plan.is_of_version_1:  # That release took every scan for two levels.
            fit = Fit(as_grey(on_paper(self._picture)), rate)
            result = fit.solved(smoothness, connectivity, check_threads(None), progress)
        else:
            result = denoise(
                self._picture,
                flip_rate=rate,
                smoothness=smoothness,
                connectivity=connectivity,
                progress=progress,
            )
        how = "as a scan" if result.method == "scan" else f"for a flip rate of {result.flip_rate:.1%}"
        note = f"Denoised {how}, with smoothness {result.smoothness:.2g}."
        return SessionResult(result.mask.view(), False, (*result.notes, note), result.energy)


def _notes_on_taken(own: Marks, left: Marks) -> tuple[str, ...]:
    """From an object's marks, and what the other objects leave of them."""
    return (_TAKEN,) if (own.object & ~left.object).any() else ()


def _waiting(plan: Plan, will_preview_do: bool) -> list[Plan]:
    """The plan and those that it builds on whose masks are not yet known, each after those it needs."""
    ordered: dict[Plan, None] = {}
    stack = [plan] if plan.mask is None else []
    while stack:
        needed = (each for each in (stack[-1].parent, *stack[-1].taken) if each and each not in ordered)
        if first := next(
            (each for each in needed if not (each.mask or (will_preview_do and each.preview))), None
        ):
            stack.append(first)
        else:
            ordered[stack.pop()] = None
    return list(ordered)
