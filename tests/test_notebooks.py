"""The notebooks run from top to bottom, on smaller budgets, and show their pictures."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
PICTURES = {  # still, and interactive: loading the page's scripts counts as one
    "1-first-optimisation": (4, 0),
    "2-the-method": (7, 0),
    "3-dashboard-from-arrays": (1, 2),
    "4-from-files-to-a-plan": (0, 5),
}


def test_every_notebook_is_tested_and_stores_no_output():
    paths = sorted(FOLDER.glob("*.ipynb"))
    assert [path.stem for path in paths] == list(PICTURES)
    for path in paths:
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells), path.name


@pytest.mark.parametrize("name", PICTURES)
def test_notebook_runs_and_shows_its_pictures(name, tmp_path):
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", 4)
    for cell in notebook.cells:
        cell.source = re.sub(
            r"simulations=\d+", f"simulations={8 if 'plan' in name else 24}", cell.source
        )
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()

    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    pictures = sum(
        "image/png" in data or data.get("text/html", "").count("<img ") for data in shown
    )
    interactive = sum(
        "id" in out.get("metadata", {}).get("application/vnd.holoviews_exec.v0+json", {})
        for cell in notebook.cells
        for out in cell.get("outputs", [])
    )
    assert pictures >= PICTURES[name][0] and interactive == PICTURES[name][1]
