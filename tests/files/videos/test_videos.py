"""Each frame shows its own number in binary, along its top. FFmpeg made the two files here from such frames.

varying.mp4 is H.264 with B-frames, at 6 frames a second and then 30. turned.mp4 has a phone's rotation tag.
"""

import io
import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from segment.files import Video, is_video, write_video
from segment.files.videos import video as video_module
from segment.files.videos.containers import container_of

HERE = Path(__file__).parent


def frame(number):
    pixels = np.full((32, 64, 3), 128, np.uint8)
    pixels[:16] = np.repeat(255 * (number >> np.arange(8) & 1), 8)[:, None]
    pixels[16:, :16] = 255, 0, 0
    return pixels


def number_of(picture):
    return int((picture.pixels[8, 4::8, 1] > 127) @ (1 << np.arange(8)))


def test_frame_numbers_are_exact_in_any_order_though_the_rate_varies():
    with Video(HERE / "varying.mp4") as video:
        assert [number_of(each) for each in video] == list(range(100))
        assert [number_of(each) for each in video.frames(90, backward=True)] == list(range(90, -1, -1))
        order = np.random.default_rng(0).permutation(100).tolist()
        assert [number_of(video[each]) for each in order] == order
        assert video.rate == pytest.approx(99 / (219 / 30))


def test_a_phone_video_is_upright():
    with Video(HERE / "turned.mp4") as video:
        assert video.shape == (64, 32)
        assert np.abs(video[0].pixels - np.rot90(frame(0)).astype(int)).mean() < 8


@pytest.mark.parametrize(
    ("matrix", "upright"),
    [
        ((-1, 0, 0, 1), np.fliplr),
        ((1, 0, 0, -1), np.flipud),
        ((0, 1, 1, 0), lambda pixels: pixels.swapaxes(0, 1)),
        ((0, -1, -1, 0), lambda pixels: pixels[::-1, ::-1].swapaxes(0, 1)),
    ],
)
def test_a_mirrored_video_is_as_a_player_shows_it(tmp_path, matrix, upright):
    content = bytearray((HERE / "turned.mp4").read_bytes())
    struct.pack_into(">ii4xii", content, content.index(b"tkhd") + 44, *(each << 16 for each in matrix))
    (tmp_path / "a.mp4").write_bytes(content)
    with Video(tmp_path / "a.mp4") as video:
        assert np.abs(video[0].pixels - upright(frame(0)).astype(int)).mean() < 8


def test_a_transport_stream_that_ends_within_a_packet_is_cut_short():
    packets = (b"\x47" + bytes(187)) * 5
    assert [container_of(io.BytesIO(packets[:end])).is_cut_short for end in (940, 900)] == [False, True]


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".avi", ".webm"])
def test_a_written_video_reads_back_under_any_name(tmp_path, suffix):
    path = tmp_path / f"été 日本 %03d{suffix}"
    write_video(path, (frame(number)[:31, :63] for number in range(40)), 29.97)
    with Video(path) as video:
        assert (video.shape, video.damage) == ((32, 64), None)
        assert video.rate == pytest.approx(29.97, abs=0.05)
        assert [number_of(video[each]) for each in (39, 2, 30)] == [39, 2, 30]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("rate", [24000 / 1001, 120000 / 1001])
def test_a_written_rate_keeps_step_with_the_sound(tmp_path, rate):
    write_video(tmp_path / "a.mp4", map(frame, range(5)), rate)
    assert Video(tmp_path / "a.mp4").rate == pytest.approx(rate, rel=1e-5)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.mp4"
    path.write_bytes(b"old")
    with pytest.raises(ValueError, match="frame 1 has shape"):
        write_video(path, [frame(0), frame(1)[:20]], 25)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("suffix", "fault"),
    [(".mp4", "cut short"), (".mkv", "cut short"), (".avi", "cut short"), (".avi", "damaged")],
)
def test_a_damaged_file_gives_its_first_frames_and_then_an_error(tmp_path, suffix, fault):
    path = tmp_path / f"a{suffix}"
    write_video(path, map(frame, range(100)), 25)
    content = (HERE / "varying.mp4" if suffix == ".mp4" else path).read_bytes()
    kept = len(content) * 3 // 4
    path.write_bytes(content[:kept] + (bytes(2000) + content[kept + 2000 :] if fault == "damaged" else b""))
    with Video(path) as video:
        assert 20 < len(video) < 100
        frames = iter(video)
        assert [number_of(next(frames)) for _ in range(len(video))] == list(range(len(video)))
        with pytest.raises(ValueError, match=f"is {fault} after frame {len(video) - 1}"):
            next(frames)


def test_a_playlist_is_refused_though_it_names_a_video(tmp_path):
    write_video(tmp_path / "real.mp4", [frame(0)], 25)
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile real.mp4\n")
    assert is_video(tmp_path / "real.mp4")
    assert not is_video(tmp_path / "list.mp4")
    with pytest.raises(ValueError, match="is not a video"):
        Video(tmp_path / "list.mp4")


def test_going_backward_holds_only_a_run_of_frames(monkeypatch):
    monkeypatch.setattr(video_module, "_BACKWARD_PIXELS", 10 * 32 * 64)
    with Video(HERE / "varying.mp4") as video:
        tracemalloc.start()
        count = sum(1 for _ in video.frames(99, backward=True))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert count == 100
    assert peak < 40 * frame(0).nbytes


def test_a_folder_goes_by_the_value_of_its_numbers(tmp_path):
    for number in (10, 2, 1):
        Image.fromarray(frame(number)).save(tmp_path / f"f{number}.png")
    (tmp_path / "._f1.png").write_bytes(b"hidden")
    video = Video(tmp_path)
    assert [number_of(each) for each in video] == [1, 2, 10]
    assert video.names == sorted(video.names)
    Image.fromarray(frame(0)[:20]).save(tmp_path / "f11.png")
    with pytest.raises(ValueError, match=r"frame 3 .* is 64x20 but the first is 64x32"):
        list(Video(tmp_path))
