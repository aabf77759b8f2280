"""Rows of text as a table, for a terminal or a notebook. The first row is the header."""

import sys
from collections.abc import Sequence
from html import escape

from explorer.display import encodable


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)[1:-1]


def text_table(cells: Sequence[Sequence[str]]) -> str:
    """Aligned columns, in characters that standard output can write."""
    rows = [[encodable(_printable(cell), sys.stdout) for cell in row] for row in cells]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows)
    return "\n".join(map(str.rstrip, lines))


def as_html(text: str) -> str:
    """Escaped text. Each $ gets its own element, so that notebooks typeset no formula."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def html_table(rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{as_html(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
