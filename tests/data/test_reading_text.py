"""Text files as people save them: encodings, separators, headers and spellings of numbers."""

import io

import numpy as np
import pandas as pd
import pytest

from explorer.data.reading import ReadError, ReadWarning, load_pasted, load_table, read_arms

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "variant,revenue\nCafé,1234.5\nNA,2.25\nCafé,0\n007,15000\nNA,-3.5\n007,7\n"
RIGHT = [("Café", [1234.5, 0]), ("NA", [2.25, -3.5]), ("007", [15000, 7])]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
LINES = CLEAN.splitlines()
FILLER = "A,1\nB,2\n" * 100  # longer than the sample that decides how columns are parsed


def items(data):
    return [(label, values.tolist()) for label, values in data.items()]


def arms(text, **options):
    return load_table(text.encode(), **options).arms()


def column(*cells, **options):
    return arms("arm;value\n" + "".join(f"A;{cell}\n" for cell in cells), **options)["A"].tolist()


SAVED = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "  "),
    "decimal commas": GERMAN,
    "thousands": GERMAN.replace("1234", "1.234").replace("15000", "15.000"),
    "dollars": CLEAN.replace("1234.5", '"$1,234.50"').replace("-3.5", "($3.50)"),
    "title": "Spring trial\n\n" + CLEAN,
    "padded title": "Spring trial,\n,\n" + CLEAN,
    "title with a comma": "Trial, spring\n" + CLEAN,
    "title with a year": "Trial, 2024\n" + GERMAN,
    "export details": "Exported,2024-01-05\nRows,6\n\n" + CLEAN,
    "comments": "# by the shop, weekly\n# rows: 6\n" + CLEAN,
    "declared separator": "sep=;\n" + GERMAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n\n   \n,\n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", " \n\xa0"),
    "quotes": "\n".join('"' + line.replace(",", '", "') + '"' for line in LINES),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators below the header": LINES[0] + "\n" + ",\n".join(LINES[1:]),
    "margin": "".join(f",{line}\n" for line in LINES),
    "row names": "".join(f"{i or ''},{line}\n" for i, line in enumerate(LINES)),
    "R row names": "".join(f"{i},{line}\n" for i, line in enumerate(LINES)).removeprefix("0,"),
    "quoted line breaks": "".join(f'{line},"note\n{"x" * i}"\n' for i, line in enumerate(LINES)),
    "split accents": CLEAN.replace("é", "e\u0301", 1),
    "padding with NUL": CLEAN.replace("Café", "Café\0\0", 1),
    "total": CLEAN + "Total,16240.25\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_saved_reads_as_the_clean_one(form):
    data = arms(SAVED[form])
    assert (items(data), data.rows, data.missing) == (RIGHT, 6, 0)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert items(load_table(CLEAN.encode(encoding)).arms()) == RIGHT


def test_a_guessed_code_page_is_announced():
    with pytest.warns(ReadWarning, match="Windows-1252, giving 'Café'"):
        read_arms(CLEAN.encode("cp1252"))


@pytest.mark.parametrize(("label", "encoding"), [("Москва", "cp1251"), ("テスト", "cp932")])
def test_other_code_pages_must_be_named(label, encoding):
    content = f"arm,value\n{label},1\n".encode(encoding)
    with pytest.raises(ReadError, match=r"line 2.*encoding="):
        read_arms(content)
    assert list(read_arms(content, encoding=encoding)) == [label]


def test_two_encodings_in_one_file_do_not_split_an_arm():
    with pytest.raises(ReadError, match="Line 8 is not valid UTF-8"):
        read_arms(CLEAN.encode() + "Café,1\n".encode("cp1252"))


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "trial.CSV"
    path.write_bytes(CLEAN.encode())
    for source in (path, str(path), io.BytesIO(CLEAN.encode()), io.StringIO(CLEAN)):
        assert items(read_arms(source)) == RIGHT
    assert items(load_pasted(CLEAN.replace(",", "\t")).arms()) == RIGHT


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5 €", 1234.5),
        ("CHF 1'234.50", 1234.5),
        ("₹12,34,567", 1234567),
        ("1.234.567", 1234567),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        ("-$5", -5),
        ("$ (5.00)", -5),
        ("$ -", 0),
        ("5-", -5),
        ("−5", -5),
        ("+.5", 0.5),
        ("1,5E-3", 0.0015),
        ("1.234e3", 1234),
        ("１２", 12),
        ("12.5%", 0.125),
        ("TRUE", 1),
    ],
)
def test_spellings_of_numbers(cell, value):
    assert column(cell) == [value]


@pytest.mark.parametrize(
    "cell",
    ["abc", "12k", "1.2.3", "1 2", "--1", "(1", "-", "10²", "1_000", "0x10", "#DIV/0!", "TRUE"],
)
@pytest.mark.parametrize("filler", ["", FILLER], ids=["early", "late"])
def test_a_bad_cell_is_named_by_its_spreadsheet_row(cell, filler):
    row = 6 + filler.count("\n")
    with pytest.raises(ReadError, match=f"in row {row}, column 'value' is not a number") as error:
        arms(f'Title\n\narm,value\n"two\nlines",1\n\n{filler}A,{cell}\nA,1\nA,bad\nA,1\n')
    assert repr(cell) in str(error.value)


@pytest.mark.parametrize("cell", ["inf", "-Infinity", "1e999", "∞"])
@pytest.mark.parametrize("filler", ["", FILLER], ids=["early", "late"])
def test_an_infinite_cell_is_named(cell, filler):
    row = 2 + filler.count("\n")
    with pytest.raises(ReadError, match=f"row {row}, column 'value' is infinite"):
        arms(f"arm,value\n{filler}A,{cell}\nA,1\n")


@pytest.mark.parametrize(("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,000", 1000, 1)])
@pytest.mark.parametrize("before", [1, 200])
def test_an_ambiguous_mark_needs_proof_or_the_option(cell, point, comma, before):
    cells = ["7"] * before + [cell]
    with pytest.raises(ReadError, match=f"row {before + 2}.*ambiguous.*decimal=") as error:
        column(*cells)
    assert error.value.option == "decimal"
    assert column(*cells, decimal=".")[-1] == column("0.5", *cells)[-1] == point
    assert column(*cells, decimal=",")[-1] == column("0,5", *cells)[-1] == comma


def test_commas_between_cells_suggest_a_decimal_point():
    assert items(read_arms(b"arm,value\nA,1.234\n")) == [("A", [1.234])]
    with pytest.warns(ReadWarning, match="marking thousands"):
        assert items(read_arms(b'arm,value\nA,"1,234"\nA,987\n')) == [("A", [1234, 987])]
    with pytest.raises(ReadError, match="ambiguous"):
        read_arms(b'arm,value\nA,"1,234"\nA,"2,500"\n')


def test_one_column_proves_the_mark_for_another():
    assert items(arms("A;B\n1,5;1.234\n")) == [("A", [1.5]), ("B", [1234])]
    assert items(arms("A;B\n1.5;1.234\n")) == [("A", [1.5]), ("B", [1.234])]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1.5", "2,5"], "row 2.*decimal point.*row 3.*decimal comma"),
        (["2,5"] * 200 + ["1.5"], "row 202.*decimal point"),
        (["$1", "€2"], "different units"),
        (["5%", "2"], "different units"),
    ],
)
def test_cells_that_disagree_are_refused(cells, message):
    with pytest.raises(ReadError, match=message):
        column(*cells)


@pytest.mark.parametrize("line", ["A,1,234", "A,1,,5", "A,1,234,567,890"])
@pytest.mark.parametrize("filler", ["", FILLER], ids=["early", "late"])
def test_an_unquoted_comma_does_not_cut_a_value_short(line, filler):
    row = 2 + filler.count("\n")
    with pytest.raises(ReadError, match=f"Row {row} has more cells"):
        arms(f"arm,value\n{filler}{line}\nB,2\n")


def test_stray_quotation_marks_do_not_hide_rows():
    with pytest.raises(ReadError, match="row 3 is never closed"):
        arms('arm,value\nA,1\n"B,2\nA,3\n')
    with pytest.warns(ReadWarning, match="row 2, column 'note' seems to hold whole rows"):
        read_arms(b'arm,value,note\nA,1,"big\nB,2,x\nA,3,5"\nB,4,y\n')


@pytest.mark.parametrize("header", ["arm,value", "shop,sales"])
def test_a_bad_first_row_is_not_taken_for_the_header(header):
    with pytest.raises(ReadError, match="'oops' in row 2"):
        arms(f"{header}\nC,oops\nA,1\nA,2\nB,3\n")
    assert arms(f"{header}\n\nC,NA\nA,1\nA,2\nB,3\n").missing == 1


def test_numbers_in_the_first_row():
    with pytest.warns(ReadWarning, match="read as column names"):
        assert list(read_arms(b"10,20\n1.5,2.5\n")) == ["10", "20"]
    assert list(read_arms(b"Doses\ncontrol,10\n1.5,2.5\n")) == ["control", "10"]
    with pytest.raises(ReadError, match="header_row=0"):
        read_arms(b"5,3\n1,2\n")
    assert items(arms("5,3\n1,2\n", header_row=0)) == [("Column A", [5, 1]), ("Column B", [3, 2])]
    assert items(arms("5,3\n1,2\n", header_row=1)) == [("5", [1]), ("3", [2])]


@pytest.mark.parametrize("seed", range(12))
def test_random_values_survive_every_style(seed):
    rng = np.random.default_rng(seed)
    values = (rng.standard_cauchy(300) * 10.0 ** rng.integers(0, 7, 300)).round(2)
    labels = rng.choice(["x", "NA", "1.10", "1.1", "a;b", 'say "hi"'], 300)
    marks = [",.", ".,", " ,", "'."][seed % 4]
    template = ["{:.2f}", "{:,.2f}", "{:,.2f} €"][seed % 3]
    cells = [template.format(value).translate(str.maketrans(",.", marks)) for value in values]
    frame = pd.DataFrame({"shop": labels, "sales": cells})
    text = frame.to_csv(index=False, sep=str(rng.choice(list(",;\t"))))
    data = read_arms(text.encode(), arm="shop", value="sales")
    assert items(data) == [(k, values[labels == k].tolist()) for k in dict.fromkeys(labels)]
