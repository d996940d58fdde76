"""SimpleITK writes every input and reads every output."""

import re
from pathlib import Path

import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from scipy.spatial.transform import Rotation

import segment
from segment_app.batch.ledger import claim_unfinished
from segment_app.jobs import Hints
from segment_app.volumes import VolumeCutJob, size_of

SPACING = (0.8, 1.0, 2.0)  # Along I, J and K.
PLACES = np.moveaxis(np.indices((16, 36, 60)), 0, -1) * SPACING[::-1]
BALL = np.linalg.norm(PLACES - (16, 18, 12), axis=-1) < 9  # Around the voxel 15,18,8.
OTHER = np.linalg.norm(PLACES - (16, 18, 36), axis=-1) < 7
VOXELS = (200 * BALL + 400 * OTHER + np.random.default_rng(0).normal(-50, 15, BALL.shape)).astype(np.int16)


def save(name, voxels, spacing=SPACING):
    image = sitk.GetImageFromArray(voxels.astype(np.uint8) if voxels.dtype == bool else voxels)
    image.SetSpacing(spacing)
    image.SetOrigin((10, -20, 30))
    image.SetDirection(Rotation.from_rotvec((0.2, -0.3, 0.1)).as_matrix().ravel())
    image.SetMetaData("ITK_FileNotes", "Secret^Name")
    Path(name).parent.mkdir(exist_ok=True)
    sitk.WriteImage(image, name)
    return image


def load(name):
    return sitk.GetArrayFromImage(sitk.ReadImage(name))


def dice(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


def clicked():
    seeds = np.zeros(BALL.shape, np.uint8)
    seeds[8, 18, 15] = 1
    return seeds


@pytest.mark.parametrize("output", ["mask.nii", "mask.nrrd"])
def test_a_click_gives_a_mask_on_the_scans_grid_and_its_size(run, output):
    scan = save("scan.nii", VOXELS)
    printed = run(f"cut scan.nii --click 15,18,8 -o {output}").out
    shapes = sitk.LabelShapeStatisticsImageFilter()
    shapes.Execute(sitk.ReadImage(output))
    assert shapes.GetCentroid(1) == pytest.approx(scan.TransformIndexToPhysicalPoint((15, 18, 8)), abs=0.3)
    millilitres = float(re.search(r"([\d.]+) ml", printed)[1])
    assert millilitres == pytest.approx(shapes.GetPhysicalSize(1) / 1000, abs=0.01)
    assert dice(load(output) == 1, BALL) > 0.93
    assert b"Secret" in Path("scan.nii").read_bytes()
    assert b"Secret" not in Path(output).read_bytes()


@pytest.mark.parametrize("marks", ["--box 2,8,3,28,29,14", "--slices drawn.nrrd", "--prior rough.nrrd"])
def test_a_box_finished_slices_or_a_prior_point_to_the_object(run, marks):
    save("scan.nrrd", VOXELS)
    save("drawn.nrrd", BALL & np.isin(np.arange(16), (6, 10))[:, None, None])
    save("rough.nrrd", np.roll(BALL, 2, axis=2))
    run(f"cut scan.nrrd {marks} -o mask.nrrd")
    assert dice(load("mask.nrrd") == 1, BALL) > 0.93


def test_slices_that_are_finished_on_three_axes_leave_the_rest_to_be_filled(run):
    k, j, i = np.indices(BALL.shape)
    save("scan.nrrd", VOXELS)
    save("drawn.nrrd", BALL & ((k == 8) | (j == 18) | (i == 15)))
    run("cut scan.nrrd --slices drawn.nrrd -o mask.nrrd")
    assert dice(load("mask.nrrd") == 1, BALL) > 0.93


def test_a_thin_tube_that_is_finished_on_many_slices_is_filled_between_them(run):
    k, j, i = np.indices(BALL.shape)
    tube = (abs(k - 8) < 2) & (abs(j - 18) < 3)
    save("scan.nrrd", VOXELS * ~(BALL | OTHER) + np.int16(200) * tube)
    save("drawn.nrrd", tube & (i % 4 == 1))
    run("cut scan.nrrd --slices drawn.nrrd -o mask.nrrd")
    assert dice(load("mask.nrrd") == 1, tube) > 0.93


def test_a_tilted_gantry_adds_nothing_to_a_size():
    affine = np.diag([1.0, 1, 2, 1])
    affine[1, 2] = 1
    assert size_of(1000, segment.files.Volume(VOXELS, affine, "mm")) == "2 ml (1,000 voxels)"


def test_a_volumes_project_is_exported_as_labels_on_its_grid(run):
    scan = save("scan.nii", VOXELS)
    session = segment.Session(segment.files.read_volume("scan.nii"))
    session.set_mask(BALL)
    session.add_object()
    session.set_mask(OTHER)
    session.save("work.segment")
    assert f"({OTHER.sum():,} voxels)" in run("export work.segment -o out").out
    assert np.array_equal(load("out/labels/work.nrrd"), BALL + 2 * OTHER)
    assert sitk.ReadImage("out/labels/work.nrrd").GetOrigin() == pytest.approx(scan.GetOrigin())
    assert "export it on its own" in run("export . -o all", status=2).err


def test_a_mistyped_volume_is_blamed_and_not_its_output(run):
    assert "series does not exist" in run("cut series --click 1,1,1 -o m.nii", status=2).err


def test_a_batch_takes_a_page_and_a_spacing_for_its_stacks(run):
    Path("scans").mkdir()
    times = np.float32([0 * VOXELS, VOXELS])
    tifffile.imwrite("scans/a.tif", times, imagej=True, metadata={"axes": "TZYX"})
    tifffile.imwrite("scans/a-seeds.tif", clicked())
    assert " ml (" in run("batch scans --seeds scans --page 2 --spacing 0.8,1,2 -o masks --workers 1").out
    assert dice(load("masks/a.tif") == 1, BALL) > 0.93


def test_a_batch_lists_a_series_with_no_seeds(run):
    Path("scans/a").mkdir(parents=True)
    sitk.WriteImage(sitk.GetImageFromArray(np.uint16(VOXELS + 200)), "scans/a/1.dcm")
    assert "a-seeds.nii.gz" in run("batch scans --seeds scans -o masks", status=2).err
    assert "is one DICOM series" in run("batch scans/a --seeds scans -o masks", status=2).err


def test_a_series_is_cut_again_when_one_of_its_slices_changes(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/1.dcm").write_text("slice")
    jobs = {"a": VolumeCutJob(tmp_path / "a", None, Hints(), {}, tmp_path / "a.nrrd")}
    claim_unfinished(jobs, tmp_path, redo=False)
    (tmp_path / "a.nrrd").write_text("mask")
    assert not claim_unfinished(jobs, tmp_path, redo=False)
    (tmp_path / "a/1.dcm").write_text("another slice")
    assert claim_unfinished(jobs, tmp_path, redo=False)


def test_partition_prints_each_regions_size(run):
    seeds = clicked() * 3
    seeds[8, 18, 43:48] = 5
    seeds[8, [2, -2], 2:-2] = 9
    save("scan.mha", VOXELS)
    save("seeds.nii.gz", seeds)
    printed = run("partition scan.mha --seeds seeds.nii.gz -o labels.nrrd").out
    labels = load("labels.nrrd")
    for number, truth in ((3, BALL), (5, OTHER)):
        assert dice(labels == number, truth) > 0.93
        assert re.search(rf"region {number}: +[\d.]+ ml \({(labels == number).sum():,} voxels\)", printed)


def test_a_batch_cuts_the_volumes_that_have_seeds_and_resumes(run):
    save("scans/a.nii.gz", VOXELS)
    save("scans/a-seeds.nrrd", clicked())
    save("scans/b.mha", VOXELS)
    printed = run("batch scans --seeds scans -o masks --workers 1", status=2)
    assert re.search(r"a.nii.gz: the object is [\d.]+ ml", printed.out)
    assert "b-seeds.nii.gz" in printed.err
    assert dice(load("masks/a.nii.gz") == 1, BALL) > 0.93
    assert "1 already finished" in run("batch scans --seeds scans -o masks", status=2).out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--click 15,18 -o m.nii", "three voxel indices"),
        ("--click 15,18,16 -o m.nii", "0,0,0 to 59,35,15"),
        ("--click 15,18,8 -o m.png", "cannot write a volume"),
        ("--click 15,18,8 -o scan.nii", "scan.nii"),
        ("--click 15,18,8 --spacing 1,1,1 -o m.nii", "says where its voxels lie"),
        ("--box 9,9,9,2,20,12 -o m.nii", "reversed"),
        ("--seeds coarse.nii -o m.nii", "another grid"),
        ("-o m.nii", "--click I,J,K"),
        ("--click 15,18,8 --crop -o m.nii", "--crop has no effect on a volume"),
        ("--subject -o m.nii", "no subject"),
    ],
)
def test_bad_marks_for_a_volume_are_named_and_nothing_is_written(run, options, cause):
    save("scan.nii", VOXELS)
    save("coarse.nii", clicked(), spacing=(1, 1, 3))
    assert cause in run(f"cut scan.nii {options}", status=2).err
    assert sorted(path.name for path in Path().iterdir()) == ["coarse.nii", "scan.nii"]
    assert np.array_equal(load("scan.nii"), VOXELS)
