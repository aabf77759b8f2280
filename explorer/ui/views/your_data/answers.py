"""The reader's questions, and a button for each answer that a message offers."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from explorer.data.reading import Question
from explorer.errors import Answer, Message
from explorer.ui.blocks import Action, Note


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


def question_blocks(questions: Sequence[Question], headline: str, buttons: Buttons) -> list[Note]:
    """What was noticed, unless the headline says it; what another reading gives; the answers."""
    blocks = []
    for question in questions:
        noticed = f"{question.reason[0].upper()}{question.reason[1:]}. "
        blocks.append(block := Note())
        text = noticed * (question.reason not in headline) + question.other
        block.show(text, None, *buttons.of(question.answers))
    return blocks


def besides(questions: Sequence[Question], messages: Iterable[str | None]) -> list[str]:
    """The messages that do not merely put one of the questions in a sentence."""
    asked = {text for question in questions for text in (question.text, question.remedy)}
    return [message for message in messages if message and message not in asked]
