"""Bill, mail and collect with two workers, while workers and servers fail at seeded random moments."""

import logging
import os
import socket
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from benchmarks.faults.mail_server import reserved_port
from benchmarks.faults.parts import Part, logging_to
from portal.runtime import postgres, services
from portal.runtime.folder import DataFolder
from portal.runtime.launcher import load_django
from portal.runtime.processes import family

DATABASE = "round"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--rounds", type=int, default=50, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="of the first round; each takes the next")
    parser.add_argument("--contracts", type=int, default=4, metavar="N", help="billed in each round")
    parser.add_argument("--schema", type=Path, metavar="FILE", help="a backup of an empty database, to save migrating")
    parser.add_argument("--json", action="store_true")


def measure(options: Namespace) -> dict[str, object]:
    with tempfile.TemporaryDirectory(prefix="vorlauf-benchmark-") as path:
        folder = DataFolder(Path(path))
        folder.create()
        with (
            services.start_services(folder, wanted=()) as addresses,
            family(folder.run / "servers.lock") as lock,
            reserved_port() as port,
            Part(lambda: services.redis(folder, addresses=addresses, family=lock)) as redis,
            Part(lambda: postgres.postgres(folder=folder, sockets=addresses.sockets, family=lock, durable=True)) as pg,
        ):
            server_url = addresses.variables()["DATABASE_URL"]
            _load_django(folder, variables=addresses.variables(), mail_port=port)
            from benchmarks.faults import data, rounds

            logging.getLogger().handlers = [logging_to(folder.log_of("Vorlauf"))]
            data.prepare(server_url, contracts=options.contracts, schema=options.schema)
            with rounds.installation(folder, redis=redis, postgres=pg, server_url=server_url, mail_port=port) as site:
                return rounds.play(site, seeds=range(options.seed, options.seed + options.rounds))


def _load_django(folder: DataFolder, *, variables: dict[str, str], mail_port: socket.socket) -> None:
    os.environ.update(
        variables,
        DATABASE_URL=variables["DATABASE_URL"].replace(f"/{postgres.DATABASE}?", f"/{DATABASE}?"),
        EMAIL_URL=f"smtp://127.0.0.1:{mail_port.getsockname()[1]}",
        VORLAUF_DATA_DIR=str(folder.path),
        DJANGO_SETTINGS_MODULE="benchmarks.faults.settings",
        CELERY_SKIP_CHECKS="true",
    )
    load_django()
