"""What the names of columns hint at. An analysis may remind or refuse by it, but never claim."""

from collections.abc import Iterable

from explorer.data.propose import names


def are_ratings(columns: Iterable[str]) -> bool:
    return all(map(names.suggests_ratings, columns))


def are_waiting_times(columns: Iterable[str]) -> bool:
    return all(map(names.suggests_waiting, columns))


def is_an_arm(column: str) -> bool:
    """Whether a lone column seems to be one side of a comparison."""
    return names.suggests_control(column) or names.suggests_arm(column)
