"""Cut an object out of a picture: the public call, its result, and the checks of its arguments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..image.colour.palette import ColourModel, space_of
from ..image.cutouts.compose import as_seen
from ..image.grids.arrays import enlarge
from ..image.grids.band import outline
from ..image.grids.block import Block
from ..image.marks.marks import GRABCUT_REMEDY, Box, Marks, checked_mask
from ..image.marks.prompt import Previous, Prompt
from ..image.pictures.axes import arranged, notes_on_axes
from ..image.pictures.picture import Picture
from ..image.pictures.prepared import PreparedPicture
from ..image.pictures.space import ColourSpace
from ..image.volume.scan import Scan
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from ..solver.energies.either import AnyEnergy
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution, problem_of
from .options import Options
from .steps import Outcome, make_cut
from .volumes import cut_volume, whole_energy, whole_map


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A mask, and the solve that it came from. Nothing alters the mask after that solve."""

    mask: NDArray[np.bool_]
    """True on the object."""
    energy: AnyEnergy
    """What was solved last: the whole grid or a volume's window, or else a band and the ring around it."""
    solution: Solution
    """Its optimum, with the proof."""
    band: NDArray[np.bool_] | None
    """The pixels that the last solve decided, if not all. The others come from a solve of a smaller copy,
    or lie beyond a volume's window."""
    colours: ColourModel
    """The colour model that was used. Pass it to `cut` to apply it to another picture."""
    notes: tuple[str, ...]
    """Sentences for the user about this result."""
    model: str
    """Which model made it: "learned", "full" or "plain"."""
    _evidence: Array
    _terms: dict[str, Array]
    _window: Block | None  # The part of a volume that those two cover.
    _marks: Marks
    _colours_were_given: bool
    _is_from_seeds: bool = False  # Whether it, and every cut that it corrects, had no other marks.
    reading: str | None = None
    """What the photo network took the marks for: "part", "object" or "group". None where it had no say."""

    def __repr__(self) -> str:
        return f"<Cut of shape {self.mask.shape} with {np.count_nonzero(self.mask):,} object pixels>"

    @cached_property
    def evidence(self) -> Array:
        """For the object at each pixel, in nats and without the seeds; interpolated for a large picture."""
        return self._whole("total", self._evidence)

    @cached_property
    def terms(self) -> dict[str, Array]:
        """What each named term says of each pixel, in nats. They add up to `evidence`."""
        return {name: self._whole(name, values) for name, values in self._terms.items()}

    def _whole(self, name: str, values: Array) -> Array:
        if self._window is None:
            return enlarge(values, self.mask.shape)
        return whole_map(name, values, self._window, self.mask.shape)


def cut(
    image: ArrayLike | Picture,
    seeds: ArrayLike | None = None,
    *,
    box: Box | None = None,
    spacing: Sequence[float] | None = None,
    connectivity: int = 8,
    smoothness: float = 1.0,
    model: str | None = None,
    prior: ArrayLike | None = None,
    subject: bool = False,
    reading: str | None = None,
    previous: Cut | None = None,
    colours: ColourModel | None = None,
    exact: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Cut:
    """Cut out the object that seeds, a box, a prior or any mix of them point to, or the main subject.

    Args:
        image: (H, W) grey, (H, W, 3) RGB, or any number of channels, of any depth. With a spacing, a
            box of six sides, or seeds or a prior of three axes, a volume: (D, H, W) or (D, H, W, channels).
            Of a `files.Picture`, the transparency counts too, and no wholly transparent pixel is
            object unless it is seeded.
        seeds: (H, W) integers: 0 unmarked, 1 object, 2 background. They are always obeyed. One
            pixel can be enough. With seeds alone, each separate object needs some of its own.
        box: (left, top, right, bottom) around the object, right and bottom exclusive. All outside
            it is background unless seeded. It is clipped to the picture. In a volume it runs through
            every slice, unless it is (left, top, front, right, bottom, back).
        spacing: of a volume, the length of a voxel along each of the array's axes, in any one unit.
        connectivity: 8 neighbours give rounder outlines, and 4 a faster solve. In a volume these
            are the neighbours within a slice, and the slices on either side count too.
        smoothness: a multiplier from 0 to 100. Higher values shorten the outline and may drop thin parts.
        model: "learned" joins a network's evidence to colour and contrast, and is the default for volumes and
            for grey and RGB pictures. "full", the default for all else, weighs colour, geodesic distances and
            shape. "plain" is one cut on colour and contrast, which finds every region of the object's
            colours.
        prior: a rough mask, or a map of probabilities from 0 to 1, to refine.
        subject: cut the picture's main subject, which needs no marks. It takes the learned model.
        reading: what the marks on a photo point to: a "part" such as a shirt, an "object" such as the person,
            or the "group" that the object touches. By default, the likeliest. It takes the learned model.
        previous: an earlier cut of this picture, to correct. `seeds` holds its seeds and the new ones. New
            object seeds only add pixels and new background seeds only remove them, and only in parts that
            touch those seeds. Its box, prior, model and colours carry over, unless others are given.
        colours: `Cut.colours` from another picture. They are applied unchanged, in the plain model,
            and no marks are then needed.
        exact: solve the whole grid of a picture over half a megapixel, not only a band around the
            outline. It takes about 100 bytes a pixel. In a volume, solve all of the object's window.
        threads: as for `solve`.
        progress: as for `solve`; an exception that it raises cancels the cut.
    """
    options = Options(
        connectivity=connectivity,
        smoothness=smoothness,
        model=model,
        colours=colours,
        exact=exact,
        threads=threads,
        progress=progress,
    )
    pixels, marks = _checked(image, seeds, box, prior, subject, reading, spacing)
    prompt, options = _prompted(pixels, marks, previous, options)
    if marks.seeds.ndim == 3:
        volume = cut_volume(Scan.checked(pixels, spacing), prompt, options)
        outcome, window = volume.outcome, volume.window
        mask, band, notes = volume.mask(), volume.decided(), volume.notes
    else:
        picture = _prepared(image, pixels, prompt, options)
        outcome = make_cut(picture, prompt.reduced(picture.working.shape), options, full_size=prompt)
        window = None
        mask, band, notes = outcome.mask, outcome.band, ()
    model = options.model_for(pixels.shape)
    return Cut(
        mask=mask,
        energy=problem_of(outcome.last),
        solution=outcome.last,
        band=band,
        colours=outcome.evidence.colours,
        notes=notes
        + notes_on(outcome, model, prompt.marks)
        + (notes_on_axes(pixels.shape) if spacing is None else ()),
        model=model,
        reading=outcome.evidence.reading if previous is None and not subject else None,
        _evidence=outcome.evidence.total,
        _terms=outcome.evidence.by_name(),
        _window=window,
        _marks=replace(prompt.marks, seeds=_copied(prompt.marks.seeds)),  # The caller may paint on in theirs.
        _colours_were_given=options.colours is not None,
        _is_from_seeds=marks.are_only_seeds and (previous is None or previous._is_from_seeds),
    )


def cut_energy(
    image: ArrayLike | Picture,
    seeds: ArrayLike | None = None,
    *,
    box: Box | None = None,
    spacing: Sequence[float] | None = None,
    connectivity: int = 8,
    smoothness: float = 1.0,
    model: str | None = None,
    prior: ArrayLike | None = None,
    subject: bool = False,
    reading: str | None = None,
    previous: Cut | None = None,
    colours: ColourModel | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> GridEnergy:
    """The energy whose optimum is the mask of `cut(..., exact=True)`, to inspect or change before solving.

    Costs are integers, 100 to the nat. Disobeying a seed or the box costs 10**8.
    """
    options = Options(
        connectivity=connectivity,
        smoothness=smoothness,
        model=model,
        colours=colours,
        exact=True,
        threads=threads,
        progress=progress,
    )
    pixels, marks = _checked(image, seeds, box, prior, subject, reading, spacing)
    prompt, options = _prompted(pixels, marks, previous, options)
    if marks.seeds.ndim == 3:
        volume = cut_volume(Scan.checked(pixels, spacing), prompt, options)
        solved = problem_of(volume.outcome.last)
        assert isinstance(solved, GridEnergy)
        return whole_energy(solved, volume.window, volume.shape, connectivity)
    picture = _prepared(image, pixels, prompt, options)
    # Only a correction is revised at the full size, so no other cut need be solved there.
    full_size = None if previous is None else prompt
    outcome = make_cut(picture, prompt.reduced(picture.working.shape), options, full_size=full_size)
    energy = problem_of(outcome.last)
    if isinstance(energy, GridEnergy) and energy.shape == picture.shape:
        return energy
    grid = picture.full_size(connectivity)
    evidence = outcome.evidence
    limits = prompt.excluding(picture.transparent(picture.shape)).marks
    return grid.energy(evidence.total_on(grid), limits, smoothness * evidence.smoothness, connectivity)


def notes_on(outcome: Outcome, model: str, marks: Marks) -> tuple[str, ...]:
    notes = []
    is_scribbled = model != "learned" and marks.box is None and marks.prior is None and marks.object.any()
    if is_scribbled and not marks.background.any() and not marks.object.all():
        notes.append("No background is marked, so the picture's border stood in for it.")
    if marks.seeds.ndim == 2 and _is_hemmed_in(marks):
        notes.append(
            f"The object's seeds are hemmed in by background seeds, so they cannot spread; {GRABCUT_REMEDY}."
        )
    if outcome.band is not None:
        notes.append(
            f"The last solve covered only a band around the outline ({outcome.band.mean():.1%} of the "
            "pixels), and its proof is for that band. The exact option solves the whole grid."
        )
    if outcome.mask.ndim == 3 and np.count_nonzero(outcome.mask) == 1:
        notes.append("No object shows around the click. Add a stroke on it, or give a box.")
    if not outcome.mask.any() and marks.subject:
        notes.append("No subject was found. Click on what you want, or give a box.")
    elif not outcome.mask.any():
        notes.append("No object was found. Add a stroke on it, or lower the smoothness.")
    return tuple(notes)


def _is_hemmed_in(marks: Marks) -> bool:
    """As when 2 means "probably background": some pixels are unmarked, but none beside the object's seeds."""
    if (
        marks.box is not None
        or np.count_nonzero(marks.background) < marks.seeds.size / 2
        or marks.seeds.all()
    ):
        return False
    around = marks.seeds[outline(marks.object) & ~marks.object]
    return around.size > 0 and bool(np.mean(around == 0) < 0.02)


def _copied(seeds: Array) -> Array:
    """Of a volume, only the marked part is written, and takes memory."""
    if seeds.ndim == 3 and (marked := Block.around(seeds)) is not None:
        return marked.pasted(seeds[marked.slices], seeds.shape)
    return seeds.copy()


def _checked(
    image: Any, seeds: Any, box: Any, prior: Any, subject: Any, reading: Any, spacing: Any
) -> tuple[Array, Marks]:
    """The pixels, with a last axis of channels, and their marks."""
    if not isinstance(subject, bool | np.bool_):
        raise ValueError(f"subject is {subject!r}; give True or False")
    image = as_seen(image) if isinstance(image, Picture) else image
    pixels = arranged(image, seeds, prior, spacing=spacing, box=box)
    return pixels, Marks.checked(pixels.shape[:-1], seeds, box, prior, bool(subject), reading)


def _prompted(pixels: Array, marks: Marks, previous: Cut | None, options: Options) -> tuple[Prompt, Options]:
    prompt = Prompt(marks)
    if previous is not None:
        prompt, options = _carried_over(previous, marks, options)
    elif options.colours is None and not marks.points_to_object:
        raise ValueError(
            "nothing marks the object; scribble on it with seeds of 1, give a box, or ask for the subject"
        )
    if marks.subject and marks.seeds.ndim == 3:
        raise ValueError("a volume has no main subject; click on the object, or give a box")
    if marks.subject and (model := options.model_for(pixels.shape)) != "learned":
        raise ValueError(
            f"the {model!r} model cannot find the subject; use the 'learned' model, on a grey or RGB picture"
        )
    if marks.reading is not None:
        _check_can_be_read(pixels, prompt, options)
    if options.colours is not None and (space := space_of(options.colours)).channels != pixels.shape[-1]:
        raise ValueError(
            f"the colours were learnt on {space.channels} channels but the image has "
            f"{pixels.shape[-1]}; learn them on a picture of the same kind"
        )
    return prompt, options


def _check_can_be_read(pixels: Array, prompt: Prompt, options: Options) -> None:
    for is_wrong, reason in (
        (pixels.ndim == 4, "a volume"),
        (prompt.marks.subject, "the main subject"),
        (prompt.previous is not None, "a correction"),
        ((model := options.model_for(pixels.shape)) != "learned", f"the {model!r} model"),
    ):
        if is_wrong:
            raise ValueError(f"{reason} has only one reading; leave the reading out")


def _prepared(image: object, pixels: Array, prompt: Prompt, options: Options) -> PreparedPicture:
    space = ColourSpace.of(pixels, prompt.marks) if options.colours is None else space_of(options.colours)
    return PreparedPicture(pixels, space, alpha=image.alpha if isinstance(image, Picture) else None)


def _carried_over(previous: Cut, marks: Marks, options: Options) -> tuple[Prompt, Options]:
    if not isinstance(previous, Cut):
        raise ValueError(
            f"previous is a {type(previous).__name__}; pass an earlier cut, or give a mask as the prior"
        )
    if previous.mask.shape != marks.seeds.shape:
        raise ValueError(
            f"the previous cut has shape {previous.mask.shape} but the image has {marks.seeds.shape}; "
            "correct a cut of the same picture"
        )
    before = previous._marks
    marks = replace(
        marks, box=marks.box or before.box, prior=before.prior if marks.prior is None else marks.prior
    )
    if options.model is None and options.colours is None:
        options = replace(
            options, model=previous.model, colours=previous.colours if previous._colours_were_given else None
        )
    mask = checked_mask(previous.mask, marks.seeds.shape)
    return Prompt(marks, Previous(mask, before, previous._is_from_seeds)), options
