"""Follows recipes: exactly, or for a preview, with the same cuts on a smaller grid."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..files.volumes.volume import Volume
from ..image.grids.arrays import Shape, resized_mask
from ..image.marks.marks import BACKGROUND, Marks
from ..image.marks.prompt import Previous, Prompt
from ..image.pictures.picture import Picture
from ..runtime.arrays import Array
from ..runtime.lock import Lock
from ..runtime.workers import Progress
from ..tasks.cut import notes_on
from .cutters import PictureCutter, VolumeCutter, model_of
from .maps import PackedMask
from .recipe import MaskRecipe, Method, PackedMarks
from .result import LazyResult, SessionResult, result_of

_BLOCKED = "Some of these strokes lie on another object, which keeps its pixels. Remove them from it first."


class RecipeSolver:
    """For one picture or volume. A preview never waits for an exact solve."""

    def __init__(self, image: Picture | Volume) -> None:
        self._cutter = VolumeCutter(image) if isinstance(image, Volume) else PictureCutter(image)
        self._shape = self._cutter.shape
        self._working = self._cutter.working
        self._solving = Lock()
        self._latest: dict[MaskRecipe, SessionResult] = {}  # Only the last, as a result is large.

    def solve(self, recipe: MaskRecipe, progress: Progress | None) -> SessionResult:
        with self._solving:
            if recipe not in self._latest:
                for each in _unknown(recipe, will_preview_do=False) or [recipe]:
                    self._latest = {each: self._solved(each, progress)}
            return self._latest[recipe]

    def mask(self, recipe: MaskRecipe, progress: Progress | None) -> Array:
        """As `solve` gives it; but a mask that is known does not displace the last result."""
        return recipe.mask.unpacked() if recipe.mask else self.solve(recipe, progress).mask

    def rough_mask(self, recipe: MaskRecipe) -> Array:
        """On the working grid, from the best that is known; or else from a preview."""
        if recipe.mask is None and recipe.preview is None:
            return resized_mask(self.preview(recipe, None).mask, self._working)
        return self._mask_on(self._working, recipe)

    def preview(self, recipe: MaskRecipe, progress: Progress | None) -> SessionResult:
        if (latest := self._latest.get(recipe)) is not None:
            return latest
        if recipe.mask is not None:
            return self._lazy(recipe, recipe.mask.unpacked())
        if recipe.method is Method.KEEP and _unknown(recipe, will_preview_do=False) == [recipe]:
            return self._lazy(recipe, self._finished(recipe, None, self._shape))
        if recipe.method is Method.DENOISE or isinstance(self._cutter, VolumeCutter):
            return self.solve(recipe, progress)
        for each in _unknown(recipe, will_preview_do=True)[:-1]:
            self._previewed(each, progress)
        return self._previewed(recipe, progress)

    @property
    def _picture_cutter(self) -> PictureCutter:
        """A volume has no previews, and is never denoised."""
        assert isinstance(self._cutter, PictureCutter)
        return self._cutter

    def _solved(self, recipe: MaskRecipe, progress: Progress | None) -> SessionResult:
        """The masks that it builds on must be known."""
        if recipe.mask is not None:
            return self._lazy(recipe, recipe.mask.unpacked())
        if recipe.method is Method.DENOISE:
            result = self._picture_cutter.denoise(recipe, progress)
        elif (prompt := self._prompt(recipe)) is None:
            recipe.notes = self._notes_on_obstacles(recipe)
            result = self._lazy(recipe, self._finished(recipe, None, self._shape))
        else:
            full_size = prompt
            if self._shape != self._working:
                full_size = self._prompt_on(self._shape, recipe, is_correction=prompt.previous is not None)
            outcome, result = self._cutter.cut(recipe, prompt, full_size, progress)
            marks = recipe.marks.unpacked(self._shape) if recipe.obstacles else full_size.marks
            notes = notes_on(outcome, model_of(recipe, prompt), marks) + self._notes_on_obstacles(recipe)
            mask = self._finished(recipe, result.mask, self._shape)
            result = replace(result, mask=mask, notes=result.notes + notes)
        recipe.notes = result.notes
        recipe.mask = PackedMask(result.mask)
        return result

    def _previewed(self, recipe: MaskRecipe, progress: Progress | None) -> SessionResult:
        """The masks that it builds on must be known, or have previews."""
        outcome = mask = None
        if (prompt := self._prompt(recipe)) is not None:
            outcome = self._picture_cutter.preview(recipe, prompt, progress)
            mask = Marks(prompt.marks.seeds).obeyed_by(outcome.mask)  # Its grid was too coarse for some.
        result = result_of(self._finished(recipe, mask, self._working), outcome, is_preview=True)
        recipe.preview = PackedMask(result.mask)
        return result

    def _prompt(self, recipe: MaskRecipe) -> Prompt | None:
        """On the working grid; or None where the recipe needs no cut."""
        if recipe.method is Method.KEEP or (
            recipe.method is Method.CUT and not recipe.marks.points_to_object
        ):
            return None
        if recipe.method in (Method.CORRECT, Method.YIELD):
            prompt = self._prompt_on(self._working, recipe, is_correction=True)
            if (prompt.previous and prompt.previous.mask.any()) or not recipe.marks.points_to_object:
                return prompt
        marks = self._marks(recipe.marks, recipe, self._working, with_prior=True)
        return Prompt(marks) if marks.points_to_object else None  # Its only seeds may lie on other objects.

    def _prompt_on(self, shape: Shape, recipe: MaskRecipe, is_correction: bool) -> Prompt:
        marks = self._marks(recipe.marks, recipe, shape)
        if recipe.parent is None or not is_correction:
            return Prompt(marks)
        if recipe.method is Method.YIELD:
            before = recipe.parent.marks.unpacked(shape)
        else:
            before = self._marks(recipe.parent.marks, recipe, shape)
        is_from_seeds = before.are_only_seeds and not recipe.parent.has_given_pixels
        return Prompt(marks, Previous(self._mask_on(shape, recipe.parent), before, is_from_seeds))

    def _marks(
        self, packed: PackedMarks, recipe: MaskRecipe, shape: Shape, with_prior: bool = False
    ) -> Marks:
        """To a recipe, the other objects are background."""
        marks = packed.unpacked(shape, with_prior)
        if recipe.obstacles:
            marks.seeds[self._obstacles(recipe, shape)] = BACKGROUND
        return marks

    def _mask_on(self, shape: Shape, recipe: MaskRecipe) -> Array:
        """At the picture's size or the working one, where a preview will do."""
        if recipe.mask is not None and shape == self._shape:
            return recipe.mask.unpacked()
        if recipe.mask is not None and recipe.working_mask is None:
            recipe.working_mask = PackedMask(resized_mask(recipe.mask.unpacked(), self._working))
        known = recipe.working_mask or recipe.preview
        assert known is not None
        return known.unpacked()

    def _obstacles(self, recipe: MaskRecipe, shape: Shape) -> Array:
        blocked = np.zeros(shape, bool)
        for other in recipe.obstacles:
            blocked |= self._mask_on(shape, other)
        return blocked

    def _notes_on_obstacles(self, recipe: MaskRecipe) -> tuple[str, ...]:
        if (
            recipe.obstacles
            and recipe.marks.unpacked(self._shape).object[self._obstacles(recipe, self._shape)].any()
        ):
            return (_BLOCKED,)
        return ()

    def _finished(self, recipe: MaskRecipe, mask: Array | None, shape: Shape) -> Array:
        """With the touch-ups and without the obstacles. Where no cut gave a mask, the parent's serves."""
        if mask is None:
            mask = np.zeros(shape, bool) if recipe.parent is None else self._mask_on(shape, recipe.parent)
        if recipe.touch_ups:
            mask = recipe.touch_ups.laid_on(mask)
        return mask & ~self._obstacles(recipe, shape) if recipe.obstacles else mask

    def _lazy(self, recipe: MaskRecipe, mask: Array) -> SessionResult:
        return LazyResult(mask, recipe.notes, partial(self._explained, recipe, mask))

    def _explained(self, recipe: MaskRecipe, mask: Array) -> SessionResult:
        """With the energy and the evidence of the last solve behind the recipe's mask."""
        if recipe.method is Method.DENOISE:
            return self._picture_cutter.denoise(recipe, None)
        while recipe.method is Method.KEEP and recipe.parent is not None:
            recipe = recipe.parent
        prompt = self._prompt(recipe)
        if prompt is None:
            return result_of(mask, None)
        _, result = self._cutter.cut(recipe, prompt, None, None)
        return result


def _unknown(recipe: MaskRecipe, will_preview_do: bool) -> list[MaskRecipe]:
    """The recipe and those that it builds on whose masks are not yet known, each after those it needs."""
    ordered: dict[MaskRecipe, None] = {}
    stack = [recipe] if recipe.mask is None else []
    while stack:
        for each in (stack[-1].parent, *stack[-1].obstacles):
            if each and each not in ordered and not (each.mask or (will_preview_do and each.preview)):
                stack.append(each)
                break
        else:
            ordered[stack.pop()] = None
    return list(ordered)
