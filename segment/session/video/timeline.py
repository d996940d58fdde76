"""One object through a video. A timeline never changes, so undo only has to go back to an earlier one.

Every unmarked frame takes its mask from the nearest marked frame before it, or if there is none, from the
first after it. A mask knows the recipe that it was followed from, so it is out of date as soon as that frame
is edited, or another is marked between them. Nothing else has to remember what is left to follow.
"""

import bisect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ...files.annotations.regions import RunLengths
from ..objects import ObjectState, SessionObject
from ..recipe import MaskRecipe


class FollowedMask(NamedTuple):
    runs: RunLengths
    confidence: float
    is_doubtful: bool
    is_other_scene: bool
    origin: MaskRecipe | None


class Leg(NamedTuple):
    """Frames to follow through in one go."""

    marked: int
    frames: range  # The first is that marked frame, or the last whose mask is up to date.

    @property
    def way(self) -> tuple[int, int]:
        """Its marked frame and its step, which stay the same as it gets shorter."""
        return self.marked, self.frames.step


@dataclass(frozen=True, eq=False)
class Timeline:
    about: SessionObject
    marked: Mapping[int, ObjectState] = field(default_factory=dict)
    followed: Mapping[int, FollowedMask] = field(default_factory=dict)  # It counts only on unmarked frames.

    def origin(self, frame: int) -> MaskRecipe | None:
        """What that frame's mask should be followed from."""
        if not self._marked_frames:
            return None
        place = max(0, bisect.bisect_right(self._marked_frames, frame) - 1)
        return self._recipes[place]

    def is_up_to_date(self, frame: int) -> bool:
        mask = self.followed.get(frame)
        return frame in self.marked or (mask is not None and mask.origin is self.origin(frame))

    def legs(self, count: int, only_again: bool) -> Iterator[Leg]:
        """What is left to follow, of `count` frames; or `only_again`, as far as was followed before."""
        marked = self._marked_frames
        spans = [range(start, stop) for start, stop in zip(marked, [*marked[1:], count], strict=False)]
        spans += [range(first, -1, -1) for first in marked[:1]]
        for span in spans:
            places = [
                place
                for place, frame in enumerate(span)
                if not self.is_up_to_date(frame) and (frame in self.followed or not only_again)
            ]
            if places:
                start = next(place for place in range(places[0] - 1, -1, -1) if self._can_start(span[place]))
                yield Leg(span[0], span[start : places[-1] + 1])

    def with_marked(self, frame: int, state: ObjectState | None) -> "Timeline":
        marked = {number: each for number, each in self.marked.items() if number != frame}
        return replace(self, marked=marked if state is None else marked | {frame: state})

    def with_followed(self, frame: int, mask: FollowedMask) -> "Timeline":
        return replace(self, followed={**self.followed, frame: mask})

    def keeping(self, later: "Timeline") -> "Timeline":
        """This one, with what has been followed since from the same marks."""
        fitting = {frame: mask for frame, mask in later.followed.items() if mask.origin is self.origin(frame)}
        return replace(self, followed={**self.followed, **fitting})

    def _can_start(self, frame: int) -> bool:
        return frame in self.marked or (self.is_up_to_date(frame) and not self.followed[frame].is_other_scene)

    @cached_property
    def _marked_frames(self) -> list[int]:
        return sorted(self.marked)

    @cached_property
    def _recipes(self) -> list[MaskRecipe]:
        return [self.marked[frame].recipe for frame in self._marked_frames]


Timelines = Mapping[object, Timeline]
"""By each object's identity, in the order of their list."""
