"""What `vorlauf demo` and `vorlauf serve` share: start everything, watch it, and stop it in order."""

import http.client
import os
import signal
import socket
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from multiprocessing.process import BaseProcess

from core.messages import Refusal
from portal.runtime.folder import DataFolder, Kind
from portal.runtime.processes import STOP_SIGNALS, failure
from portal.runtime.services import Services, services_for_server
from portal.runtime.system import FOR_RUNNING, ensure_packages

_LOOPBACK = "127.0.0.1"


def launch(*, kind: Kind, folder: DataFolder, port: int, command: str) -> None:
    """Runs until it is told to stop. `command` is Django's, and is called after migrating."""
    for number in STOP_SIGNALS:
        # Whoever starts us with nohup means it.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        folder.refuse_other_than(kind)
        ensure_packages(FOR_RUNNING)
        folder.create()
        with services_for_server(folder) as services, _listen(port) as listener:
            _run(kind=kind, folder=folder, services=services, listener=listener, command=command)


def _run(*, kind: Kind, folder: DataFolder, services: Services, listener: socket.socket, command: str) -> None:
    port = listener.getsockname()[1]
    services.export()
    os.environ["VORLAUF_DATA_DIR"] = str(folder.path)
    os.environ["DEMO"] = str(kind is Kind.DEMO)
    os.environ["SITE_URL"] = os.environ.get("SITE_URL") or f"http://{_LOOPBACK}:{port}"
    load_django()

    from django.conf import settings

    from portal.runtime import database, roles

    database.check_database()
    database.check_redis()
    database.claim_database(kind=kind, is_embedded="PostgreSQL" in services.servers)
    if not folder.kind():
        print("Setting up the database. Only the first start takes this long.", flush=True)
    folder.remember(kind=kind, site_url=settings.SITE_URL)
    notes = database.migrate_and_fill(command=command)

    with roles.running_roles(folder=folder, listener=listener) as processes:
        while not _answers(port):
            _check_alive(folder=folder, services=services, processes=processes)
        print(f"\nVorlauf is running at {settings.SITE_URL}/\n")
        if notes:
            print(f"{notes}\n")
        if not os.environ.get("EMAIL_URL"):
            print(f"Mails are not sent, but written to {folder.mail}")
        print(f"The data is in {folder.path}\nCtrl-C stops everything.", flush=True)
        while True:
            _check_alive(folder=folder, services=services, processes=processes)
            time.sleep(0.5)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise Refusal(
            "Port %(port)s cannot be used: %(cause)s. Choose another with --port.", port=port, cause=cause
        ) from error


def load_django() -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Refusal("The settings are not usable: %(cause)s", cause=error) from error


def _answers(port: int) -> bool:
    with closing(http.client.HTTPConnection(_LOOPBACK, port, timeout=2)) as connection:
        try:
            connection.request("GET", "/health/")
            connection.getresponse()
        except (OSError, http.client.HTTPException):
            return False
    return True


def _check_alive(*, folder: DataFolder, services: Services, processes: Sequence[BaseProcess]) -> None:
    """Half a Vorlauf would look well and do no work, so the whole stops, for a service manager to restart it."""
    for name, server in services.servers.items():
        if server.poll() is not None:
            raise failure(name=name, log=folder.log_of(name))
    for process in processes:
        if not process.is_alive():
            raise Refusal("The process “%(name)s” has ended unexpectedly, so Vorlauf has stopped.", name=process.name)
