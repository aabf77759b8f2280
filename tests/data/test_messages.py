"""Messages keep their settings as data, and results print under any encoding."""

import contextlib
import io
import json
import pickle

import pandas as pd
import pytest

import explorer as ex
from explorer.data.messages import shortened
from explorer.data.reading import LoadedTable, ReadError, Table, load_pasted, load_table, read_arms
from explorer.errors import InputError, Message, Setting, spelled


def marked(text):
    return spelled(text, lambda setting: f"<{setting.name}>", lambda a: f"<{min(a.changes)}>")


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        (b"a;b\n1,234;2,345\n", {}, ["decimal"]),
        (b"a;b\n1,5;2\n", {"decimal": "."}, ["decimal"]),
        (b"a\n1\n", {"decimal": "x"}, ["decimal"]),
        (b"a\n1\n", {"separator": "x"}, ["separator"]),
        (b"a\n1\n", {"header_row": -1}, ["header_row"]),
        (b"a\n1\n", {"header_row": 9}, ["header_row"]),
        (b"3,1\n4,5\n", {}, ["header_row"]),
        (b"a\n1\n", {"encoding": "none\0"}, ["encoding"]),
        (b"a\n\xff\n", {"encoding": "utf-8"}, ["encoding"]),
        (b"\xe0\xe1\xe2\n1\n", {}, ["encoding"]),
        (b"a,b\n1,2\n3,4\n5,6,7\n", {}, ["separator", "header_row"]),
        (b"a,b\n1,2\n", {"value": "c"}, ["arm", "value"]),
    ],
)
def test_read_errors_carry_their_settings_through_pickling(content, options, names):
    with pytest.raises(ReadError) as caught:
        read_arms(content, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert type(error) is type(caught.value)
    assert (str(error), vars(error)) == (str(caught.value), vars(caught.value))
    assert error.setting == names[0]
    assert all(f"<{name}>" in marked(error) for name in names)
    assert "=" not in marked(error)


def test_the_released_names_and_constructor_still_work():
    error = ReadError(message="Bad.", option="sheet")
    assert isinstance(error, InputError)
    assert (str(error), error.option) == ("Bad.", "sheet")
    assert Table is LoadedTable


def test_a_users_text_is_never_taken_for_a_setting():
    data = load_pasted('decimal=,b\n"1,234",5\n7,6\n').arms()
    (note,) = pickle.loads(pickle.dumps(data)).notes
    assert "column 'decimal='" in marked(note)
    assert marked(note).endswith("use <decimal>.")


def test_unusable_paths_and_closed_files_are_advice():
    closed = io.BytesIO(b"a\n1\n")
    closed.close()
    for source in ("a\0b.csv", closed):
        with pytest.raises(ReadError, match="path"):
            load_table(source)


def test_a_shortened_message_keeps_whole_settings():
    message = Message("Raise ", Setting("eps"), " now.")
    assert marked(shortened(message, 10)) == "Raise <eps> …"
    assert marked(shortened(message, 8)) == "Raise ep…"
    assert marked(shortened(message, 14)) == "Raise <eps> now."


def test_a_damaged_file_keeps_the_setting_at_fault(tmp_path):
    path = tmp_path / "trial.json"
    ex.Experiment(["A", "B"], ex.MomentClass(1, 9)).save(path)
    document = json.loads(path.read_text())
    document["settings"]["seed"] = -1
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged") as caught:
        ex.Experiment.load(path)
    assert caught.value.setting == "seed"


def test_results_print_under_a_windows_code_page():
    table = load_pasted("日本,β\n-1,2\n-3,4\n")
    data = table.arms()
    trial = ex.Experiment(list(data), ex.MomentClass(1, 90))
    trial.tell({label: list(values) * 200 for label, values in data.items()})
    for result in (table, data, trial, trial.verdict, trial.sensitivity()):
        stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
        with contextlib.redirect_stdout(stream):
            print(result)
        assert b"beta" in stream.buffer.getvalue()


def test_a_read_result_ignores_the_display_options_of_pandas():
    data = load_pasted("a,b\n1234.5,20000000\n").arms()
    with pd.option_context("display.float_format", "{:.0f}".format):
        assert "1,234.5" in repr(data)
        assert "2e7" in data._repr_html_()


@pytest.mark.parametrize("name", ["arm", "variant"])
def test_a_blank_column_of_arms_is_named(name):
    rows = ",1,UK,web\n,2.5,US,app\n,3,UK,app\n,4,US,web\n" * 3
    with pytest.raises(ReadError, match=f"column '{name}', which is blank"):
        read_arms(f"{name},revenue,country,device\n{rows}".encode())


def test_labels_taken_in_place_of_a_blank_column_are_warned_of():
    rows = ",1,UK\n,2.5,US\n,3,UK\n,4,US\n" * 3
    with pytest.warns(UserWarning, match="from column 'country', as column 'variant' is blank"):
        read_arms(f"variant,revenue,country\n{rows}".encode())
