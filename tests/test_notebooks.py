"""The notebooks run from top to bottom, and a view works in JupyterLab with no network."""

import json
import os
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from tests.browser import PATIENCE, ROOT

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture
def jupyter(tmp_path, monkeypatch):
    """A Jupyter with none of the user's settings, whose kernel is this Python on this checkout."""
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    return tmp_path


@each_notebook
def test_a_notebook_is_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@each_notebook
def test_a_notebook_runs_without_a_warning_and_shows_a_view(path, jupyter):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=2 * PATIENCE).execute(cwd=jupyter)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    assert not [output.text for output in outputs if "Traceback" in output.get("text", "")]
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    assert any("application/vnd.holoviews_exec.v0+json" in data for data in results)
