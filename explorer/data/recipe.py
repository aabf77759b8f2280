"""What a table means, as one value."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

from explorer import formatting
from explorer.data.errors import ReadError, listed, quoted
from explorer.data.options import option, options_of, refusal
from explorer.data.tables.cells import as_text, tidy
from explorer.data.tables.options import Format
from explorer.errors import Message, Setting

FORMAT, VERSION = "klinf-explorer recipe", 1
_MOST_BYTES = 100_000_000  # an analysis of 10,000 arms over time is about this large
_TALLIES = ("count", "trials", "ratings")


@dataclass(frozen=True, kw_only=True)
class Recipe(Format):
    """How a table is read. Give `data.recipe` to `read_arms`, and it reads another file that way.

    In wide form, `arm` is None, and `value` is a tuple with a column for each arm.

    Attributes:
        {options}: As for `read_arms`.
    """

    arm: str | None = option("Arms", "the column of labels", "column")
    value: str | tuple[str, ...] | None = option(
        "Values", "the column of outcomes, or one such column for each arm", "column", several=True
    )
    count: str | None = option("Counts", "the column of how often each outcome occurred", "column")
    trials: str | None = option(
        "Trials", "the column of trials, of which the values are the successes", "column"
    )
    successes: Literal["count", "fraction", "percent"] | None = option(
        "Successes",
        "how successes out of trials are written",
        "choice",
        choices={"Counts": "count", "Fractions": "fraction", "Percentages": "percent"},
    )
    ratings: Mapping[str, float] | None = option(
        "Ratings", "a column that counts one rating, and its value: good=2", "pair", several=True
    )
    totals: Literal["running", "separate"] | None = option(
        "Totals",
        "whether each row includes the earlier ones, or stands alone",
        "choice",
        choices={"Running": "running", "Separate": "separate"},
    )
    divide_by: str | None = option(
        "Divide by", "a column to divide each value by, such as a day's users", "column"
    )
    measured_in: str | None = option(
        "Units in", "the column that gives each value's unit, such as ms or s", "column"
    )
    unit: str | None = option(
        "User column", "the column of users, each of whom gives one value", "column"
    )
    per_unit: Literal["sum", "mean"] = option(
        "Per user",
        "how a user's rows make one value",
        "choice",
        choices={"Sum": "sum", "Mean": "mean"},
        default="sum",
    )
    paired: str | None = option(
        "Paired by", "the column of items that every arm met, such as seeds", "column"
    )
    time: str | None = option("Time", "the column of when each outcome was seen", "column")
    date_order: Literal["day", "month"] | None = option(
        "Dates",
        "which comes first in a date such as 01/02/2024",
        "choice",
        choices={"Day first": "day", "Month first": "month"},
    )
    missing: Literal["skip", "zero"] = option(
        "Blanks",
        "what to do with blank values",
        "choice",
        choices={"Skip": "skip", "Read as zero": "zero"},
        default="skip",
    )
    drop_duplicates: bool = option(
        "Identical rows once", "keep one of each set of identical rows", "flag", default=False
    )
    where: Mapping[str, tuple[str, ...]] | None = option(
        "Keep rows", "keep only the rows with such a value: country=DE", "pair", several=True
    )
    exclude: tuple[str, ...] = option(
        "Exclude", "an arm to leave out", "label", several=True, default=()
    )
    ignore: tuple[str, ...] = option(
        "Ignore", "a column to ask no question about", "column", several=True, default=()
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        plain: dict[str, Any] = {name: _name(name, getattr(self, name)) for name in ROLES}
        plain |= {name: _texts(getattr(self, name)) for name in ("exclude", "ignore")}
        is_one = isinstance(self.value, str | Real | None)
        plain["value"] = _name("value", self.value) if is_one else _texts(self.value, once=False)
        if not isinstance(self.where, Mapping | None):
            raise refusal("where", self.where, "a dict such as {'country': 'DE'}")
        plain["where"] = {str(k): _texts(v) for k, v in (self.where or {}).items()} or None
        if self.ratings is not None and not (
            isinstance(self.ratings, Mapping)
            and all(isinstance(v, Real) and abs(v) < 1e300 for v in self.ratings.values())
        ):
            raise refusal("ratings", self.ratings, "a finite number for each column of counts")
        plain["ratings"] = {str(k): float(v) for k, v in (self.ratings or {}).items()} or None
        vars(self).update(plain)

    def __hash__(self) -> int:
        return hash((self.arm, self.value))

    @property
    def value_columns(self) -> tuple[str, ...]:
        """The columns that hold the outcomes, or that count them."""
        return (
            (self.value,) if isinstance(self.value, str) else self.value or (*(self.ratings or ()),)
        )

    @property
    def columns(self) -> tuple[str, ...]:
        """Every column that is read."""
        roles = filter(None, (getattr(self, name) for name in ROLES))
        return tuple(dict.fromkeys((*self.value_columns, *roles, *(self.where or ()))))

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `read_arms` that differ from their defaults."""
        return {k: v for k, v in vars(self).items() if v != getattr(Recipe, k)}

    def changed(self, **changes: Any) -> Self:
        """Change some options, as an answer to a question does.

        Args:
            changes: Options of `read_arms`. `where`, `exclude` and `ignore` add to what is there.
                Each of `count`, `trials` and `ratings` replaces the other two.

        Returns:
            A new recipe.
        """
        new, kept = vars(type(self)(**changes)), dict(vars(self))
        if any(new[name] for name in _TALLIES):
            kept |= dict.fromkeys((*_TALLIES, "successes"))
        if new["value"] or new["ratings"]:
            kept |= dict.fromkeys(("value", "ratings", "successes"))
        new |= {name: kept[name] + new[name] for name in ("exclude", "ignore")}
        new["where"] = {**(kept["where"] or {}), **(new["where"] or {})}
        return replace(self, **kept | {name: new[name] for name in changes})

    @property
    def description(self) -> str:
        """How the table is read, in plain sentences."""
        return " ".join(
            [self._on_rows(), *self._on_values(), *self._on_filters(), self._on_file()]
        ).strip()

    def _on_rows(self) -> str:
        values = listed(self.value_columns, 6)
        if self.arm is None:
            if len(self.value_columns) == 1:
                return f"Each row gives one value of {values}."
            return f"Each of the columns {values} is an arm, with a value in each row."
        row = f"gives one value of {values}"
        if self.ratings:
            pairs = (f"{quoted(k)} is {formatting.exact(v)}" for k, v in self.ratings.items())
            row = f"counts ratings ({', '.join(pairs)})"
        elif self.trials:
            form = {"fraction": "the share of ", "percent": "the percentage of "}
            how = form.get(self.successes or "", "the ")
            row = f"gives {how}successes in {values}, out of the trials in {quoted(self.trials)}"
        elif self.count:
            row += f", which occurred as often as {quoted(self.count)} says"
        return f"The arms are named in {quoted(self.arm)}. Each row {row}."

    def _on_values(self) -> list[str]:
        sentences = {
            "measured_in": "Values are converted to one unit from those in {}.",
            "divide_by": "Each value is divided by {}.",
            "unit": f"The rows of each {{}} make one value, their {self.per_unit}.",
            "paired": "The arms are compared item by item, for each {}.",
            "time": "The time is in {}"
            + f", with the {self.date_order} first" * bool(self.date_order)
            + ".",
        }
        said = ["Each row includes the earlier ones."] * (self.totals == "running")
        said += [text.format(quoted(c)) for k, text in sentences.items() if (c := getattr(self, k))]
        return said + ["A blank value counts as 0."] * (self.missing == "zero")

    def _on_filters(self) -> list[str]:
        said = ["Identical rows count once."] * self.drop_duplicates
        for name, kept in (self.where or {}).items():
            test = f"one of {listed(kept, 5)}" if len(kept) != 1 else quoted(kept[0])
            test = f"at least {kept[0][2:]}" if test.startswith("'>=") else test
            said.append(f"A row counts only if {quoted(name)} is {test}.")
        said += [f"Arms left out: {listed(self.exclude, 5)}."] * bool(self.exclude)
        return said + [f"Questions are ignored on {listed(self.ignore, 5)}."] * bool(self.ignore)

    def _on_file(self) -> str:
        """Only what is not the usual comma-separated UTF-8, with its names in the first row."""
        parts = []
        if self.sheet is not None:
            sheets = _texts(self.sheet)
            parts.append(f"sheet{'s' * (len(sheets) > 1)} {listed(sheets, 6)}")
        if self.header_row not in (None, 1):
            parts.append(f"names in row {self.header_row}" if self.header_row else "no header")
        if self.separator not in (None, ","):
            mark = {"\t": "tabs", " ": "spaces"}.get(self.separator or "", repr(self.separator))
            parts.append(f"{mark} between cells")
        parts += ["a decimal comma"] * (self.decimal == ",")
        if self.encoding and self.encoding.lower() not in ("utf-8", "utf8"):
            parts.append(f"the encoding {quoted(self.encoding)}")
        return f"The file is read with {', '.join(parts)}." if parts else ""

    def to_dict(self) -> dict[str, Any]:
        """The recipe as plain data.

        Returns:
            The `format`, the `version` and every option.
        """
        return {"format": FORMAT, "version": VERSION} | json.loads(
            json.dumps(vars(self), default=int)
        )

    def to_json(self) -> str:
        """The recipe as a file's text.

        Returns:
            JSON, which `recipe=` and `--recipe` take once it is in a file.
        """
        return json.dumps(self.to_dict(), indent=2) + "\n"

    def __repr__(self) -> str:
        return f"Recipe({', '.join(f'{k}={v!r}' for k, v in self.options.items())})"


OPTIONS = options_of(Recipe)
Recipe.__doc__ = (Recipe.__doc__ or "").format(options=", ".join(OPTIONS))
OF_THE_FORMAT = tuple(each.name for each in fields(Format))
ROLES = tuple(k for k, each in OPTIONS.items() if each.takes == "column" and not each.several)
RecipeLike = Recipe | Mapping[str, Any] | str | os.PathLike[str] | bytes


def as_recipe(given: RecipeLike) -> Recipe:
    """From a recipe's or an analysis's JSON: as plain data, as text or bytes, or in a file."""
    if isinstance(given, Recipe):
        recipe = given
    else:
        document = given if isinstance(given, Mapping) else read_saved_json(given)
        recipe = _from_dict(document.get("recipe", document))
    if not recipe.value_columns:
        raise _bad("it names no column of values")
    return recipe


def was_minimised(document: Mapping[str, Any]) -> bool:
    """Whether it is an analysis that looked for the lowest mean."""
    settings = document.get("settings")
    return isinstance(settings, Mapping) and settings.get("minimise") is True


def read_saved_json(given: object) -> Mapping[str, Any]:
    given = given.read() if hasattr(given, "read") else given
    if isinstance(given, str) and given.lstrip().startswith("{"):
        given = given.encode(errors="replace")
    if isinstance(given, str | os.PathLike):
        try:
            with Path(os.path.expanduser(given)).open("rb") as file:
                given = file.read(_MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            raise _bad(f"{os.fspath(given)!r} cannot be opened") from error
    try:
        document = json.loads(given)  # type: ignore[arg-type]
    except (ValueError, TypeError, RecursionError):
        raise _bad("it is not JSON, or is cut short") from None
    return document if isinstance(document, dict) else {}


def _from_dict(document: Any) -> Recipe:
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise _bad("it is neither a recipe nor an analysis that holds one")
    if (version := document.get("version")) != VERSION:
        raise _bad(f"it has version {version!r:.20}, and this release reads version {VERSION}")
    given = {k: v for k, v in document.items() if k not in ("format", "version")}
    if unknown := [str(name) for name in given if name not in OPTIONS]:
        raise _bad(f"it has the unknown option {listed(unknown, 3)}")
    try:
        return Recipe(**given)
    except ReadError as error:
        raise _bad(str(error).removesuffix(".")) from None


def _bad(cause: str) -> ReadError:
    advice = "give the JSON of an analysis, or of its recipe."
    return ReadError(Message(Setting("recipe"), f" cannot be used, as {cause}; {advice}"), "recipe")


def _name(name: str, given: object) -> str | None:
    if not isinstance(given, str | Real | None):
        raise refusal(name, given, "the name of one column")
    return None if given is None else str(given)


def _texts(given: object, once: bool = True) -> tuple[str, ...]:
    """One thing or several, as a spreadsheet would show them."""
    if isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    if getattr(given, "dtype", None) == np.float32:  # as a float, its 0.1 would be 0.10000000149
        given = np.asarray(given).astype(str).astype(float)
    each = () if given is None else np.atleast_1d(np.asarray(given, dtype=object))
    texts = [tidy(as_text(one)) if once else str(one) for one in each]
    return tuple(dict.fromkeys(texts) if once else texts)


def from_pairs(name: str, pairs: Iterable[str]) -> dict[str, Any] | None:
    """`where` or `ratings`, from texts such as "country=DE" or "good=2"."""
    found: dict[str, Any] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=") if name == "where" else pair.rpartition("=")
        if equals and name == "where":
            since = ">=" * column.endswith(">")  # as in date>=2025-05-03
            found.setdefault(column.removesuffix(">").strip(), []).append(since + value.strip())
            continue
        try:
            found[column.strip()] = float(value if equals else "")
        except ValueError:
            form = "VALUE, as in country=DE" if name == "where" else "NUMBER, as in good=2"
            raise refusal(name, pair, f"COLUMN={form}") from None
    return found or None
