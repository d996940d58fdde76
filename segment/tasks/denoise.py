"""Denoise a bitmap or a grey scan with one exact cut."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..image.bitmap.grey import as_grey
from ..image.bitmap.levels import two_levels
from ..image.bitmap.page import WINDOW, Page, find_page
from ..image.bitmap.scan import ink_odds, likely_marks, scan_energy
from ..image.bitmap.writing import writing_odds
from ..image.cutouts.compose import on_paper
from ..image.pictures.picture import Picture
from ..runtime.cpus import check_threads
from ..runtime.workers import Progress
from .denoised import Denoised, Method, Problem, Settings, allow_cancel, marked_seeds
from .two_levels import Fit

_GRAINY = 0.12
"""With more grain than this share of the ink's depth, edges are not to be trusted."""
_PHOTO = "This looks like a photo, not a scan or a bitmap. To separate an object from it, cut it instead."


def denoise(
    bitmap: ArrayLike | Picture,
    *,
    faint_ink: float = 0.5,
    seeds: ArrayLike | None = None,
    method: Method | None = None,
    flip_rate: float | None = None,
    smoothness: float | None = None,
    connectivity: int = 8,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Denoised:
    """Restore a black-and-white picture from a noisy bitmap or a grey scan.

    A picture that is two levels under noise is fitted as such. In a real scan, whose paper and ink vary, a
    network tells writing from stains and show-through, and the cut follows the edges of the strokes.

    Args:
        bitmap: (H, W) or (H, W, 3) RGB, of booleans or numbers of any depth. If it has more than two
            levels, each pixel counts by how near it is to the ink or the paper. A `files.Picture`
            with transparency is laid on white, or on black if its ink is light.
        faint_ink: from 0, which keeps only firm ink, to 1, which keeps nearly every mark.
        seeds: (H, W). Under 1, the strokes come back and the paper between them stays clean. Under 2,
            all is paper. 0 is unmarked.
        method: "scan" or "levels", as in the result. By default the one that suits the picture, or
            "levels" if a flip rate above 0 or a smoothness of 0 is given. "scan" ignores the flip rate.
        flip_rate: the share of pixels that noise has turned to the other colour, from 0 up to but
            not including 0.5. Higher values trust each pixel less. In a grey scan it counts only
            outright flips, not grain. Estimated by default.
        smoothness: the cost, in nats, of two side-by-side pixels differing. 0 only thresholds, and
            about 1 suits large shapes. Higher values remove larger specks, and may drop thin
            strokes. By default, the one expected to leave the fewest wrong pixels. For a real scan it
            multiplies the usual cost, and is 1 by default.
        connectivity: 4 or 8 neighbours. 8 keeps thin slanting lines better; 4 takes less memory.
            A real scan always has 4.
        threads, progress: as for `solve`. Until the solve starts, progress is 0.
    """
    settings = Settings(faint_ink, method, flip_rate, smoothness, connectivity)
    threads = check_threads(threads)
    # Nothing holds the Denoiser after this line, and the solver needs the room.
    problem = Denoiser(bitmap)._problem(settings, seeds, threads, progress)
    return problem.solved(threads, progress)


class Denoiser:
    """Denoises one picture again and again, and keeps the work that no setting changes."""

    def __init__(self, bitmap: ArrayLike | Picture) -> None:
        self._pixels = on_paper(bitmap) if isinstance(bitmap, Picture) else bitmap
        self._suited: Method | None = None
        self._page: Page | None = None
        self._writing: np.ndarray | None = None
        self._fits: dict[float | None, Fit] = {}
        """The last one made, by the flip rate that was given."""

    def run(
        self,
        *,
        faint_ink: float = 0.5,
        seeds: ArrayLike | None = None,
        method: Method | None = None,
        flip_rate: float | None = None,
        smoothness: float | None = None,
        connectivity: int = 8,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Denoised:
        """Exactly what `denoise` gives."""
        settings = Settings(faint_ink, method, flip_rate, smoothness, connectivity)
        threads = check_threads(threads)
        return self._problem(settings, seeds, threads, progress).solved(threads, progress)

    def _problem(
        self, settings: Settings, seeds: ArrayLike | None, threads: int, progress: Progress | None
    ) -> Problem:
        asks_for_levels = bool(settings.flip_rate) or settings.smoothness == 0
        is_free = settings.method is None and not asks_for_levels
        if settings.method == "scan" or (is_free and self._suited_method() == "scan"):
            return self._scan_problem(settings, seeds, threads, progress)
        problem = self._fit(settings.flip_rate).problem(settings, seeds, threads, progress)
        if is_free and self._page is not None:
            return replace(problem, notes=_page_notes(self._page))
        return problem

    def _suited_method(self) -> Method:
        if self._suited is None:
            grey = as_grey(self._pixels)
            may_be_scan = min(grey.shape) >= WINDOW and two_levels(grey) is None
            del grey
            self._suited = "scan" if may_be_scan and self._is_scan() else "levels"
        return self._suited

    def _is_scan(self) -> bool:
        page = self._found_page()
        if page.is_mottled and (page.is_blank or page.grain <= 2 * _GRAINY):
            return True
        may_be_paper = page.is_mottled or not (page.is_blank or page.grain > _GRAINY)
        fit = self._fit(None)
        return (may_be_paper and not fit.is_close()) or fit.has_faint_writing(page.is_negative)

    def _found_page(self) -> Page:
        if self._page is None:
            self._page = find_page(as_grey(self._pixels))
        return self._page

    def _fit(self, flip_rate: float | None) -> "Fit":
        if flip_rate not in self._fits:
            self._fits = {flip_rate: Fit(as_grey(self._pixels), flip_rate)}
        return self._fits[flip_rate]

    def _scan_problem(
        self, settings: Settings, seeds: ArrayLike | None, threads: int, progress: Progress | None
    ) -> Problem:
        page = self._found_page()
        marked = marked_seeds(seeds, page.depth.shape)
        if self._writing is None:
            self._writing = writing_odds(page, threads, partial(allow_cancel, progress))
        smoothness = 1.0 if settings.smoothness is None else float(settings.smoothness)
        energy = scan_energy(page, ink_odds(page, self._writing, settings.faint_ink), marked, smoothness)
        marks = likely_marks(page)
        if marked is not None:
            marks &= marked == 0
        return Problem(energy, "scan", 0.0, smoothness, _page_notes(page), marks, page.is_negative)


def _page_notes(page: Page) -> tuple[str, ...]:
    return (_PHOTO,) if page.is_photo and page.grain < _GRAINY else ()
