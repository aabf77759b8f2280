"""The notebooks run from top to bottom, and a view works in JupyterLab with no network."""

import contextlib
import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from nbclient import NotebookClient

from tests.browser import PATIENCE, ROOT, Visitor, free_port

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


@contextlib.contextmanager
def jupyterlab(folder):
    """JupyterLab on a loopback port. Yields the address of `view.ipynb`."""
    port, token, log = free_port(), secrets.token_hex(), folder / "lab.log"
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in (said := log.read_text(errors="replace")):
            assert process.poll() is None, said
            assert time.monotonic() < deadline, said
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/lab/tree/view.ipynb?token={token}"
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()


def test_a_view_in_jupyterlab_shares_its_state_with_python(jupyter, browser):
    sources = [
        "from explorer import ui\nui.extension()\nstate = ui.State()\nprint('tab', state.tab)",
        "ui.view('geometry', state)",
        "print('probe', round(state.probe, 1))\nstate.probe = 2.4",
    ]
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(source) for source in sources],
        metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}},
    )
    nbformat.write(notebook, jupyter / "view.ipynb")

    with jupyterlab(jupyter) as url, contextlib.closing(Visitor(browser, url, (1280, 1400))) as lab:

        def run_cell(index):
            lab.page.locator(".jp-Cell .cm-content").nth(index).click()
            lab.page.keyboard.press("Control+Enter")

        lab.page.goto(url)
        lab.see("| Idle")
        run_cell(0)
        lab.see("tab geometry")
        run_cell(1)
        lab.click_chart("KLinf curves", 2.1)
        lab.see("at x = 2.1")
        run_cell(2)
        lab.see("probe 2.1")
        lab.see("at x = 2.4")
        assert not [fault for fault in lab.faults if fault.startswith("outside request")]
