"""Sound files from other tools are read right, and only damaged ones are called damaged."""

import io
import itertools
import os
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, PngImagePlugin
from scipy import ndimage

import segment
from segment import files
from segment.files.pictures import decode_heif
from segment.files.quiet import quietly

ROWS, COLUMNS = np.mgrid[:60, :80]
RADIUS = np.hypot(ROWS - 30, COLUMNS - 30)
DISC, OTHER, RING = RADIUS < 15, np.hypot(ROWS - 30, COLUMNS - 66) < 8, (RADIUS >= 15) & (RADIUS < 18)
PHOTO = np.random.default_rng(0).integers(0, 256, (60, 80, 3), np.uint8)


def saved(folder, values, palette=None, name="file.png"):
    image = Image.fromarray(values)
    if palette:
        image.putpalette(palette)
    image.save(folder / name)
    return folder / name


@pytest.mark.parametrize(
    ("dtype", "first", "second", "void", "palette"),
    [
        ("u1", 1, 2, 0, None),
        ("u1", 15, 7, 255, None),
        ("u1", 38, 75, 255, None),
        ("u2", 300, 2001, 0, None),
        ("u2", 1, 2, 255, None),
        ("u2", 1, 2, 65535, None),
        ("u1", 1, 2, 255, [0, 0, 0, 128, 0, 0, 0, 128, 0] + [224, 224, 192] * 253),
    ],
)
def test_masks_of_numbers_are_read_by_their_labels(tmp_path, dtype, first, second, void, palette):
    path = saved(tmp_path, (first * DISC + second * OTHER + void * RING).astype(dtype), palette)
    undecided = 0.5 * RING * (void > 0)
    np.testing.assert_array_equal(files.read_prior(path, PHOTO), (DISC | OTHER) + undecided)
    np.testing.assert_array_equal(files.read_prior(path, PHOTO, label=second), OTHER + undecided)
    np.testing.assert_array_equal(files.read_seed_masks(PHOTO, object_mask=path), DISC | OTHER)
    np.testing.assert_array_equal(files.read_seed_masks(PHOTO, object_mask=path, label=first), DISC)
    with pytest.raises(ValueError, match="no pixel has the label 99; the mask holds 0, "):
        files.read_prior(path, PHOTO, label=99)


def test_many_instances_are_no_shades_and_shades_are_no_instances(tmp_path):
    cells = ((ROWS // 6 * 14 + COLUMNS // 6 + 1) * (ROWS % 6 > 0) * (COLUMNS % 6 > 0)).astype(np.uint8)
    np.testing.assert_array_equal(files.read_prior(saved(tmp_path, cells), PHOTO), cells > 0)
    for peak, blur in ((255, 1), (255, 6), (180, 3)):
        soft = np.rint(ndimage.gaussian_filter(DISC * float(peak), blur)).astype(np.uint8)
        np.testing.assert_allclose(files.read_prior(saved(tmp_path, soft), PHOTO), soft / 255, atol=1e-6)


def test_an_even_alpha_adds_nothing_to_a_mask(tmp_path):
    path = saved(tmp_path, np.dstack([DISC * np.uint8(255)] * 3 + [np.full(DISC.shape, 128, np.uint8)]))
    np.testing.assert_array_equal(files.read_prior(path, PHOTO), DISC)


@pytest.mark.parametrize("grey", [51, 102, 153, 200])
def test_a_trimap_may_have_any_grey(tmp_path, grey):
    trimap = np.select([RADIUS < 10, RADIUS < 20], [255, grey]).astype(np.uint8)
    expected = np.select([trimap == 255, trimap == 0], [1, 2])
    np.testing.assert_array_equal(files.read_seeds(saved(tmp_path, trimap), PHOTO), expected)


def test_a_grabcut_mask_is_named(tmp_path):
    with pytest.raises(ValueError, match="grabCut"):
        files.read_seeds(
            saved(tmp_path, np.select([RADIUS < 4, DISC, ROWS < 3], [1, 3, 0], 2).astype("u1")), PHOTO
        )


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "zstd", "packbits"])
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
def test_every_layout_of_tiff_keeps_its_values_alpha_and_dpi(tmp_path, dtype, compression):
    white = 1 if dtype[0] == "f" else np.iinfo(dtype).max
    for channels, planar, alpha in itertools.product(
        (1, 3), (False, True), (None, "unassalpha", "assocalpha")
    ):
        colours = (PHOTO[:9, :7, :channels] / 255 * white).astype(dtype)
        opacity = np.full((9, 7, 1), white / 3).astype(dtype)
        stored = colours if alpha != "assocalpha" else (colours / 3).astype(dtype)
        stored = np.dstack([stored, opacity]) if alpha else stored
        layout = {"planarconfig": "separate" if planar else "contig"} if stored.shape[2] > 1 else {}
        tifffile.imwrite(
            tmp_path / "a.tif",
            np.squeeze(stored.transpose(2, 0, 1) if planar else stored),
            photometric="rgb" if channels == 3 else "minisblack",
            extrasamples=alpha and [alpha],
            compression=compression,
            resolution=(200, 100),
            resolutionunit="inch",
            extratags=[(274, "H", 1, 6, True)],
            **layout,
        )
        picture = files.read_picture(tmp_path / "a.tif")
        slack = 0 if alpha != "assocalpha" else 1e-6 if white == 1 else 3
        np.testing.assert_allclose(np.atleast_3d(picture.pixels), np.rot90(colours, -1), atol=slack, rtol=0)
        assert picture.dpi == (100, 200)
        assert picture.alpha is None if alpha is None else (picture.alpha == opacity.flat[0]).all()


@pytest.mark.parametrize("compression", ["webp", "jpeg", "png", "jpeg2000", "lzma"])
def test_a_tiff_with_another_codec_is_read_as_tifffile_reads_it(tmp_path, compression):
    tifffile.imwrite(tmp_path / "a.tif", segment.sample("coffee").image[:64, :64], compression=compression)
    np.testing.assert_allclose(
        files.read_picture(tmp_path / "a.tif").pixels, tifffile.imread(tmp_path / "a.tif"), atol=3
    )


@pytest.mark.parametrize("dtype", ["f8", "i4", "u4"])
def test_values_too_fine_for_float32_are_kept(tmp_path, dtype):
    tifffile.imwrite(tmp_path / "a.tif", values := (10**9 + np.arange(6).reshape(2, 3)).astype(dtype))
    np.testing.assert_array_equal(files.read_picture(tmp_path / "a.tif").pixels, values)


def test_a_png_with_large_metadata_is_read_with_its_profile(tmp_path):
    notes, profile = PngImagePlugin.PngInfo(), b"\0" * 16 + b"RGB " + bytes(1_500_000)
    notes.add_itxt("XML:com.adobe.xmp", "x" * 2_000_000, zip=True)
    notes.add_text("Comment", "y" * 2_000_000, zip=True)
    Image.fromarray(PHOTO).save(tmp_path / "a.png", pnginfo=notes, icc_profile=profile, dpi=(254, 254))
    picture = files.read_picture(tmp_path / "a.png")
    assert (picture.pixels.tolist(), picture.icc_profile, picture.dpi) == (
        PHOTO.tolist(),
        profile,
        (254, 254),
    )


def test_heic_keeps_its_dpi(public_data):
    assert files.read_picture(public_data / "formats/heif/arrow.heic").dpi == (72, 72)


def test_heics_colour_codes_become_a_profile():
    assert decode_heif._profile_of({"color_primaries": 1, "transfer_characteristics": 13}) is None
    profile = decode_heif._profile_of({"color_primaries": 12, "transfer_characteristics": 13})
    shown = ImageCms.profileToProfile(
        Image.new("RGB", (1, 1), (200, 100, 50)), io.BytesIO(profile), ImageCms.createProfile("sRGB")
    )
    assert shown.getpixel((0, 0)) == pytest.approx(
        (215, 93, 31), abs=2
    )  # Display P3, by its published matrix.


def test_twelve_bit_data_shows_wherever_it_becomes_eight_bits_and_is_otherwise_unchanged(tmp_path):
    data = np.where(DISC, 4000, 600).astype(np.uint16)
    files.write_overlay(tmp_path / "overlay.png", data, DISC)
    files.write_cutout(tmp_path / "filled.jpg", data, DISC, background="white")
    files.write_cutout(tmp_path / "deep.png", data, DISC)
    for name, value in (("overlay.png", 249), ("filled.jpg", 249), ("deep.png", 4000)):
        assert files.read_picture(tmp_path / name).pixels[30, 30] == pytest.approx(value, abs=1)
    assert files.cutout(data, DISC)[30, 30].tolist() == [249, 249, 249, 255]


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_one_bit_files_are_true_bitmaps(tmp_path, name):
    files.write_mask(tmp_path / name, DISC, dpi=(254, 254), one_bit=True)
    with Image.open(tmp_path / name) as image:
        assert (image.mode, image.info.get("compression", "group4")) == ("1", "group4")
    picture = files.read_picture(tmp_path / name)
    assert ((picture.pixels > 0).tolist(), picture.dpi) == (DISC.tolist(), (254, 254))


@pytest.mark.parametrize(
    ("rows", "box"),
    [("a,5.25,8.125,36.75,40", (5, 8, 37, 40)), ("a;1,250;2,125;30;40\nb;0,5;1;9;9", (1, 2, 30, 40))],
)
def test_other_cells_settle_what_three_decimals_mean(tmp_path, rows, box):
    (tmp_path / "boxes.csv").write_text(
        rows[1].join(["name", "left", "top", "right", "bottom"]) + "\n" + rows
    )
    assert files.read_boxes(tmp_path / "boxes.csv")["a"] == box


def test_a_readers_silence_reaches_no_other_thread_and_does_not_last(tmp_path):
    path, before = saved(tmp_path, PHOTO), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(files.read_picture, [path] * 40))
        with quietly():
            warnings.warn(f"in {threading.current_thread().name}", stacklevel=1)
            with pytest.raises(UserWarning, match="elsewhere"):
                pool.submit(warnings.warn, "elsewhere").result()
    assert warnings.filters == before


@pytest.mark.skipif(os.name == "nt", reason="it needs POSIX permissions")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_is_never_more_open_than_it_was(tmp_path, monkeypatch, mode):
    path, seen = saved(tmp_path, DISC), []
    path.chmod(mode)
    monkeypatch.setattr(os, "fsync", lambda file: seen.append(os.fstat(file).st_mode & 0o777))
    files.write_mask(path, DISC)
    assert (seen, path.stat().st_mode & 0o777) == ([0o600], mode)


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def deny(*arguments):
        tries.append(arguments)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", deny)
        with pytest.raises(ValueError, match="Access is denied"):
            files.check_output(tmp_path / "mask.png")
    assert len(tries) == 1
