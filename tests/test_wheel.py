"""The wheel, unpacked away from the checkout, serves the whole app."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
import zipfile

from tests.browser import PATIENCE, ROOT, Visitor, free_port

TABS = {
    "Live run": "Batch 1 of 1",
    "Lessons": "moment bound",
    "Your data": "Doctor visits",
}


def test_the_wheel_holds_everything_and_serves_from_any_folder(browser, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    files = [path for path in (ROOT / "explorer").rglob("*") if path.is_file()]
    sources = [path.relative_to(ROOT) for path in files if "__pycache__" not in path.parts]
    assert [path for path in sources if not (site / path).exists()] == []
    scripts = next(site.glob("*.dist-info/entry_points.txt")).read_text()
    assert "klinf-explorer = explorer.cli:main" in scripts

    # With its dates and the compiled kernels, the copy need not compile them again.
    for path in files:
        target = site / path.relative_to(ROOT)
        if path.suffix in (".nbi", ".nbc"):
            target.parent.mkdir(exist_ok=True)
            shutil.copy(path, target)
        elif path.suffix == ".py":
            shutil.copystat(path, target)

    port = free_port()
    serve = [sys.executable, "-m", "explorer", "serve", f"--port={port}", "--no-browser"]
    with subprocess.Popen(
        serve, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}
    ) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while server.poll() is None and time.monotonic() < deadline:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            with contextlib.closing(Visitor(browser, f"http://127.0.0.1:{port}/")) as visitor:
                visitor.open().see("0.01215")
                for tab, text in TABS.items():
                    visitor.open_tab(tab)
                    visitor.see(text)
                visitor.page.get_by_role("button", name="Doctor visits").click()
                visitor.see("'Free care' is best")
                assert not visitor.faults
        finally:
            server.terminate()
