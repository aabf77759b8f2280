"""How results show themselves in a terminal and in a notebook."""

from html import escape

import numpy as np

_MOST_ITEMS = 12


class Summarised:
    """A result that shows as a title over a few named values."""

    def _summary(self) -> tuple[str, dict[str, object]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows = self._summary()
        width = max(map(len, rows), default=0)
        return "\n".join([title, *(f"  {name:<{width}}  {shown(v)}" for name, v in rows.items())])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(shown(value))}</td></tr>"
            for name, value in rows.items()
        )
        # The classes keep MathJax away from dollar signs in users' labels.
        head = f'<thead><tr><th colspan="2" {left}>{escape(title)}</th></tr></thead>'
        return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'


def shown(value: object) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        items = [*map(shown, value[:_MOST_ITEMS]), *(["…"] * (len(value) > _MOST_ITEMS))]
        return f"[{', '.join(items)}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
