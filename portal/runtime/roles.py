"""The web server, the worker and beat. They are forked from the launcher, so Django is loaded only once."""

import multiprocessing
import os
import signal
import socket
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from multiprocessing.process import BaseProcess
from typing import cast

from celery.exceptions import SecurityWarning
from django.core.handlers.wsgi import WSGIHandler
from gunicorn.app.base import BaseApplication

from portal.celery import app
from portal.runtime import gunicorn_config
from portal.runtime.folder import DataFolder
from portal.runtime.processes import STOP_SIGNALS, end_with_parent, kill_group, uninterrupted, wait_until

# A task that is cut off after this time loses nothing: its transaction rolls back, and it is run again.
_SECONDS_TO_FINISH = 10
WORKER_OPTIONS = ("--without-mingle", "--without-gossip", "--without-heartbeat")


@contextmanager
def running_roles(*, folder: DataFolder, listener: socket.socket) -> Iterator[list[BaseProcess]]:
    from portal.wsgi import application

    roles = {
        "web server": (partial(_web, listener, application), signal.SIGTERM),
        "worker": (partial(_celery, listener, "worker", "--concurrency=2", *WORKER_OPTIONS), signal.SIGKILL),
        "beat": (partial(_celery, listener, "beat", f"--schedule={folder.run / 'beat'}"), signal.SIGKILL),
    }
    processes: list[BaseProcess] = []
    try:
        for name, (role, orphan_signal) in roles.items():
            arguments = (role, os.getpid(), orphan_signal)
            process = multiprocessing.get_context("fork").Process(name=name, target=_as_child, args=arguments)
            process.start()
            processes.append(process)
        yield processes
    finally:
        with uninterrupted():
            _stop(processes)


def _stop(processes: list[BaseProcess]) -> None:
    for process in processes:
        process.terminate()
    wait_until(lambda: not any(process.is_alive() for process in processes), seconds=_SECONDS_TO_FINISH)
    for process in processes:
        process.kill()
        kill_group(cast(int, process.pid))
        process.join()


def _as_child(role: Callable[[], None], parent: int, orphan_signal: signal.Signals) -> None:
    os.setsid()
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    end_with_parent(parent=parent, stop_signal=orphan_signal)
    role()


def _web(listener: socket.socket, application: WSGIHandler) -> None:
    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in vars(gunicorn_config).items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)
            self.cfg.set("bind", f"fd://{listener.detach()}")

        def load(self) -> WSGIHandler:
            return application

    Server().run()


def _celery(listener: socket.socket, *arguments: str) -> None:
    listener.close()
    os.environ["CELERY_SKIP_CHECKS"] = "true"
    # Celery's warning about root would bury the logins; docs/operations.md gives the advice.
    warnings.simplefilter("ignore", SecurityWarning)
    app.start(["--quiet", *arguments])
