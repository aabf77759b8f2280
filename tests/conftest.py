"""Fixtures for tests in a real browser. Each pytest-xdist worker has its own server."""

import importlib.util
import os

import pytest

from tests.browser import Server, Visitor, chromium, find_chromium


@pytest.fixture(scope="session")
def needs_chromium():
    if find_chromium() is None or importlib.util.find_spec("playwright") is None:
        reason = "browser tests need Playwright, and Chromium or Chrome on PATH"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def server(needs_chromium):
    with Server() as running:
        yield running


@pytest.fixture(scope="module")
def browser(needs_chromium):
    # Not for the session: while Playwright runs, no other test can start an event loop.
    with chromium() as running:
        yield running


@pytest.fixture
def visit(server, browser):
    """`visit(query, size)` opens the page. A console error, an outside request or a traceback in
    the server's log fails the test."""
    visitors, logged = [], len(server.log())

    def open_page(query="", size=(1280, 720)):
        visitors.append(Visitor(browser, server.url, size))
        return visitors[-1].open(query)

    yield open_page
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.close()
    assert not faults
    assert not server.errors(logged)
