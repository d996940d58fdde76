import json

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pycocotools.coco import COCO

from energies import rngs
from segment import files

shapes = st.sampled_from([(1, 1), (1, 9), (8, 7), (300, 200)])


def blotches(rng, shape):
    """Labels 0 to 2, with holes and separate parts."""
    return cv2.resize(
        rng.integers(3, size=(8, 7), dtype=np.uint8), shape[::-1], interpolation=cv2.INTER_NEAREST
    )


@pytest.mark.filterwarnings("ignore:__array__ implementation")  # pycocotools's own.
@given(rngs, shapes)
def test_pycocotools_reads_every_mask_back_pixel_for_pixel(tmp_path_factory, rng, shape):
    path, labels = tmp_path_factory.getbasetemp() / "coco.json", blotches(rng, shape)
    files.write_coco(
        path, [files.Labelled("é.jpg", labels, ["sheep", "dog", "absent"])], categories={"dog": 18}
    )
    coco = COCO(path)
    assert len(coco.anns) == len(set(labels.ravel()) - {0})
    for each in coco.anns.values():
        mask = labels == {19: 1, 18: 2}[each["category_id"]]
        np.testing.assert_array_equal(coco.annToMask(each), mask)
        assert each["area"] == mask.sum()


@given(rngs, shapes)
def test_a_yolo_polygon_fills_to_its_mask_but_for_the_lines_that_join_its_parts(tmp_path_factory, rng, shape):
    path, labels = tmp_path_factory.getbasetemp() / "a.txt", blotches(rng, shape)
    files.write_yolo(path, labels, [4, 0])
    for number, *shares in map(str.split, path.read_text().splitlines()):
        corners = (np.array(shares, float).reshape(-1, 2) * shape[::-1]).astype(np.int32)
        filled, mask = (
            cv2.fillPoly(np.zeros(shape, np.uint8), [corners], 1) > 0,
            labels == {"4": 1, "0": 2}[number],
        )
        assert filled[mask].all()
        assert not cv2.erode((filled & ~mask).view(np.uint8), np.ones((4, 4), np.uint8), borderValue=0).any()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_three_formats_give_the_same_boxes(tmp_path, encoding):
    (tmp_path / "yolo").mkdir()
    annotations = [
        {"image_id": 7, "category_id": 3, "bbox": [10, 20, 30, 40]},
        {"image_id": 7, "category_id": 3, "bbox": [0, 0, 9, 9], "iscrowd": 1},
        {"image_id": 7, "category_id": 3, "bbox": [50, 0, 50, 50]},
    ]
    coco = {
        "images": [{"id": 7, "file_name": "a"}],
        "categories": [{"id": 3, "name": "ewe"}],
        "annotations": annotations,
    }
    for name, text in {
        "set.json": json.dumps(coco),
        "set.csv": "name,Class,left,top,right,bottom\na,ewe,10,20,40,60\na,ewe,50,0,100,50",
        "yolo/classes.txt": "ram\r\newe\r\n",
        "yolo/a.txt": "1 0.25 0.4 0.3 0.4 0.93\r\n\r\n1\t.5 0 1 0 1 .5\r\n",
    }.items():
        (tmp_path / name).write_bytes(text.encode(encoding))
    for name in ("set.json", "set.csv", "yolo"):
        found = files.read_detections(tmp_path / name).boxes["a"]
        assert [each.category for each in found] == ["ewe", "ewe"]
        sides = [np.multiply(each.sides, 100 if each.is_relative else 1) for each in found]
        np.testing.assert_allclose(sides, [(10, 20, 40, 60), (50, 0, 100, 50)], atol=1e-9)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", "{\n[", "line 2"),
        ("a.json", "[]", "no COCO file"),
        ("a.json", '{"images": []}', "lacks 'annotations'"),
        ("a.json", '{"images": [], "annotations": [{"bbox": [NaN, 1, 2, 3]}]}', r"a bbox is \[nan"),
        (
            "a.json",
            '{"images": [{"id": 1, "file_name": "\\ufffd.jpg"}], "annotations": []}',
            "unknown encoding",
        ),
        ("a.TXT", "0 0.5", "line 1: expected"),
        ("a.txt", "0 0.5 0.5 0.1", "line 1: expected"),
        ("a.txt", "\n0 0,5 0,5 0,1 0,1", "line 2: expected"),
        ("a.txt", "0 50 50 10 10", "shares of the picture"),
    ],
)
def test_a_faulty_set_is_refused_with_the_place(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=message):
        files.read_detections(tmp_path / name if name.endswith("json") else tmp_path)
