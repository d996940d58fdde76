import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import segment
from segment.files import read_picture
from segment_app.batch.names import output_names, without_companions
from segment_app.batch.pool import run_in_pool
from segment_app.batch.worker import attempt
from segment_app.jobs import DenoiseJob

DENOISE = "batch in --denoise -o out"


@pytest.fixture
def in_this_process(monkeypatch):
    """Run the real jobs without starting workers, which takes seconds."""
    monkeypatch.setattr(
        "segment_app.batch.run.run_in_pool",
        lambda jobs, workers: ((name, attempt(job, 1)) for name, job in jobs.items()),
    )


def copy(source, *targets):
    for target in map(Path, targets):
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, target)


def written(folder="out"):
    return {
        path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in Path(folder).rglob("*.png")
    }


def test_workers_cut_a_folder_and_carry_on_past_bad_files(run, scene):
    copy("a.png", "in/a.png", "in/a.jpg", "in/é 图片.PNG", "in/lonely.png", "in/notes.txt", "in/._a.png")
    copy("seeds.png", "in/a-seeds.png", "in/É 图片_seeds.png", "in/broken-seeds.png")
    Path("in/broken.jpg").write_text("no picture")
    printed = run("batch in --seeds in -o out --cutouts cutouts --overlays overlays --workers 2", status=2)
    assert set(written()) == {"a.jpg.png", "a.png.png", "é 图片.png"}
    assert set(written()) == set(written("cutouts")) == set(written("overlays"))
    assert all(scene.errors(f"out/{name}") < 10 for name in written())
    assert "3 done, 0 already finished, 2 failed" in printed.out
    assert "notes.txt" in printed.out
    assert "[4/4]" in printed.err
    assert "broken.jpg is not a picture" in printed.err
    assert "add lonely-seeds.png to in" in printed.err


def test_boxes_pair_by_name_or_stem_and_stray_rows_are_reported(run, scene, in_this_process):
    copy("a.png", "in/a.png", "in/deep/b.png", "in/c.png")
    rows = [f"{name};22;5;70;52" for name in ("A.PNG", "deep\\b", "in/c.png", "gone.png")]
    Path("boxes.csv").write_text("\n".join(["Name;Left;Top;Right;Bottom", *rows]), encoding="utf-8-sig")
    assert "match no picture: gone.png" in run("batch in --boxes boxes.csv -o in/out --recursive").out
    assert [scene.errors(f"in/out/{name}.png") < 10 for name in ("a", "deep/b", "c")] == [True] * 3
    assert "0 done, 3 already finished" in run("batch in --boxes boxes.csv -o in/out --recursive").out


def test_seeds_in_their_own_folder_may_share_the_name_but_not_be_two(run, scene, in_this_process):
    copy("a.png", "in/a.jpg", "in/b.jpg")
    copy("seeds.png", "strokes/a.png", "strokes/b.png", "strokes/b.tif")
    assert "both b.png and b.tif" in run("batch in --seeds strokes -o out", status=2).err
    assert scene.errors("out/a.png") < 10


def test_only_what_changed_is_done_again(run, scene, in_this_process):
    copy("noisy.png", "in/a.png", "in/b.png", "in/c.png")
    run(DENOISE)
    before = written()
    Path("out/a.png").unlink()
    Image.fromarray(scene.disc).save("in/b.png")
    assert "2 done, 1 already finished" in run(DENOISE).out
    assert written()["c.png"] == before["c.png"]
    assert scene.errors("out/b.png") < 10
    assert "3 done" in run(DENOISE + " --smoothness 2").out
    assert "3 done" in run(DENOISE + " --smoothness 2 --redo").out
    Path("out/.segment-batch.json").write_text('{"a.png": [')
    assert "3 done" in run(DENOISE + " --smoothness 2").out


def test_an_older_output_does_not_pass_for_a_failed_picture(run, scene, in_this_process):
    copy("noisy.png", "in/a.png")
    run(DENOISE)
    Path("in/a.png").write_text("no picture")
    for _ in range(2):
        assert "0 already finished, 1 failed" in run(DENOISE, status=2).out


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 1)])
def test_a_stopped_batch_leaves_no_worker_and_resumes(run, scene, in_this_process, name, status):
    copy("noisy.png", *(f"in/{number:02}.png" for number in range(6)))
    command = [sys.executable, "-m", "segment_app", *DENOISE.split(), "--workers", "1"]
    # A test run in the background ignores Ctrl-C, and the command would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    signal.signal(signal.SIGINT, previous)
    with process:
        while not written() and process.poll() is None:
            time.sleep(0.002)
        process.send_signal(getattr(signal, name))
        _, errors = process.communicate(timeout=120)  # Workers hold the pipes open for as long as they live.
    assert process.returncode == status
    assert "Traceback" not in errors
    assert not list(Path("out").glob("*.partial"))
    before = written()
    assert f"{6 - len(before)} done, {len(before)} already finished" in run(DENOISE).out
    assert before.items() < written().items()


class Fatal:
    """A job that ends the worker which receives it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_job_that_kills_its_worker_fails_alone(scene, tmp_path):
    sound = DenoiseJob(tmp_path / "noisy.png", None, {}, tmp_path / "clean.png")
    outcomes = dict(run_in_pool({"fatal": Fatal(), "sound": sound}, workers=1))
    assert "died" in outcomes["fatal"].message
    assert outcomes["sound"] == ()
    assert scene.errors(tmp_path / "clean.png") < 60


def test_a_dask_cluster_gives_the_same_result(run, scene):
    distributed = pytest.importorskip("distributed")
    copy("noisy.png", "in/a.png")
    Path("in/empty.png").touch()
    run("denoise noisy.png -o alone.png")
    with distributed.LocalCluster(
        host="127.0.0.1",
        protocol="tcp://",
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        printed = run(DENOISE, "--scheduler", cluster.scheduler_address, status=2)
    assert "1 done, 0 already finished, 1 failed" in printed.out
    assert (read_picture("out/a.png").pixels == read_picture("alone.png").pixels).all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("batch in -o out", "say what to do"),
        ("batch in --denoise -o in", "one of its own"),
        ("batch in --seeds in -o out --cutouts out", "one of its own"),
        ("batch in --denoise -o a.png", "a.png is a file"),
        ("batch missing --denoise -o out", "missing is not a folder"),
        ("batch in/empty --denoise -o out", "holds no pictures"),
        ("batch in --denoise --seeds in -o out", "--seeds has no effect"),
        ("batch in --denoise --recursive -o .", "would overwrite"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(run, scene, line, message):
    copy("noisy.png", "in/x.png", "in/in/x.png")
    Path("in/empty").mkdir()
    before = written(".")
    assert message in run(line, status=2).err
    assert written(".") == before


@given(st.lists(st.from_regex(r"[aA](\.jpg|\.png|\.JPG~2){0,2}\.(jpg|JPG|png)", fullmatch=True), unique=True))
def test_no_two_pictures_share_an_output_even_where_case_is_ignored(names):
    assert len({output.lower() for output in output_names(names).values()}) == len(names)


def test_a_picture_of_seeds_is_not_taken_for_a_seeds_file():
    assert without_companions(["a.jpg", "a-seeds.png", "poppy-seeds.jpg"]) == ["a.jpg", "poppy-seeds.jpg"]


def test_a_bad_setting_is_refused_once_before_any_work(run, scene):
    copy("noisy.png", "in/a.png", "in/b.png")
    assert run(f"{DENOISE} --flip-rate 0.9", status=2).err.count("flip_rate is 0.9") == 1
    assert not Path("out").exists()


def test_a_batch_needs_no_marks_for_the_subject(run, scene, in_this_process):
    copy("a.png", "in/a.png")
    run("batch in --subject --one-bit -o out")
    assert np.mean((read_picture("out/a.png").pixels > 0) != scene.disc) < 0.01


def test_the_summary_names_the_pictures_whose_masks_are_empty(run, scene, in_this_process):
    copy("a.png", "in/a.png")
    segment.files.write_mask("in/blank.png", np.ones((60, 80), bool))
    Path("boxes.csv").write_text("name,left,top,right,bottom\na.png,20,5,70,55\nblank.png,20,5,70,55")
    assert " blank.png: No object was found" in run("batch in --boxes boxes.csv -o out").out


@pytest.mark.parametrize("boxes", ["set.json", "yolo", "set.csv"])
def test_a_detection_set_becomes_a_segmentation_set(run, scene, in_this_process, boxes):
    copy("a.png", "in/a.png")
    Image.fromarray(np.hstack([scene.pixels] * 2)).save("in/a.png")
    annotations = [{"image_id": 9, "category_id": 5, "bbox": [left, 8, 42, 42]} for left in (24, 104)]
    images, categories = (
        [{"id": 9, "file_name": "a.png", "width": 160, "height": 60}],
        [{"id": 5, "name": "0"}],
    )
    Path("set.json").write_text(
        json.dumps({"images": images, "categories": categories, "annotations": annotations})
    )
    Path("set.csv").write_text("name,class,left,top,right,bottom\na.png,0,24,8,66,50\na.png,0,104,8,146,50")
    Path("yolo").mkdir()
    Path("yolo/a.txt").write_text("0 0.28 0.48 0.26 0.7\n0 0.78 0.48 0.26 0.7")
    line = f"batch in --boxes {boxes} -o out --coco masks.json --yolo polygons --cutouts cutouts"
    run(line)
    Path("masks.json").unlink()
    assert "1 already finished" in run(line).out
    assert np.mean(np.array(Image.open("out/a.png")) != np.hstack([scene.disc, 2 * scene.disc])) < 0.005
    made = json.loads(Path("masks.json").read_text())["annotations"]
    ids = (9, 5) if boxes == "set.json" else (1, 1)
    assert [(each["image_id"], each["category_id"]) for each in made] == [ids] * 2
    assert [line[0] for line in Path("polygons/a.txt").read_text().splitlines()] == ["0", "0"]
    assert list(written("cutouts")) in (["a-1.png", "a-2.png"], ["a-2.png", "a-1.png"])


def detections(*annotations, name="a.png"):
    box = {"image_id": 1, "category_id": 1, "bbox": [24, 8, 42, 42]}
    content = {
        "images": [{"id": 1, "file_name": name, "width": 80, "height": 60}],
        "categories": [{"id": 1, "name": "ball"}, {"id": 2, "name": "apple"}],
        "annotations": [box | each for each in annotations],
    }
    Path("set.json").write_text(json.dumps(content))


def test_a_sure_box_keeps_its_object_and_all_that_is_left_out_is_named(run, scene, in_this_process):
    copy("a.png", "in/a.png")
    detections(
        {"id": 4, "score": 0.3, "category_id": 2, "bbox": [35, 18, 20, 20]},
        {"id": 5, "score": 0.9, "category_id": 2, "bbox": [25, 9, 40, 40]},
        {"id": 6, "score": 0.95},
        {"id": 7, "score": 0.1},
        {"id": 8, "iscrowd": 1},
        {"id": 9, "bbox": [1]},
    )
    said = run("batch in --boxes set.json -o out --coco masks.json --min-score 0.2", status=2)
    (made,) = json.loads(Path("masks.json").read_text())["annotations"]
    assert (made["id"], made["score"], made["area"]) == (6, 0.95, pytest.approx(scene.disc.sum(), rel=0.02))
    assert all(words in said.out for words in ("crowds", "under 0.2", "repeat one", "empty objects"))
    assert "annotation 6 (id 9) of a.png" in said.err


def test_a_batch_that_finishes_no_picture_replaces_nothing(run, scene, in_this_process):
    copy("a.png", "in/a.png")
    line = "batch in --boxes set.json -o out --coco masks.json --training set"
    detections({})
    run(line)
    before = Path("masks.json").read_bytes(), Path("set/labels/train/a.txt").read_bytes()
    detections({}, name="z.png")
    assert "no picture in in is named" in run(line, status=2).err
    detections({})
    Path("in/a.png").write_text("damaged")
    run(line, status=2)
    assert (Path("masks.json").read_bytes(), Path("set/labels/train/a.txt").read_bytes()) == before
