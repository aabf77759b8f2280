"""What the analyses of a comparison and of one mean share: words on B, JSON, and their display."""

import json
import math
import sys
from collections.abc import Iterable
from typing import Any

import pandas as pd

from explorer import formatting
from explorer.bounds import Family, MomentClass
from explorer.data.reading import ArmData
from explorer.data.suggestion import MARGIN, Suggestion
from explorer.data.text_tables import as_html, html_table, text_table
from explorer.display import encodable
from explorer.errors import Message, Setting


class Shown:
    """An analysis in a terminal or a notebook: its summary, its table, and then the details."""

    def _cells(self) -> list[list[str]]:
        raise NotImplementedError

    def _sentences(self: Any) -> tuple[list[str], list[str]]:
        return [*self.summary, *self.warnings], [*filter(None, [self.caveat]), *self.details]

    def _reading_record(self: Any) -> dict[str, Any]:
        return {
            "recipe": self.recipe and self.recipe.to_dict(),
            "questions": [question.to_dict() for question in self.questions],
        }

    def __repr__(self) -> str:
        above, below = self._sentences()
        table = text_table(self._cells())
        return encodable("\n".join([*above, "", table, "", *below]).rstrip(), sys.stdout)

    def _repr_html_(self) -> str:
        above, below = ("".join(f"<p>{as_html(s)}</p>" for s in part) for part in self._sentences())
        table = html_table(self._cells())
        return f'<div class="tex2jax_ignore mathjax_ignore">{above}{table}{below}</div>'


def caveat_on(family: Family, fitted: Suggestion | None, moment: str) -> str:
    """For a class that came from the data. `moment` names what its B is a multiple of."""
    how = f" (B is about {formatting.number(MARGIN)} × {moment})" if fitted else ""
    return (
        "Treat this as a guide: a rare large value that these data missed could overturn it. "
        "A guarantee needs a bound on the size of the values that was known beforehand, but "
        f"{family} came from the data{how}."
    )


def advice_on(family: Family, fitted: Suggestion | None, from_data: bool) -> str | None:
    if fitted is None or not isinstance(family, MomentClass):
        return None
    bound = Message(Setting("B"), f" = {formatting.exact(fitted.B)}.")
    if fitted.centre != family.centre:
        return Message(
            f"The values lie far from the centre, {formatting.exact(family.centre)}, which "
            "wastes evidence. The data suggest ",
            Setting("centre"),
            f" {formatting.exact(fitted.centre)} with ",
            bound,
        )
    return None if from_data or fitted.B == family.B else Message("The data suggest ", bound)


def source_record(source: ArmData, remarks: Iterable[str]) -> dict[str, Any]:
    return {
        "arm_column": source.arm_column,
        "value_columns": source.value_columns,
        "count_column": source.count_column,
        "rows": source.rows,
        "missing": source.missing,
        "notes": list(remarks),
        "blanks": source.blanks,
        "time_column": source.time_column,
        "unit_column": source.unit_column,
        "repeats": source.repeats and source.repeats._asdict(),
        "shared_units": source.shared_units,
        "measure": source.measure,
    }


def as_json(document: dict[str, Any]) -> str:
    return json.dumps(_plain(document), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, pd.Timestamp):
        return formatting.instant(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
