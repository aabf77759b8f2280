"""The reader's questions, and a button for each answer that a message offers."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from explorer.data.reading import Question
from explorer.errors import Answer, Message, as_sentence
from explorer.ui.blocks import Action, Note

# How a sentence starts that only says which answers there are. One that gives a condition does not.
_POINTS_TO_ANSWERS = re.compile(r"(?:^|(?<=\.)) (?:To [^.]*, use|Use|The likeliest:) $")


class Buttons:
    """Makes the buttons of one result. An answer that several messages offer gets only one."""

    def __init__(self, take: Callable[[Answer], object]) -> None:
        self._take, self._made = take, list[object]()

    def of(self, answers: Iterable[Answer]) -> list[Action]:
        made: list[Action] = []
        for answer in answers:
            if answer.changes not in self._made:
                self._made.append(answer.changes)
                made.append((answer.label, partial(self._take, answer)))
        return made

    def within(self, messages: Iterable[str | None]) -> list[Action]:
        return self.of(Message(*filter(None, messages)).answers)


def beside_buttons(message: str) -> Message:
    """The message, less a last sentence that would only repeat its buttons."""
    parts = Message(message).parts
    if len(parts) > 2 and isinstance(parts[-2], Answer) and parts[-1] == ".":
        for at, part in reversed(list(enumerate(parts[:-2]))):
            if isinstance(part, str) and (start := _POINTS_TO_ANSWERS.search(part)):
                return Message(*parts[:at], part[: start.start()])
            if isinstance(part, str) and "." in part:
                break
    return Message(message)


def question_blocks(questions: Sequence[Question], headline: str, buttons: Buttons) -> list[Note]:
    """What was noticed, unless the headline says it; what another reading gives; the answers."""
    blocks = []
    for question in questions:
        noticed = f"{as_sentence(question.reason)} "
        blocks.append(block := Note())
        text = noticed * (question.reason not in headline) + question.other
        block.show(text, None, *buttons.of(question.answers))
    return blocks


def besides(questions: Sequence[Question], messages: Iterable[str | None]) -> list[str]:
    """The messages that do not merely put one of the questions in a sentence."""
    asked = {text for question in questions for text in (question.text, question.remedy)}
    return [message for message in messages if message and message not in asked]
