"""What one cell of text says: a number as people write it, a gap, a date or a label."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

MISSING = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "#N/A", "<NA>", "\\N", "n.a.")
_MISSING = {"", *(marker.lower() for marker in MISSING)}
GAPS = {"", *MISSING} | {case(gap) for gap in MISSING for case in (str.lower, str.upper, str.title)}
BOOLEANS = {"true": 1.0, "false": 0.0}
_YES = "yes y t ja wahr oui vrai sí si sì sim verdadero verdadeiro vero waar tak да истина 是 はい"
_NO = "no n f nein falsch non faux não nao falso nee onwaar nej nie нет ложь 否 いいえ"
TRUTHS = BOOLEANS | dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_LONGEST_NUMBER = 400

_UNIT = (
    r"(?:[A-Z]{0,2}[$£¥¢฿\u20a0-\u20c0￥￡＄]|円|元|zł|Kč|Ft|kr\.?|Rs\.?|Fr\.|руб\.?|%"
    r"|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|RUB|TRY)"
)
_SIGN = r"[-+−–－]"
_NUMBER = re.compile(
    rf"(?P<lead>\(?\s*+{_SIGN}?\s*+(?P<before>{_UNIT})?\s*+\(?\s*+{_SIGN}?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ \xa0\u202f\u2009]*[0-9])?\.?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?"
    rf"(?P<trail>-?\s*+\)?\s*+(?P<after>{_UNIT})?\s*+\)?)"
)
# Excel's accounting format writes zero as a dash beside the currency sign.
_ACCOUNTING_ZERO = re.compile(rf"({_UNIT})\s*-|-\s*({_UNIT})")
_INFINITE = re.compile(rf"{_SIGN}?(inf|infinity|∞)", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}:\d\d|\d{1,2}[ -]\w{3,9}[ -]\d{2,4}$")
_FULL_WIDTH = re.compile("[０-９．，]")
_PADDING = " \t\r\n\xa0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff"


def _digits_pattern(mark: str, group: str) -> re.Pattern[str]:
    group = rf"[{group}'’ \xa0\u202f\u2009]"
    threes = rf"[1-9]\d{{0,2}}({group})\d{{3}}(?:\1\d{{3}})*"
    lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else threes
    return re.compile(rf"(?:\d*|{threes}|{lakhs})(?:[{mark}]\d*)?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


@dataclass(frozen=True)
class Spelling:
    """How a number is written. Cells that differ only in their digits share one."""

    marks: str  # the decimal marks under which it is valid: ".", "," or both
    ambiguous: bool  # its value depends on which, as in 1,234
    negative: bool
    unit: str
    span: tuple[int, int]  # where its digits and exponent lie; empty for zero as a dash


def spelling(text: str) -> Spelling | None:
    """Describe `text` as a number, or return None if it is not one."""
    return _short_spelling(text) if len(text) <= _LONGEST_NUMBER else None


@lru_cache(maxsize=4096)  # the columns of a wide table share their shapes
def _short_spelling(text: str) -> Spelling | None:
    core = text.strip(_PADDING)
    match = _NUMBER.fullmatch(core)
    if match is None:
        zero = _ACCOUNTING_ZERO.fullmatch(core)
        return Spelling(".,", False, False, zero[1] or zero[2], (0, 0)) if zero else None
    around, digits = match["lead"] + match["trail"], match["digits"]
    signs = re.findall(rf"{_SIGN}|\(", around)
    marks = "".join(mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits))
    if match["exponent"] and len(marks) == 2:
        marks = next((mark for mark in marks if mark in digits), marks)
    balanced = around.count("(") == around.count(")")
    if not marks or len(signs) > 1 or not balanced or (match["before"] and match["after"]):
        return None
    offset = text.index(core)
    return Spelling(
        marks=marks,
        ambiguous=len(marks) == 2 and ("." in digits or "," in digits),
        negative=bool(signs) and signs != ["+"],
        unit=match["before"] or match["after"] or "",
        span=(offset + match.start("digits"), offset + match.start("trail")),
    )


def ascii_digits(text: str) -> str:
    """Replace full-width digits. NFKC would too, but would also turn 10² into 102."""
    if text.isascii():
        return text
    return _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text)


def tidy(text: str) -> str:
    """A label or name without stray spaces, and with its accents in one form."""
    return unicodedata.normalize("NFC", text.strip(_PADDING).replace("\r\n", "\n"))


def folded(name: str) -> str:
    """A name without the differences that people overlook."""
    return " ".join(tidy(name).casefold().replace("_", " ").split())


def is_missing(text: str) -> bool:
    return text.strip(_PADDING).lower() in _MISSING


def is_infinite(text: str) -> bool:
    return _INFINITE.fullmatch(text.strip(_PADDING)) is not None


def is_number(text: str) -> bool:
    return (
        bool(spelling(ascii_digits(text))) or is_infinite(text) or text.strip().lower() in BOOLEANS
    )


def is_date(text: str) -> bool:
    return _DATE.match(text.strip()) is not None


def as_text(cell: object) -> str:
    """A workbook's or DataFrame's cell as a spreadsheet shows it: 2.0 is "2"."""
    if not isinstance(cell, float | np.floating):
        return "" if cell is None else str(cell)
    return str(cell).removesuffix(".0") if cell == cell else ""
