"""Imports run one way: front end to public library, top level to image and solver, image to energies."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import segment

ROOT = Path(__file__).resolve().parents[1]


def sources(folder):
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    return paths


def imports(path):
    """The dotted name of everything that a file imports."""
    package = path.relative_to(ROOT / "app" if "segment_app" in path.parts else ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*(package[: len(package) - node.level + 1] if node.level else ()), node.module]
            yield from (".".join(filter(None, [*base, alias.name])) for alias in node.names)


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def offenders(folder, is_forbidden):
    return [(path.name, name) for path in sources(folder) for name in imports(path) if is_forbidden(name)]


def test_the_solver_knows_no_pictures():
    allowed = ["segment.solver", "segment._atomic", "segment._text"]

    def is_forbidden(name):
        return within(name, "segment", "PIL", "cv2", "skimage") and not within(name, *allowed)

    assert offenders("segment/solver", is_forbidden) == []


def test_the_image_package_builds_energies_and_never_solves():
    energies = [f"segment.solver.{module}" for module in ("costs", "compiled", "energy", "grid")]
    allowed = ["segment.image", "segment._atomic", "segment._text", *energies]
    assert (
        offenders("segment/image", lambda name: within(name, "segment") and not within(name, *allowed)) == []
    )


def test_the_library_imports_no_front_end():
    assert offenders("segment", lambda name: within(name, "PySide6", "segment_app", "typer", "rich")) == []


def test_the_front_end_uses_only_public_names():
    public = {"segment", *(f"segment.{name}" for name in segment.__all__)}
    public |= {
        f"segment.{part}.{name}" for part in ("files", "figures") for name in getattr(segment, part).__all__
    }
    assert offenders("app", lambda name: within(name, "segment") and name not in public) == []
    for path in sources("app"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) in (
                "segment",
                "segment.files",
                "segment.figures",
            ):
                assert ast.unparse(node) in public, path.name


@pytest.mark.parametrize("folder", ["segment", "app"])
def test_no_other_max_flow_runs_in_the_product(folder):
    assert offenders(folder, lambda name: within(name, "maxflow", "networkx", "scipy.sparse.csgraph")) == []
    assert not [path.name for path in sources(folder) if "grabCut(" in path.read_text(encoding="utf-8")]


def test_loading_every_public_name_compiles_nothing_and_loads_no_qt():
    program = """
import sys
from numba.core import event
with event.install_recorder("numba:compile") as compiles:
    import segment
    [getattr(segment, name) for name in segment.__all__]
print(len(compiles.buffer), "PySide6" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "0 False\n"
