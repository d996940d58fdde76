"""Gather the work on a folder, some projects or an open session into one set. No file stops the others."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import segment

from ..reporting import Failure, explain
from .annotations import Annotations, check_shape, numbered_failures
from .class_lists import list_in
from .collection import Collection, Entry
from .listing import WORK_NAME, find_projects
from .photo_folder import PhotoFolder, first_page, shows_its_source
from .projects import SUFFIX, add_objects, objects_of, refers_to_photo
from .record import FolderRecord, found_path
from .summary import LeftOut, merged, some

Progress = Callable[[int], object]


def collect_session(
    name: str, session: segment.Session, classes: segment.files.ClassList | None = None
) -> Collection:
    entry = _entry(name, session, lambda: session, is_verified=False)
    inputs = [session.source] if session.source else []
    return Collection([entry], classes or segment.files.ClassList(), inputs=inputs)


def collect_path(path: Path, classes: segment.files.ClassList | None, progress: Progress) -> Collection:
    """A project, a folder of projects, a labelled folder, or the folder that keeps the work on one."""
    if not path.is_dir():
        session = segment.Session.load(path)
        return collect_session(session.source.name if session.source else path.stem, session, classes)
    photos = found_path(FolderRecord.read(path).photos, path)
    projects = [] if (path / WORK_NAME).is_dir() else list(find_projects(path, recursive=False).values())
    if photos is not None and photos.is_dir():
        folder = PhotoFolder(photos, path, to_export=True)
    elif projects:
        if classes is None and (listing := list_in(path)) is not None:
            classes = segment.files.read_classes(listing)
        failures: dict[str, Failure] = {}
        entries, sources = _saved_entries(projects, set(), failures, progress)
        return Collection(entries, classes or segment.files.ClassList(), failures=failures, inputs=sources)
    else:
        folder = PhotoFolder(path, to_export=True)
    if not (folder.started or folder.done or folder.annotations_file):
        raise ValueError(
            f"{path} holds no {SUFFIX} files; give the folder in which the window keeps its work"
        )
    if classes is not None:
        folder.given_classes = classes
    return collect_folder(folder, progress=progress)


def collect_folder(
    folder: PhotoFolder, *, only_done: bool = False, progress: Progress = lambda _: None
) -> Collection:
    """Every photo that has objects, from its project or the earlier annotations, or that is done."""
    annotations = folder.annotations()
    entries: list[Entry] = []
    failures: dict[str, Failure] = {}
    left_out: LeftOut = {}
    for count, name in enumerate(folder.names):
        progress(count)
        try:
            found = _photo_entry(folder, annotations, name)
        except (ValueError, OSError) as error:
            failures[name] = explain(error)
            continue
        if isinstance(found, str):
            left_out.setdefault(found, []).append(name)
        else:
            entries.append(found)
            failures |= numbered_failures(name, found.picture.faults)
    strays = [folder.project(name) for name in folder.strays]
    moved, sources = _saved_entries(strays, set(folder.names), failures, lambda _: None)
    collection = Collection(
        entries + moved,
        folder.given_classes,
        left_out=left_out,
        failures=failures,
        notes=list(folder.notes),
        inputs=[
            *sources,
            *filter(None, [folder.class_file]),
            *(folder.photos / name for name in folder.names),
        ],
        pinned=folder.pinned,
        pin=folder.pin,
    )
    if changed := [each.picture.name for each in entries if each.photo is None]:
        collection.notes.append(
            f"These photos changed while they were being labelled: {some(changed, 5)}. "
            "Their masks are of the earlier pictures, which cut-outs and a training set use."
        )
    if annotations is not None:
        collection.fields = annotations.labelled.fields
        collection.left_out = merged(left_out, annotations.left_out)
        collection.failures |= annotations.stray_faults
        collection.notes += annotations.labelled.notes
        collection.inputs.append(annotations.path)
    return collection.only_done() if only_done else collection


def _photo_entry(folder: PhotoFolder, annotations: Annotations | None, name: str) -> Entry | str:
    """Or else why the photo is left out."""
    photo, is_done = folder.photos / name, name in folder.done
    if name in folder.started:
        load = partial(segment.Session.load, folder.project(name), source=photo)
        entry = _entry(name, load(), load, refers_to_photo(folder.project(name)))
        if annotations is not None and name in annotations.pictures:
            entry.picture.fields = annotations.pictures[name].fields
    elif annotations is not None and (earlier := annotations.find(name)) is not None:
        if all(each.region is not None for each in earlier.objects):
            return replace(_unedited_entry(name, photo, earlier), is_done=is_done)
        if not is_done:
            return "photos whose objects have only boxes, until they are marked done"
        entry = _boxed_entry(name, photo, earlier)
    elif is_done:
        return _unedited_entry(name, photo, segment.files.LabelledPicture(name))
    else:
        return "photos with no work"
    entry.is_done = is_done
    return entry if is_done or entry.classes else "photos that have no object yet, and are not marked done"


def _entry(
    name: str, session: segment.Session, load: Callable[[], segment.Session], is_verified: bool
) -> Entry:
    if session.volume is not None:
        raise ValueError("it is the project of a volume; export it on its own")
    picture = segment.files.LabelledPicture(name, session.picture.pixels.shape[:2], objects_of(session))
    photo = session.source if is_verified or shows_its_source(session) else None
    return Entry(picture, photo, lambda: load().picture, load)


def _unedited_entry(name: str, photo: Path, earlier: segment.files.LabelledPicture) -> Entry:
    """The objects stay as their file has them, overlaps and all."""
    shape = first_page(photo)[0].pixels.shape[:2]
    check_shape(earlier.shape, shape)
    picture = replace(earlier, name=name, shape=shape, objects=[], faults=list(earlier.faults))
    for number, each in enumerate(earlier.objects, 1):
        try:
            each.mask(shape)
            picture.objects.append(each)
        except ValueError as error:
            picture.faults.append(f"object {number} ({each.category}): {error}")
    if picture.faults and not picture.objects:
        raise ValueError(picture.faults[0])
    return Entry(picture, photo, lambda: first_page(photo)[0])


def _boxed_entry(name: str, photo: Path, earlier: segment.files.LabelledPicture) -> Entry:
    """The boxes are cut as the window showed them."""

    def load() -> segment.Session:
        picture = first_page(photo)[0]
        check_shape(earlier.shape, picture.pixels.shape[:2])
        session = segment.Session(picture, source=photo)
        add_objects(session, earlier.objects)
        return session

    entry = _entry(name, load(), load, is_verified=True)
    entry.picture.fields = earlier.fields
    entry.picture.faults = earlier.faults
    return entry


def _saved_entries(
    projects: list[Path], taken: set[str], failures: dict[str, Failure], progress: Progress
) -> tuple[list[Entry], list[Path]]:
    """The entries, under names that are not `taken`; and the files of their photos."""
    entries, sources = {}, {}
    for count, project in enumerate(projects):
        progress(count)
        try:
            load = partial(segment.Session.load, project)
            session = load()
            name = session.source.name if session.source else project.stem
            entries[project] = _entry(name, session, load, refers_to_photo(project))
        except (ValueError, OSError) as error:
            failures[project.stem] = explain(error)
            continue
        if session.source is not None:
            sources[project] = session.source
    uses = Counter([*taken, *(entry.picture.name for entry in entries.values())])
    namesakes = {project: photo for project, photo in sources.items() if uses[photo.name] > 1}
    for project, name in _told_apart(namesakes).items():
        entries[project].picture.name = name
    return list(entries.values()), list(sources.values())


def _told_apart(photos: dict[Path, Path]) -> dict[Path, str]:
    """Photos of one name go by their folders too; two projects of one photo, by the projects' names."""
    names = {project: project.stem + photo.suffix for project, photo in photos.items()}
    if len(set(photos.values())) == len(photos) > 1:
        with suppress(ValueError):  # They may be on different drives.
            common = os.path.commonpath(list(photos.values()))
            names = {project: photo.relative_to(common).as_posix() for project, photo in photos.items()}
    return names
