"""A class on one server: one visitor's probe among thirty, and memory over a hundred visits."""

import contextlib
import statistics
import sys
import time
import urllib.request
from typing import Any

import psutil

from benchmarks.harness import Ratio, report
from tests.browser import Server, Visitor, chromium, find_chromium

VISITORS, PLAYERS, VISITS = 30, 5, 100

# From a key on the slider to the arrival of new data. Painting is the visitor's own machine's job.
_WATCH = """() => {
  window.clock = {}
  addEventListener("keydown", () => { window.clock = {start: performance.now()} }, true)
  for (const model of Bokeh.documents[0].all_models)
    if (model.type == "ColumnDataSource")
      for (const signal of [model.change, model.patching])
        signal.connect(() => { clock.end ??= performance.now() })
}"""


def _probe_seconds(visitor: Visitor, key: str) -> float:
    timings = []
    for _ in range(15):
        visitor.page.get_by_role("slider").locator("visible=true").first.press(key)
        visitor.page.wait_for_function("clock.end", polling=50)
        timings.append(visitor.page.evaluate("clock.end - clock.start") / 1000)
        visitor.page.wait_for_timeout(300)
    return statistics.median(timings)


def _join(browser: Any, url: str, query: str = "") -> Visitor:
    return Visitor(browser, url).open(query)


def _move_aside(before: set[psutil.Process]) -> None:
    """A real class paints on its own machines, so here its browser gets only spare time."""
    for process in set(psutil.Process().children(recursive=True)) - before:
        with contextlib.suppress(psutil.Error):
            if "chrom" in process.name():
                for thread in process.threads():
                    psutil.Process(thread.id).nice(10)


def under_load() -> list[Ratio]:
    with Server() as server, chromium() as browser:
        watcher = _join(browser, server.url)
        watcher.wait_for_chart("Dual region")
        watcher.page.evaluate(_WATCH)
        idle = _probe_seconds(watcher, "ArrowRight")

        ours = set(psutil.Process().children(recursive=True))
        others = browser.browser_type.launch(executable_path=find_chromium())
        start = time.perf_counter()
        crowd = [_join(others, server.url) for _ in range(VISITORS - PLAYERS - 2)]
        joining = (time.perf_counter() - start) / len(crowd)
        long_run = "preset=infinite-variance&tab="
        players = [_join(others, server.url, f"{long_run}live&seed={s}") for s in range(PLAYERS)]
        sweeper = _join(others, server.url, f"{long_run}cost")
        sweeper.page.get_by_role("button", name="Run the sweep").click()
        for player in players:
            player.page.get_by_role("button", name="Play", exact=True).click()
        _move_aside(ours)
        busy = _probe_seconds(watcher, "ArrowLeft")

        # They must still be at work, or the second timing was not under load.
        sweeper.page.get_by_role("button", name="Cancel").wait_for()
        for player in players:
            player.page.get_by_role("button", name="Pause", exact=True).wait_for()
        errors = sum(len(visitor.faults) for visitor in (watcher, sweeper, *players, *crowd))
        errors += len(server.errors())
        others.close()
    detail = f"{1000 * busy:.0f} ms against {1000 * idle:.0f} ms"
    return [
        Ratio(f"a probe among {VISITORS} visitors / alone", busy / idle, at_most=4, detail=detail),
        Ratio("errors in the pages and on the server", errors, at_most=0),
        Ratio("seconds for one visitor to join", joining),
    ]


def over_many_visits() -> Ratio:
    """Each request builds a whole page on the server, which is dropped when nobody connects."""
    expiry = "--check-unused-sessions=500", "--unused-session-lifetime=1000"
    direct, sizes = urllib.request.build_opener(urllib.request.ProxyHandler({})), []
    with Server("apps/explorer.py", *expiry) as server:
        for _ in range(VISITS):
            with direct.open(server.url, timeout=90) as page:
                page.read()
            sizes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    middle, end = statistics.median(sizes[40:50]), statistics.median(sizes[-10:])
    name = f"memory after {VISITS} visits / after 50"
    return Ratio(name, end / middle, at_most=1.1, detail=f"{end:.0f} MB against {middle:.0f} MB")


def measure() -> list[Ratio]:
    return [*under_load(), over_many_visits()]


if __name__ == "__main__":
    sys.exit(report(measure()))
