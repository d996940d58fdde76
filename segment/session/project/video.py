"""A video's project: its marked frames as a picture's objects are stored, and the others as run lengths."""

import dataclasses
import json
import zipfile
from typing import Any, NamedTuple

from ...files.annotations.regions import RunLengths
from ...files.disk import PathLike, atomic_write
from ...files.videos.video import Video
from ...image.grids.arrays import Shape
from ...runtime.workers import Progress
from ..objects import MOST_OBJECTS, SessionObject
from ..settings import SessionSettings
from ..video.timeline import FollowedMask, Timeline, Timelines
from .contents import FORMAT, FRAMES, VERSION
from .reading import Refused, opened, read_bytes, read_object, shape_of
from .video_link import VideoLink
from .writing import described_object, write_manifest, write_object


class VideoProject(NamedTuple):
    video: Video
    link: VideoLink
    timelines: Timelines
    frame: int
    settings: SessionSettings
    selected: int


def write_video_project(path: PathLike, project: VideoProject) -> None:
    height, width = project.video.shape
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "width": width,
        "height": height,
        "video": project.link.described(path),
        "frame": project.frame,
        "settings": dataclasses.asdict(project.settings) | {"task": "cut"},
        "selected": project.selected,
    }
    timelines = project.timelines.values()
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        write_manifest(archive, manifest)
        listed = json.dumps([_described(each) for each in timelines])
        archive.writestr(zipfile.ZipInfo(FRAMES), listed, zipfile.ZIP_DEFLATED)
        for number, timeline in enumerate(timelines):
            for frame, state in timeline.marked.items():
                write_object(archive, _folder(number, frame), state)


def read_video_project(
    path: PathLike, source: PathLike | None, relink: bool, progress: Progress | None
) -> VideoProject:
    with opened(path) as (archive, manifest):
        if manifest.get("video") is None:
            raise Refused("is not the project of a video; open it with `Session.load`")
        shape = shape_of(manifest)
        link = VideoLink.recorded(manifest["video"], path, source)
        settings = SessionSettings(**manifest["settings"])
        listed = json.loads(read_bytes(archive, FRAMES))
        selected = manifest["selected"]
        if not (type(selected) is int and 0 <= selected < len(listed) <= MOST_OBJECTS):
            raise ValueError(f"it selects object {selected!r} of {len(listed)}")
        frame = _frame(manifest["frame"], link)
        timelines: Timelines = {
            object(): _timeline(archive, number, each, shape, settings, link)
            for number, each in enumerate(listed)
        }
    video = link.open(shape, path, relink, progress)
    return VideoProject(video, link, timelines, frame, settings, selected)


def _described(timeline: Timeline) -> dict[str, Any]:
    followed = [
        {
            "frame": frame,
            "counts": mask.runs.packed,
            "confidence": mask.confidence,
            "is_doubtful": mask.is_doubtful,
            "is_other_scene": mask.is_other_scene,
            "is_up_to_date": timeline.is_up_to_date(frame),
        }
        for frame, mask in sorted(timeline.followed.items())
        if frame not in timeline.marked
    ]
    marked = [{"frame": frame, **described_object(state)} for frame, state in sorted(timeline.marked.items())]
    return {"object": dataclasses.asdict(timeline.about), "marked": marked, "followed": followed}


def _timeline(
    archive: zipfile.ZipFile,
    number: int,
    listed: dict[str, Any],
    shape: Shape,
    settings: SessionSettings,
    link: VideoLink,
) -> Timeline:
    marked = {
        _frame(each["frame"], link): read_object(
            archive, _folder(number, each["frame"]), each, shape, settings
        )
        for each in listed["marked"]
    }
    timeline = Timeline(SessionObject(**listed["object"]), marked)
    followed = {}
    for each in listed["followed"]:
        frame = _frame(each["frame"], link)
        runs = RunLengths((shape[0], shape[1]), each["counts"])
        runs.runs()  # It refuses those that do not fit.
        origin = timeline.origin(frame) if each["is_up_to_date"] else None
        flags = bool(each["is_doubtful"]), bool(each["is_other_scene"])
        followed[frame] = FollowedMask(runs, float(each["confidence"]), *flags, origin)
    return dataclasses.replace(timeline, followed=followed)


def _frame(number: Any, link: VideoLink) -> int:
    if type(number) is not int or not 0 <= number < link.frames:
        raise ValueError(f"it names frame {number!r} of {link.frames}")
    return number


def _folder(number: int, frame: int) -> str:
    return f"objects/{number}/frames/{frame}/"
