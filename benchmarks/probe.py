"""Moving the probe, from a key on the slider to the last repaint, against a bare Bokeh page."""

import statistics
import sys
import time
from typing import Any

from benchmarks.harness import Ratio, report
from tests.browser import Server, Visitor, chromium

PROBES = [round(2.1 + 0.01 * step, 2) for step in range(31)]  # the slider's own steps
MOVING = ("KLinf curves", "κ*", "Dual region")
_BARE = "benchmarks/probe_bare.py"

# Both pages are timed alike: until each plot has painted after the last change to its data.
_WATCH = """(titles) => {
  const views = [...Bokeh.index.all_views()].filter(
    (view) => view.model.renderers && titles.some((title) => view.model.name?.includes(title)))
  const stale = new Set(), painted = new Set()
  window.clock = {}
  addEventListener("keydown", () => {
    clock.start = performance.now()
    painted.clear()
  }, true)
  for (const view of views) {
    for (const { data_source: source } of view.model.renderers)
      for (const signal of [source.change, source.patching, source.streaming])
        signal.connect(() => stale.add(view))
    view.repainted.connect(() => {
      if (!stale.delete(view)) return
      painted.add(view)
      setTimeout(() => { clock.end = performance.now() })
    })
  }
  clock.settled = () =>
    painted.size == titles.length && !stale.size && performance.now() - clock.end > 300 &&
    clock.end > clock.start
}"""


class BokehServer(Server):
    """`bokeh serve`, which takes the same options as `panel serve`."""

    def __init__(self, script: str) -> None:
        super().__init__(script)
        self._command[self._command.index("panel")] = "bokeh"


def _step(page: Any) -> float:
    """Seconds from one press of the right arrow to the repaint."""
    page.bring_to_front()
    page.get_by_role("slider").locator("visible=true").first.press("ArrowRight")
    page.wait_for_function("clock.settled()", polling=100)
    return page.evaluate("clock.end - clock.start") / 1000


def _open(browser: Any, url: str) -> tuple[Visitor, float]:
    """A new visitor, and the seconds until their plots are drawn."""
    visitor, start = Visitor(browser, url), time.perf_counter()
    visitor.page.goto(url)
    for title in MOVING:
        visitor.wait_for_chart(title)
    return visitor, time.perf_counter() - start


def measure() -> list[Ratio]:
    with Server() as ours, BokehServer(_BARE) as bare, chromium() as browser:
        _open(browser, ours.url)[0].close()  # the first visit loads the solver
        (view, opening), (plain, _) = (_open(browser, server.url) for server in (ours, bare))
        view.enter("Probe x", PROBES[0])
        view.see(f"at x = {PROBES[0]};")
        for visitor in (view, plain):
            visitor.page.evaluate(_WATCH, list(MOVING))
        timings = [(_step(view.page), _step(plain.page)) for _ in PROBES[1:]]
        view.see(f"at x = {PROBES[-1]};")
        if faults := view.faults + plain.faults:
            raise RuntimeError(f"A page reported errors: {faults}")
    mine, theirs = map(statistics.median, zip(*timings, strict=True))
    detail = f"{1000 * mine:.0f} ms against {1000 * theirs:.0f} ms"
    return [
        Ratio("moving the probe / a bare Bokeh page", mine / theirs, at_most=2.5, detail=detail),
        Ratio("seconds to the first plots, on a running server", opening),
    ]


if __name__ == "__main__":
    sys.exit(report(measure()))
