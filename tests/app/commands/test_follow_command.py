import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import segment
from clips import YELLOW, crossing, frame, iou
from segment_app.video.store import MaskStore

BOX = "--frame 2 --box 28,40,68,80 --threads 1"


@pytest.fixture
def masks(tmp_path):
    frames, masks = crossing(5)
    segment.files.write_video(tmp_path / "clip.mkv", frames, 10)
    return masks


def written(folder):
    return [np.array(Image.open(path)) for path in sorted(Path(folder).glob("*.png"))]


def test_it_goes_both_ways_and_writes_every_kind(run, masks):
    coco = pytest.importorskip("pycocotools.coco")
    outputs = "-o masks --cutouts cut --video out.avi --coco a.json --yolo yolo --confidence c.csv"
    run(f"follow clip.mkv {BOX} {outputs} --class ball")
    found = [each == 255 for each in written("masks")]
    assert min(map(iou, found, masks)) > 0.85
    assert [each.shape for each in written("cut")] == [(120, 200, 4)] * 5
    annotations = coco.COCO("a.json").anns.values()
    assert [(each["area"], each["track_id"]) for each in annotations] == [(each.sum(), 1) for each in found]
    assert Path("yolo/00004.txt").read_text().startswith("0 0.")
    assert Path("c.csv").read_text().splitlines()[3] == "2,00002,1.000"

    assert "5 were done before" in run(f"follow clip.mkv {BOX} -o masks --video out.mp4 --fill blue").out
    with segment.files.Video("out.mp4") as video:
        assert (len(video), round(video.rate)) == (5, 10)
        assert np.abs(video[4].pixels[5, 5] - np.array([0, 0, 255])).max() < 12


def test_it_resumes_after_a_kill(run, masks, monkeypatch):
    add, added = MaskStore.add, []

    def add_or_die(store, number, result):
        added.append(number)
        if len(added) == 3:
            raise KeyboardInterrupt
        add(store, number, result)

    monkeypatch.setattr(MaskStore, "add", add_or_die)
    run(f"follow clip.mkv {BOX} --coco a.json", status=1)
    with open(".a.json.masks/.segment-follow.jsonl", "a") as record:
        record.write('{"frame": 4, "conf')
    run(f"follow clip.mkv {BOX} --coco a.json")
    assert added == [2, 3, 4, 4, 1, 0]
    assert len(json.loads(Path("a.json").read_text())["annotations"]) == 5
    assert sorted(path.name for path in Path().iterdir()) == ["a.json", "clip.mkv"]


def test_a_correction_in_one_direction_keeps_the_other_frames(run, masks):
    run(f"follow clip.mkv {BOX} -o masks")
    before = written("masks")
    Image.fromarray(frame((40, 40), (150, 80))[1]).save("two.png")
    again = "follow clip.mkv --frame 3 --direction forward -o masks --threads 1"
    assert "number of objects is 1" in run(f"{again} --mask two.png", status=2).err
    Image.fromarray(masks[3] & (np.arange(200) < 60)).save("masks/00003.png")
    assert "frames 0-2" in run(f"{again} --mask masks/00003.png --confidence c.csv").out
    assert list(map(np.array_equal, before[:4], written("masks"))) == [True, True, True, False]
    assert len(Path("c.csv").read_text().splitlines()) == 1 + 5

    segment.files.write_video("clip.mkv", crossing(3)[0], 10)
    run(f"follow clip.mkv {BOX} --direction forward -o masks")
    assert len(written("masks")) == 1


def test_a_bad_frame_keeps_those_before_it_with_each_objects_number(run):
    Path("frames").mkdir()
    clip = [frame((40 + step, 40), (150, 80 - step, YELLOW)) for step in (0, 4)]
    for number, (pixels, _) in enumerate(clip):
        Image.fromarray(pixels).save(f"frames/f{number}.png")
    Path("frames/f2.png").write_bytes(Path("frames/f1.png").read_bytes()[:999])
    Image.fromarray(clip[0][1]).save("first.png")
    printed = run("follow frames --mask first.png -o masks --threads 1", status=2)
    assert "f2.png is damaged" in printed.err
    first, second = written("masks")
    assert np.array_equal(first, clip[0][1])
    assert all(iou(second == number, clip[1][1] == number) > 0.9 for number in (1, 2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--frame 5 --click 40,60 -o masks", "has frames 0 to 4"),
        (f"{BOX} --video clip.mkv", "would overwrite the input"),
        (f"{BOX} --video a.gif", "end the name in .mp4"),
        (f"{BOX} -o mine", "holds other pictures"),
        (f"{BOX} -o masks --fill red", "--fill has no effect"),
        (f"{BOX} --coco a.json --class a --class b", "2 times for 1"),
    ],
)
def test_a_mistake_is_refused_before_any_frame_is_followed(run, masks, options, message):
    Path("mine").mkdir()
    Path("mine/00000.png").write_bytes(b"mine")
    assert message in run(f"follow clip.mkv {options}", status=2).err
    assert [path.read_bytes() for path in Path().rglob("*.png")] == [b"mine"]
