"""When the arms are many enough to suggest `sampling="contenders"` in place of tracking."""

from explorer.errors import Answer, Message
from explorer.formatting import count

MANY_ARMS = 20


def tracking_is_wasteful(n_arms: int, needed: float, batch_size: int) -> bool:
    """For a run of about `needed` samples. A run of a few batches leaves no rule room to adapt, and
    in a very long one, the √n samples that tracking feeds every arm are under a tenth of all."""
    return n_arms >= MANY_ARMS and 4 * batch_size < needed <= (10 * n_arms) ** 2


def contenders_advice(n_arms: int) -> Message:
    return Message(
        f"With {count(n_arms)} arms, tracking spends many samples on those far behind; ",
        Answer("Sample the contenders", {"sampling": "contenders"}),
        " usually needs fewer, with the same guarantee.",
    )
