"""Every Python example in the README and the docs runs as written, and every link works."""

import re

import pytest

from explorer.data.recipe import OPTIONS
from tests.browser import ROOT

EXAMPLE = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [page for page in MANUAL if "```python" in page.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    examples = list(EXAMPLE.finditer(text))
    assert len(examples) == text.count("```python"), "an example is indented or not closed"

    namespace = {"__name__": "__main__"}
    for example in examples:
        padding = "\n" * text.count("\n", 0, example.start(1))  # so tracebacks give the page's line
        exec(compile(padding + example[1], str(page), "exec"), namespace)


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))


def anchors_in(page):
    headings = re.findall(r"(?m)^#+ (.*)$", prose_of(page))
    names = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {*names, *(f"{name}-{again}" for name in names for again in range(1, names.count(name)))}


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    def is_broken(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return not target.exists() or (anchor and anchor not in anchors_in(target))

    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page)))
    assert not list(filter(is_broken, links))


def test_the_reference_of_formats_has_every_option_of_a_recipe():
    section = prose_of(ROOT / "docs/file-formats.md").split("\n## The recipe\n")[1].split("\n#")[0]
    assert set(re.findall(r"(?m)^\| `(\w+)", section)) == set(OPTIONS)
