from pathlib import Path

import pytest

from segment import files
from segment_app.labelling.pairing import pair, top_of_set


def paired(entries, folder, names, home=None):
    labelled = files.LabelledSet(files.ClassList(), [files.LabelledPicture(name) for name in entries])
    return pair(labelled, Path(folder), names, home and Path(home))


@pytest.mark.parametrize(
    "entry",
    [
        "..\\..\\tool\\upload\\4\\my 1.jpg",
        "/home/someone/photos/My 1.JPG",
        "/data/upload/4/8a3b2c1d-my 1.jpg",
        "/data/local-files/?d=pictures/my%201.jpg",
        "s3://bucket/my%201.jpg?signature=a/b",
        "labels/train/my 1",
    ],
)
def test_a_foreign_path_finds_the_one_picture_of_its_name(entry):
    pairs = paired([entry], "/here/photos", ["my 1.jpg", "other.jpg"])
    assert {name: each.name for name, each in pairs.pictures.items()} == {"my 1.jpg": entry}


@pytest.mark.parametrize(
    ("entries", "folder", "names", "expected"),
    [
        (["train/a", "val/a"], "/set/images/val", ["a.jpg"], {"a.jpg": "val/a"}),
        (["val/a"], "/set/images/train", ["a.jpg"], {}),
        (
            ["x/day1/a.jpg", "x/day2/b.jpg"],
            "/p",
            ["day1/a.jpg", "day1/b.jpg"],
            {"day1/a.jpg": "x/day1/a.jpg"},
        ),
        (
            ["train/labels/a"],
            "/set",
            ["train/images/a.jpg", "valid/images/a.jpg"],
            {"train/images/a.jpg": "train/labels/a"},
        ),
        (["a.jpg"], "/p", ["a.jpg", "old/a.jpg"], {"a.jpg": "a.jpg"}),
        (["a.jpg"], "/p", ["a.jpg", "A.jpg"], {"a.jpg": "a.jpg"}),
        (["139"], "/p", ["000139.jpg", "1390.jpg"], {"000139.jpg": "139"}),
    ],
)
def test_a_namesake_in_another_folder_is_never_taken(entries, folder, names, expected):
    assert {name: each.name for name, each in paired(entries, folder, names).pictures.items()} == expected


@pytest.mark.parametrize(
    ("entries", "names"),
    [(["x/a.jpg", "y/a.jpg"], ["a.jpg"]), (["a.jpg"], ["x/a.jpg", "y/a.jpg"]), (["a"], ["a.jpg", "a.png"])],
)
def test_a_name_that_may_mean_two_pictures_means_neither(entries, names):
    pairs = paired(entries, "/p", names)
    assert (pairs.pictures, list(pairs.ambiguous)) == ({}, names)


LAYOUTS = [
    ("/labels", "day/a.txt", "day/a.jpg"),
    ("/set/labels", "train/a.txt", "images/train/a.jpg"),
    ("/set", "train/labels/a.txt", "train/images/a.jpg"),
    ("/p/masks", "day/one/a_mask.png", "day/one/a.jpg"),
    ("/elsewhere/other", "a.txt", "a.jpg"),
]


@pytest.mark.parametrize(("top", "label", "photo"), LAYOUTS)
def test_labels_in_an_inner_folder_are_for_the_photos_that_it_mirrors(top, label, photo):
    file = Path(top, label)
    names = sorted({photo, "a.jpg", "val/a.jpg", "masks/day/one/a_mask.png"})
    assert top_of_set(file, Path("/p"), names) == Path(top).resolve()
    assert list(paired(["a"], "/p", names, home=file.parent).pictures) == [photo]
