"""What the reader asks when another reading of a table would change the answer."""

from dataclasses import dataclass
from typing import Any

from explorer.data.errors import quoted
from explorer.errors import Answer, Message


@dataclass(frozen=True)
class Question:
    """Another way to read the table, and what it would give.

    Attributes:
        kind: What was noticed, such as "groups" or "segments". File formats lists them all.
        column: The column that it is about.
        reason: A clause that says what was noticed.
        other: Sentences on what the other reading would give.
        answers: The ways to go on. Each has a `label`, and `changes` to give to `read_arms`. The
            last goes on with the table as it was read.
        arms: The arms whose order it would change; empty if it bears on every arm.
    """

    kind: str
    column: str
    reason: str
    other: str
    answers: tuple[Answer, ...]
    arms: tuple[str, ...] = ()

    def bears_on(self, arm: str | None) -> bool:
        """Whether an arm's place depends on the answer.

        Args:
            arm: A label.

        Returns:
            True if that arm cannot be named the winner until this is answered.
        """
        return not self.arms or arm in self.arms

    @property
    def remedy(self) -> Message:
        """What the other reading would give, and then the answers."""
        *others, last = self.answers
        if not others:
            return Message(self.other, " To go on as it is, use ", last, ".")
        choices = [part for answer in others for part in (" or ", answer)][1:]
        return Message(self.other, " Use ", *choices, "; or, to go on as it is, ", last, ".")

    @property
    def text(self) -> Message:
        """The whole question."""
        return Message(f"A question about {quoted(self.column)}: {self.reason}. ", self.remedy)

    def to_dict(self) -> dict[str, Any]:
        """The question as plain data.

        Returns:
            Its attributes, with a dict of `label` and `changes` for each answer.
        """
        answers = [{"label": each.label, "changes": dict(each.changes)} for each in self.answers]
        return vars(self) | {"answers": answers, "arms": list(self.arms)}


def ignoring(column: str, label: str = "Go on as it is") -> Answer:
    return Answer(f"{label} (ignore {quoted(column)})", {"ignore": [column]})
