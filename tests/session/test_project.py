import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import segment

VERSION_1 = Path(__file__).with_name("version-1.segment")


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("projects") / "changed.segment"


def contents(session):
    picture = session.picture
    arrays = [(a.dtype, a.shape, a.tobytes()) for a in (picture.pixels, picture.alpha, session.seeds)]
    return arrays, picture.icc_profile, picture.dpi, session.box, session.settings


def rewritten(path, members=(), **changes):
    """The version 1 file, with some members and some keys of the manifest replaced."""
    with zipfile.ZipFile(VERSION_1) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        parts = {name: source.read(name) for name in source.namelist()}
        parts["project.json"] = json.dumps(json.loads(parts["project.json"]) | changes)
        for name, content in (parts | dict(members)).items():
            if content is not None:
                target.writestr(name, content)
    return path


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def test_a_version_1_file_still_opens():
    session = segment.Session.load(VERSION_1)
    assert session.picture.pixels.shape == (12, 16, 3)
    assert session.picture.pixels[6, 8].tolist() == [200, 60, 50]
    assert (session.picture.alpha[0, 0], session.picture.dpi) == (128, (300, 300))
    assert (session.seeds[6, 8], session.seeds[0, 5], session.box) == (1, 2, (2, 1, 14, 11))
    assert session.settings == segment.SessionSettings(
        "cut", 0.5, 4, 0.1, None, 2.0, (255, 255, 255), True, "full"
    )


@pytest.mark.parametrize("name", ["photo", "scan", "padded"])
def test_a_version_1_file_has_the_mask_that_its_release_showed_and_keeps_it(name, tmp_path):
    shown = np.load(VERSION_1.with_name("version-1-masks.npz"))[name]
    session = segment.Session.load(VERSION_1.with_name(f"version-1-{name}.segment"))
    np.testing.assert_array_equal(session.mask, shown)
    session.save(tmp_path / "new.segment")
    np.testing.assert_array_equal(segment.Session.load(tmp_path / "new.segment").mask, shown)


def test_a_version_1_file_opens_with_a_smoothness_that_no_cut_takes(scratch):
    assert segment.Session.load(rewritten(scratch, settings={"smoothness": 500})).settings.smoothness == 100


def test_a_version_2_file_still_opens():
    session = segment.Session.load(VERSION_1.with_name("version-2.segment"))
    assert (session.mask.sum(), session.mask[1, 1], session.mask[6, 8]) == (44, True, False)
    assert (session.seeds[5, 5], session.unsure.sum(), session.source.name) == (1, 5, "photo.png")
    assert session.settings == segment.SessionSettings(softness=2)
    assert (session.objects[1].name, (session.labels() == 2).sum()) == ("sheep", 9)


def test_a_version_3_file_still_opens():
    session = segment.Session.load(VERSION_1.with_name("version-3.segment"))
    (sheep,) = session.objects
    assert (sheep.name, sheep.category, sheep.fields) == ("Dolly", "sheep", {"iscrowd": 0, "note": "lame"})
    assert session.mask.sum() == session.mask[3:9, 4:12].sum() == 48
    assert session.settings == segment.SessionSettings(faint_ink=0.75)


def test_a_version_3_file_of_a_volume_still_opens():
    session = segment.Session.load(VERSION_1.with_name("version-3-volume.segment"))
    assert (session.volume.spacing, session.volume.unit, session.slice) == ((2, 1, 1), "mm", (1, 5))
    assert session.mask.sum() == 119
    np.testing.assert_array_equal(session.mask, session.volume.voxels == 200)


def test_a_version_3_file_of_a_video_still_opens():
    work = segment.VideoSession.load(VERSION_1.with_name("version-3-video.segment"))
    assert (work.frame, work.states().tolist()) == (2, ["marked", "followed", "followed"])
    assert [work.labels(frame).sum() for frame in range(3)] == [797, 811, 808]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32, np.float64])
@pytest.mark.parametrize("channels", [(), (3,)])
def test_a_project_keeps_the_picture_the_seeds_and_every_setting(tmp_path, dtype, channels):
    values = np.random.default_rng(0).uniform(0, 200, (30, 20, *channels)).astype(dtype).swapaxes(0, 1)
    picture = segment.files.Picture(values, np.ones((20, 30), dtype), b"profile", (72.0, 96.0))
    session = segment.Session(picture, box=(1, 2, 25, 18))
    session.paint([(3, 3), (20, 9)], 1, radius=2)
    session.configure(task="denoise", smoothness=np.float32(3), connectivity=np.int64(4), flip_rate=0.2)
    session.configure(denoise_smoothness=2, softness=0, background="#102030", crop=np.True_)
    session.save(tmp_path / "猫.segment")
    assert contents(segment.Session.load(tmp_path / "猫.segment")) == contents(session)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(*_, **__):
        raise OSError("No space left on device")

    path = tmp_path / "work.segment"
    path.write_bytes(b"old")
    monkeypatch.setattr(np.lib.format, "write_array", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        segment.Session.load(VERSION_1).save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 4, "width": None}, "version 4 project.*upgrade"),
        ({"width": 20_000, "height": 20_000}, "20000x20000.*150 megapixels"),
        ({"width": 17}, r"damaged.*shape \(12, 16\)"),
        ({"box": [0, 0, 99, 5]}, "damaged.*box"),
        ({"padding": " " * 1_100_000}, "the limit is 1048576"),
        ({"members": {"project.json": None}}, "not a project file"),
        ({"members": {"alpha.npy": None}}, "damaged.*lacks 'alpha.npy'"),
        ({"members": {"seeds.npy": npy(np.full((12, 16), 3, np.uint8))}}, "damaged.*seed is 3"),
        ({"members": {"pixels.npy": npy(np.full((12, 16), None))}}, "damaged.*is object"),
    ],
)
def test_a_file_that_cannot_be_read_is_explained(scratch, changes, words):
    with pytest.raises(ValueError, match=words):
        segment.Session.load(rewritten(scratch, **changes))


@settings(max_examples=300)
@given(st.data())
def test_damage_is_refused_or_changes_nothing(scratch, data):
    damaged = bytearray(VERSION_1.read_bytes())
    start = data.draw(st.integers(0, len(damaged) - 1))
    stop = start + data.draw(st.sampled_from([0, 1, 1, 1, 4, len(damaged)]))
    damaged[start:stop] = data.draw(st.binary(min_size=1, max_size=1) | st.binary(max_size=4))
    scratch.write_bytes(damaged)
    try:
        outcome = contents(segment.Session.load(scratch))
    except ValueError as error:
        outcome = str(error)
    assert str(scratch) in outcome or outcome == contents(segment.Session.load(VERSION_1))


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
keys = [
    "version",
    "width",
    "height",
    "dpi",
    "box",
    "settings",
    "smoothness",
    "background",
    "flip_rate",
    "task",
]


@settings(max_examples=200)
@given(st.sampled_from(keys), scalars | st.lists(scalars, max_size=4))
def test_any_value_in_the_manifest_is_refused_or_can_be_saved_again(scratch, key, value):
    change = {key: value} if keys.index(key) <= keys.index("settings") else {"settings": {key: value}}
    try:
        session, message = segment.Session.load(rewritten(scratch, **change)), ""
    except ValueError as error:
        session, message = None, str(error)
    if session is None:
        assert str(scratch) in message
    else:
        session.save(scratch)
        assert contents(segment.Session.load(scratch)) == contents(session)
