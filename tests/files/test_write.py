import os

import numpy as np
import pytest
from PIL import Image, ImageCms

from segment.files import Picture, check_output, cutout, read_picture, write_cutout, write_mask, write_overlay
from segment.files.disk import atomic_write

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@pytest.fixture
def mask():
    mask = np.zeros((256, 200), bool)
    mask[20:120, 50:130] = True
    return mask


@pytest.mark.parametrize("suffix", ["png", "PNG", "tif", "bmp", "webp", "pgm", "pbm"])
def test_a_mask_is_0_and_255(tmp_path, mask, suffix):
    write_mask(path := tmp_path / f"图 片.{suffix}", mask)
    with Image.open(path) as image:
        assert np.array_equal(image.convert("L"), mask * 255)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp"])
def test_a_mask_keeps_the_dpi(tmp_path, mask, suffix):
    write_mask(tmp_path / f"a.{suffix}", mask, dpi=(300, 600))
    assert read_picture(tmp_path / f"a.{suffix}").dpi == pytest.approx((300, 600), abs=0.05)


@pytest.mark.parametrize("suffix", ["png", "tif", "webp"])
@pytest.mark.parametrize("softness", [0, 1])
def test_nothing_of_the_background_hides_under_transparency(tmp_path, picture, mask, suffix, softness):
    write_cutout(tmp_path / f"a.{suffix}", picture, mask, softness=softness)
    with Image.open(tmp_path / f"a.{suffix}") as image:
        written = np.asarray(image)
    assert not written[written[..., 3] == 0].any()
    assert not written[140:].any()
    assert np.array_equal(written[40:100, 70:110, :3], picture.pixels[40:100, 70:110])
    assert np.array_equal(written, cutout(picture, mask, softness=softness))


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("is_grey", [False, True])
def test_a_cutout_keeps_depth_alpha_profile_and_dpi(tmp_path, mask, suffix, dtype, is_grey):
    samples = np.random.default_rng(0).integers(1, np.iinfo(dtype).max, (256, 200, 4), dtype)
    profile = PROFILE[:16] + b"GRAY" + PROFILE[20:] if is_grey else PROFILE
    picture = Picture(samples[..., 0] if is_grey else samples[..., :3], samples[..., 3], profile, (300, 300))
    write_cutout(tmp_path / f"a.{suffix}", picture, mask, softness=0)
    written = read_picture(tmp_path / f"a.{suffix}")
    assert np.array_equal(written.pixels[mask], picture.pixels[mask])
    assert np.array_equal(written.alpha, picture.alpha * mask)
    assert written.icc_profile == profile
    assert written.dpi == pytest.approx((300, 300), abs=0.05)


def test_a_float_cutout_keeps_its_values_in_tiff(tmp_path, photo, mask):
    picture = Picture(photo * np.float32(3.7))
    write_cutout(tmp_path / "a.tif", picture, mask, softness=0)
    assert np.array_equal(read_picture(tmp_path / "a.tif").pixels, picture.pixels * mask[..., None])


def test_crop_trims_to_the_object(picture, mask):
    assert np.array_equal(
        cutout(picture, mask, softness=0, crop=True)[..., :3], picture.pixels[20:120, 50:130]
    )
    with pytest.raises(ValueError, match="nothing to crop to"):
        cutout(picture, mask & False, softness=0, crop=True)


def test_a_background_colour_shows_through_the_pictures_own_alpha():
    picture = Picture(np.array([[100, 100, 100]], np.uint8), np.array([[255, 51, 255]], np.uint8))
    result = cutout(picture, np.array([[True, True, False]]), softness=0, background=(0, 200, 50))
    assert result.tolist() == [[[100, 100, 100, 255], [20, 180, 60, 255], [0, 200, 50, 255]]]


def test_transparency_in_a_jpeg_is_explained_and_a_background_settles_it(tmp_path, picture, mask):
    with pytest.raises(ValueError, match=r"JPEG has no transparency.*\.png.*--fill"):
        write_cutout(tmp_path / "a.jpg", picture, mask)
    write_cutout(tmp_path / "a.jpg", picture, mask, softness=0, background="white")
    assert read_picture(tmp_path / "a.jpg").pixels[160:].min() > 250


def test_an_overlay_shows_object_outline_and_seeds(tmp_path, picture, mask):
    seeds = np.zeros(mask.shape, np.uint8)
    seeds[200, 10] = 2
    write_overlay(tmp_path / "a.png", picture, mask, seeds)
    shown = read_picture(tmp_path / "a.png").pixels
    assert np.array_equal(shown[mask], picture.pixels[mask])
    assert shown[19, 60].tolist() == [230, 159, 0]
    assert shown[200, 10].tolist() == [0, 114, 178]
    assert shown[130:].mean() < picture.pixels[130:].mean() * 0.75


def test_arrays_that_are_no_mask_are_refused(tmp_path, picture, mask):
    with pytest.raises(ValueError, match=r"holds \[0, 2\]"):
        write_mask(tmp_path / "a.png", mask * 2)
    with pytest.raises(ValueError, match=r"\(200, 256\).*\(256, 200\)"):
        cutout(picture, mask.T)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing/a.png", "there is no folder"),
        ("", "it is a folder"),
        ("a.jpg", "JPEG would blur"),
        ("a.xyz", "end the name in .png"),
        ("a" * 300 + ".png", "cannot write"),
    ],
)
def test_a_bad_output_path_is_explained(tmp_path, name, message):
    with pytest.raises(ValueError, match=message):
        check_output(tmp_path / name, content="mask")


@posix_only
def test_an_input_is_recognised_under_another_name(tmp_path):
    (source := tmp_path / "a.png").touch()
    (tmp_path / "soft.png").symlink_to(source)
    (tmp_path / "hard.png").hardlink_to(source)
    for name in ("a.png", f"../{tmp_path.name}/a.png", "soft.png", "hard.png"):
        with pytest.raises(ValueError, match="would overwrite the input"):
            check_output(tmp_path / name, [source])


def test_an_interrupted_write_changes_nothing(tmp_path):
    def write_half():
        with atomic_write(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    (path := tmp_path / "a.png").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_links(tmp_path, mask):
    (tmp_path / "a.png").touch(mode=0o600)
    (tmp_path / "link.png").symlink_to("a.png")
    write_mask(tmp_path / "link.png", mask)
    assert np.array_equal(read_picture(tmp_path / "a.png").pixels, mask * 255)
    assert (tmp_path / "a.png").stat().st_mode & 0o777 == 0o600
