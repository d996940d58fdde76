"""The public face of a video being worked on. No Qt."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...files.annotations.regions import RunLengths
from ...files.disk import PathLike, check_writable
from ...files.videos.video import Video
from ...runtime.arrays import Array
from ...runtime.lock import Guarded, locked, turn_of
from ...runtime.workers import Progress
from ..history import History
from ..objects import ObjectList, unused
from ..project.video import VideoProject, read_video_project, write_video_project
from ..project.video_link import VideoLink
from ..session import Session, history_of, session_with
from ..settings import SessionSettings
from .following import follow_leg, legs_of
from .frames import labels_at, marked_mask, objects_at, with_edits
from .timeline import FollowedMask, Leg, Timeline, Timelines


class _Moment(NamedTuple):
    """What undo goes back to."""

    timelines: Timelines
    frame: int


class VideoSession(Guarded):
    """A video with objects that are marked on some frames, and followed through the others.

    `session` is the frame on show, as an ordinary `Session`. An object that is edited there is marked on that
    frame, and no following ever changes it. Its list of objects is that of the whole video. Use this class's
    `undo`, `redo` and `save`, which cover all the frames.

    `follow`, `labels` and `save` may run in another thread while the editing goes on.
    """

    _session: Session
    _frame: int
    _objects: ObjectList  # Of that session, when it was last looked at.
    _recorded_steps: int | None  # Its count of steps at the last edit, which tells a drag that goes on.

    def __init__(self, video: Video) -> None:
        super().__init__()
        self._video = video
        self._link = VideoLink.of(video)
        self._timelines: Timelines = {object(): Timeline(unused([]))}
        self._done: list[_Moment] = []
        self._undone: list[_Moment] = []
        self._show(0, SessionSettings(), 0)

    def __repr__(self) -> str:
        return f"<VideoSession at frame {self._frame} of {len(self._video)}>"

    @property
    def video(self) -> Video:
        return self._video

    @property
    def frame(self) -> int:
        """The number of the one on show, from 0."""
        return self._frame

    @property
    def session(self) -> Session:
        """The frame on show. It is a new one after `select_frame`, `set_marked`, `undo` and `redo`."""
        return self._session

    @property
    def revision(self) -> Hashable:
        """Compare it with an earlier one to learn whether the work has changed."""
        return tuple(self._latest().values())

    @property
    def can_undo(self) -> bool:
        self._latest()
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        self._latest()
        return bool(self._undone)

    @property
    def is_behind(self) -> bool:
        """Whether `follow` has changed the frame on show. Select it again to see that."""
        return self._followed_here(self._latest()) != self._followed_on_show

    @locked
    def select_frame(self, frame: int) -> None:
        if not 0 <= frame < len(self._video):
            raise ValueError(f"there is no frame {frame}; they are numbered from 0 to {len(self._video) - 1}")
        self._latest()
        self._show_again(frame)

    def set_marked(self, is_marked: bool) -> None:
        """Take the selected object's mask on this frame as right, even if empty; or give up its marks."""
        mask = self._session.mask
        with turn_of(self):
            timelines = self._latest()
            state = self._objects.current
            timeline = timelines[state.identity]
            if is_marked == (self._frame in timeline.marked):
                return
            timeline = timeline.with_marked(self._frame, state if is_marked else None)
            if not is_marked:  # Its mask stays, until it is followed again.
                kept = FollowedMask(RunLengths.of_mask(mask), 1.0, False, False, None)
                timeline = timeline.with_followed(self._frame, kept)
            self._record({**timelines, state.identity: timeline})
            self._show_again(self._frame)

    @locked
    def undo(self) -> None:
        """Take back the last edit, with all that was followed from it, and show its frame."""
        self._go(self._done, self._undone)

    @locked
    def redo(self) -> None:
        self._go(self._undone, self._done)

    def follow(self, *, only_again: bool = False, progress: Progress | None = None) -> Iterator[int]:
        """Give masks to the frames that lack them or are out of date, and yield the number of each.

        It goes from each marked frame to the next, and backward from the first. Stop at any time: another
        call goes on from there. A frame that cannot be read is a ValueError, once all else is done.

        Args:
            only_again: go no farther than was followed before, as after a correction.
        """
        faults: dict[tuple[int, int], ValueError] = {}
        while legs := [
            (leg, timelines)
            for leg, timelines in legs_of(self._latest(), len(self._video), self._frame, only_again)
            if leg.way not in faults
        ]:
            leg, timelines = legs[0]
            try:
                yield from self._follow_leg(leg, timelines, progress)
            except ValueError as error:
                faults[leg.way] = error
        for fault in faults.values():
            raise fault

    def states(self, index: int | None = None) -> Array:
        """Each frame's "marked", "followed", "doubtful" or "outdated", or "" if it has no mask.

        Args:
            index: the object's place in `session.objects`; by default the selected one.
        """
        timelines = list(self._latest().values())
        timeline = timelines[self._session.selected if index is None else index]
        states = np.full(len(self._video), "", "U8")
        for frame, mask in timeline.followed.items():
            state = "doubtful" if mask.is_doubtful else "followed"
            states[frame] = state if timeline.is_up_to_date(frame) else "outdated"
        states[list(timeline.marked)] = "marked"
        return states

    def confidences(self) -> dict[int, float]:
        """Of each frame that has masks: the least of its objects'. A marked one counts as 1."""
        least: dict[int, float] = {}
        for timeline in self._latest().values():
            own = {frame: mask.confidence for frame, mask in timeline.followed.items()}
            for frame, confidence in (own | dict.fromkeys(timeline.marked, 1.0)).items():
                least[frame] = min(confidence, least.get(frame, 1.0))
        return dict(sorted(least.items()))

    def labels(self, frame: int, *, progress: Progress | None = None) -> Array:
        """As `Session.labels`, of any frame."""
        return labels_at(self._video, self._latest(), frame, progress)

    def save(self, path: PathLike) -> None:
        """Write the marks and masks to a project file, wholly or not at all. It only refers to the video."""
        check_writable(path, self._video.files)
        with turn_of(self):
            session = self._session
            project = VideoProject(
                self._video, self._link, self._latest(), self._frame, session.settings, session.selected
            )
        for timeline in project.timelines.values():
            for frame, state in timeline.marked.items():
                with suppress(ValueError):  # A frame that cannot be cut must not cost the user their marks.
                    marked_mask(self._video, frame, state.recipe, None)
        write_video_project(path, project)

    @classmethod
    def load(
        cls,
        path: PathLike,
        *,
        source: PathLike | None = None,
        relink: bool = False,
        progress: Progress | None = None,
    ) -> "VideoSession":
        """As `Session.load`. If the video has moved or changed, it is a `LostPhoto`.

        Args:
            progress: as for `files.Video`.
        """
        project = read_video_project(path, source, relink, progress)
        work = cls(project.video)
        work._timelines = project.timelines
        work._show(project.frame, project.settings, project.selected)
        return work

    @locked
    def _latest(self) -> Timelines:
        """With the edits that the frame's session has had since the last call."""
        with turn_of(self._session):
            history = history_of(self._session)
            objects, steps = history.objects, len(history.done)
        if objects is not self._objects:
            timelines = with_edits(self._timelines, self._frame, self._objects, objects)
            if list(timelines.items()) != list(self._timelines.items()):
                self._record(timelines, extend=steps == self._recorded_steps)
                self._recorded_steps = steps
            self._objects = objects
        return self._timelines

    def _record(self, timelines: Timelines, extend: bool = False) -> None:
        if not extend:
            self._done.append(_Moment(self._timelines, self._frame))
        self._undone.clear()
        self._timelines = timelines

    def _go(self, source: list[_Moment], other: list[_Moment]) -> None:
        now = self._latest()
        if source:
            timelines, frame = source.pop()
            other.append(_Moment(now, frame))
            self._timelines = {key: each.keeping(now.get(key, each)) for key, each in timelines.items()}
            self._show_again(frame)

    def _follow_leg(self, leg: Leg, timelines: Timelines, progress: Progress | None) -> Iterator[int]:
        for frame, masks in follow_leg(self._video, leg, timelines, progress):
            if progress is not None:  # A frame that was under way must not come in after a cancel.
                progress(0)
            if not self._take(frame, masks):
                return
            yield frame

    @locked
    def _take(self, frame: int, masks: dict[object, FollowedMask]) -> bool:
        """Unless the marks that they were followed from have changed meanwhile."""
        timelines = dict(self._latest())
        for identity, mask in masks.items():
            if identity not in timelines or timelines[identity].origin(frame) is not mask.origin:
                return False
            timelines[identity] = timelines[identity].with_followed(frame, mask)
        self._timelines = timelines
        return True

    def _show_again(self, frame: int) -> None:
        self._show(frame, replace(self._session.settings, task="cut"), self._session.selected)

    def _show(self, frame: int, settings: SessionSettings, selected: int) -> None:
        picture = self._video[frame]
        self._objects = objects_at(self._video, self._timelines, frame, settings, selected)
        self._session = session_with(picture, History(self._objects))
        self._frame = frame
        self._recorded_steps = None
        self._followed_on_show = self._followed_here(self._timelines)

    def _followed_here(self, timelines: Timelines) -> dict[object, RunLengths]:
        frame = self._frame
        return {key: each.followed[frame].runs for key, each in timelines.items() if frame in each.followed}
