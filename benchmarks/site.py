"""The web server and the worker as real processes, and visitors who reach them over HTTP."""

import http.client
import os
import socket
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from multiprocessing.process import BaseProcess
from pathlib import Path
from urllib.parse import urlencode

from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils.crypto import get_random_string
from gunicorn.app import wsgiapp

from benchmarks.faults.parts import forked
from core.models import User
from portal.celery import app
from portal.runtime.roles import WORKER_OPTIONS

_LOOPBACK = "127.0.0.1"
_APPLICATION = "portal.wsgi"


def log_file() -> Path:
    """Of the web server and the workers."""
    return Path(os.environ["VORLAUF_DATA_DIR"]) / "site.log"


@contextmanager
def web_server() -> Iterator[int]:
    """Gives its port."""
    with socket.create_server((_LOOPBACK, 0)) as listener:

        def serve() -> None:
            sys.argv[1:] = ["--config=python:portal.runtime.gunicorn_config", f"--bind=fd://{listener.detach()}"]
            sys.argv.append(_APPLICATION)
            wsgiapp.run()

        with _process(serve):
            yield listener.getsockname()[1]


def worker(*, processes: int) -> AbstractContextManager[BaseProcess]:
    warnings.simplefilter("ignore", SecurityWarning)
    return _process(lambda: app.start(["--quiet", "worker", f"--concurrency={processes}", *WORKER_OPTIONS]))


def _process(work: Callable[[], object]) -> AbstractContextManager[BaseProcess]:
    # Before the fork, as in `vorlauf serve`.
    import_module(_APPLICATION)
    connection.close()
    return forked(work, log=log_file())


def wait_for(is_done: Callable[[], bool], *, every: float) -> None:
    deadline = time.monotonic() + 1800
    while not is_done():
        if time.monotonic() > deadline:
            raise SystemExit(f"The work was not done in half an hour.\n{log_file().read_text()[-2000:]}")
        time.sleep(every)


class Visitor:
    """Signed in already, since checking a password is slow on purpose."""

    def __init__(self, user: User, *, port: int) -> None:
        client = Client()
        client.force_login(user)
        self.port, self.token = port, get_random_string(32)
        session = client.cookies[settings.SESSION_COOKIE_NAME].value
        self.cookies = f"{settings.SESSION_COOKIE_NAME}={session}; {settings.CSRF_COOKIE_NAME}={self.token}"

    def visit(self, path: str, form: Mapping[str, object] | None = None) -> float:
        """Seconds from connecting to the last byte. A page must be shown, and a form must be accepted."""
        headers = {"Cookie": self.cookies, "X-CSRFToken": self.token}
        if form:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
        began, line = time.perf_counter(), http.client.HTTPConnection(_LOOPBACK, self.port, timeout=120)
        try:
            line.request("POST" if form else "GET", path, urlencode(form) if form else None, headers)
            response = line.getresponse()
            response.read()
        finally:
            line.close()
        # Some lists lead on, as that of the settings does to its one record.
        target = response.getheader("Location", "")
        if target.startswith(reverse("admin:index")) and not target.startswith(reverse("admin:login")):
            return time.perf_counter() - began + self.visit(target)
        if response.status != (302 if form else 200):
            raise http.client.HTTPException(f"{path} answered {response.status}.")
        return time.perf_counter() - began
