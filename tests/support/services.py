"""A real PostgreSQL, Redis and Celery worker, started when the first test needs them."""

import os
import signal
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen

import pytest
from django.conf import settings
from redis import Redis

from portal.runtime.folder import DataFolder
from portal.runtime.processes import running, wait_until
from portal.runtime.services import VARIABLES, start_services


@pytest.fixture(scope="session")
def services():
    with tempfile.TemporaryDirectory(prefix="vorlauf-test-") as path:
        folder = DataFolder(Path(path))
        folder.create()
        with start_services(folder, wanted=VARIABLES, sockets=settings.TEST_SOCKETS, durable=False) as started:
            yield started


@pytest.fixture(autouse=True)
def _empty_redis():
    """No message, cached value or rate limit passes from one test to the next."""
    yield
    if settings.TEST_SOCKETS.exists():
        with Redis(unix_socket_path=str(settings.TEST_SOCKETS / "redis.sock")) as redis:
            redis.flushall()


@dataclass
class Worker:
    process: Popen
    log: Path
    mail: Path

    def wait_until(self, condition, *, seconds=60):
        """Fails with the worker's log unless the condition comes true."""
        if not wait_until(lambda: self.process.poll() is not None or condition(), seconds=seconds) or not condition():
            pytest.fail(f"The worker did not get there. Its log:\n{self.log.read_text()}")


@pytest.fixture
def celery_worker(transactional_db, tmp_path):
    """A worker process on both queues. It sees what the test commits, and writes its mails to files in `.mail`."""
    log, mail = tmp_path / "worker.log", tmp_path / "worker-mail"
    mail.mkdir()
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "tests.settings",
        "VORLAUF_TEST_SOCKETS": str(settings.TEST_SOCKETS),
        "VORLAUF_TEST_SECRET_KEY": settings.SECRET_KEY,
        "VORLAUF_TEST_MAIL": str(mail),
    }
    command = [sys.executable, "-m", "celery", "--app=portal.celery", "worker", "--concurrency=2", "--loglevel=INFO"]
    command += ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    with running(command, log=log, stop_signal=signal.SIGKILL, env=environment, cwd=settings.ASSETS_DIR) as process:
        worker = Worker(process=process, log=log, mail=mail)
        worker.wait_until(lambda: " ready." in log.read_text())
        yield worker
    print(log.read_text())
