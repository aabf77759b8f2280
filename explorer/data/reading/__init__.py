"""From a user's file to one array of values per arm.

`read_arms` does it in one call. `load_table` or `load_pasted`, then `LoadedTable.arms`, do it in
two, so that other columns can be tried without reading the file again.
"""

from explorer.data.arm_data import ArmData, Repeats
from explorer.data.errors import ColumnChoiceError, ReadError, ReadWarning, SheetChoiceError
from explorer.data.limits import MAX_ARMS, MAX_BYTES, MAX_VALUES
from explorer.data.questions import Question
from explorer.data.reading.sources import load_pasted, load_table, read_arms
from explorer.data.reading.table import LoadedTable
from explorer.data.recipe import Recipe

Table = LoadedTable  # a public name for the same class

__all__ = [
    "MAX_ARMS",
    "MAX_BYTES",
    "MAX_VALUES",
    "ArmData",
    "ColumnChoiceError",
    "LoadedTable",
    "Question",
    "ReadError",
    "ReadWarning",
    "Recipe",
    "Repeats",
    "SheetChoiceError",
    "Table",
    "load_pasted",
    "load_table",
    "read_arms",
]
