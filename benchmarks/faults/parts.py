"""Processes that can be ended and started again."""

import logging
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Self

from portal.runtime.processes import end_with_parent, kill_group


class Part:
    def __init__(self, running: Callable[[], AbstractContextManager[Any]]) -> None:
        self._running, self._stack = running, ExitStack()
        self.process: Any = None

    def start(self) -> None:
        if self.process is None:
            self.process = self._stack.enter_context(self._running())

    def stop(self, number: signal.Signals | None = None) -> None:
        if number and self.process:
            os.kill(self.process.pid, number)
        self._stack.close()
        self.process = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()


@contextmanager
def forked(work: Callable[[], object], *, log: Path) -> Iterator[BaseProcess]:
    """It ends by SIGKILL, with all its children. The caller has no database connection open."""

    def run(parent: int) -> None:
        os.setsid()
        end_with_parent(parent=parent, stop_signal=signal.SIGKILL)
        with log.open("a") as output:
            os.dup2(output.fileno(), 1)
            os.dup2(output.fileno(), 2)
        work()

    process = multiprocessing.get_context("fork").Process(target=run, args=(os.getpid(),))
    process.start()
    try:
        yield process
    finally:
        process.kill()
        kill_group(process.pid)
        process.join()


def logging_to(file: Path) -> logging.Handler:
    handler = logging.FileHandler(file)
    handler.setFormatter(logging.getLogger().handlers[0].formatter)
    return handler
