"""How much the reader takes, and its refusals past that."""

from explorer.arms.discrete import MAX_ARMS
from explorer.data.errors import ReadError
from explorer.formatting import count

MAX_BYTES = 100_000_000
MAX_VALUES = 5_000_000
# Blank cells cost memory but almost no bytes, so the grid has bounds of its own.
MAX_ROWS = 10_000_000
MAX_COLUMNS = 12_000
MAX_CELLS = 60_000_000


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise ReadError(
            f"{what} is over the limit of {MAX_BYTES // 10**6} MB; "
            "keep only the arm and value columns, or save a CSV of values with their counts."
        )


class ByteBudget:
    """The limit on bytes, which holds for all the files of one reading together, once unpacked."""

    def __init__(self) -> None:
        self.left = MAX_BYTES

    def spend(self, size: int, what: str = "The file") -> None:
        check_bytes(size, what)
        self.left -= size
        check_bytes(MAX_BYTES - self.left, "The size of the files together")


def check_values(values: float) -> None:
    if values > MAX_VALUES:
        raise ReadError(
            f"The data hold {count(values)} values, over the limit of {count(MAX_VALUES)}; "
            "use a random sample of them."
        )


def check_arms(arms: int, where: str) -> None:
    if arms > MAX_ARMS:
        raise ReadError(
            f"There are {count(arms)} arms in {where}, over the limit of {count(MAX_ARMS)}; "
            "choose other columns, or keep fewer arms."
        )


def most_rows(columns: int) -> int:
    return min(MAX_ROWS, MAX_CELLS // max(columns, 1))


def check_grid(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise ReadError(
            f"The table has {count(columns)} columns, over the limit of {count(MAX_COLUMNS)} "
            f"columns and {count(MAX_ARMS)} arms; keep only the columns to compare."
        )
    if rows > most_rows(columns):
        raise ReadError(
            f"The table has more than {count(most_rows(columns))} rows, the limit at its width; "
            f"remove blank rows and unused columns, and keep at most {count(MAX_VALUES)} values."
        )
