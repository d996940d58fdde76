"""Nothing that the user did is lost or changed by saving, opening, undoing or a new setting."""

import pickle
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import segment

PAGES = np.random.default_rng(0).integers(0, 255, (3, 40, 60, 3), np.uint8)
TRIANGLE = [(5, 5), (30, 5), (30, 20)]


def marked(picture, source):
    session = segment.Session(picture, source=source)
    session.fill(TRIANGLE, 1)
    return session


def write_pages(path, pages):
    with tifffile.TiffWriter(path) as stack:
        for page in pages:
            stack.write(page, photometric="rgb")


def holds_pixels(path):
    with zipfile.ZipFile(path) as archive:
        return "pixels.npy" in archive.namelist()


@pytest.fixture
def photo(tmp_path):
    Image.fromarray(PAGES[0]).save(tmp_path / "a.png")
    return tmp_path / "a.png"


@pytest.fixture
def project(tmp_path):
    return tmp_path / "a.segment"


@pytest.mark.parametrize("later", [PAGES, PAGES[1:], PAGES[::-1][1:2]], ids=["same", "shifted", "alone"])
def test_a_project_reopens_on_its_own_page_wherever_that_now_is(tmp_path, project, later):
    write_pages(stack := tmp_path / "stack.tif", PAGES)
    marked(segment.files.read_picture(stack, page=2), stack).save(project, with_picture=False)
    write_pages(stack, later)
    assert not holds_pixels(project)
    np.testing.assert_array_equal(segment.Session.load(project).picture.pixels, PAGES[1])


@pytest.mark.parametrize("is_before_saving", [False, True])
def test_a_photo_with_new_tags_and_the_same_pixels_is_the_same_photo(photo, project, is_before_saving):
    session = marked(PAGES[0], photo)
    session.save(project, with_picture=False)
    Image.fromarray(PAGES[0]).save(photo, dpi=(300, 300))
    if is_before_saving:
        session.save(project, with_picture=False)
    assert not holds_pixels(project)
    np.testing.assert_array_equal(segment.Session.load(project).mask, session.mask)


@pytest.mark.parametrize(
    "mishap", [Path.unlink, Image.fromarray(PAGES[1]).save, lambda path: path.write_text("x")]
)
def test_a_save_keeps_the_picture_if_its_file_no_longer_does(photo, project, mishap):
    session = marked(PAGES[0], photo)
    session.save(project, with_picture=False)
    mishap(photo)
    session.save(project, with_picture=False)
    opened = segment.Session.load(project)
    np.testing.assert_array_equal(opened.picture.pixels, PAGES[0])
    np.testing.assert_array_equal(opened.mask, session.mask)


def test_a_changed_photo_can_be_relinked_if_it_has_the_same_size(photo, project):
    session = marked(PAGES[0], photo)
    session.save(project, with_picture=False)
    Image.fromarray(PAGES[1, :30]).save(photo)
    with pytest.raises(segment.LostPhoto, match="from 60x40 to 60x30") as lost:
        segment.Session.load(project, relink=True)
    assert not lost.value.can_relink
    Image.fromarray(PAGES[1]).save(photo)
    with pytest.raises(segment.LostPhoto, match="has changed since") as lost:
        segment.Session.load(project)
    copied = pickle.loads(pickle.dumps(lost.value))
    assert vars(copied) == {"path": photo, "has_changed": True, "can_relink": True}
    segment.Session.load(project, relink=True).save(project, with_picture=False)
    opened = segment.Session.load(project)
    np.testing.assert_array_equal(opened.picture.pixels, PAGES[1])
    np.testing.assert_array_equal(opened.mask, session.mask)


def test_relinking_never_lays_the_masks_on_another_page(tmp_path, project):
    write_pages(stack := tmp_path / "stack.tif", PAGES)
    marked(PAGES[1], stack).save(project, with_picture=False)
    write_pages(stack, PAGES[[1, 0, 2]])
    np.testing.assert_array_equal(segment.Session.load(project, relink=True).picture.pixels, PAGES[1])
    write_pages(stack, [PAGES[0], PAGES[1, :30], PAGES[2]])
    with pytest.raises(segment.LostPhoto, match="from 60x40 to 60x30"):
        segment.Session.load(project, relink=True)
    write_pages(stack, [PAGES[0], ~PAGES[1], PAGES[2, :30]])
    with pytest.raises(segment.LostPhoto, match="has changed since"):
        segment.Session.load(project)
    np.testing.assert_array_equal(segment.Session.load(project, relink=True).picture.pixels, ~PAGES[1])


def test_a_photo_whose_alpha_has_changed_is_another_photo(photo, project):
    Image.fromarray(np.dstack([PAGES[0], PAGES[1, ..., 0]])).save(photo)
    session = marked(segment.files.read_picture(photo), photo)
    session.save(project, with_picture=False)
    Image.fromarray(np.dstack([PAGES[0], PAGES[2, ..., 0]])).save(photo)
    with pytest.raises(segment.LostPhoto, match="has changed since"):
        segment.Session.load(project)
    session.save(project, with_picture=False)
    np.testing.assert_array_equal(segment.Session.load(project).picture.alpha, PAGES[1, ..., 0])


def test_whatever_a_session_takes_its_project_gives_back(project):
    picture = segment.files.Picture(PAGES[0, :4, :4], dpi=(float("nan"), 72))
    session = segment.Session(picture, source="stray \udcff byte.png")
    for _ in range(254):
        session.add_object("\N{SHEEP}" * 100, category="\N{SHEEP}" * 255)
    session.save(project)
    opened = segment.Session.load(project)
    assert opened.objects == session.objects
    assert opened.source == session.source


@pytest.mark.parametrize("with_picture", [False, True])
def test_a_save_never_replaces_its_own_photo_by_any_name(photo, project, with_picture):
    before = photo.read_bytes()
    project.symlink_to(photo)
    for path in (photo, project):
        with pytest.raises(ValueError, match="would overwrite"):
            marked(PAGES[0], photo).save(path, with_picture=with_picture)
    assert photo.read_bytes() == before


def test_the_maps_of_an_opened_project_stay_packed(project):
    session = segment.Session(np.ones((512, 512), np.uint8))
    for _ in range(30):
        session.add_object()
        session.mark_unsure((256, 256), radius=400)
    session.save(project)
    tracemalloc.start()
    opened = segment.Session.load(project)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 10 * 512 * 512
    opened.mark_unsure((9, 9), 0, radius=0.5)
    assert opened.unsure.sum() == 512 * 512 - 1


@settings(max_examples=200)
@given(st.lists(st.tuples(st.sampled_from("acdesuur"), st.integers(0, 2)), max_size=12))
def test_undo_and_redo_leave_every_objects_configured_settings_alone(history):
    session, configured = segment.Session(PAGES[0]), {}
    session.change_object(0, name="first")
    session.clear_history()
    for number, (letter, value) in enumerate(history):
        index = value % len(session.objects)
        if letter == "a":
            configured[str(number)] = session.settings.smoothness
            session.add_object(str(number))
        elif letter == "c":
            session.configure(smoothness=value)
            configured[session.objects[session.selected].name] = value
        elif letter == "d" and len(session.objects) > 1:
            session.delete_object(index)
        elif letter == "e":
            session.touch_up((number, 5), 1)
        elif letter == "s":
            session.select_object(index)
        elif letter in "ur":
            session.undo() if letter == "u" else session.redo()
    masks = []
    for index, about in enumerate(session.objects):
        session.select_object(index)
        assert session.settings.smoothness == configured.get(about.name, 1)
        masks.append(session.mask)
    assert np.sum(masks, 0).max() <= 1


def test_undoing_an_adjustment_leaves_a_later_configure_of_that_setting_alone():
    session = segment.Session(PAGES[0])
    session.adjust(smoothness=2, softness=2)
    session.configure(smoothness=3)
    session.undo()
    assert (session.settings.smoothness, session.settings.softness) == (3, 1)
    session.redo()
    assert (session.settings.smoothness, session.settings.softness) == (3, 2)


@pytest.mark.parametrize("change", [{"connectivity": 4}, {"smoothness": 30}, {"model": "plain"}])
@pytest.mark.parametrize("is_reopened", [False, True])
def test_no_setting_cuts_an_imported_outline_again(disc, project, change, is_reopened):
    session, jagged = segment.Session(disc[0]), disc[1].copy()
    jagged[2:6, 2:9] = True
    session.set_mask(jagged)
    session.correct((40, 24), 2, radius=2)
    before = session.mask
    if is_reopened:
        session.save(project)
        session = segment.Session.load(project)
    session.adjust(**change)
    np.testing.assert_array_equal(session.mask, before)
    session.correct((20, 24), 2, radius=1)
    session.adjust(connectivity=12 - session.settings.connectivity)
    assert session.mask[2:6, 2:9].all()
    session.recompute()
    assert not session.mask[2:6, 2:9].all()


def test_a_class_and_foreign_fields_are_undone_and_saved(project):
    session = segment.Session(PAGES[0])
    session.add_object("sign", category="speed limit 30", fields={"id": 7, "tags": ("a",)})
    session.change_object(1, category="stop")
    session.undo()
    session.save(project)
    objects = segment.Session.load(project).objects
    assert [(each.category, each.fields) for each in objects] == [
        (None, {}),
        ("speed limit 30", {"id": 7, "tags": ["a"]}),
    ]
    for fields in ({"id": object()}, {"text": "x" * 20_000}, [1]):
        with pytest.raises(ValueError, match="fields"):
            session.change_object(0, fields=fields)


@pytest.mark.parametrize(
    ("which", "filled"),
    [({"at": (12, 12)}, 100), ({"largest": 0.01}, 4), ({"at": (0, 0)}, 0), ({"at": (-9, 99)}, 0)],
)
def test_fill_holes_takes_the_hole_at_a_point_or_the_small_ones(which, filled):
    session, mask = segment.Session(PAGES[0]), np.pad(np.ones((30, 50), bool), 5)
    mask[10:20, 10:20] = mask[25:27, 40:42] = False
    session.set_mask(mask)
    session.fill_holes(**which)
    assert (session.mask ^ mask).sum() == filled
