import io
import struct
import zlib

import imagecodecs
import numpy as np
import pi_heif
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms

from segment.files import Picture, read_picture, read_prior

# What a camera held in each EXIF orientation stores, given the upright picture.
STORED = {
    1: lambda upright: upright,
    2: np.fliplr,
    3: lambda upright: np.rot90(upright, 2),
    4: np.flipud,
    5: lambda upright: upright.swapaxes(0, 1),
    6: np.rot90,
    7: lambda upright: np.rot90(upright, 2).swapaxes(0, 1),
    8: lambda upright: np.rot90(upright, -1),
}


def mean_gap(first, second):
    return np.abs(first.astype(float) - second).mean()


def deepen(pixels):
    """16-bit samples whose low byte matters, so that dropping it or swapping the bytes shows."""
    return pixels.astype(np.uint16) * 256 + 77


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "ppm", "webp"])
def test_lossless_formats_read_exactly(tmp_path, photo, suffix):
    Image.fromarray(photo).save(tmp_path / f"a.{suffix}", lossless=True)
    picture = read_picture(tmp_path / f"a.{suffix}")
    assert np.array_equal(picture.pixels, photo)
    assert picture.alpha is None


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [("RGB", "jpg"), ("CMYK", "jpg"), ("CMYK", "tif"), ("P", "gif"), ("P", "png"), ("RGB", "avif")],
)
def test_lossy_formats_read_nearly(tmp_path, photo, mode, suffix):
    image = Image.fromarray(photo)
    (image.quantize() if mode == "P" else image.convert(mode)).save(tmp_path / f"a.{suffix}")
    assert mean_gap(read_picture(tmp_path / f"a.{suffix}").pixels, photo) < 6


@pytest.mark.parametrize(
    ("suffix", "options"), [("png", {}), ("pbm", {}), ("tif", {"compression": "group4"})]
)
def test_one_bit_pictures_are_0_and_255(tmp_path, photo, suffix, options):
    bits = photo[..., 0] > 128
    Image.fromarray(bits).save(tmp_path / f"a.{suffix}", **options)
    assert np.array_equal(read_picture(tmp_path / f"a.{suffix}").pixels, bits * 255)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_alpha_is_kept_apart_from_the_colours(tmp_path, photo, channels, suffix):
    Image.fromarray(np.dstack([photo[..., :channels], photo[..., 2]])).save(tmp_path / f"a.{suffix}")
    picture = read_picture(tmp_path / f"a.{suffix}")
    assert np.array_equal(picture.pixels, photo[..., :channels].squeeze())
    assert np.array_equal(picture.alpha, photo[..., 2])


@pytest.mark.parametrize(
    "options",
    [{"byteorder": "<"}, {"byteorder": ">"}, {"compression": "lzw"}, {"bigtiff": True, "tile": (32, 32)}],
)
def test_16_bit_tiff_keeps_every_bit(tmp_path, photo, options):
    for pixels in (deepen(photo), deepen(photo[..., 0])):
        tifffile.imwrite(tmp_path / "a.tif", pixels, **options)
        assert np.array_equal(read_picture(tmp_path / "a.tif").pixels, pixels)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_tiff_with_separate_planes_reads_as_rgb(tmp_path, photo, dtype):
    planes = np.moveaxis(photo, 2, 0).astype(dtype)
    tifffile.imwrite(tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate")
    assert np.array_equal(read_picture(tmp_path / "a.tif").pixels, photo)


def test_tiff_in_which_zero_is_white_is_inverted(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.array([[0, 1000]], np.uint16), photometric="miniswhite")
    assert read_picture(tmp_path / "a.tif").pixels.tolist() == [[65535, 64535]]


def test_premultiplied_colours_are_divided_by_alpha(tmp_path):
    stored = np.array([[[100, 200, 300, 13107]]], np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", extrasamples=["assocalpha"])
    assert read_picture(tmp_path / "a.tif").pixels.tolist() == [[[500, 1000, 1500]]]


def test_16_bit_png_and_ppm_keep_every_bit(tmp_path, photo):
    deep = deepen(photo)
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(deep))
    (tmp_path / "a.ppm").write_bytes(b"P6 200 256 65535\n" + deep.astype(">u2").tobytes())
    (tmp_path / "a.pgm").write_bytes(b"P5 200 256 65535\n" + deep[..., 0].astype(">u2").tobytes())
    assert np.array_equal(read_picture(tmp_path / "a.png").pixels, deep)
    assert np.array_equal(read_picture(tmp_path / "a.ppm").pixels, deep)
    assert np.array_equal(read_picture(tmp_path / "a.pgm").pixels, deep[..., 0])


def test_ppm_is_scaled_by_its_stated_white(tmp_path):
    (tmp_path / "a.ppm").write_bytes(b"P6 1 1 1000\n" + struct.pack(">3H", 1000, 200, 0))
    assert read_picture(tmp_path / "a.ppm").pixels.tolist() == [[[65535, 13107, 0]]]


def test_display_scales_16_bits_instead_of_clipping(photo):
    assert np.array_equal(Picture(photo.astype(np.uint16) * 257).to_rgb8(), photo)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int16, np.int32])
def test_floats_and_signed_numbers_keep_their_values(tmp_path, dtype):
    tifffile.imwrite(tmp_path / "a.tif", np.array([[-1000, 0, 4000]], dtype))
    picture = read_picture(tmp_path / "a.tif")
    assert picture.pixels.dtype == np.float32
    assert picture.pixels.tolist() == [[-1000, 0, 4000]]
    assert picture.to_rgb8()[0, :, 0].tolist() == [0, 51, 255]


def test_display_shows_nan_as_black():
    assert Picture(np.array([[np.nan, 0.2, np.inf]], np.float32)).to_rgb8()[0, :, 0].tolist() == [0, 51, 255]


@pytest.mark.parametrize("orientation", STORED)
def test_every_orientation_reads_upright(tmp_path, photo, orientation):
    stored, exif = np.ascontiguousarray(STORED[orientation](photo)), Image.Exif()
    exif[274] = orientation
    for name in ("a.jpg", "a.png", "a.tif", "a.webp"):
        Image.fromarray(stored).save(tmp_path / name, exif=exif)
        assert mean_gap(read_picture(tmp_path / name).pixels, photo) < 6, name
    tifffile.imwrite(tmp_path / "deep.tif", deepen(stored), extratags=[(274, "H", 1, orientation)])
    assert np.array_equal(read_picture(tmp_path / "deep.tif").pixels, deepen(photo))


def test_profile_and_dpi_are_read(tmp_path, photo):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(photo).save(tmp_path / "a.jpg", icc_profile=profile, dpi=(300, 150))
    picture = read_picture(tmp_path / "a.jpg")
    assert (picture.icc_profile, picture.dpi) == (profile, (300, 150))


def test_content_decides_the_format_under_any_name(tmp_path, photo):
    (tmp_path / "é dossier").mkdir()
    Image.fromarray(photo).save(tmp_path / "é dossier" / "图片.jpg", format="PNG")
    assert np.array_equal(read_picture(str(tmp_path / "é dossier" / "图片.jpg")).pixels, photo)


@pytest.mark.parametrize("suffix", ["tif", "gif", "png", "webp"])
def test_a_file_of_many_pages_needs_one_to_be_chosen(tmp_path, suffix):
    first, *rest = (Image.new("L", (4, 4), level) for level in (10, 120, 250))
    first.save(path := tmp_path / f"a.{suffix}", save_all=True, append_images=rest, lossless=True)
    with pytest.raises(ValueError, match=r"has 3 pages.*--page"):
        read_picture(path)
    with pytest.raises(ValueError, match="no page 0; choose one from 1 to 3"):
        read_picture(path, page=0)
    assert [read_picture(path, page=page).to_rgb8()[0, 0, 0] for page in (1, 2, 3)] == [10, 120, 250]


def test_previews_and_thumbnails_are_not_pages(tmp_path, photo):
    image = Image.fromarray(photo)
    image.save(tmp_path / "a.jpg", format="MPO", save_all=True, append_images=[image.reduce(4)])
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(photo[::4, ::4], subfiletype=1)
        tiff.write(photo)
    assert mean_gap(read_picture(tmp_path / "a.jpg").pixels, photo) < 6
    assert np.array_equal(read_picture(tmp_path / "a.tif").pixels, photo)


def test_a_many_band_tiff_is_refused_not_cut_down(tmp_path):
    bands = np.zeros((8, 8, 6), np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", bands, photometric="minisblack", planarconfig="contig")
    with pytest.raises(ValueError, match=r"shape \(8, 8, 6\)"):
        read_picture(tmp_path / "a.tif")


@pytest.mark.parametrize("side", [12_500, 60_000])
def test_a_huge_picture_is_refused_from_its_header(tmp_path, side):
    Image.new("L", (1, 1)).save(tmp_path / "a.png")
    small = (tmp_path / "a.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + small[24:29]
    (tmp_path / "a.png").write_bytes(small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:])
    with pytest.raises(ValueError, match="the limit is 150 megapixels"):
        read_picture(tmp_path / "a.png")


def test_a_picture_of_100_megapixels_is_read(tmp_path):
    Image.new("1", (10_000, 10_000)).save(tmp_path / "a.png")
    assert read_picture(tmp_path / "a.png").pixels.shape == (10_000, 10_000)


def test_files_that_are_no_pictures_say_so(tmp_path):
    (tmp_path / "empty.png").touch()
    (tmp_path / "text.png").write_text("<html>Not found</html>")
    expected = {
        "empty.png": "is empty",
        "text.png": "not a picture",
        "no.png": "not exist",
        "": "is a folder",
    }
    for name, message in expected.items():
        with pytest.raises(ValueError, match=message):
            read_picture(tmp_path / name)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "bmp", "gif", "webp", "ppm"])
def test_a_truncated_file_is_refused_not_padded(tmp_path, photo, suffix):
    Image.fromarray(photo).save(path := tmp_path / f"a.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ValueError, match="damaged"):
        read_picture(path)


@settings(max_examples=150)
@given(
    kind=st.sampled_from(["PNG", "JPEG", "TIFF", "GIF", "BMP", "WEBP", "PPM"]),
    edits=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 255)), min_size=1, max_size=4),
)
def test_a_damaged_picture_reads_or_is_explained(tmp_path_factory, photo, kind, edits):
    Image.fromarray(photo[:8, :8]).save(stream := io.BytesIO(), format=kind)
    content = bytearray(stream.getvalue())
    for position, value in edits:
        content[position % len(content)] = value
    (path := tmp_path_factory.getbasetemp() / "damaged").write_bytes(content)
    try:
        is_sound = read_picture(path).to_rgb8().ndim == 3
    except ValueError as error:
        is_sound = str(error).startswith(str(path))
    assert is_sound


@pytest.mark.parametrize(("stored", "expected"), [([0, 51, 255], [0, 0.2, 1]), ([0, 1, 1], [0, 1, 1])])
def test_a_prior_runs_from_0_to_1(tmp_path, stored, expected):
    pixels = np.array([stored], np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    assert read_prior(tmp_path / "a.png", Picture(pixels))[0] == pytest.approx(expected)


def test_a_prior_of_logits_is_refused(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", logits := np.array([[-3, 5]], np.float32))
    with pytest.raises(ValueError, match=r"from -3\.0 to 5\.0"):
        read_prior(tmp_path / "a.tif", Picture(logits))


def test_every_public_picture_opens_and_matches_pillow_where_it_reads_8_bits(public_data):
    paths = [*public_data.glob("formats/pngsuite/*.png"), *public_data.glob("formats/pillow/*.*")]
    assert len(paths) > 100
    for path in paths:
        picture = read_picture(path, page=1)
        with Image.open(path) as image:
            if not image.mode.startswith("I") and "orientation" not in path.name:
                expected = np.asarray(image.convert("RGBA"))
                seen = expected[..., 3] > 64
                assert mean_gap(picture.to_rgb8()[seen], expected[seen, :3]) < 2, path


@pytest.mark.parametrize("name", ["tbbn0g04", "tbbn2c16", "tbbn3p08", "tbrn2c08", "tbwn0g16"])
def test_a_transparent_colour_becomes_alpha(public_data, name):
    alpha = read_picture(public_data / "formats" / "pngsuite" / f"{name}.png").alpha
    assert alpha[0, 0] == 0
    assert alpha[16, 16] == np.iinfo(alpha.dtype).max


def test_photos_from_every_camera_orientation_agree(public_data):
    paths = sorted(public_data.glob("formats/exif-orientation/Portrait_*.jpg"))
    first, *rest = (read_picture(path).pixels[::8, ::8] for path in paths)
    assert max(mean_gap(pixels, first) for pixels in rest) < 4


def test_heic_opens_upright_with_its_depth_alpha_and_profile(public_data):
    folder = public_data / "formats" / "heif"
    phone, deep = read_picture(folder / "arrow.heic"), read_picture(folder / "RGB_10__128x128.heif")
    assert phone.pixels.shape == (4032, 3024, 3)
    assert phone.icc_profile[16:20] == b"RGB "
    assert deep.pixels.dtype == np.uint16
    assert mean_gap(deep.to_rgb8(), np.asarray(pi_heif.open_heif(folder / "RGB_10__128x128.heif"))) < 2
    assert read_picture(folder / "RGBA_8__128x128.heif").alpha.shape == (128, 128)
    with pytest.raises(ValueError, match="3 pages"):
        read_picture(folder / "zPug_3.heic")
