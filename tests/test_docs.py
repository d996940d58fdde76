"""Every example in the manual runs, page by page and in order, in a folder that holds the samples."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def run(folder, *arguments):
    environment = {**os.environ, "PYTHONWARNINGS": "error,ignore::DeprecationWarning:nrrd.writer"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path):
    script = ["from segment_app.cli import main"]
    for line in ["segment samples .", *"".join(blocks(page, "sh")).splitlines()]:
        command, *arguments = shlex.split(line, comments=True)
        assert command == "segment", "only `segment` commands can run here; mark others as text"
        script.append(f"assert main({arguments}) == 0, {line!r}")
    run(tmp_path, "-c", "\n".join([*script, "del main", *blocks(page, "python")]))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
