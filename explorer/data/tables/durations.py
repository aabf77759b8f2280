"""Lengths of time as people write them: 12 ms, 1m30s, 00:01:02."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.tables.cells import Spelling, spelling, tidy

NANOSECONDS = {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9, "min": 6e10, "h": 36e11, "days": 864e11}
_SPELLINGS = {
    "ns": "nsec nanosecond nanoseconds",
    "us": "µs μs usec microsecond microseconds",
    "ms": "msec msecs millis millisecond milliseconds мс",
    "s": "sec secs second seconds sek sekunden seg segundos secondes сек 秒",
    "min": "m mins minute minutes minuten minutos мин 分",
    "h": "hr hrs hour hours std stunden heures horas",
    "days": "d day",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_WORD = re.compile(r"[^\W\d_]+")
_ONE_UNIT = re.compile(r"(.*\d\s*)([^\W\d_]+)\.?\s*")
_SEVERAL_UNITS = re.compile(r"-?(?:\d++(?:[.,]\d++)? ?[^\W\d_]++ ?){2,}")
_CLOCK = re.compile(r"(-?\d+ days?,? \+?)?-?\d+:\d\d(:\d\d)?([.,]\d+)?")
_ISO = re.compile(r"P(\d+D)?T(?=\d)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?")
_LONGEST = 60


def with_one_unit(text: str) -> Spelling | None:
    """Describe a number with a unit of time. A lone "m" stays "m": it may be metres or millions."""
    match = _ONE_UNIT.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None or match[2].lower() not in _UNITS or match[2] in ("M", "D"):
        return None
    form = spelling(match[1])
    unit = "m" if match[2] == "m" else _UNITS[match[2].lower()]
    return replace(form, unit=unit) if form and not form.unit else None


def is_compound(text: str) -> bool:
    text = tidy(text)
    if len(text) > _LONGEST:
        return False
    if _SEVERAL_UNITS.fullmatch(text):
        return all(word in _UNITS for word in _WORD.findall(text.lower()))
    return bool(_CLOCK.fullmatch(text) or _ISO.fullmatch(text))


def is_duration(text: str) -> bool:
    form = with_one_unit(text)
    return form.unit != "m" if form else is_compound(text)


def compound_nanoseconds(texts: list[str]) -> np.ndarray:
    """The lengths of texts that `is_compound` accepts; NaN where one is impossible."""
    cells = pd.Index([_for_pandas(tidy(text)) for text in texts], dtype=np.dtype(object))
    return pd.to_timedelta(cells, errors="coerce").to_numpy() / np.timedelta64(1, "ns")


def _for_pandas(text: str) -> str:
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)  # pandas would read 1,5 as 15
    if ":" not in text:
        text = text.lower().removeprefix("p").replace("t", "") if text[0] == "P" else text.lower()
        return _WORD.sub(lambda word: _UNITS[word[0]], text)
    if re.search(r":[6-9]\d", text):
        return ""
    return re.sub(r"(\d+:)", r"0:\1", text) if text.count(":") == 1 else text
