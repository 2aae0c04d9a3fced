"""Running `vorlauf` as a user would: in a process of its own, with an environment of its own."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener
from uuid import uuid4

import psutil
from django.conf import settings
from django.db import connection
from psycopg import connect

from portal.runtime.processes import wait_until
from portal.runtime.services import Addresses

PROGRAMS = Path(sys.executable).parent
# The real command line, with Django's quick `check` in place of loading the demo.
_EMPTY_DEMO = """
import sys
from portal import cli
from portal.runtime import launcher

launch = launcher.launch
launcher.launch = lambda **options: launch(**options | {"command": "check"})
sys.exit(cli.main())
"""


def environment(folder, **variables):
    return {"PATH": f"{PROGRAMS}:{os.environ['PATH']}", "VORLAUF_DATA_DIR": str(folder), **variables}


def vorlauf(folder, *arguments, **variables):
    command = [PROGRAMS / "vorlauf", *arguments]
    return subprocess.run(command, env=environment(folder, **variables), capture_output=True, text=True, timeout=180)


def empty_demo_command(*arguments):
    return [sys.executable, "-c", _EMPTY_DEMO, "demo", *arguments]


def alive(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return list(filter(is_alive, processes))


@contextmanager
def external_services(*, migrated):
    """The variables for a new database on the tests' servers. A migrated one is a copy of the tests' own."""
    variables = Addresses(sockets=settings.TEST_SOCKETS).variables()
    name, template = f"external_{uuid4().hex}", settings.DATABASES["default"]["NAME"] if migrated else "template0"
    connection.close()
    with connect(variables["DATABASE_URL"], autocommit=True) as server:
        server.execute(f"create database {name} template {template}")
        yield variables | {"DATABASE_URL": variables["DATABASE_URL"].replace("/postgres?", f"/{name}?")}
        server.execute(f"drop database {name} with (force)")


class Server:
    def __init__(self, command, *, log, **options):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True, **options)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.process.poll() is None:
            self.stop()

    def wait_until_running(self):
        wait_until(lambda: self.process.poll() is not None or "Ctrl-C" in self.log.read_text(), seconds=300)
        address = re.search(r"running at http://127\.0\.0\.1:(\d+)/", self.log.read_text())
        assert address, self.log.read_text()
        self.port = int(address[1])

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def get(self, path):
        with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{self.port}{path}", timeout=30) as response:
            return response.read()

    def stop(self, number=signal.SIGINT):
        """As a terminal does it: to the whole process group."""
        os.killpg(self.process.pid, number)
        return self.process.wait(timeout=60)
