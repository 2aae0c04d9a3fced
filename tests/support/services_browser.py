"""Chromium for tests against `live_server`."""

import os
from contextlib import ExitStack
from unittest import mock
from urllib.parse import urlsplit

import pytest

from portal.runtime.system import find_chromium

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

# Intercepting requests would do the same, but it switches the browser's cache off.
_ONLY_LOCALHOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"


@pytest.fixture(scope="module")
def browser():
    """Lives for one module, because Playwright keeps an event loop running in the thread of the tests."""
    from django.db import connections
    from playwright.sync_api import expect, sync_playwright

    # Only a failing check waits this long. A busy machine must not fail a sound one.
    expect.set_options(timeout=30_000)
    program = find_chromium()
    if program is None:
        pytest.fail("Chromium is not on the PATH; scripts/test installs it.")
    with mock.patch.dict(os.environ, DJANGO_ALLOW_ASYNC_UNSAFE="true"), sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=[*_QUIET, _ONLY_LOCALHOST])
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def browser_problems():
    """Console errors, script errors and requests to other hosts. A test that provokes one takes it off the list."""
    return []


@pytest.fixture
def new_page(browser, live_server, transactional_db, browser_problems):
    """Opens a page with cookies of its own, one for each person in a test. `page.goto` takes paths."""

    def watch(request):
        if request.url.startswith("http") and urlsplit(request.url).netloc != urlsplit(live_server.url).netloc:
            browser_problems.append(f"request to another host: {request.url}")

    def note(message):
        if message.type == "error":
            browser_problems.append(f"console: {message.text} ({message.location['url']})")

    def open_page(**options):
        defaults = {"base_url": live_server.url, "locale": "de-DE", "timezone_id": "Europe/Berlin"}
        context = stack.enter_context(browser.new_context(**defaults | options))
        context.on("request", watch)
        context.on("console", note)
        context.on("weberror", lambda error: browser_problems.append(f"script: {error.error}"))
        return context.new_page()

    with ExitStack() as stack:
        yield open_page
    assert browser_problems == []


@pytest.fixture
def page(new_page):
    return new_page()
