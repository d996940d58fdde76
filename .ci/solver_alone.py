"""Try the manual's install of the solver alone. Run it from an empty folder, with that copy's Python."""

import pydoc
import subprocess
import sys
from pathlib import Path

import numpy as np

import segment

assert Path(sys.prefix) in Path(segment.__file__).parents, "this is not the installed copy"

costs = np.random.default_rng(0).integers(0, 100, (30, 40, 3), np.int32)
weights = dict.fromkeys([(0, 1), (1, 0)], np.int32(20))
grid = segment.GridEnergy(costs[..., :2], weights)
assert segment.verify(grid, segment.solve(grid))
assert set(np.unique(segment.expand(costs, weights).labels)) == {0, 1, 2}
for name in ("trace", "APMP", "max_product"):
    assert callable(getattr(segment, name))
assert callable(segment.files.read_model)
assert "GridEnergy" in pydoc.render_doc(segment)

cut = subprocess.run([sys.executable, "-c", "import segment; segment.cut"], capture_output=True, text=True)
assert "segment.cut needs opencv-python-headless" in cut.stderr, cut.stderr
command = subprocess.run([Path(sys.executable).with_name("segment")], capture_output=True, text=True)
assert command.returncode == 1
assert command.stderr.startswith("Error: the segment command needs typer"), command.stderr
print(f"The solver alone works on Python {sys.version.split()[0]}, and what is missing names itself.")
