import json
from pathlib import Path

import numpy as np
from PIL import Image

import segment


def test_a_folders_work_is_exported_in_every_format_past_a_changed_photo(run, scene):
    Path("segment-work").mkdir()
    for name in ("a.png", "seeds.png"):
        session = segment.Session(segment.files.read_picture(name), source=name)
        session.set_mask(scene.disc)
        session.change_object(0, name="sheep 1")
        session.add_object("sheep/2")
        session.touch_up((5, 5), 1)
        session.save(f"segment-work/{name}.segment", with_picture=False)
    Path("seeds.png").write_bytes(Path("a.png").read_bytes())
    assert "seeds.png, which has changed" in run("export . -o out", status=2).err
    assert sorted(path.relative_to("out").as_posix() for path in Path("out").rglob("[!.]*.*")) == [
        "coco.json", "cutouts/a-1-sheep-1.png", "cutouts/a-2-sheep-2.png", "labels/a.png",
        "yolo/a.txt", "yolo/classes.txt"
    ]  # fmt: skip
    np.testing.assert_array_equal(Image.open("out/labels/a.png"), session.labels())
    assert [each["name"] for each in json.loads(Path("out/coco.json").read_text())["categories"]] == [
        "sheep",
        "sheep/2",
    ]
    run("export segment-work/a.png.segment -o one --only labels")
    assert [path.name for path in Path("one").rglob("[!.]*.*")] == ["a.png"]
