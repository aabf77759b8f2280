"""What every view is built on."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param

from explorer.ui.blocks import Note, stack
from explorer.ui.chart import Chart
from explorer.ui.job_bar import JobBar
from explorer.ui.mount import Mount
from explorer.ui.painter import Painter
from explorer.ui.session import Latest, describe
from explorer.ui.state import State


class View(pn.viewable.Viewer):
    """A subclass writes `build`, which makes its parts and says what they `follow`."""

    shown = param.Boolean(True, doc="Whether its tab is open. A hidden view draws nothing.")

    needs_plan: ClassVar[bool] = True  # if so, it is dimmed while the scenario has no solution

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self.state = state
        self.charts: list[Chart] = []
        self._mount: Mount | None = None
        self._due: dict[Callable[[], object], None] = {}
        self._built = False
        self._painter = Painter(state.session, self.charts, lambda: self._built and self.shown)
        self._error = Note(tone="error")
        self._layout = stack(self._error, self.build(), self._painter.receipt)
        state.param.watch(self._dim, "plan")
        state.session.on_close(self.close)
        self._built = True
        self._dim()
        self._catch_up()

    def build(self) -> Any:
        """Return the layout. It is called once."""
        raise NotImplementedError

    def __panel__(self) -> Any:
        return self._layout if self._mount is None else self._mount

    def stand_alone(self) -> None:
        """Bring the page's theme and messages along, for showing outside the page."""
        self._mount = Mount(self.state, self._layout)

    def follow(self, callback: Callable[[], object], *sources: str | param.Parameter) -> None:
        """Call `callback()` at the start and whenever a source changes.

        A source is the name of a parameter of the state, or any parameter. The call waits while
        the view is hidden, and until there is a `state.solved` if the view needs a plan.
        """
        names: dict[Any, list[str]] = {}
        for source in sources:
            parameter = self.state.param[source] if isinstance(source, str) else source
            names.setdefault(parameter.owner, []).append(str(parameter.name))
        for owner, watched in names.items():
            owner.param.watch(partial(self._fall_due, callback), watched)
        self._fall_due(callback)

    def chart(self, title: str, **options: Any) -> Chart:
        """A card for a plot. Options: `on_click(x)`, `height` in rows, and `wide`."""
        self.charts.append(Chart(title, self._painter.ask, **options))
        return self.charts[-1]

    def latest(self, on_error: Callable[[str], object] | None = None) -> Latest:
        """A lane for quick computations. By default, a failure shows at the top of the view."""
        return Latest(self.state.session, on_error or self.complain)

    def job_bar(self, label: str, on_start: Callable[[], object]) -> JobBar:
        return JobBar(self.state.session, label, on_start)

    def complain(self, message: str) -> None:
        """Show an error until something that the view follows changes."""
        self._error.show(message)

    async def drawn(self) -> None:
        """Wait until the browser has painted what the charts were given. It always yields."""
        await self._painter.drawn()

    def close(self) -> None:
        """Called when the visitor leaves. A view that runs a task extends it."""
        self._due.clear()
        for chart in self.charts:
            chart.close()

    def _fall_due(self, callback: Callable[[], object], *_: Any) -> None:
        self._due[callback] = None
        self._catch_up()

    @param.depends("shown", watch=True)
    def _catch_up(self) -> None:
        if not (self._built and self.shown) or (self.needs_plan and self.state.solved is None):
            return
        if self._due:
            self._error.show("")
        while self._due:
            callback = next(iter(self._due))
            del self._due[callback]
            try:
                callback()
            except Exception as error:
                if not self.state.session.served:
                    raise
                self.complain(describe(error))
        self._painter.resume()

    def _dim(self, *_: Any) -> None:
        stale = self.needs_plan and self.state.plan is None
        self._layout.styles = self._layout.styles | {"opacity": "0.35" if stale else "1"}
        self._catch_up()
