"""Plain arcs are read a block at a time. That must change no value, message or line number."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from energies import rngs
from segment.files import read_model
from segment.files.models import dimacs

ODD_LINES = [
    *(
        "",
        "  ",
        "c note",
        "c café",
        "# note",
        "n 1 s",
        "n 3 s",
        "p max 9 60",
        "x",
        "a",
        "A 3 4 5",
        "\ta  3\t4 5 ",
    ),
    *(
        "a3 4 5",
        "a 3 4",
        "a 3 4 5 6",
        "a 0 4 5",
        "a 3 10 5",
        "a 3 4 -5",
        "a 3 4 5x",
        "a 3.0 4 5",
        "a 03 4 007",
    ),
    *(
        "a 3 4 0.1",
        "a 3 4 7.",
        "a 3 4 .5",
        "a 3 4 2.00",
        "a 3 4 1e3",
        "a 3 4 1.2.3",
        "a 3 4 1,5",
        "a 3 4 5\x1a",
    ),
    *("a 3 4 999999999999999", "a 3 4 0.12345678901234567890", f"a 3 4 {2**59}", f"a 3 4 {2**64 + 1}"),
]


def outcome(path):
    try:
        energy = read_model(path)
    except ValueError as error:
        return str(error)
    return energy.unary.dtype, energy.unary.tolist(), energy.edges.tolist(), energy.pairwise.tolist()


@pytest.mark.parametrize("odd", ODD_LINES)
@given(rngs, st.sampled_from(["\n", "\r\n", "\r"]), st.sampled_from([59, 60, 61]))
@settings(max_examples=8)
def test_blocks_read_as_single_lines_do(tmp_path_factory, odd, rng, newline, stated):
    lines = [f"a {tail} {head} {capacity}" for tail, head, capacity in rng.integers(1, 10, (60, 3))]
    lines.insert(rng.integers(61), odd)
    path = tmp_path_factory.getbasetemp() / "blocks.max"
    path.write_bytes(newline.join(["c top", f"p max 9 {stated}", "n 1 s", "n 2 t", *lines]).encode())
    expected, taken, real = outcome(path), [], dimacs.plain_arcs
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dimacs, "_BLOCK", 24)
        patch.setattr(dimacs, "plain_arcs", lambda *given: taken.append(real(*given)) or taken[-1])
        assert outcome(path) == expected
    assert isinstance(expected, str) or np.count_nonzero([arcs is not None for arcs in taken]) > 10
