import json
from pathlib import Path

import cv2
import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import segment
from segment_app.labelling.photo_folder import PhotoFolder
from segment_app.labelling.split import split


def listed(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("[!.]*.*"))


def test_class_numbers_do_not_depend_on_the_order_of_appearance(work, run):
    work.label("one/a.png", "dog", "cat")
    work.label("two/a.png", "Dog")
    Path("classes.txt").write_text("ant\ndog\ncat\n")
    run("export one -o sorted --only yolo")
    assert [line[0] for line in Path("sorted/yolo/a.txt").read_text().splitlines()] == ["1", "0"]
    run("export two -o given --only yolo --only coco --classes classes.txt")
    assert Path("given/yolo/a.txt").read_text()[0] == "1"
    assert json.loads(Path("given/coco.json").read_text())["annotations"][0]["category_id"] == 2


def test_a_training_set_reads_back_with_its_masks_classes_and_empty_pictures(work, run):
    work.label("photos/a.png", "no", "007")
    work.label("photos/images/b.bmp", "no")
    work.photo("photos/nothing.jpg")
    work.photo("photos/unseen.jpg")
    PhotoFolder(Path("photos")).set_done("nothing.jpg", True)
    assert "photos with no work: unseen.jpg" in run("export photos -o set --training --polygons 0").out
    described = yaml.safe_load(Path("set/data.yaml").read_text())
    assert described == {"train": "images/train", "val": "images/val", "names": {0: "007", 1: "no"}}
    assert sorted(Path(name).name for name in listed("set/images")) == ["a.png", "b.png", "nothing.jpg"]
    from_coco = [
        each for path in Path("set/annotations").iterdir() for each in segment.files.read_set(path).pictures
    ]
    for pictures in (segment.files.read_set("set/data.yaml").pictures, from_coco):
        objects = {Path(each.name).stem: each.objects for each in pictures}
        assert {name: [each.category for each in found] for name, found in objects.items()} == {
            "a": ["no", "007"], "b": ["no"], "nothing": []
        }  # fmt: skip
        np.testing.assert_array_equal(objects["a"][1].mask((30, 50)), work.right)


def test_a_turned_photo_is_written_upright_and_a_plain_one_is_copied(work, run):
    exif = Image.Exif()
    exif[0x0112] = 6
    work.photo("photos/turned.jpg", exif=exif)
    work.photo("photos/plain.jpg")
    folder = PhotoFolder(Path("photos"))
    for name in folder.names:
        folder.set_done(name, True)
    run("export photos -o set --training --validation 0")
    with Image.open("set/images/train/turned.jpg") as image:
        assert (image.size, dict(image.getexif())) == ((30, 50), {})
    assert Path("set/images/train/plain.jpg").read_bytes() == Path("photos/plain.jpg").read_bytes()


@given(st.lists(st.from_regex(r"[a-z]{1,4}\.jpg", fullmatch=True), unique=True, min_size=2, max_size=20))
def test_adding_photos_moves_none_and_no_part_is_empty(names):
    pinned, before = {}, {}
    for count in range(2, len(names) + 1):
        parts = split(names[:count], 0.2, pinned)
        assert before.items() <= parts.items()
        assert set(parts.values()) == {"train", "val"}
        before = parts


def test_the_split_has_the_share_that_was_asked_for_unless_folders_give_it():
    parts = split([f"IMG_{number}.jpg" for number in range(5000)], 0.2, {})
    assert list(parts.values()).count("val") == pytest.approx(1000, abs=90)
    given_parts = {"train/a.jpg": "train", "valid/images/b.jpg": "val", "test/c.jpg": "test"}
    assert split(list(given_parts), 0.9, {}) == given_parts


def test_a_second_export_removes_its_own_stale_files_and_names_the_others(work, run):
    for name, category in (("a", "cat"), ("b", "dog"), ("c", "dog")):
        work.label(f"photos/{name}.png", category)
    line = "export photos -o set --training --only yolo --only cutouts"
    run(line)
    Path("set/yolo/mine.txt").write_text("mine")
    Path("set/yolo/c.txt").write_text("changed by its user")
    for name in "ac":
        Path(f"photos/segment-work/{name}.png.segment").unlink()
    said = run(line).out
    assert "left as they were: yolo/c.txt, yolo/mine.txt" in said
    assert "numbers have changed since the last export here: dog" in said
    assert [Path(name).name for name in listed("set") if not name.startswith("annotations")] == [
        "b-1-dog.png", "data.yaml", "b.png", "b.txt", "b.txt", "c.txt", "classes.txt", "mine.txt"
    ]  # fmt: skip


def test_a_training_set_replaces_no_file_that_it_did_not_write(work, run):
    work.label("photos/a.png", "cat")
    Path("set").mkdir()
    Path("set/data.yaml").write_text("mine")
    assert "no export wrote" in run("export photos -o set --training", status=2).err
    assert (listed("set"), Path("set/data.yaml").read_text()) == (["data.yaml"], "mine")


def test_an_export_in_which_everything_fails_replaces_nothing(work, run):
    work.label("photos/a.png", "cat")
    run("export photos -o set")
    before = {name: Path("set", name).read_bytes() for name in listed("set")}
    Path("photos/a.png").unlink()
    assert "nothing was written" in run("export photos -o set", status=2).err
    assert {name: Path("set", name).read_bytes() for name in listed("set")} == before


def test_the_summary_names_empty_objects_and_photos_that_are_not_done(work, run):
    work.label("photos/a.png", "cat", "cat 2", "ghost")
    work.label("photos/b.png", "dog")
    PhotoFolder(Path("photos")).set_done("b.png", False)
    said = run("export photos -o set --only coco").out
    assert "3 (cat 2, dog 1)" in said
    assert "empty objects: a.png object 3 (ghost)" in said
    assert "objects may be missing: b.png" in said
    assert "not marked done: b.png" in run("export photos/segment-work -o set --only coco --done").out
    assert len(json.loads(Path("set/coco.json").read_text())["images"]) == 1


def test_saved_projects_go_by_their_photos_names(work, run):
    Path("saved").mkdir()
    for number, name in enumerate(("x/a.png", "y/a.png", "y/frame.001.png")):
        work.session(work.photo(name), "cat").save(f"saved/{number}.segment")
    run("export saved -o set --only yolo")
    assert listed("set/yolo") == ["classes.txt", "frame.001.txt", "x/a.txt", "y/a.txt"]


def test_pictures_that_a_trainer_would_rewrite_or_read_in_16_bits_are_not_just_copied(work, run):
    phone = work.photo("photos/phone.jpg")
    phone.write_bytes(phone.read_bytes() + b"a motion photo's film")
    cv2.imwrite("photos/deep.png", np.full((30, 50, 3), 257 * 200, np.uint16))
    for name in ("phone.jpg", "deep.png"):
        PhotoFolder(Path("photos")).set_done(name, True)
    run("export photos -o set --training --validation 0")
    assert Path("set/images/train/phone.jpg").read_bytes() == phone.read_bytes() + b"\xff\xd9"
    assert cv2.imread("set/images/train/deep.png", cv2.IMREAD_UNCHANGED)[0, 0].tolist() == [200] * 3


def test_a_training_set_is_not_written_among_its_own_photos(work, run):
    work.label("images/a.png", "cat")
    assert "among the photos" in run("export images -o . --training", status=2).err
    assert PhotoFolder(Path("images")).names == ["a.png"]


def test_the_summary_names_a_file_of_the_users_that_was_replaced(work, run):
    work.label("photos/a.png", "cat")
    run("export photos -o out --only yolo")
    assert "replaced" not in run("export photos -o out --only yolo").out
    Path("out/yolo/a.txt").write_text("mine")
    assert "written them: yolo/a.txt" in run("export photos -o out --only yolo").out


def test_the_summary_keeps_counts_apart_from_names_and_warns_of_the_id_0(work, run):
    work.label("photos/a.png", "30")
    Path("list.json").write_text(json.dumps({"categories": [{"id": 0, "name": "30"}]}))
    said = run("export photos -o set --training --classes list.json").out
    assert "1 (30: 1)" in said
    assert "30 keeps the COCO id 0" in said


def test_a_batch_names_stale_cutouts_and_takes_no_other_folder_for_background(work, run):
    for name in ("photos/train/a.png", "photos/val/a.png", "cutouts/train/a-2.png"):
        work.photo(name)
    Path("labels/train").mkdir(parents=True)
    Path("labels/train/a.txt").write_text("0 .24 .5 .4 .7")
    line = "batch photos -r --boxes labels/train -o out --cutouts cutouts --yolo yolo --model plain"
    said = run(line, status=2)
    assert "val/a.png: nothing says where" in said.err
    assert "left as they were: a-2.png" in said.out
    assert listed("yolo") == ["classes.txt", "train/a.txt"]


def test_numbers_that_differ_from_those_of_an_export_with_no_record_are_named(work, run):
    work.label("photos/a.png", "dog", "cat")
    Path("out/yolo").mkdir(parents=True)
    Path("out/yolo/classes.txt").write_text("dog\ncat\n")
    assert "since the last export here: dog, cat" in run("export photos -o out --only yolo").out
