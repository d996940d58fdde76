import json

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pycocotools import mask as coco_mask
from pycocotools.coco import COCO

from energies import rngs
from segment import files

pytestmark = pytest.mark.filterwarnings("ignore:__array__ implementation")  # pycocotools's own.

IMAGE = {"id": 1, "file_name": "a.jpg", "width": 20, "height": 10}
BOX = {"id": 1, "image_id": 1, "category_id": 1, "bbox": [2, 3, 4, 5]}


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return path

    return write


def coco(*annotations, images=(IMAGE,), categories=({"id": 1, "name": "ball"},), **more):
    return {"images": images, "categories": categories, "annotations": annotations, **more}


def speckles(rng):
    """With holes, islands in holes, and pixels that touch only at a corner."""
    mask = rng.random((12, 15)) < rng.uniform(0.1, 0.9)
    mask[0, 0] = True
    return mask


def one_object(mask):
    picture = files.LabelledPicture("a.png", mask.shape, [files.LabelledObject("cat").with_mask(mask)])
    return files.LabelledSet(files.ClassList(["cat"]), [picture])


@given(rngs, st.sampled_from([None, 0]))
def test_exact_coco_masks_come_back_whole_here_and_in_pycocotools(tmp_path_factory, rng, tolerance):
    path, mask = tmp_path_factory.getbasetemp() / "exact.json", speckles(rng)
    files.write_coco(path, one_object(mask), tolerance=tolerance)
    theirs = COCO(path)
    np.testing.assert_array_equal(theirs.annToMask(theirs.anns[1]), mask)
    np.testing.assert_array_equal(files.read_set(path).pictures[0].objects[0].mask(mask.shape), mask)


@given(rngs, st.sampled_from([0.5, 1, 3]))
def test_polygons_err_only_within_their_tolerance_of_the_outline(tmp_path_factory, rng, tolerance):
    path = tmp_path_factory.getbasetemp() / "rough.json"
    mask = cv2.resize(speckles(rng).astype(np.float32), (150, 120), interpolation=cv2.INTER_CUBIC) > 0.5
    files.write_coco(path, one_object(mask), tolerance=tolerance)
    theirs = COCO(path)
    padded = np.pad(mask, 1)
    depth = sum(cv2.distanceTransform(side.view(np.uint8), cv2.DIST_L2, 0) for side in (padded, ~padded))
    # The depth is to the centre of a pixel across the outline, up to half a diagonal beyond it.
    assert depth[1:-1, 1:-1][theirs.annToMask(theirs.anns[1]) != mask].max(initial=0) <= tolerance + 0.71


@given(rngs)
def test_foreign_polygons_are_filled_as_pycocotools_fills_them_but_at_the_outline(tmp_path_factory, rng):
    path, corners = tmp_path_factory.getbasetemp() / "foreign.json", rng.uniform(-9, 70, 10).round(2).tolist()
    image = IMAGE | {"width": 60, "height": 50}
    path.write_text(json.dumps(coco(BOX | {"segmentation": [corners]}, images=[image])))
    ours = files.read_set(path).pictures[0].objects[0].mask((50, 60))
    theirs = coco_mask.decode(coco_mask.frPyObjects([corners], 50, 60))[..., 0]
    outline = np.reshape(corners, (-1, 1, 2)).astype(np.float32)
    for row, column in np.argwhere(ours != theirs):
        assert abs(cv2.pointPolygonTest(outline, (column + 0.5, row + 0.5), True)) < 0.5


def test_ids_and_foreign_fields_survive_and_a_repeated_id_is_replaced(write, tmp_path):
    square = {"segmentation": [[2, 3, 6, 3, 6, 8, 2, 8]], "id": "47", "category_id": "9", "image_id": 5.0}
    content = coco(
        BOX | square | {"attributes": {"occluded": True}, "score": "0.5", "iscrowd": "0"},
        BOX | square,
        images=[IMAGE | {"id": "5", "width": "20", "license": 3}],
        categories=[{"id": 9, "name": "ball", "supercategory": "toy"}, {"id": 0, "name": "sun"}],
        info={"year": 2020},
    )
    labelled = files.read_set(write("a.json", content))
    assert [(each.name, each.number) for each in labelled.classes] == [("sun", 0), ("ball", 1)]
    files.write_coco(tmp_path / "b.json", labelled)
    made = json.loads((tmp_path / "b.json").read_text())
    first, second = made["annotations"]
    assert (first["id"], second["id"], first["category_id"], first["area"]) == (47, 48, 9, 20)
    assert (first["attributes"], first["score"], first["iscrowd"]) == ({"occluded": True}, 0.5, 0)
    assert (made["images"], made["info"]) == ([IMAGE | {"id": 5, "license": 3}], {"year": 2020})
    assert made["categories"][1]["supercategory"] == "toy"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"bbox": []}, "neither a bbox nor a segmentation"),
        ({"bbox": [1, 2, -3, 4]}, "give [left, top, width, height]"),
        ({"bbox": [0.1, 0.2, 0.3, 0.4]}, "not fractions"),
        ({"image_id": 7}, "image_id is 7, which no image has"),
        ({"score": "high"}, "score is 'high'"),
        ({"segmentation": [[1, 2, 3, 4, 5, 6, 7]]}, "odd count"),
        ({"bbox": None, "segmentation": {"size": [10, 20], "counts": [5, 5]}}, "cover 10 pixels"),
    ],
)
def test_one_bad_annotation_fails_alone_and_is_named(write, change, cause):
    labelled = files.read_set(write("a.json", coco(BOX | {"id": 4711} | change, BOX)))
    (fault,) = labelled.faults + labelled.pictures[0].faults
    assert "annotation 1 (id 4711)" in fault
    assert cause in fault
    assert [each.sides for each in labelled.pictures[0].objects] == [(2, 3, 6, 8)]


def test_a_list_of_results_is_named_by_the_file_whose_ids_it_has(write):
    results = write("results.json", [BOX | {"score": 0.9}])
    for classes, expected in ((None, ("1", "1")), (write("a.json", coco()), ("a.jpg", "ball"))):
        labelled = files.read_set(results, classes=classes)
        (picture,) = labelled.pictures
        assert (picture.name, picture.objects[0].category) == expected
        assert [each.id for each in labelled.classes] == [1]


@pytest.mark.parametrize(
    ("lines", "fields"),
    [
        ("1.0e+00 .5 .5 .2 .2", {}),
        ("1 .5 .5 .2 .2 .9", {"score": 0.9}),
        ("1 .5 .5 .2 .2 7", {"track_id": 7}),
        ("1 .5 .5 .2 .2 .9 1\n1 .5 .5 .2 .2 .9 2", {"score": 0.9, "track_id": 1}),
        ("1 .4 .4 .6 .4 .6 .6 .9", {"score": 0.9}),
        ("1 .4 .4 .6 .4 .6 .6 .4 .6 .9 12", {"score": 0.9, "track_id": 12}),
        ("1 .5 .5 .2 .2 .5 .45 2 0 0 0", {"yolo_keypoints": [0.5, 0.45, 2, 0, 0, 0]}),
    ],
)
def test_yolo_lines_keep_their_scores_tracks_and_keypoints_out_of_the_box(write, lines, fields):
    first = files.read_set(write("labels/a.txt", lines).parent).pictures[0].objects[0]
    assert (first.category, first.fields) == ("1", fields)
    np.testing.assert_allclose(first.sides, (0.4, 0.4, 0.6, 0.6))


@pytest.mark.parametrize("line", ["0 .5 .5 .2 .2 .9 1", "0 .5 .5 .2 .2 .45 .45 .55 .45 .5 .55"])
def test_a_yolo_line_with_two_readings_is_refused_until_the_set_says_which(write, line):
    folder = write("set/labels/a.txt", line).parent
    assert "line 1: it may" in files.read_set(folder).pictures[0].faults[0]
    write("set/data.yaml", f"names: [a]\nkpt_shape: [{(len(line.split()) - 5) // 2}, 2]")
    np.testing.assert_allclose(files.read_set(folder).pictures[0].objects[0].sides, (0.4, 0.4, 0.6, 0.6))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("data.yaml", "nc: 2\nnames: [no, 007]"),
        ("coco8.yml", "names:\n  1: 007\n  0: no  # a sign"),
        ("obj.names", "no\n007\n\n"),
        ("train/labels/labels.txt", "no\n\n007"),
    ],
)
def test_a_yolo_sets_classes_are_found_and_its_other_texts_passed_over(write, tmp_path, name, text):
    write(f"set/{name}", text)
    write("set/train/labels/README.roboflow.txt", "Exported today")
    write("set/train/labels/test.txt", "1 .5 .5 .2 .2\nnonsense")
    labelled = files.read_set(tmp_path / "set/train/labels")
    (picture,) = labelled.pictures
    assert (labelled.classes.names, picture.objects[0].category, len(picture.faults)) == (
        ("no", "007"),
        "007",
        1,
    )


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("classes.txt", "a\nb\n\nc", "line 3: a blank line"),
        ("data.yaml", "nc: 3\nnames: [a, b]", "nc is '3' but 2"),
        ("data.yaml", "names: [a", "line 1"),
        ("a.json", '{"categories": [{"id": 1, "name": "a"}, {"id": "1", "name": "b"}]}', "category id 1"),
    ],
)
def test_a_list_whose_numbers_are_in_doubt_is_refused(write, name, text, message):
    with pytest.raises(ValueError, match=message):
        files.read_classes(write(name, text))


def test_class_numbers_stay_as_they_were_read(write):
    assert files.ClassList(["crane", "duck", "crane"]).names == ("crane", "duck", "crane (2)")
    table = write("a.csv", "name,left,top,right,bottom,class\na,1,1,5,5,10\na,2,2,6,6,2\na,2,x,6,6,3")
    labelled = files.read_set(table)
    assert [(each.number, each.id) for each in labelled.classes] == [(2, 3), (10, 11)]
    assert "line 4: top is 'x'" in labelled.pictures[0].faults[0]
    named = files.read_set(table, classes=files.ClassList("abcdefghijk"))
    assert [each.category for each in named.pictures[0].objects] == ["k", "c"]


def test_typing_completes_a_class():
    classes = files.ClassList.of(["zebra", "Élan", "bush", "sheep", "fox"])
    assert classes.names == ("bush", "Élan", "fox", "sheep", "zebra")
    assert (classes.completions("SH"), classes.find("élan "), classes.find("she")) == (
        ["sheep", "bush"],
        "Élan",
        None,
    )


def test_a_label_with_no_class_is_refused(tmp_path):
    with pytest.raises(ValueError, match="reach 255, but there are 1 classes"):
        files.write_yolo(tmp_path / "a.txt", np.uint8([[0, 255]]), [0])


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("classes.txt", "{}"),
        ("data.yaml", "names: [{}]"),
        ("a.json", '{{"categories": [{{"id": 1, "name": "{}"}}]}}'),
    ],
)
def test_a_class_is_read_as_it_would_be_typed(write, name, form):
    text = form.format("cafe\N{COMBINING ACUTE ACCENT}\N{NO-BREAK SPACE}noir")
    assert files.read_classes(write(name, text)).names == ("café noir",)


def test_a_class_keeps_its_name_under_a_heading_of_the_same_name(write):
    listed = [
        {"id": 0, "name": "dogs", "supercategory": "none"},
        {"id": 1, "name": "dogs", "supercategory": "dogs"},
    ]
    assert files.read_classes(write("a.json", json.dumps({"categories": listed})))["dogs"].id == 1


def test_a_result_for_image_139_point_0_is_for_picture_139(write):
    results = [{"image_id": each, "bbox": [1, 2, 3, 4]} for each in (139.0, "007")]
    pictures = files.read_set(write("a.json", json.dumps(results))).pictures
    assert [each.name for each in pictures] == ["139", "007"]


def test_a_row_with_no_class_is_named_and_moves_no_number(write):
    table = "name,left,top,right,bottom,class\na,1,2,3,4,sheep\na,2,3,4,5,ant\nTotal,3,5,7,9,\n"
    labelled = files.read_set(write("a.csv", table))
    assert labelled.classes.names == ("ant", "sheep", "object")
    assert "the first for Total" in labelled.notes[0]


@pytest.mark.parametrize(
    ("place", "paths", "label"),
    [
        ("code", "path: ../set\ntrain: images/train\nval: [images/val]", "labels/train/a"),
        ("code", "train: ../set/train/images", "../set/train/labels/a"),
        ("set", "train: ../train/images\nval: ../valid/images", "train/labels/a"),
        ("set", "path: ../original\ntrain: train.txt", "labels/train/a"),
    ],
)
def test_a_data_yaml_leads_to_its_own_labels_and_not_to_predictions(write, place, paths, label):
    write(f"set/{label}.txt", "0 .5 .5 .2 .2")
    write("original/labels/train/a.txt", "1 .5 .5 .2 .2")
    write(f"{place}/runs/predict/labels/a.txt", "1 .5 .5 .2 .2")
    (picture,) = files.read_set(write(f"{place}/data.yaml", f"{paths}\nnames: [cat, dog]")).pictures
    assert (picture.name, picture.objects[0].category) == (label, "cat")


@pytest.mark.parametrize("zero", [0, "0"])
def test_cvats_painted_masks_are_no_crowds_and_its_turned_boxes_are_turned(write, zero):
    painted = BOX | {"iscrowd": 1, "segmentation": {"size": [10, 20], "counts": [23, 5, 172]}}
    records = [
        painted | {"attributes": {"occluded": False}},
        painted | {"attributes": {"occluded": False, "is_crowd": True}},
        BOX | {"segmentation": [], "attributes": {"occluded": False, "rotation": 90.0}},
    ]
    labelled = files.read_set(write("a.json", coco(*records, licenses=[{"name": "", "id": zero, "url": ""}])))
    objects = labelled.pictures[0].objects
    assert [each.is_crowd for each in objects] == [False, True, False]
    assert objects[2].sides == pytest.approx((1.5, 3.5, 6.5, 7.5))
    assert "single objects: 1" in labelled.notes[0]
    assert files.read_set(write("b.json", coco(*records))).pictures[0].objects[0].is_crowd


def test_results_in_the_ids_of_coco_itself_are_not_named_by_a_list_without_its_gaps(write):
    results = write("results.json", [BOX | {"category_id": number} for number in (18, 85)])
    with pytest.raises(ValueError, match="skip numbers"):
        files.read_set(results, classes=files.ClassList(f"class {number}" for number in range(80)))


def test_a_category_whose_name_is_null_goes_by_its_id(write):
    path = write("a.json", coco(BOX, categories=[{"id": 1, "name": None}]))
    assert files.read_set(path).classes.names == ("1",)
