"""What makes a session's cuts. Each keeps what it has worked out about its picture or its volume."""

from dataclasses import replace
from functools import cached_property

from ..files.volumes.volume import Volume
from ..image.bitmap.grey import as_grey
from ..image.cutouts.compose import as_seen, on_paper
from ..image.marks.prompt import Prompt
from ..image.pictures.picture import Picture
from ..image.pictures.prepared import PreparedPicture, working_shape
from ..image.pictures.space import ColourSpace, as_pixels
from ..image.volume.scan import Scan
from ..runtime.cpus import check_threads
from ..runtime.workers import Progress
from ..tasks.denoise import Denoiser
from ..tasks.options import Options
from ..tasks.previews import PreviewCache
from ..tasks.steps import Outcome, make_cut
from ..tasks.two_levels import Fit
from ..tasks.volumes import cut_volume
from .recipe import MaskRecipe
from .result import SessionResult, result_of
from .settings import cut_settings, denoise_settings


class PictureCutter:
    """Prompts are on the working grid, and so is the mask, unless the prompt at `full_size` is given too."""

    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._previews = PreviewCache()
        self.shape = picture.pixels.shape[:2]
        self.working = working_shape(self.shape)

    def cut(
        self, recipe: MaskRecipe, prompt: Prompt, full_size: Prompt | None, progress: Progress | None
    ) -> tuple[Outcome, SessionResult]:
        options = _options(recipe, prompt, progress)
        outcome = make_cut(self._prepared_for(recipe), prompt, options, full_size=full_size)
        return outcome, result_of(outcome.mask, outcome)

    def preview(self, recipe: MaskRecipe, prompt: Prompt, progress: Progress | None) -> Outcome:
        options = _options(recipe, prompt, progress)
        return make_cut(self._prepared_for(recipe), prompt, options, preview=self._previews)

    def denoise(self, recipe: MaskRecipe, progress: Progress | None) -> SessionResult:
        settings = recipe.settings
        if recipe.is_of_version_1:  # That release took every scan for two levels.
            fit = Fit(as_grey(on_paper(self._picture)), settings.flip_rate)
            result = fit.solved(
                settings.denoise_smoothness, settings.connectivity, check_threads(None), progress
            )
        else:
            seeds = recipe.marks.seeds.unpacked()
            result = self._denoiser.run(**denoise_settings(settings), seeds=seeds, progress=progress)
        how = "as a scan" if result.method == "scan" else f"for a flip rate of {result.flip_rate:.1%}"
        notes = (*result.notes, f"Denoised {how}, with smoothness {result.smoothness:.2g}.")
        return SessionResult(result.mask.view(), False, notes, result.energy, method=result.method)

    def _prepared_for(self, recipe: MaskRecipe) -> PreparedPicture:
        return self._prepared_as_version_1 if recipe.is_of_version_1 else self._prepared

    @cached_property
    def _prepared(self) -> PreparedPicture:
        pixels = as_pixels(as_seen(self._picture), 2)
        return PreparedPicture(pixels, ColourSpace.of_picture(pixels), alpha=self._picture.alpha)

    @cached_property
    def _prepared_as_version_1(self) -> PreparedPicture:
        """That release saw neither transparency nor padding."""
        pixels = as_pixels(self._picture.pixels, 2)
        return PreparedPicture(pixels, ColourSpace.of_picture(pixels, skips_padding=False))

    @cached_property
    def _denoiser(self) -> Denoiser:
        return Denoiser(self._picture)


class VolumeCutter:
    """It has no smaller grid, since each cut finds a window of its own."""

    def __init__(self, volume: Volume) -> None:
        self._volume = volume
        self.shape = self.working = volume.shape

    def cut(
        self, recipe: MaskRecipe, prompt: Prompt, full_size: Prompt | None, progress: Progress | None
    ) -> tuple[Outcome, SessionResult]:
        found = cut_volume(self._scan, prompt, _options(recipe, prompt, progress))
        return found.outcome, result_of(
            found.mask(), found.outcome, notes=found.notes, window=found.window.slices
        )

    @cached_property
    def _scan(self) -> Scan:
        return Scan.checked(as_pixels(self._volume.voxels, 3), self._volume.spacing)


def model_of(recipe: MaskRecipe, prompt: Prompt) -> str:
    """Only the network can find a subject, so it serves until the marks say more."""
    return "learned" if prompt.marks.subject and prompt.previous is None else recipe.settings.model


def _options(recipe: MaskRecipe, prompt: Prompt, progress: Progress | None) -> Options:
    return replace(
        Options(**cut_settings(recipe.settings), progress=progress), model=model_of(recipe, prompt)
    )
