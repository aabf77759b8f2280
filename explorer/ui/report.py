"""An analysis as one HTML file, which needs neither Python nor a network."""

import os
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path

from explorer.atomic_write import atomic_write
from explorer.data.analysis import Analysis, MeanAnalysis
from explorer.data.analysis.result import awaits_answer, table_of
from explorer.data.errors import Caution
from explorer.data.reading import ArmData
from explorer.data.recipe import Recipe
from explorer.data.text_tables import html_table
from explorer.errors import InputError, Message, Setting
from explorer.plots import Look
from explorer.plots.drawing.style import FONT
from explorer.plots.figures import one_mean, your_data
from explorer.ui.render.encode import encode
from explorer.ui.render.standalone import libraries, packed

__all__ = ["report_html", "write_report"]

_QUESTION = "Which arm is best?"
_START = '<!DOCTYPE html>\n<html lang="en" class="klinf-explorer-report">\n'
_HEAD = """<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
"""
_STYLE = """
body { max-width: 46em; margin: auto; padding: 1em; color: #1c2430; line-height: 1.45;
  overflow-wrap: anywhere; }
h1 { margin: 0.2em 0; font-size: 1.6em; line-height: 1.25; }
h2, h3 { margin: 1.2em 0 0.2em; break-after: avoid; }
header { font-size: 1.1em; }
.warning { padding: 0.4em 0.7em; border-left: 4px solid #e69f00; background: #fcf3de; }
figure { margin: 0; break-inside: avoid; }
figcaption, .source { color: #5b6676; }
.plot svg { display: block; width: 100%; max-width: 46em; height: auto; max-height: 300px; }
.table { overflow-x: auto; }
table { min-width: 100%; border-collapse: collapse; font-size: 0.9em; overflow-wrap: normal; }
th, td { padding: 0.2em 0.5em; border-bottom: 1px solid #dde2e9; text-align: right; }
:is(th, td):first-child { min-width: 7em; text-align: left; overflow-wrap: anywhere; }
td + td { white-space: nowrap; }
pre { white-space: pre-wrap; }
tr { break-inside: avoid; }
@page { margin: 15mm; }
@media print { body { max-width: none; font-size: 10pt; } td + td { white-space: normal; } }
"""
# Each plot becomes a plain picture, which a printer or a turned phone can scale.
_DRAW = """
async function drawPlots() {
  for (const holder of document.querySelectorAll(".plot")) {
    const box = `0 0 ${holder.clientWidth} 300`, output = { output_backend: "svg" }
    holder.style.height = "300px"
    const view = await embedPlot(await unpack(holder.dataset.plot), null, null, holder, output)
    const picture = new DOMParser().parseFromString(await plotAsSvg(view), "image/svg+xml")
    discardView(view)
    picture.documentElement.setAttribute("viewBox", box)
    holder.replaceChildren(picture.documentElement)
    holder.style.height = ""
  }
}
drawPlots()
"""


def report_html(
    analysis: Analysis | MeanAnalysis,
    data: ArmData | None = None,
    *,
    title: str = _QUESTION,
    remarks: Iterable[str] = (),
    spell: Callable[[str], str] = str,
) -> str:
    """The summary, the details, the plots, the arms and the assumptions, as one page.

    Args:
        analysis: What `analyse` gave.
        data: What `read_arms` gave, to say what was read and skipped, and to draw the tails.
        title: A name for the test, such as that of its file.
        remarks: Warnings of your own, to stand under the summary.
        spell: Rewords a message that names settings. By default they are as in Python.

    Returns:
        The text of an HTML file. Only its plots need JavaScript.
    """
    if not isinstance(analysis, Analysis | MeanAnalysis):
        raise InputError(Setting("analysis"), " must be what analyse returns.")

    def each(form: str, texts: Iterable[str | None]) -> str:
        return "\n".join(form.format(escape(spell(text))) for text in texts if text)

    def section(heading: str, texts: Iterable[str | None]) -> str:
        items = each("<li>{}</li>", texts)
        return items and f"<h2>{heading}</h2>\n<ul>{items}</ul>"

    read = data.account if isinstance(data, ArmData) else []
    cautions = [note for note in read if isinstance(note, Caution)]
    recipe = analysis.recipe
    if isinstance(analysis, Analysis):
        tails = your_data.leading_tails(data, analysis.verdict) if data else {}
        plots = your_data.every_plot(analysis, tails, Look())
        headline, rows = analysis.verdict.headline, "Each arm"
    else:
        plots = one_mean.every_plot(analysis, Look())
        headline, rows = analysis.headline, "The column"
        title = "Where is the mean?" if title == _QUESTION else title
    figures = [
        f"<figure><h3>{name}</h3><figcaption>{each('{}', [caption])}</figcaption>"
        f'<div class="plot" data-plot="{packed(encode(plot).data)}"></div></figure>'
        for name, (plot, caption) in plots.items()
        if plot is not None
    ]
    table = f'<h2>{rows}</h2><div class="table">\n{html_table(table_of(analysis))}</div>'
    parts = [
        f"{_START}{_HEAD}<title>{escape(title)}</title>",
        f"<style>body {{ font-family: {FONT}; }}{_STYLE}</style>\n<body>",
        f'<header><div class="source">{escape(title)}</div>',
        each('<p class="source">{}</p>', [recipe.description if recipe else None]),
        each('<p class="warning">{}</p>', cautions),
        *(
            each("<h1>{}</h1>" if text == headline else "<p>{}</p>", [text])
            for text in analysis.summary
        ),
        "</header>",
        each('<p class="warning">{}</p>', [*analysis.warnings, analysis.caveat, *remarks]),
        section("Details", [*analysis.details, analysis.advice]),
        "<h2>Plots</h2><noscript>The plots need JavaScript.</noscript>" * bool(figures),
        *figures,
        "" if awaits_answer(analysis) else table,
        section("Assumptions", analysis.assumptions),
        section("What was read", read),
        _recipe_json(recipe, spell) if recipe else "",
        f"<script>{libraries(_DRAW)}</script>\n</body>\n</html>\n",
    ]
    # A file's name may hold bytes that are no text.
    return "\n".join(parts).encode(errors="replace").decode()


def _recipe_json(recipe: Recipe, spell: Callable[[str], str]) -> str:
    use = Message("To read another file in this way, save this and give it as ", Setting("recipe"))
    return (
        f"<details><summary>The recipe</summary><p>{escape(spell(use))}.</p>"
        f"<pre>{escape(recipe.to_json())}</pre></details>"
    )


def write_report(
    path: str | os.PathLike[str],
    analysis: Analysis | MeanAnalysis,
    data: ArmData | None = None,
    *,
    title: str = _QUESTION,
    spell: Callable[[str], str] = str,
) -> None:
    """Save `report_html`. It replaces an earlier report, and no other file, so never your data.

    Args:
        path: The file to write.
        analysis: What `analyse` gave.
        data: What `read_arms` gave.
        title: A name for the test.
        spell: As for `report_html`.
    """
    target = Path(path).expanduser()
    try:
        if target.exists() and not _is_replaceable(target):
            raise InputError(f"{str(target)!r} exists, and is not a report; choose another name.")
        text = report_html(analysis, data, title=title, spell=spell)
        with atomic_write(target) as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"Cannot write {str(target)!r} ({error.strerror}).") from error


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_START)) in (_START.encode(), b"")
