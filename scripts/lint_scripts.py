"""Lint the JavaScript with Biome, which npx fetches on first use. The rules are in biome.jsonc.

The page's scripts share one scope, so they are linted joined, as a browser gets them. That finds a
name that no script defines, or that two do. Each finding is then traced to its own file and line.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from explorer.lecture.site import site_script
from explorer.ui.render.assets import script

ROOT = Path(__file__).resolve().parents[1]
BIOME = "@biomejs/biome@2.6.11"  # it depends only on its own binary, so this pins everything
FOLDERS = ("apps", "benchmarks", "explorer", "scripts", "tests")
# Older than the linter. Take a script off this list when you rewrite it, and add none.
EXEMPT = {
    "explorer/lecture/site.js",
    "explorer/plots/drawing/number.js",
    "explorer/ui/web/blocks.js",
    "explorer/ui/web/chart.js",
    "explorer/ui/web/connection.js",
    "explorer/ui/web/keys.js",
    "explorer/ui/web/lessons.js",
    "explorer/ui/web/picture.js",
    "explorer/ui/web/plot.js",
    "explorer/ui/web/screen.js",
    "explorer/ui/web/tree.js",
}


class Finding(NamedTuple):
    path: str
    line: int
    rule: str
    message: str


def read_sources() -> dict[str, str]:
    paths = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.*js"))
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def programs_of(sources: dict[str, str]) -> list[str]:
    """The page, the static site, and each script that is in neither."""
    site = script("standalone.js") + "\n" + site_script()
    joined = [script("screen.js"), site]
    return joined + [text for text in sources.values() if not any(text in one for one in joined)]


def run_biome(programs: list[str]) -> Iterator[tuple[int, int, str, str]]:
    """Each finding's program, line, rule and message."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(ROOT / "biome.jsonc", folder)
        names = [f"{index}.js" for index in range(len(programs))]
        for name, text in zip(names, programs, strict=True):
            Path(folder, name).write_text(text, encoding="utf-8")
        command = [shutil.which("npx") or "npx", "--yes", "--prefer-offline", BIOME, "lint"]
        command += ["--reporter=rdjson", "--max-diagnostics=none", "--error-on-warnings", *names]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    try:
        found = json.loads(done.stdout).get("diagnostics", [])
    except ValueError:
        found = []
    if done.returncode and not found:
        sys.exit(f"{done.stdout}{done.stderr}Biome did not run. Its first use needs a network.")
    for one in found:
        place = one["location"]
        line = place.get("range", {}).get("start", {}).get("line", 1)
        yield int(Path(place["path"]).stem), line, one["code"]["value"], one["message"]


def first_lines_in(program: str, sources: dict[str, str]) -> dict[str, int]:
    starts = {path: program.find(text) for path, text in sources.items() if text}
    return {path: 1 + program.count("\n", 0, at) for path, at in starts.items() if at >= 0}


def lint(sources: dict[str, str], programs: list[str]) -> list[Finding]:
    """The findings in `sources`, each of which is a whole piece of one or more `programs`."""
    first_lines = [first_lines_in(program, sources) for program in programs]
    seen_in: dict[Finding, set[int]] = {}
    for index, line, rule, message in run_biome(programs):
        first, path = max((at, path) for path, at in first_lines[index].items() if at <= line)
        seen_in.setdefault(Finding(path, line - first + 1, rule, message), set()).add(index)
    return sorted(
        finding
        for finding, indices in seen_in.items()
        # A name is in use if any one program uses it.
        if not finding.rule.endswith("noUnusedVariables")
        or len(indices) == sum(finding.path in lines for lines in first_lines)
    )


def main() -> int:
    if shutil.which("npx") is None:
        print("The JavaScript was not linted: that needs Node.js, with npx on PATH.")
        return 1 if os.environ.get("CI") else 0
    sources = read_sources()
    findings = [
        finding
        for finding in lint(sources, programs_of(sources))
        # These two stop the whole page, and may show in another file than the one at fault.
        if finding.path not in EXEMPT or finding.rule.endswith(("parse", "noRedeclare"))
    ]
    for finding in findings:
        print("{}:{}: {}: {}".format(*finding))
    print(f"Biome: {len(findings)} findings in {len(sources.keys() - EXEMPT)} scripts.")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
