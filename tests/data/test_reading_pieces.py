"""Long files are parsed in pieces. Where a cut falls must change nothing."""

import csv
import io
import warnings
from threading import get_ident

import numpy as np
import pytest

from explorer.data.reading import ReadError, load_table
from explorer.data.tables import pieces
from explorer.data.tables.pandas_version import IS_PANDAS_2

pytestmark = pytest.mark.filterwarnings("error")

ROWS = 400  # longer than the sample that decides how columns are parsed
LABELS = ["A", "control", "eight_ch", "eight_chars", "eight_charm", "Café, naïve", 'a "b"', "NA"]


@pytest.fixture(autouse=True, params=[1, 7, 150])
def short_pieces(request, monkeypatch):
    monkeypatch.setattr(pieces, "lines_per_piece", lambda width: request.param)


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([("arm", "value", "remark"), *rows])
    return text.getvalue().encode()


def read(data):
    found = load_table(data).arms(arm="arm", value="value")
    return {label: values.tolist() for label, values in found.items()}


@pytest.mark.parametrize("seed", range(6))
def test_each_value_reaches_its_arm_in_order(seed):
    rng = np.random.default_rng(seed)
    labels = [*rng.choice(LABELS, ROWS - 1).tolist(), "a much longer label than any seen before it"]
    remarks = rng.choice(["", "fine", "two\nlines", "x\nA,9,\ny"][: 2 + seed % 3], ROWS).tolist()
    values, right = (rng.integers(-999, 999, ROWS) / 8).tolist(), {}
    for label, value in zip(labels, values, strict=True):
        right.setdefault(label, []).append(value)
    dialect = {"delimiter": ",;\t"[seed // 2], "lineterminator": ("\n", "\r\n")[seed % 2]}
    data = written(zip(labels, values, remarks, strict=True), **dialect)
    assert read(data) == read(data.rstrip(b"\r\n")) == right


@pytest.mark.parametrize("extra", [("9",), ("9", "9", "9"), ("", "", "9", "")])
def test_a_long_row_is_refused_even_when_it_starts_a_piece(extra):
    rows = [("AB"[row % 2], row, "") for row in range(ROWS)]
    rows[300] += extra
    with pytest.raises(ReadError, match="Row 302 has more cells"):
        read(written(rows))


def test_no_two_threads_swap_the_warning_filters(monkeypatch):
    swappers, enter = set(), warnings.catch_warnings.__enter__
    monkeypatch.setattr(
        warnings.catch_warnings, "__enter__", lambda self: swappers.add(get_ident()) or enter(self)
    )
    assert list(read(written(("AB"[row % 2], row, "") for row in range(ROWS)))) == ["A", "B"]
    if IS_PANDAS_2:  # it swaps them at every parse, so the caller waits for a single thread
        assert len(swappers - {get_ident()}) == 1
    else:
        assert not swappers
