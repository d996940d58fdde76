"""A folder of photos being labelled: their projects, the user's flags, classes and earlier annotations."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import segment

from ..folders import file_digest, make_folder
from . import class_lists
from .annotations import Annotations, check_shape
from .class_lists import ANNOTATIONS_COPY, LIST_COPY, OWN_LIST, list_in, read_list
from .listing import WORK_NAME, find_photos, find_projects
from .masks import find_masks
from .projects import SUFFIX, add_objects, class_of, classes_in, photo_digest, refers_to_photo, rename_class
from .record import RECORD_NAME, FolderRecord, found_path, recorded_path
from .summary import Summary


class PhotoFolder:
    """Opening one only lists names, so a folder of any size opens at once. Any thread may use it.

    Args:
        work: where the projects and the record are kept; by default, in a folder among the photos.
        to_export: open it even if it is read-only, or if its photos have gone.
    """

    def __init__(self, photos: Path, work: Path | None = None, *, to_export: bool = False) -> None:
        self.photos = photos.absolute()
        self.work = self.photos / WORK_NAME if work is None else work.absolute()
        self._record = FolderRecord.read(self.work)
        self.names, labelled_inside = find_photos(self.photos, self.work)
        self.names = self._without_masks(self.annotations_file)
        if not to_export:
            if not self.names:
                raise ValueError(f"{photos} holds no pictures; choose the folder that they are in")
            make_folder(self.work)
            segment.files.check_output(self.work / RECORD_NAME)
        self.notes: list[str] = []
        """What the user should be told on opening it."""
        self._lock = threading.RLock()
        self._reading = threading.Lock()
        self._projects = find_projects(self.work)
        flags: dict[str, bool] = {}
        for prefix in labelled_inside:
            inner = self.photos / prefix / WORK_NAME
            self._projects = {
                prefix + name: path for name, path in find_projects(inner).items()
            } | self._projects
            flags |= {prefix + name: flag for name, flag in FolderRecord.read(inner).done.items()}
        self.started = set(self._projects)
        """The photos that have a project."""
        flags = dict.fromkeys(self.started, True) | flags | self._record.done
        self.done = {name for name, is_done in flags.items() if is_done}
        """Those that the user has called done, with or without a project."""
        self._annotations: Annotations | None = None
        self._in_projects: dict[str, set[str]] = {}
        self._in_annotations: set[str] = set()
        self.given_classes = self._read_classes()
        """The user's list, which is empty if there is none."""

    # Photos and their projects.

    @property
    def strays(self) -> list[str]:
        """The photos that have work but are no longer in the folder."""
        return sorted(self.started - set(self.names))

    def project(self, name: str) -> Path:
        return self._projects.get(name, self.work / f"{name}{SUFFIX}")

    def open(self, name: str, *, relink: bool = False) -> tuple[segment.Session, str]:
        """The photo's project; or else the photo, with its objects from the annotations; and a warning.

        Args:
            relink: as for `Session.load`.
        """
        photo = self.photos / name
        if self.project(name).exists():
            session = segment.Session.load(self.project(name), source=photo, relink=relink)
            if refers_to_photo(self.project(name)) or shows_its_source(session):
                return session, ""
            return session, f"{name} changed while it was being labelled; this is the earlier picture."
        picture, warnings = first_page(photo)
        session = segment.Session(picture, source=photo)
        try:
            annotations = self.annotations()
            if annotations is not None and (earlier := annotations.find(name)) is not None:
                check_shape(earlier.shape, picture.pixels.shape[:2])
                warnings += [*add_objects(session, earlier.objects), *earlier.faults]
        except ValueError as error:
            session = segment.Session(picture, source=photo)
            warnings.append(f"The annotations of {name} cannot be used: {error}.")
        return session, " ".join(warnings)

    def keep(self, name: str, session: segment.Session) -> None:
        """Save the work on a photo. That does not make it done."""
        if name not in self.started:
            with self._changing() as record:
                record.done.setdefault(name, name in self.done)
        make_folder(self.project(name).parent)
        session.save(self.project(name), with_picture=False)
        with self._lock:
            self.started = self.started | {name}
            self._in_projects = self._in_projects | {name: _named(map(class_of, session.objects))}

    def set_aside(self, name: str) -> Path:
        """Keep a project that no longer suits its photo, under a name that is not read."""
        project = self.project(name)
        names = (project.with_name(f"{project.name}.old{number or ''}") for number in itertools.count())
        kept = project.rename(next(path for path in names if not path.exists()))
        with self._lock:
            self.started = self.started - {name}
        self.set_done(name, False)
        return kept

    def rename(self, old_name: str, new_name: str) -> None:
        """Give a project, with its flag and its place in the split, to a photo that has none."""
        target = self.project(new_name)
        if target.exists():
            raise ValueError(f"{new_name} has work of its own; choose another photo")
        is_done = old_name in self.done
        with self._changing() as record:  # First, since a project with no flag is taken for done.
            record.done[new_name] = is_done
            if old_name in record.split:
                record.split[new_name] = record.split.pop(old_name)
        make_folder(target.parent)
        self.project(old_name).rename(target)
        with self._lock:
            self.started = self.started - {old_name} | {new_name}
        self.set_done(old_name, False)
        self.set_done(new_name, is_done)

    def relink_strays(self, progress: Callable[[int], object] = lambda _: None) -> dict[str, str]:
        """Give each stray project to its photo, if that was only renamed or moved. Return the new names."""
        lost = {photo_digest(self.project(name)): name for name in self.strays}
        lost.pop(None, None)
        bases = {Path(name).name for name in lost.values()}
        candidates = [name for name in self.names if name not in self.started]
        renamed = {}
        for count, name in enumerate(sorted(candidates, key=lambda name: Path(name).name not in bases)):
            if not lost:
                break
            progress(count)
            if (old_name := lost.pop(file_digest(self.photos / name), None)) is not None:
                self.rename(old_name, name)
                renamed[old_name] = name
        return renamed

    # The user's way through them.

    def set_done(self, name: str, is_done: bool) -> None:
        with self._changing() as record:
            record.done[name] = is_done
        with self._lock:
            self.done = self.done | {name} if is_done else self.done - {name}

    def next_undone(self, place: int) -> int | None:
        """The first after `place` that is not done, going round to `place` itself."""
        places = itertools.chain(range(place + 1, len(self.names)), range(place + 1))
        return next((each for each in places if self.names[each] not in self.done), None)

    def visit(self, name: str) -> None:
        if name != self._record.last:
            with self._changing() as record:
                record.last = name

    @property
    def first_place(self) -> int:
        """Where the folder was left, or else the first photo that is not done."""
        if self._record.last in self.names:
            return self.names.index(self._record.last)
        return self.next_undone(len(self.names) - 1) or 0

    # Classes.

    @property
    def classes(self) -> segment.files.ClassList:
        """The user's list, and after it, alphabetically, the other classes that are known to be in use."""
        return self.classes_beside(None)

    def classes_beside(self, photo: str | None) -> segment.files.ClassList:
        """Without those that only this photo's project has, since its open session may know better."""
        used = (found for name, found in self._in_projects.items() if name != photo and name in self.started)
        return self.given_classes.including(self._in_annotations.union(*used))

    @property
    def class_file(self) -> Path | None:
        return found_path(self._record.class_file, self.work) or list_in(self.work, self.photos)

    @property
    def shared_class_file(self) -> Path | None:
        """The list's file, unless it is the folder's own. Changing the list here stops following it."""
        path = self.class_file
        is_own = path is None or path == self.annotations_file or path.parent.resolve() == self.work.resolve()
        return None if is_own else path

    def rename_class(
        self, old: str, new: str, progress: Callable[[int], object] = lambda _: None
    ) -> list[str]:
        """In every project, the annotations and the list. Return the photos that could not be opened."""
        self.learn_classes()
        known = self.classes
        classes = class_lists.renamed(self.given_classes, old, new)
        failed = []
        for count, name in enumerate(sorted(self.started)):
            progress(count)
            if old in map(known.find, classes_in(self.project(name))):
                try:
                    session, _ = self.open(name)
                except ValueError:
                    failed.append(name)
                    continue
                rename_class(session, known, old, new)
                self.keep(name, session)
        if self.annotations_file is not None:
            with self._changing() as record:
                earlier = {
                    first: new if known.find(now) == old else now for first, now in record.renamed.items()
                }
                spellings = (each for each in self._in_annotations if known.find(each) == old)
                record.renamed = dict.fromkeys([old, *spellings], new) | earlier
            self._annotations = None
        if classes != self.given_classes:
            self._own(classes)
        self.learn_classes()
        return failed

    def learn_classes(self) -> None:
        """Find the classes in use. It looks into every project, which is too slow for the opening."""
        found = {name: _named(classes_in(self.project(name))) for name in self.started}
        with suppress(ValueError):  # Opening a photo reports it.
            if (annotations := self.annotations()) is not None:
                pictures = annotations.pictures.values()
                self._in_annotations = {each.category for picture in pictures for each in picture.objects}
        with self._lock:  # What was saved meanwhile is newer.
            self._in_projects = found | self._in_projects

    def use_classes(self, path: Path) -> None:
        """Follow a list in a file, or that of another folder. It is read each time, and never changed."""
        if path.is_dir():
            other = path / WORK_NAME if (path / WORK_NAME).is_dir() else path
            path = found_path(FolderRecord.read(other).class_file, other) or list_in(other, path) or path
        self._follow(path, read_list(path))

    def set_classes(self, names: Iterable[str]) -> None:
        """Make these, in this order, the folder's own list."""
        names = [" ".join(name.split()) for name in names if name.strip()]
        self._own(class_lists.rearranged(self.given_classes, names))

    # Annotations that were made elsewhere.

    @property
    def annotations_file(self) -> Path | None:
        return found_path(self._record.annotations, self.work)

    def read_annotations(self, path: Path) -> Annotations:
        """For `use_annotations`. It changes nothing."""
        companion = class_lists.companion_of(path, self.class_file)
        classes = companion or self.given_classes or None
        annotations = Annotations(path, self.photos, self._without_masks(path), classes)
        annotations.check_matched()
        return annotations

    def use_annotations(self, source: Path | Annotations, min_score: float = 0.0) -> Summary:
        """From now on, a photo with no project opens with its objects from this set, which is never changed.

        Unless the folder has a list of classes already, it takes the set's, so that the numbers stay.
        """
        annotations = self.read_annotations(source) if isinstance(source, Path) else source
        annotations.set_min_score(min_score or None)
        path = annotations.path
        companion = class_lists.companion_of(path, self.class_file)
        (self.work / ANNOTATIONS_COPY).unlink(missing_ok=True)
        if not self.given_classes and annotations.labelled.classes:
            self._follow(path, annotations.labelled.classes)
        with self._changing() as record:
            record.annotations = recorded_path(path, self.work)
            record.companion = "" if companion is None else recorded_path(companion, self.work)
            record.min_score = float(min_score)
            record.renamed = {}
        self._keep_annotations_classes()
        self._annotations = annotations
        return annotations.summary()

    def annotations(self) -> Annotations | None:
        """They are read when they are first needed."""
        with self._reading:
            if self._annotations is None and (path := self.annotations_file) is not None:
                companion = found_path(self._record.companion, self.work)
                classes = companion or self._annotations_classes() or None
                annotations = Annotations(path, self.photos, self.names, classes)
                annotations.rename_classes(self._record.renamed)
                annotations.set_min_score(self._record.min_score or None)
                self._annotations = annotations
            return self._annotations

    # The training set's split.

    @property
    def pinned(self) -> dict[str, str]:
        return dict(self._record.split)

    def pin(self, parts: dict[str, str]) -> None:
        """A folder that cannot be written leaves this to the export's own record."""
        if parts != self._record.split:
            with suppress(ValueError, OSError), self._changing() as record:
                record.split |= parts

    def _without_masks(self, annotations: Path | None) -> list[str]:
        """A folder of masks may lie among the photos."""
        if annotations is None or self.photos.resolve() not in annotations.resolve().parents:
            return self.names
        prefix = f"{annotations.resolve().relative_to(self.photos.resolve()).as_posix()}/"
        others = [name for name in self.names if not name.startswith(prefix)]
        return others if others and find_masks(annotations, self.photos, others) else self.names

    def _own(self, classes: segment.files.ClassList) -> None:
        if class_lists.is_plain(classes):
            class_lists.write_list(self.work / OWN_LIST, classes)
            self._adopt(classes, class_file="")
        else:
            self._follow(self.work / LIST_COPY, classes)

    def _follow(self, path: Path, classes: segment.files.ClassList) -> None:
        class_lists.write_copy(self.work / LIST_COPY, classes)
        self._adopt(classes, recorded_path(path, self.work))

    def _adopt(self, classes: segment.files.ClassList, class_file: str) -> None:
        with self._changing() as record:
            record.class_file = class_file
        self.given_classes = classes
        self._annotations = None
        self._keep_annotations_classes()

    def _annotations_classes(self) -> segment.files.ClassList:
        """The user's list; or what it was when it named the annotations' numbers, if it has moved any."""
        copy = self.work / ANNOTATIONS_COPY
        earlier = read_list(copy) if copy.is_file() else self.given_classes
        return self.given_classes if class_lists.moves_none(earlier, self.given_classes) else earlier

    def _keep_annotations_classes(self) -> None:
        if self.annotations_file is not None and (classes := self._annotations_classes()):
            class_lists.write_copy(self.work / ANNOTATIONS_COPY, classes)

    def _read_classes(self) -> segment.files.ClassList:
        path = self.class_file
        if path is None:
            return segment.files.ClassList()
        if not self._record.class_file:
            return segment.files.read_classes(path)
        if path == self.annotations_file:  # It may be very large, or have no list but its objects' classes.
            return read_list(self.work / LIST_COPY)
        try:
            classes = read_list(path)
        except ValueError as error:
            self.notes.append(f"The kept copy of the list of classes is used, since {error}.")
            return read_list(self.work / LIST_COPY)
        with suppress(ValueError, OSError):
            class_lists.write_copy(self.work / LIST_COPY, classes)
        return classes

    @contextmanager
    def _changing(self) -> Iterator[FolderRecord]:
        """It is read afresh, since another window may be at work on the same folder."""
        with self._lock:
            record = FolderRecord.read(self.work)
            yield record
            record.photos = recorded_path(self.photos, self.work)
            record.write(self.work)
            self._record = record


def first_page(path: Path) -> tuple[segment.files.Picture, list[str]]:
    """With a warning, if the file has more."""
    try:
        return segment.files.read_picture(path), []
    except ValueError:
        # Naming a page mends only the refusal of a file with several; any other error comes again.
        picture = segment.files.read_picture(path, page=1)
        return picture, [f"{path.name} has several pages or frames; this is the first."]


def shows_its_source(session: segment.Session) -> bool:
    """Whether the photo's file still holds the pixels that the work was done on."""
    import numpy as np

    with suppress(ValueError):
        if session.source is not None:
            return np.array_equal(first_page(session.source)[0].pixels, session.picture.pixels)
    return False


def _named(classes: Iterable[str]) -> set[str]:
    """Without the class that a blank object's name gives."""
    return set(classes) - {"object"}
