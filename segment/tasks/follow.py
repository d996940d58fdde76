"""Follow objects through a video: the public call, its results, and the checks of its arguments."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..image.cutouts.compose import as_seen
from ..image.grids.arrays import Shape, as_array, enlarge
from ..image.grids.energy import unary_from
from ..image.grids.window import Window, bounds
from ..image.marks.marks import BACKGROUND, Box, Marks, checked_mask, checked_regions
from ..image.marks.prompt import Prompt
from ..image.pictures.axes import arranged
from ..image.pictures.picture import Picture
from ..image.video.flow import Flow
from ..image.video.frame import Frame
from ..runtime.arrays import Array
from ..runtime.cpus import check_threads
from ..runtime.workers import Progress
from ..solver.energies.either import AnyEnergy
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution, problem_of
from ..solver.solve import solve
from .models import frame_model
from .options import Options
from .steps import make_cut
from .track import Sighting, Track, placed

_MOST_OBJECTS = 64  # More numbers than this are the shades of a picture, and no labels.
_DOUBTFUL = 0.85  # Set on the DAVIS videos.


@dataclass(frozen=True, eq=False, repr=False)
class FollowedObject:
    """One object's cut in one frame. It was solved in a window, and all outside that is background."""

    window: Box
    """Left, top, right, bottom."""
    confidence: float
    """From 0 to 1: of all that may be the object, the share that surely is. It is 1 for a given mask,
    and 0 where the object was not found."""
    energy: AnyEnergy
    """What was solved last: the window's grid, or above half a megapixel a band along the outline."""
    solution: Solution
    """Its optimum, with the proof."""
    _part: Array
    _shape: Shape
    _terms: dict[str, Array]

    def __repr__(self) -> str:
        return (
            f"<FollowedObject of {np.count_nonzero(self._part):,} pixels, confidence {self.confidence:.2f}>"
        )

    @property
    def is_doubtful(self) -> bool:
        """Whether the frame is worth a look: the object was not found, or much of it is unsure."""
        return self.confidence < _DOUBTFUL

    @cached_property
    def mask(self) -> NDArray[np.bool_]:
        """Of the whole frame."""
        return placed(self._part, Window(*self.window), self._shape)

    @cached_property
    def terms(self) -> dict[str, Array]:
        """What each named term says of each pixel of the window, in nats. A given or empty mask has none."""
        return {name: enlarge(values, self._part.shape) for name, values in self._terms.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Followed:
    """The objects in one frame. No two share a pixel."""

    objects: Mapping[int, FollowedObject]
    """By their numbers in the first mask. A lone object is number 1."""
    is_other_scene: bool
    """Whether the video has cut away from the first frame's scene. Every mask is then empty."""

    def __repr__(self) -> str:
        return (
            f"<Followed with {np.count_nonzero(self.mask):,} object pixels, confidence {self.confidence:.2f}>"
        )

    @cached_property
    def mask(self) -> NDArray[np.bool_]:
        """True on any of the objects."""
        return self.labels > 0

    @cached_property
    def labels(self) -> Array:
        """Each pixel's object, or 0."""
        shape = next(iter(self.objects.values()))._shape
        labels = np.zeros(shape, np.min_scalar_type(max(self.objects)))
        for number, each in self.objects.items():
            labels[Window(*each.window).slices][each._part] = number
        return labels

    @property
    def confidence(self) -> float:
        """The least of the objects'."""
        return min(each.confidence for each in self.objects.values())

    @property
    def is_doubtful(self) -> bool:
        """Whether any of the objects is."""
        return any(each.is_doubtful for each in self.objects.values())


def follow(
    frames: Iterable[ArrayLike | Picture],
    mask: ArrayLike,
    *,
    examples: Iterable[tuple[ArrayLike | Picture, ArrayLike]] = (),
    smoothness: float = 1.0,
    connectivity: int = 8,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Iterator[Followed]:
    """Yield a result for every frame, the first included. No frame is read before its result is asked for.

    An object that is hidden or has left has an empty mask until it is found again.

    Args:
        frames: grey or RGB pictures of one size. To go backward, give them in that order.
        mask: the first frame's (H, W) mask; or for several objects, their numbers, with 0 for background.
        examples: other frames with their masks, in which the objects have the same numbers. They add to
            the remembered look, and an object that only they show is searched for.
        smoothness, connectivity, threads, progress: as for `cut`.
    """
    options = Options(connectivity=connectivity, smoothness=smoothness, threads=threads, progress=progress)
    if isinstance(frames, str | bytes | Picture) or not isinstance(frames, Iterable):
        raise ValueError(
            f"frames is a {type(frames).__name__}; give a series of pictures, "
            "such as segment.files.Video(path) for a file or a folder"
        )
    labels = _checked_labels(mask)
    marked = [
        (_checked_frame(frame, labels.shape, "an example"), _checked_labels(each, labels.shape))
        for frame, each in examples
    ]
    if not any(each.any() for each in [labels, *(each for _, each in marked)]):
        raise ValueError(
            "the mask is empty, so there is nothing to follow; start at a frame that shows the object"
        )
    return _follow(frames, labels, marked, options)


def _follow(
    frames: Iterable[Any], labels: Array, examples: list[tuple[Frame, Array]], options: Options
) -> Iterator[Followed]:
    checked = (_checked_frame(each, labels.shape, f"frame {index}") for index, each in enumerate(frames))
    if (last := next(checked, None)) is None:
        return
    tracks = _tracks(last, labels, examples, check_threads(options.threads))
    yield Followed({number: _held(labels == number, 1.0) for number in tracks}, False)
    for frame in checked:
        flow = Flow(last, frame)
        if flow.is_one_scene:
            last = frame
            yield Followed(_cut_frame(frame, flow, tracks, options), False)
        else:  # The scene's last frame is kept, so that a flash or a blank frame is only a gap.
            yield Followed({number: _held(np.zeros(frame.shape, bool), 0.0) for number in tracks}, True)


def _tracks(
    first: Frame, labels: Array, examples: list[tuple[Frame, Array]], threads: int
) -> dict[int, Track]:
    tracks: dict[int, Track] = {}
    for frame, marked in [(first, labels), *examples]:
        for number in np.unique(marked[marked > 0]).tolist():
            if number in tracks:
                tracks[number].remember(frame, marked == number)
            else:
                tracks[number] = Track(frame, marked == number, threads)
    for number, track in tracks.items():
        track.restart(first, labels == number)
    return dict(sorted(tracks.items()))


def _cut_frame(
    frame: Frame, flow: Flow, tracks: dict[int, Track], options: Options
) -> dict[int, FollowedObject]:
    """A pixel is open only to the object with the most evidence for it, or to the first that takes it."""
    claims = _Claims(frame.shape)
    sightings = {number: track.sight(frame, flow) for number, track in tracks.items()}
    for number, sighting in sightings.items():
        claims.add(number, sighting)
    for number, track in tracks.items():
        if sightings[number] is None:
            sightings[number] = track.seek(frame, flow, claims.owners > 0)
            claims.add(number, sightings[number])
    return {
        number: _cut_object(frame, track, sightings[number], number, claims, options)
        for number, track in tracks.items()
    }


class _Claims:
    """Which object has the most evidence at each pixel, where any has some."""

    def __init__(self, shape: Shape) -> None:
        self.owners = np.zeros(shape, np.int32)
        self._most = np.zeros(shape, np.float32)

    def add(self, number: int, sighting: Sighting | None) -> None:
        if sighting is not None:
            slices, evidence = sighting.glimpse.window.slices, sighting.evidence
            self.owners[slices][evidence > self._most[slices]] = number
            np.maximum(self._most[slices], evidence, out=self._most[slices])


def _cut_object(
    frame: Frame, track: Track, sighting: Sighting | None, number: int, claims: _Claims, options: Options
) -> FollowedObject:
    if sighting is None:
        nothing = np.zeros(frame.shape, bool)
        return _held(nothing, track.settle(frame, None, nothing))
    window, picture = sighting.glimpse.window, sighting.glimpse.picture
    owners = claims.owners[window.slices]
    prompt = Prompt(Marks(((owners > 0) & (owners != number)) * np.uint8(BACKGROUND), subject=True))
    reduced = prompt.reduced(picture.working.shape)
    outcome = make_cut(
        picture,
        reduced,
        options,
        full_size=prompt,
        model=frame_model(sighting.terms, track.colours_for(sighting)),
    )
    owners[outcome.mask] = number
    confidence = track.settle(frame, sighting, placed(outcome.mask, window, frame.shape))
    terms = outcome.evidence.by_name()
    return FollowedObject(
        window, confidence, problem_of(outcome.last), outcome.last, outcome.mask, frame.shape, terms
    )


def _held(mask: Array, confidence: float) -> FollowedObject:
    """The cut in which every pixel is seeded: of a given mask, or of an object that is not there."""
    window = bounds(mask) or Window(0, 0, 1, 1)
    part = mask[window.slices]
    energy = GridEnergy(unary_from(np.zeros(part.shape, np.float32), part, ~part), {})
    solution = solve(energy, threads=1)
    return FollowedObject(window, confidence, energy, solution, solution.labels, mask.shape, {})


def _checked_labels(mask: Any, shape: Shape | None = None) -> Array:
    values = as_array(mask)
    if values.dtype == bool or np.isin(values, (0, 255)).all():
        return checked_mask(values, shape).astype(np.uint8)
    labels = checked_regions(values, shape, "the mask's numbers")
    if (count := len(np.unique(labels[labels > 0]))) > _MOST_OBJECTS:
        raise ValueError(
            f"the mask holds {count} different numbers, and at most {_MOST_OBJECTS} objects can be followed; "
            "if it is one object with a soft edge, give mask > 127"
        )
    return labels.copy()


def _checked_frame(image: Any, shape: Shape, name: str) -> Frame:
    """It is copied, since a reader may fill the same array with the next one."""
    try:
        pixels = arranged(as_seen(image) if isinstance(image, Picture) else image, np.empty(shape, bool))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error
    if pixels.shape[:2] != shape:
        raise ValueError(
            f"{name} has shape {pixels.shape[:2]} but the mask has {shape}; give frames of one size"
        )
    if pixels.shape[-1] not in (1, 3):
        raise ValueError(f"{name} has {pixels.shape[-1]} channels; give grey or RGB frames")
    return Frame(pixels.copy())
