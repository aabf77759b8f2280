"""A class on one server: one visitor's probe among thirty, and memory over a hundred visits."""

import itertools
import statistics
import sys
import time

import psutil

from benchmarks.guests import Guest, Hall
from benchmarks.harness import Ratio, report
from tests.browser import Server, Visitor, chromium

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


def _wait_for_rest(server: Server) -> None:
    """A page's plots arrive in several frames, so only the server can show that all are drawn."""
    process = psutil.Process(server.process.pid)
    while process.cpu_percent(interval=0.3) > 20:
        pass


def under_load() -> list[Ratio]:
    with Server() as server, chromium() as browser, Hall() as hall:
        watcher = Visitor(browser, server.url).open()
        watcher.wait_for_chart("Dual region")
        watcher.page.evaluate(_WATCH)
        idle = _probe_seconds(watcher, "ArrowRight")

        long_run = "preset=infinite-variance&tab="
        queries = [f"{long_run}cost", *(f"{long_run}live&seed={s}" for s in range(PLAYERS))]
        queries += [""] * (VISITORS - len(queries))
        start = time.perf_counter()
        guests = hall.run(*(Guest().join(server.url, query) for query in queries))
        _wait_for_rest(server)
        joining = time.perf_counter() - start

        sweeper, *players = working = guests[: 1 + PLAYERS]
        hall.run(sweeper.tell("JobBar", "press"))
        sweeper_was = sweeper.frames
        watcher.until(lambda: sweeper.frames > sweeper_was + 2)  # its workers have started
        hall.run(*(player.tell("Transport", {"do": "toggle"}) for player in players))
        before, start = [guest.frames for guest in working], time.perf_counter()
        busy = _probe_seconds(watcher, "ArrowLeft")
        after, seconds = [guest.frames for guest in working], time.perf_counter() - start

        # They must still be at work, or the second timing was not under load.
        watcher.until(lambda: all(g.frames > n + 1 for g, n in zip(working, after, strict=True)))
        errors = sum(len(visitor.faults) for visitor in (watcher, *guests)) + len(server.errors())
        hall.run(*(guest.leave() for guest in guests))
    frame_rate = (sum(after[1:]) - sum(before[1:])) / PLAYERS / seconds
    detail = f"{1000 * busy:.0f} ms against {1000 * idle:.0f} ms"
    return [
        Ratio(f"a probe among {VISITORS} visitors / alone", busy / idle, at_most=4, detail=detail),
        Ratio("errors in the pages and on the server", errors, at_most=0),
        Ratio("frames a second for each player", frame_rate),
        Ratio(f"seconds for {VISITORS} visitors who join at once", joining),
    ]


def over_many_visits() -> Ratio:
    """Each visitor opens a tab, plays if it is the live one, and leaves."""
    expiry = "--check-unused-sessions=500", "--unused-session-lifetime=1000"
    tabs, sizes = itertools.cycle(("geometry", "live", "cost", "impossibility", "guarantees")), []
    with Server("apps/explorer.py", *expiry) as server, Hall() as hall:
        for tab in itertools.islice(tabs, VISITS):
            (guest,) = hall.run(Guest().join(server.url, f"tab={tab}"))
            _wait_for_rest(server)
            if tab == "live":
                hall.run(guest.tell("Transport", {"do": "toggle"}))
                time.sleep(0.5)
            hall.run(guest.leave())
            sizes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    middle, end = statistics.median(sizes[40:50]), statistics.median(sizes[-10:])
    name = f"memory after {VISITS} visits / after 50"
    return Ratio(name, end / middle, at_most=1.1, detail=f"{end:.0f} MB against {middle:.0f} MB")


def measure() -> list[Ratio]:
    return [*under_load(), over_many_visits()]


if __name__ == "__main__":
    sys.exit(report(measure()))
