"""SimpleITK, on which Slicer and ITK-SNAP are built, is the second opinion on every grid."""

import gzip
import shutil
from dataclasses import replace

import imagecodecs
import nibabel
import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
import tifffile
from pydicom.encaps import encapsulate
from scipy.spatial.transform import Rotation

from segment.files.volumes.formats import is_volume, read_volume, write_volume
from segment.files.volumes.volume import Volume

VOXELS = np.random.default_rng(0).integers(0, 900, (5, 6, 7)).astype(np.int16)


def oblique(voxels=VOXELS):
    image = sitk.GetImageFromArray(voxels)
    image.SetSpacing((0.5, 0.75, 3))
    image.SetOrigin((10, -20, 30))
    image.SetDirection(Rotation.from_rotvec((0.2, -0.3, 0.1)).as_matrix().ravel())
    return image


def saved(image, path, compressed=False):
    sitk.WriteImage(image, str(path), compressed)
    return path


def assert_same_grid(first, second):
    assert first.GetSize() == second.GetSize()
    for corner in [(0, 0, 0), *np.diag(first.GetSize()).tolist()]:
        places = [each.TransformIndexToPhysicalPoint(corner) for each in (first, second)]
        np.testing.assert_allclose(*places, atol=2e-3)


def series(folder, heights, uid="1.2.3", tilt=0.0):
    """Named against their order in space, and with a patient's name."""
    folder.mkdir(exist_ok=True)
    for index, height in enumerate(heights):
        data = pydicom.Dataset()
        data.SOPClassUID = pydicom.uid.CTImageStorage
        data.SeriesInstanceUID, data.InstanceNumber, data.Modality = uid, index, "CT"
        data.PatientName = "Secret^Name"
        data.ImagePositionPatient = [1, 2 + tilt * height, height]
        data.ImageOrientationPatient = [1, 0, 0, 0, 1, 0]
        data.PixelSpacing = [0.75, 0.5]
        data.RescaleSlope, data.RescaleIntercept = 1, -1024
        data.set_pixel_data(VOXELS[index % 5], "MONOCHROME2", 16)
        data.save_as(folder / f"{uid}-{99 - index}", enforce_file_format=True)
    return folder


@pytest.mark.parametrize("source", ["a.nii", "a.NII.GZ", "a.nrrd", "a.nhdr", "a.mha", "a.mhd"])
@pytest.mark.parametrize("output", ["m.nii.gz", "m.nrrd"])
def test_a_mask_lies_where_its_volume_does(tmp_path, source, output):
    path = saved(oblique(), tmp_path / source.lower(), compressed=output == "m.nrrd").rename(
        tmp_path / source
    )
    volume = read_volume(path)
    assert np.array_equal(volume.voxels, VOXELS)
    assert volume.spacing == pytest.approx((3, 0.75, 0.5))
    write_volume(tmp_path / output, VOXELS > 400, volume)
    mask = sitk.ReadImage(str(tmp_path / output))
    assert_same_grid(mask, oblique())
    assert np.array_equal(sitk.GetArrayFromImage(mask), VOXELS > 400)


@pytest.mark.parametrize("output", ["m.nii", "m.nrrd", "m.tif"])
def test_a_dicom_series_is_sorted_in_space_and_leaves_its_patient_behind(tmp_path, output):
    folder = series(tmp_path / "ct", [0, 2, 4, 6, 8])
    (folder / "notes.txt").write_text("not a slice")
    volume = read_volume(folder)
    assert np.array_equal(volume.voxels, VOXELS - 1024)
    write_volume(tmp_path / output, VOXELS > 400, volume)
    assert b"Secret" not in (tmp_path / output).read_bytes()
    assert read_volume(tmp_path / output).spacing == pytest.approx((2, 0.75, 0.5))
    if output != "m.tif":
        expected = sitk.ReadImage(sitk.ImageSeriesReader.GetGDCMSeriesFileNames(str(folder)))
        assert_same_grid(sitk.ReadImage(str(tmp_path / output)), expected)


def test_a_nifti_output_repeats_both_transforms_and_no_text(tmp_path):
    image = nibabel.Nifti1Image(VOXELS.T, np.diag([2.0, 2, 2, 1]))
    image.set_qform(np.diag([-2.0, 2, 2, 1]), "scanner")
    image.header["descrip"] = b"Secret"
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"Secret"))
    image.to_filename(tmp_path / "Secret.nii")
    write_volume(tmp_path / "m.nii.gz", VOXELS * 100.0, read_volume(tmp_path / "Secret.nii"))
    written = nibabel.load(tmp_path / "m.nii.gz")
    assert np.array_equal(written.get_qform(), image.get_qform())
    assert np.array_equal(written.get_sform(), image.get_sform())
    assert b"Secret" not in gzip.decompress((tmp_path / "m.nii.gz").read_bytes())


@pytest.mark.parametrize(("code", "unit"), [("scanner", "micron"), ("aligned", "mm"), ("mni", "mm")])
def test_a_nrrd_lies_where_itk_puts_its_nifti_and_marks_come_back_from_either_library(tmp_path, code, unit):
    image = nibabel.Nifti1Image(VOXELS.T, None)
    image.set_qform(nibabel.affines.from_matvec(np.diag([-2.0, 2, 3]), (5, 6, 7)), "scanner")
    image.set_sform(nibabel.affines.from_matvec(np.diag([-2.0, 2, 3]), (45, 6, 7)), code)
    image.header.set_xyzt_units(unit)
    image.to_filename(tmp_path / "a.nii")
    volume = read_volume(tmp_path / "a.nii")
    write_volume(tmp_path / "m.nrrd", VOXELS, volume)
    assert_same_grid(*(sitk.ReadImage(str(tmp_path / name)) for name in ("m.nrrd", "a.nii")))
    marks = nibabel.Nifti1Image(VOXELS.T, image.affine)
    marks.header.set_xyzt_units(unit)
    marks.to_filename(tmp_path / "m.nii")
    for name in ("m.nrrd", "m.nii"):
        assert np.array_equal(read_volume(tmp_path / name, like=volume).voxels, VOXELS)


def test_a_nifti_that_itk_would_shrink_away_from_its_nrrd_is_refused(tmp_path):
    write_volume(tmp_path / "a.nrrd", VOXELS, Volume(VOXELS, unit="µm"))
    with pytest.raises(ValueError, match=r"µm of a NRRD for mm; write a \.nrrd"):
        write_volume(tmp_path / "m.nii", VOXELS, read_volume(tmp_path / "a.nrrd"))


@pytest.mark.parametrize(("name", "size"), [("1.2.3-99", 400), ("end.dcm", 0)])
def test_a_damaged_slice_at_an_end_is_not_passed_over(tmp_path, name, size):
    first = series(tmp_path, [0, 2, 4, 6]) / "1.2.3-99"
    first.rename(tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:size])
    with pytest.raises(ValueError, match=f"{name}, whose DICOM header is missing or cut short"):
        read_volume(tmp_path)


def test_a_series_that_gives_no_step_between_its_slices_has_no_unit(tmp_path):
    for path in series(tmp_path, [0, 2, 4]).iterdir():
        data = pydicom.dcmread(path)
        del data.ImagePositionPatient
        data.save_as(path)
    assert read_volume(tmp_path).unit is None


@pytest.mark.parametrize("syntax", [pydicom.uid.ExplicitVRLittleEndian, pydicom.uid.JPEGLSLossless])
def test_the_frames_of_one_file_are_sorted_in_space(tmp_path, syntax):
    data = pydicom.dcmread(series(tmp_path, [8]) / "1.2.3-99")
    data.set_pixel_data(VOXELS, "MONOCHROME2", 16)
    data.GridFrameOffsetVector = [0, -2, -4, -6, -8]
    if syntax.is_compressed:
        data.PixelData = encapsulate([bytes(imagecodecs.jpegls_encode(each)) for each in np.uint16(VOXELS)])
        data.file_meta.TransferSyntaxUID = syntax
    data.save_as(tmp_path / "1.2.3-99")
    assert np.array_equal(read_volume(tmp_path).voxels, VOXELS[::-1] - 1024)


def test_each_image_of_an_ome_file_is_a_page_with_its_own_spacing(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as tiff:
        for size, voxels in ((1, VOXELS), (2, VOXELS[:2])):
            sizes = {f"PhysicalSize{axis}": size for axis in "XYZ"}
            tiff.write(voxels, metadata={"axes": "ZYX"} | sizes)
    with pytest.raises(ValueError, match="2 volumes"):
        read_volume(tmp_path / "a.ome.tif")
    second = read_volume(tmp_path / "a.ome.tif", page=2)
    assert np.array_equal(second.voxels, VOXELS[:2])
    assert second.spacing == (2, 2, 2)


def test_imagej_slices_may_have_their_own_unit_and_be_called_channels(tmp_path):
    described = {"spacing": 500, "unit": "um", "zunit": "nm"}
    tifffile.imwrite(tmp_path / "a.tif", np.uint16(VOXELS), imagej=True, metadata=described)
    volume = read_volume(tmp_path / "a.tif")
    assert np.array_equal(volume.voxels, VOXELS)
    assert (volume.spacing, volume.unit) == (pytest.approx((0.5, 1, 1)), "µm")


def test_several_series_are_listed_and_a_file_picks_one(tmp_path):
    series(series(tmp_path, [0, 2, 4]), [0, 1, 2, 3], uid="1.2.4")
    with pytest.raises(ValueError, match=r"(?s)holds 2 series.*4 slices.*3 slices"):
        read_volume(tmp_path)
    assert read_volume(tmp_path / "1.2.3-98").shape == (3, 6, 7)


def test_a_missing_slice_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"missing.*-98 and .*-97 are 4 mm apart, and others 2 mm"):
        read_volume(series(tmp_path, [0, 2, 6, 8]))


def test_a_tilted_gantry_is_kept_in_nrrd_and_refused_in_nifti(tmp_path):
    volume = read_volume(series(tmp_path / "ct", [0, 2, 4, 6, 8], tilt=0.25))
    write_volume(tmp_path / "m.nrrd", VOXELS, volume)
    last = sitk.ReadImage(str(tmp_path / "m.nrrd")).TransformIndexToPhysicalPoint((0, 0, 4))
    assert last == pytest.approx((1, 4, 8))
    with pytest.raises(ValueError, match=r"tilted gantry; write a \.nrrd"):
        write_volume(tmp_path / "m.nii", VOXELS, volume)
    assert not (tmp_path / "m.nii").exists()


@pytest.mark.parametrize("name", ["a.nii.gz", "a.nrrd", "a.mha", "a.tif", "dicom"])
def test_a_fourth_axis_needs_a_page(tmp_path, name):
    path, second = tmp_path / name, VOXELS + 1
    if name == "dicom":
        series(path, [0, 2, 4, 6, 8] * 2)
        second = VOXELS - 1024
    elif name == "a.tif":
        tifffile.imwrite(path, np.uint16([VOXELS, second]), imagej=True, metadata={"axes": "TZYX"})
    else:
        saved(sitk.JoinSeries([oblique(), oblique(second)]), path)
    with pytest.raises(ValueError, match="fourth axis, of 2 volumes"):
        read_volume(path)
    with pytest.raises(ValueError, match="no page 3"):
        read_volume(path, page=3)
    assert np.array_equal(read_volume(path, page=2).voxels, second)


@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif", "a.nii", "a.nrrd"])
def test_micrometres_are_kept(tmp_path, name):
    sizes = {"axes": "ZCYX", "PhysicalSizeX": 0.2, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 1500}
    two_channels = np.stack([VOXELS, VOXELS], 1)
    tifffile.imwrite(tmp_path / "in.ome.tif", two_channels, metadata=sizes | {"PhysicalSizeZUnit": "nm"})
    volume = read_volume(tmp_path / "in.ome.tif")
    assert volume.voxels.shape == (5, 6, 7, 2)
    write_volume(tmp_path / name, VOXELS, volume)
    again = read_volume(tmp_path / name)
    assert (again.spacing, again.unit) == (pytest.approx((1.5, 0.25, 0.2)), "µm")
    assert np.array_equal(again.voxels, VOXELS)


def test_pages_appended_one_by_one_are_a_stack_and_one_page_is_not(tmp_path):
    for count, plane in enumerate(VOXELS):
        tifffile.imwrite(tmp_path / "a.tif", plane, append=True)
        assert is_volume(tmp_path / "a.tif") == (count > 0)
    volume = read_volume(tmp_path / "a.tif")
    assert np.array_equal(volume.voxels, VOXELS)
    assert volume.unit is None


@pytest.mark.parametrize("orientation", ["RAS", "SLA", "PIR"])
def test_marks_that_were_turned_and_cropped_return_to_their_voxels(tmp_path, orientation):
    volume = read_volume(saved(oblique(), tmp_path / "a.nii"))
    marks = saved(sitk.DICOMOrient(oblique()[1:5, 2:, :3], orientation), tmp_path / "m.nrrd")
    expected = np.zeros_like(VOXELS)
    expected[:3, 2:, 1:5] = VOXELS[:3, 2:, 1:5]
    assert np.array_equal(read_volume(marks, like=volume).voxels, expected)


@pytest.mark.parametrize(("change", "to"), [("SetSpacing", (1, 1, 3)), ("SetOrigin", (10.2, -20, 30))])
def test_marks_on_another_grid_are_refused(tmp_path, change, to):
    volume, marks = read_volume(saved(oblique(), tmp_path / "a.nii")), oblique()
    getattr(marks, change)(to)
    with pytest.raises(ValueError, match=r"another grid \(7 x 6 x 5 voxels of"):
        read_volume(saved(marks, tmp_path / "m.nii"), like=volume)


def test_too_many_voxels_are_refused_from_the_header(tmp_path):
    header = nibabel.Nifti1Header()
    header.set_data_shape((2000, 2000, 2000))
    (tmp_path / "a.nii").write_bytes(header.binaryblock + bytes(4))
    (tmp_path / "a.mha").write_text("DimSize = 2000 2000 2000\nElementDataFile = LOCAL\n")
    (tmp_path / "a.nrrd").write_text("NRRD0004\ntype: short\ndimension: 3\nsizes: 2000 2000 2000\n\n")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="2000 x 2000 x 2000 voxels, past the limit"):
            read_volume(path)


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz", "a.nrrd", "a.mha", "a.tif"])
@pytest.mark.parametrize("share", [0.05, 0.8])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name, share):
    path, voxels = tmp_path / name, np.tile(VOXELS, (1, 4, 4))
    if name == "a.tif":
        write_volume(path, voxels, Volume(voxels))
    else:
        saved(oblique(voxels), path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ValueError, match=name):
        read_volume(path)


def test_voxels_that_are_not_numbers_take_the_lowest_value(tmp_path):
    voxels = np.where(VOXELS > 100, VOXELS, np.nan)
    write_volume(tmp_path / "a.nii", voxels, replace(Volume(voxels), unit="mm"))
    assert np.array_equal(
        read_volume(tmp_path / "a.nii").voxels, np.nan_to_num(voxels, nan=np.nanmin(voxels))
    )


def test_public_samples_read_as_in_simpleitk(public_data, tmp_path):
    folder = public_data / "formats/volumes"
    names = ["nibabel/anatomical.nii", "nibabel/standard.nii.gz", "pyradiomics/brain2_image.nrrd"]
    for path in [*(folder / name for name in names), *folder.glob("pydicom/*.dcm")]:
        alone = tmp_path / path.stem / path.name
        alone.parent.mkdir()
        shutil.copy(path, alone)
        volume, expected = read_volume(alone), sitk.ReadImage(str(path))
        assert np.array_equal(volume.voxels, sitk.GetArrayFromImage(expected)), path
        write_volume(tmp_path / "m.nrrd", volume.voxels > 0, volume)
        if path.suffix != ".dcm":
            assert_same_grid(sitk.ReadImage(str(tmp_path / "m.nrrd")), expected)
