"""Scanned PDFs and TIFFs of many pages, in and out. Poppler, where it is installed, is the second reader."""

import io
import shutil
import subprocess
import tracemalloc
import zlib

import numpy as np
import pypdfium2
import pytest
import tifffile
from PIL import Image

from segment.files import convert_pages, count_pages, read_picture

GREY = np.kron(np.random.default_rng(0).choice([30, 220], (10, 15)), np.ones((8, 8))).astype(np.uint8)
SCAN = "q 240 0 0 160 0 0 cm /Scan Do Q "
OCR = "BT 3 Tr /Font 8 Tf 20 100 Td (Caf\\351 1862) Tj ET "
REAL = OCR.replace("3 Tr", "0 Tr")


def pdf(path, *pages, image=None, trailer="", catalogue="", more=()):
    """Each page is its drawing, or that and further entries. It is 240 by 160 points.

    `more` are streams and their entries, numbered after the pages: from 6, with one page. The first is /More.
    """
    data, coding = image or (zlib.compress(GREY.tobytes()), "FlateDecode")
    pages = [(page, "") if isinstance(page, str) else page for page in pages]

    def stream(content, entries=""):
        return f"<<{entries}/Length {len(content)}>>\nstream\n".encode() + content + b"\nendstream"

    kids = " ".join(f"{4 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalogue}>>".encode(),
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>".encode(),
        stream(
            data,
            f"/Subtype/Image/Width 120/Height 80/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/{coding}",
        ),
    ]
    font = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>"
    for drawing, entries in pages:
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 240 160]{entries}/Contents {len(objects) + 2} 0 R"
            f"/Resources<</XObject<</Scan 3 0 R/More 6 0 R>>/Font<</Font {font}>>>>>>".encode()
        )
        objects.append(stream(drawing.encode()))
    objects += [stream(*each) for each in more]
    body, table = b"%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, content in enumerate(objects, start=1):
        table += f"{len(body):010} 00000 n \n"
        body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    table += f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(body)}\n%%EOF\n"
    path.write_bytes(body + table.encode())
    return path


def threshold(picture):
    return picture.pixels > 128


def poppler(tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    done = subprocess.run([tool, *map(str, arguments)], capture_output=True, check=True)
    assert done.stderr == b""
    return done.stdout


@pytest.mark.parametrize(
    ("page", "pixels", "dpi"),
    [
        (SCAN, GREY, (36, 36)),
        ((SCAN, "/Rotate 90"), np.rot90(GREY, -1), (36, 36)),
        ((SCAN, "/CropBox[48 0 240 80]"), GREY[40:, 24:], (36, 36)),
        ("q 0 160 -240 0 240 0 cm /Scan Do Q", np.rot90(GREY), (24, 54)),
        ("q 240 0 0 80 0 0 cm /Scan Do 1 0 0 1 0 1 cm /Scan Do Q", np.vstack([GREY, GREY]), (36, 72)),
        (SCAN + OCR, GREY, (36, 36)),
        (REAL + SCAN, GREY, (36, 36)),
    ],
    ids=["plain", "rotated", "cropped", "sideways", "in strips", "OCR", "text under the scan"],
)
def test_a_scanned_page_is_read_upright_and_pixel_for_pixel(tmp_path, page, pixels, dpi):
    picture = read_picture(pdf(tmp_path / "a.pdf", page))
    np.testing.assert_array_equal(picture.pixels, pixels)
    assert picture.dpi == dpi


@pytest.mark.parametrize("mode", ["1", "L", "RGB"])
def test_jpeg_and_fax_pages_are_read_at_their_own_resolution(tmp_path, mode):
    Image.fromarray(GREY > 128).convert(mode).save(tmp_path / "a.pdf", dpi=(204, 98))
    picture = read_picture(tmp_path / "a.pdf")
    np.testing.assert_array_equal(threshold(picture), GREY > 128)
    assert picture.dpi == pytest.approx((204, 98))


def test_a_pdf_keeps_its_sizes_rotations_and_words(tmp_path):
    pages = [(SCAN + OCR, f"/Rotate {turn}") for turn in (0, 90, 180, 270)] + [
        (SCAN, "/CropBox[48 0 240 80]")
    ]
    source, output = pdf(tmp_path / "a.pdf", *pages), tmp_path / "b.pdf"
    assert convert_pages(source, output, threshold) == ()
    with pypdfium2.PdfDocument(source) as before, pypdfium2.PdfDocument(output) as after:
        for old, new in zip(before, after, strict=True):
            assert (new.get_size(), new.get_rotation()) == (old.get_size(), old.get_rotation())
        assert after[1].get_textpage().get_text_bounded(15, 95, 70, 110).split() == ["Café", "1862"]
    for number in range(1, 6):
        shown = poppler("pdftoppm", "-r", 144, "-gray", "-f", number, "-l", number, output)
        pixels = np.array(Image.open(io.BytesIO(shown)))[2::4, 2::4]
        np.testing.assert_array_equal(pixels > 128, threshold(read_picture(source, page=number)))
    assert poppler("pdftotext", output, "-").decode().split() == ["Café", "1862"] * 4
    assert poppler("pdfimages", "-list", output).count(b" 1   1  ccitt") == 5


@pytest.mark.parametrize("between", ["b.pdf", "b.tif"])
def test_pages_of_mixed_sizes_keep_their_pixels_and_dpi(tmp_path, between):
    pages = [(GREY, (300, 300)), (GREY.T[:77], (204, 98)), (GREY[:50, :51], (150, 150))]
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        for pixels, dpi in pages:
            tiff.write(pixels, resolution=dpi, resolutionunit="inch")
    convert_pages(tmp_path / "a.tif", tmp_path / between, threshold)
    convert_pages(tmp_path / between, tmp_path / "c.tif", threshold)
    with tifffile.TiffFile(tmp_path / "c.tif") as tiff:
        for page, (_, dpi) in zip(tiff.pages, pages, strict=True):
            assert (page.bitspersample, page.compression) == (1, tifffile.COMPRESSION.CCITTFAX4)
            assert page.resolution == pytest.approx(dpi, rel=1e-5)
    for number, (pixels, _) in enumerate(pages, start=1):
        np.testing.assert_array_equal(threshold(read_picture(tmp_path / "c.tif", page=number)), pixels > 128)


@pytest.mark.parametrize(
    ("drawing", "output", "note"), [(SCAN + OCR, "b.tif", "write a PDF"), (SCAN + REAL, "b.pdf", "stamp")]
)
def test_text_that_cannot_stay_as_it_was_gets_a_note(tmp_path, drawing, output, note):
    (said,) = convert_pages(pdf(tmp_path / "a.pdf", drawing, drawing), tmp_path / output, threshold)
    assert note in said


@pytest.mark.parametrize("page", [REAL, SCAN + REAL.replace("8 Tf", "40 Tf")], ids=["alone", "on a picture"])
def test_real_text_is_refused_before_any_page_is_done(tmp_path, page):
    with pytest.raises(ValueError, match="PDF whose page 2 has real text"):
        convert_pages(pdf(tmp_path / "a.pdf", SCAN, page), tmp_path / "b.pdf", pytest.fail)


def test_a_password_is_named_as_the_cause(tmp_path):
    lock = f"/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>"
    with pytest.raises(ValueError, match="locked with a password"):
        read_picture(pdf(tmp_path / "a.pdf", SCAN, trailer=lock))


def test_a_scan_that_cannot_be_decoded_is_not_a_blank_page_and_the_old_output_stays(tmp_path):
    source = pdf(tmp_path / "a.pdf", "", SCAN, image=(b"no JPEG", "DCTDecode"))
    (tmp_path / "b.pdf").write_bytes(b"old")
    with pytest.raises(ValueError, match=r"page 2 of .* is damaged"):
        convert_pages(source, tmp_path / "b.pdf", threshold)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.pdf", "b.pdf"]
    assert (tmp_path / "b.pdf").read_bytes() == b"old"


def test_half_a_jpeg_is_not_filled_in(tmp_path):
    jpeg = io.BytesIO()
    Image.fromarray(GREY).save(jpeg, "JPEG")
    with pytest.raises(ValueError, match="its scan ends early"):
        read_picture(pdf(tmp_path / "a.pdf", SCAN, image=(jpeg.getvalue()[:-100], "DCTDecode")))


@pytest.mark.parametrize("bigtiff", [False, True])
@pytest.mark.parametrize("beyond", [-50, 1])
def test_a_tiff_that_was_cut_short_does_not_pass_for_a_shorter_one(tmp_path, bigtiff, beyond):
    source = tmp_path / "a.tif"
    tifffile.imwrite(source, np.stack([GREY] * 5), bigtiff=bigtiff)
    assert count_pages(source) == 5
    with tifffile.TiffFile(source) as tiff:
        end = tiff.pages[1].offset + beyond
    source.write_bytes(source.read_bytes()[:end])
    with pytest.raises(ValueError, match="breaks off after page 1"):
        count_pages(source)
    with pytest.raises(ValueError, match="breaks off after page 1"):
        convert_pages(source, tmp_path / "b.pdf", pytest.fail)
    assert convert_pages(source, tmp_path / "b.pdf", threshold, page=1) == ()


def test_a_pdf_that_was_cut_short_in_an_added_page_gets_a_note(tmp_path):
    source = pdf(tmp_path / "a.pdf", SCAN)
    source.write_bytes(source.read_bytes() + b"9 0 obj\n<</Length 9000>>\nstream\n" + bytes(2000))
    (said,) = convert_pages(source, tmp_path / "b.pdf", threshold)
    assert "pages may be missing" in said


@pytest.mark.parametrize(
    ("entries", "catalogue", "note"),
    [
        ("/Annots[<</Subtype/Text/Rect[0 0 9 9]/Contents(Pay this)>>]", "", "comments"),
        ("", "/Names<</EmbeddedFiles<</Names[(a.xml)<</F(a.xml)>>]>>>>", "attached files"),
    ],
)
def test_what_a_picture_cannot_hold_gets_a_note(tmp_path, entries, catalogue, note):
    source = pdf(tmp_path / "a.pdf", (SCAN, entries), catalogue=catalogue)
    (said,) = convert_pages(source, tmp_path / "b.pdf", lambda page: GREY > 128)
    assert note in said


@pytest.mark.parametrize("catalogue", ["/AcroForm<</Fields[]>>", ""], ids=["a form", "merged from one"])
def test_what_is_filled_into_a_form_is_in_the_picture(tmp_path, catalogue):
    field = "/Annots[<</Subtype/Widget/FT/Tx/T(name)/F 4/Rect[0 0 80 40]/AP<</N 6 0 R>>>>]"
    entry = b"0 0 40 40 re f", "/Subtype/Form/BBox[0 0 80 40]"
    expected = GREY.copy()
    expected[60:, :20] = 0
    picture = read_picture(pdf(tmp_path / "a.pdf", (SCAN, field), catalogue=catalogue, more=[entry]))
    np.testing.assert_array_equal(picture.pixels, expected)


def test_writing_in_the_fine_mask_of_a_coarse_layer_is_kept(tmp_path):
    rules = np.zeros((400, 600), np.uint8)
    rules[5::10] = 255
    grey = "/Subtype/Image/ColorSpace/DeviceGray/BitsPerComponent 8"
    ink = bytes(60 * 40), f"{grey}/Width 60/Height 40/SMask 7 0 R"
    mask = rules.tobytes(), f"{grey}/Width 600/Height 400"
    picture = read_picture(pdf(tmp_path / "a.pdf", SCAN + SCAN.replace("Scan", "More"), more=[ink, mask]))
    is_ink = picture.pixels[:, 500] < 20
    assert np.count_nonzero(is_ink[1:] & ~is_ink[:-1]) == 40


def test_a_logo_does_not_set_the_resolution_of_a_drawn_page(tmp_path):
    picture = read_picture(pdf(tmp_path / "a.pdf", "9 99 200 1 re f q 3 0 0 2 0 0 cm /Scan Do Q"))
    assert picture.dpi == pytest.approx((300, 300), abs=0.5)


def test_real_text_in_a_group_is_measured_as_it_is_shown(tmp_path):
    group = REAL.encode(), "/Subtype/Form/BBox[0 0 240 160]"
    with pytest.raises(ValueError, match="has real text"):
        read_picture(pdf(tmp_path / "a.pdf", SCAN + "5 0 0 5 -90 -450 cm /More Do", more=[group]))


@pytest.mark.parametrize("output", ["b.pdf", "b.tif"])
def test_pages_stream_with_progress(tmp_path, output):
    tifffile.imwrite(tmp_path / "a.tif", np.tile(GREY, (12, 6, 6)), photometric="minisblack")
    held = {}

    def progress(done, total):
        held[done, total] = tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        convert_pages(tmp_path / "a.tif", tmp_path / output, threshold, progress=progress)
    finally:
        tracemalloc.stop()
    assert list(held) == [(done, 12) for done in range(13)]
    assert held[12, 12] - held[2, 12] < 36 * GREY.size
