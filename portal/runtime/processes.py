"""Child processes that do not outlive the process that started them."""

import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import psutil

from core.messages import Refusal

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PR_SET_PDEATHSIG = 1


def wait_until(condition: Callable[[], object], *, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def end_with_parent(*, parent: int, stop_signal: signal.Signals) -> None:
    """Called in the child. Elsewhere than on Linux, the next start ends what a killed parent has left."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(stop_signal))
    if os.getppid() != parent:
        os._exit(1)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A second Ctrl-C must not cut the shutdown short."""
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def running(
    command: Sequence[str], *, log: Path, stop_signal: signal.Signals, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a program in a session of its own, so that Ctrl-C reaches only us and things stop in order."""
    parent = os.getpid()
    with log.open("ab") as output:
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=lambda: end_with_parent(parent=parent, stop_signal=stop_signal),
                **options,
            )
        except OSError as error:
            raise Refusal("%(name)s cannot be started: %(cause)s.", name=command[0], cause=error.strerror) from error
    try:
        yield process
    finally:
        with uninterrupted():
            process.send_signal(stop_signal)
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=30)
            kill_group(process.pid)
            process.wait()


def kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def failure(*, name: str, log: Path) -> Refusal:
    last_lines = "\n".join(log.read_text(errors="replace").splitlines()[-8:])
    return Refusal("%(name)s has failed. The end of %(log)s:\n%(lines)s", name=name, log=log, lines=last_lines)


@contextmanager
def family(file: Path) -> Iterator[int]:
    """Yields a locked file descriptor for every child to inherit.

    The lock is free only when the last of them has ended, and whoever has the file open is one of them. So what a
    killed launcher has left behind is found without trusting process ids, which the system reuses.
    """
    with file.open("a") as handle:
        if not wait_until(lambda: _try_flock(handle), seconds=2):
            _kill_holders(file)
            if not wait_until(lambda: _try_flock(handle), seconds=10):
                raise Refusal("Processes of an earlier start still hold %(file)s. End them and try again.", file=file)
        yield handle.fileno()


def _try_flock(handle: IO[str]) -> bool:
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _kill_holders(file: Path) -> None:
    name = str(file.resolve())
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.pid != os.getpid() and any(opened.path == name for opened in process.open_files()):
                process.kill()
