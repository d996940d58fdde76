import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import segment
from segment.image.learned import checkpoint, network
from segment.image.learned.maps import mark_maps


def test_the_forward_pass_gives_the_values_recorded_from_torch():
    recorded = np.load(Path(__file__).with_name("forward.npz"))
    outputs = dict(network.encode(recorded["small"].repeat(4, 0).repeat(4, 1), 1))
    outputs["logits"], _ = network.read(
        outputs, mark_maps(recorded["inside"], recorded["outside"], None, None), 1
    )
    for name, values in outputs.items():
        # The head's weights ship as float16.
        tolerance = 0.05 if name == "logits" else 0.002
        np.testing.assert_allclose(values.ravel()[:: values.size // 500], recorded[name], atol=tolerance)


def test_an_altered_or_missing_backbone_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SHA256", "0" * 64)
    with pytest.raises(ValueError, match=r"SHA-256 is wrong.*pip install"):
        checkpoint.backbone_weights()
    monkeypatch.setattr(checkpoint, "_PACKAGE", "no_such_package")
    with pytest.raises(ValueError, match=r"not installed.*'full' model"):
        checkpoint.backbone_weights()


def test_reading_weights_runs_none_of_the_files_code(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    with pytest.raises(ValueError, match="mkdir, which is no part of a tensor"):
        checkpoint.read_tensors(pickle.dumps(Trap()))
    assert not (tmp_path / "ran").exists()


def test_only_a_small_head_ships():
    assert 0 < sum(path.stat().st_size for path in Path(network.__file__).parent.glob("*.onnx")) < 5e6


def test_the_other_models_need_no_network_and_the_learned_one_no_torch():
    program = """
import sys, segment
sample = segment.sample("coffee")
for model in ("full", "plain", "learned"):
    segment.cut(sample.image[::4, ::4], sample.seeds[::4, ::4], model=model)
    print("onnxruntime" in sys.modules, "torch" in sys.modules)
"""
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert said.split() == ["False"] * 4 + ["True", "False"]


def test_strokes_on_one_object_need_no_new_encoding():
    sample = segment.sample("coffee")
    session = segment.Session(sample.image, sample.seeds)
    session.solve()
    session.correct((300, 200), 1)
    session.solve()
    before = network._encoded.cache_info().misses
    for x in range(305, 330, 5):
        session.correct((x, 200), 1, extend=True)
        session.preview()
    session.solve()
    assert network._encoded.cache_info().misses == before
