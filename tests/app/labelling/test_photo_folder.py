import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import segment
from segment import files
from segment_app.labelling.collect import collect_folder
from segment_app.labelling.photo_folder import PhotoFolder
from segment_app.labelling.projects import add_objects, class_of, objects_of

PHOTOS = Path("photos")


def test_work_from_before_the_record_is_done_and_new_work_is_not(work):
    work.label("photos/a.png", "cat")
    work.photo("photos/b.png")
    work.photo("photos/c.png")
    folder = PhotoFolder(PHOTOS)
    assert (folder.done, folder.first_place) == ({"a.png"}, 1)
    for name in ("a.png", "b.png"):
        folder.keep(name, work.session(PHOTOS / name, "dog"))
    folder.set_done("c.png", True)
    again = PhotoFolder(PHOTOS)
    assert (again.started, again.done) == ({"a.png", "b.png"}, {"a.png", "c.png"})
    assert [again.next_undone(place) for place in range(3)] == [1, 1, 1]
    again.set_done("b.png", True)
    assert again.next_undone(0) is None


def test_two_windows_lose_none_of_each_others_flags_and_the_folder_reopens_where_it_was_left(work):
    for name in "abc":
        work.photo(f"photos/{name}.png")
    first, second = PhotoFolder(PHOTOS), PhotoFolder(PHOTOS)
    first.set_done("a.png", True)
    second.set_done("c.png", True)
    first.visit("c.png")
    shutil.move("photos", "moved")
    moved = PhotoFolder(Path("moved"))
    assert (moved.done, moved.first_place) == ({"a.png", "c.png"}, 2)


def test_inner_folders_bring_their_own_work_and_exports_are_no_photos(work, run):
    work.label("photos/day 1/a.png", "cat")
    work.photo("photos/day 2/a.png")
    run("export photos -o photos/set --training --only labels")
    folder = PhotoFolder(PHOTOS)
    assert (folder.names, folder.done) == (["day 1/a.png", "day 2/a.png"], {"day 1/a.png"})
    np.testing.assert_array_equal(folder.open("day 1/a.png")[0].mask, work.left)
    folder.keep("day 2/a.png", work.session(PHOTOS / "day 2/a.png", "dog"))
    assert collect_folder(PhotoFolder(PHOTOS)).summary.objects == {"cat": 1, "dog": 1}


def test_classes_are_alphabetical_until_a_list_is_given_and_spellings_are_offered(work):
    work.label("photos/a.png", "sheep 2", "dog")
    folder = PhotoFolder(PHOTOS)
    folder.learn_classes()
    assert (folder.classes.names, folder.classes.find("Sheep")) == (("dog", "sheep"), "sheep")
    folder.set_classes(["sheep", "goat"])
    assert collect_folder(PhotoFolder(PHOTOS)).classes.names == ("sheep", "goat", "dog")
    with pytest.raises(ValueError, match="listed twice"):
        folder.set_classes(["a", "a"])


def test_a_shared_list_is_followed_and_outlasts_its_file(work):
    work.photo("photos/a.png")
    work.photo("other/a.png")
    Path("data.yaml").write_text("names: {0: sheep, 2: dog}")
    PhotoFolder(PHOTOS).use_classes(Path("data.yaml"))
    PhotoFolder(Path("other")).use_classes(PHOTOS)
    Path("data.yaml").write_text("names: {0: sheep, 2: dog, 3: cow}")
    assert PhotoFolder(Path("other")).classes.yolo_names == ["sheep", "1", "dog", "cow"]
    Path("data.yaml").unlink()
    folder = PhotoFolder(Path("other"))
    assert folder.classes.yolo_names == ["sheep", "1", "dog", "cow"]
    assert "kept copy" in folder.notes[0]


def test_work_follows_a_photo_that_was_renamed(work):
    work.label("photos/a.png", "cat")
    work.photo("photos/b.jpg")
    Path("photos/new").mkdir()
    Path("photos/a.png").rename("photos/new/z.png")
    assert PhotoFolder(PHOTOS).relink_strays() == {"a.png": "new/z.png"}
    folder = PhotoFolder(PHOTOS)
    assert (folder.strays, folder.done) == ([], {"new/z.png"})
    np.testing.assert_array_equal(folder.open("new/z.png")[0].mask, work.left)


def test_a_damaged_record_is_reported_and_not_replaced(work):
    work.label("photos/a.png", "cat")
    Path("photos/segment-work/folder.json").write_text('{"done": ')
    with pytest.raises(ValueError, match=r"folder\.json is damaged"):
        PhotoFolder(PHOTOS)


@pytest.fixture
def annotated(work):
    """Two photos, each with a crate that lies under a bottle."""
    pictures = []
    for number, name in enumerate(("a.png", "b.png")):
        work.photo(PHOTOS / name)
        objects = [
            files.LabelledObject(category, fields={"id": 70 + 2 * number + place, "by": "x"}).with_mask(mask)
            for place, (category, mask) in enumerate(
                (("crate 12", work.left | work.right), ("bottle", work.right))
            )
        ]
        pictures.append(files.LabelledPicture(f"C:\\up\\{name}", (30, 50), objects, {"id": 40 + number}))
    files.write_coco(
        "old.json", files.LabelledSet(files.ClassList(["crate 12", "bottle"]), pictures), tolerance=0
    )
    folder = PhotoFolder(PHOTOS)
    assert folder.use_annotations(Path("old.json")).objects == {"crate 12": 2, "bottle": 2}
    return PhotoFolder(PHOTOS)


def test_earlier_annotations_open_to_be_corrected(work, annotated):
    session, warning = annotated.open("a.png")
    np.testing.assert_array_equal(session.labels(), work.left + 2 * work.right)
    assert [class_of(each) for each in session.objects] == ["crate 12", "bottle"]
    assert [mask.sum() for mask in session.masks()] == [(work.left | work.right).sum(), work.right.sum()]
    assert ([each.overlaps for each in session.objects], warning) == ([False, True], "")


def test_an_export_has_the_corrections_and_the_rest_as_it_came(work, annotated, run):
    session = annotated.open("a.png")[0]
    session.delete_object(1)
    annotated.keep("a.png", session)
    run("export photos -o set --only coco")
    made = json.loads(Path("set/coco.json").read_text())
    assert [(each["image_id"], each["category_id"], each["area"]) for each in made["annotations"]] == [
        (40, 1, work.left.sum() + work.right.sum()),
        (41, 1, work.left.sum() + work.right.sum()),
        (41, 2, work.right.sum()),
    ]


@pytest.mark.parametrize("kind", ["numbers", "void", "greys", "colours", "soft"])
def test_masks_and_label_images_open_as_objects(work, kind):
    work.photo("photos/a.jpg")
    labels = np.uint8(work.left + 2 * work.right)
    values = {
        "numbers": labels,
        "void": np.where(np.arange(50) == 25, 255, labels),
        "greys": np.choose(labels, [0, 100, 255]),
        "colours": np.uint8([(0, 0, 0), (255, 0, 0), (0, 255, 0)])[labels],
        "soft": np.where(work.left, 255, np.arange(50)),
    }[kind]
    Path("photos/masks").mkdir()
    Image.fromarray(values.astype(np.uint8)).save("photos/masks/a_mask.png")
    PhotoFolder(PHOTOS).use_annotations(PHOTOS / "masks")
    folder = PhotoFolder(PHOTOS)
    assert folder.names == ["a.jpg"]
    np.testing.assert_array_equal(folder.open("a.jpg")[0].labels(), work.left if kind == "soft" else labels)


def test_annotations_of_other_photos_are_refused(work):
    work.photo("photos/a.png")
    Path("labels").mkdir()
    Path("labels/z.txt").write_text("0 .5 .5 .2 .2")
    folder = PhotoFolder(PHOTOS)
    with pytest.raises(ValueError, match=r"folder has a\.png, and the annotations are for z"):
        folder.use_annotations(Path("labels"))
    assert PhotoFolder(PHOTOS).annotations_file is None


def exported(run, options=""):
    run(f"export photos -o set --only coco --only yolo {options}")
    return json.loads(Path("set/coco.json").read_text())


def test_classes_ids_and_fields_outlast_renaming_and_deleting_objects(work, annotated, run):
    session = annotated.open("a.png")[0]
    assert not session.can_undo
    session.change_object(1, name="the green one")
    session.delete_object(0)
    session.add_object(category="speed limit 30")
    session.set_mask(work.left)
    annotated.keep("a.png", session)
    made = exported(run)
    names = {each["id"]: each["name"] for each in made["categories"]}
    assert [(each["id"], names[each["category_id"]], each.get("by")) for each in made["annotations"]] == [
        (71, "bottle", "x"),
        (74, "speed limit 30", None),
        (72, "crate 12", "x"),
        (73, "bottle", "x"),
    ]


def test_fields_too_large_for_a_project_cost_no_object(work):
    session = work.session(work.photo("a.png"))
    huge = files.LabelledObject("cat 2", fields={"points": [0] * 9000}).with_mask(work.left)
    [warning] = add_objects(session, [huge])
    assert "loses its other fields" in warning
    assert (class_of(session.objects[0]), session.mask.sum()) == ("cat 2", work.left.sum())


@pytest.mark.parametrize("way", ["edited", "file", "flag"])
def test_a_new_order_of_classes_relabels_no_numbered_annotation(work, run, way):
    work.photo("photos/a.png")
    Path("labels").mkdir()
    Path("labels/a.txt").write_text("0 .1 .1 .5 .1 .5 .5\n")
    folder = PhotoFolder(PHOTOS)
    folder.use_annotations(Path("labels"))
    folder.set_classes(["cat", "dog"])
    if way == "edited":
        folder.set_classes(["dog", "cat"])
    else:
        Path("other.txt" if way == "flag" else "photos/segment-work/classes.txt").write_text("dog\ncat\n")
    exported(run, "--classes other.txt" if way == "flag" else "")
    assert Path("set/yolo/classes.txt").read_text() == "dog\ncat\n"
    assert Path("set/yolo/a.txt").read_text().startswith("1 ")


def test_editing_a_list_that_came_from_coco_keeps_its_ids_and_fields(work, run):
    work.label("photos/a.png", "cat")
    work.photo("other/a.png")
    listed = [{"id": 17, "name": "cat", "supercategory": "pet"}, {"id": 18, "name": "dog"}]
    Path("list.json").write_text(json.dumps({"categories": listed}))
    folder = PhotoFolder(PHOTOS)
    folder.use_classes(Path("list.json"))
    folder.set_classes(["dog", "ant", "cat"])
    assert exported(run)["categories"] == [listed[1], {"id": 19, "name": "ant"}, listed[0]]
    PhotoFolder(Path("other")).use_classes(PHOTOS)
    assert PhotoFolder(Path("other")).classes.yolo_names == ["dog", "ant", "cat"]


def test_a_done_photo_whose_boxes_do_not_fit_fails_and_is_no_background(work, run):
    work.label("photos/a.png", "cat")
    work.photo("photos/b.png")
    content = {
        "images": [{"id": 1, "file_name": "b.png", "width": 30, "height": 50}],
        "annotations": [{"image_id": 1, "bbox": [2, 2, 20, 20]}],
    }
    Path("old.json").write_text(json.dumps(content))
    folder = PhotoFolder(PHOTOS)
    folder.use_annotations(Path("old.json"))
    folder.set_done("b.png", True)
    assert "b.png: its annotations are for 30x50" in run("export photos -o set --only yolo", status=2).err
    assert not Path("set/yolo/b.txt").exists()


def test_a_training_set_has_only_numbers_for_ids(work, run):
    work.photo("photos/a.png")
    results = [{"id": "f3", "image_id": "a", "category_id": 1, "segmentation": [[2, 2, 20, 2, 20, 20]]}]
    Path("results.json").write_text(json.dumps(results))
    PhotoFolder(PHOTOS).use_annotations(Path("results.json"))
    run("export photos -o set --training")
    made = json.loads(Path("set/annotations/instances_train.json").read_text())
    ids = [(each["id"], each["source_id"]) for each in made["images"] + made["annotations"]]
    assert ids == [(1, "a"), (1, "f3")]


def test_results_stay_with_the_photos_that_their_coco_file_names(work):
    work.photo("photos/1.png")
    work.photo("photos/2.png")
    content = {"images": [{"id": 1, "file_name": "2.png"}], "categories": [{"id": 4, "name": "cat"}]}
    Path("all.json").write_text(json.dumps(content))
    Path("results.json").write_text(json.dumps([{"image_id": 1, "category_id": 4, "bbox": [2, 2, 9, 9]}]))
    folder = PhotoFolder(PHOTOS)
    folder.use_classes(Path("all.json"))
    folder.use_annotations(Path("results.json"))
    folder.set_classes(["dog", "cat"])
    pictures = PhotoFolder(PHOTOS).annotations().pictures
    assert {name: each.objects[0].category for name, each in pictures.items()} == {"2.png": "cat"}


@pytest.mark.parametrize("category", ["shark, " * 20 + "etc", "a\u200cb"], ids=["long", "unprintable"])
def test_a_class_that_could_be_no_objects_name_outlasts_a_project(work, category):
    session = work.session(work.photo("a.png"))
    add_objects(session, [files.LabelledObject(category).with_mask(work.left)])
    session.save("a.segment")
    assert class_of(segment.Session.load("a.segment").objects[0]) == category


def classes_by_photo():
    return {each.picture.name: each.classes for each in collect_folder(PhotoFolder(PHOTOS)).entries}


def test_a_renamed_class_keeps_its_number_in_projects_and_unedited_annotations(work):
    work.label("photos/a.png", "Shep 1", "dog")
    work.photo("photos/b.png")
    Path("labels").mkdir()
    Path("labels/classes.txt").write_text("shep\ndog\n")
    Path("labels/b.txt").write_text("0 .1 .1 .4 .1 .4 .8\n1 .5 .1 .9 .1 .9 .8\n")
    folder = PhotoFolder(PHOTOS)
    folder.use_annotations(Path("labels"))
    for old, new in (("shep", "ewe"), ("ewe", "sheep")):
        assert folder.rename_class(old, new) == []
    assert classes_by_photo() == {"a.png": ["sheep", "dog"], "b.png": ["sheep", "dog"]}
    folder.rename_class("sheep", "dog")
    assert classes_by_photo() == {"a.png": ["dog", "dog"], "b.png": ["dog", "dog"]}
    assert PhotoFolder(PHOTOS).classes.names == ("sheep", "dog")


def test_a_mask_goes_to_the_photo_that_has_its_whole_name(work):
    Path("masks").mkdir()
    for name, mask in (("face", work.left), ("face_mask", work.right)):
        work.photo(f"photos/{name}.jpg")
        Image.fromarray(mask).save(f"masks/{name}.png")
    folder = PhotoFolder(PHOTOS)
    folder.use_annotations(Path("masks"))
    np.testing.assert_array_equal(folder.open("face.jpg")[0].mask, work.left)
    np.testing.assert_array_equal(folder.open("face_mask.jpg")[0].mask, work.right)
    shutil.copy("masks/face.png", "masks/face-seg.png")
    with pytest.raises(ValueError, match="are masks of face;"):
        folder.use_annotations(Path("masks"))


def test_a_photo_that_changed_during_the_work_is_not_shown_or_exported_unsaid(work):
    work.label("photos/b.png", "cat")
    session = work.session(work.photo("photos/a.png"), "cat")
    Image.open("photos/a.png").resize((100, 60)).save("photos/a.png")
    folder = PhotoFolder(PHOTOS)
    folder.keep("a.png", session)
    opened, warning = folder.open("a.png")
    assert np.array_equal(opened.mask, work.left)
    assert "this is the earlier picture" in warning
    assert folder.open("b.png")[1] == ""
    (note,) = collect_folder(folder).notes
    assert "being labelled: a.png." in note


def test_a_denoised_page_is_no_object():
    session = segment.Session(np.indices((20, 20))[0] < 10)
    session.configure(task="denoise")
    assert session.mask.any()
    assert objects_of(session) == []
