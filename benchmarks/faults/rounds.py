"""One round without faults, which gives the amounts and the length of each stage, and then one for each seed."""

import multiprocessing
import os
import signal
import socket
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from random import Random
from statistics import median

import psutil
import weasyprint  # noqa: F401  (loaded once, and not by each worker that is started anew)
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connection
from redis import Redis

from benchmarks.faults import audit, clerk, data
from benchmarks.faults.clerk import Stage
from benchmarks.faults.mail_server import mail_server
from benchmarks.faults.parts import Part, forked
from billing.models import Bill
from billing.services import runs
from core.models import OutgoingMail
from payments.models import Debit
from portal.celery import app
from portal.runtime.folder import DataFolder
from portal.runtime.roles import WORKER_OPTIONS

SECONDS_FOR_A_ROUND = 180
LONGEST_OUTAGE = 2
BATCH_SIZE = 2
"""So that a few contracts make several transactions, which the workers share."""


@dataclass(frozen=True, kw_only=True)
class Site:
    folder: DataFolder
    server_url: str
    postgres: Part
    redis: Part
    mail: Part
    workers: Sequence[Part]
    beat: Part


@dataclass(kw_only=True)
class Fault:
    name: str
    strike: Callable[[], object]
    mend: Callable[[], object]
    """What a service manager would do."""
    stage: Stage
    delay: float
    outage: float
    struck_at: float | None = None


@contextmanager
def installation(
    folder: DataFolder, *, redis: Part, postgres: Part, server_url: str, mail_port: socket.socket
) -> Iterator[Site]:
    def part(work: Callable[[], object]) -> Part:
        return stack.enter_context(Part(lambda: forked(work, log=folder.log_of("Vorlauf"))))

    def worker(name: str) -> None:
        warnings.simplefilter("ignore", SecurityWarning)
        app.start(["--quiet", "worker", "--concurrency=1", f"--hostname={name}", *WORKER_OPTIONS])

    runs.BATCH_SIZE = BATCH_SIZE
    app.loader.import_default_modules()
    data.renew(server_url)
    with ExitStack() as stack:
        yield Site(
            folder=folder,
            server_url=server_url,
            postgres=postgres,
            redis=redis,
            mail=part(lambda: mail_server(mail_port, inbox=folder.mail).serve_forever()),
            workers=[part(partial(worker, name)) for name in ("first", "second")],
            beat=part(lambda: app.start(["--quiet", "beat", f"--schedule={folder.run / 'beat'}"])),
        )


def play(site: Site, *, seeds: range) -> dict[str, object]:
    lengths, _ = _round(site, faults=lambda operator: [], name="The round without faults")
    undisturbed, totals, hits, seconds = audit.amounts(), Counter[str](), Counter[str](), []
    _audit(site, undisturbed=undisturbed, name="The round without faults")
    for seed in seeds:
        name, began = f"The round with seed {seed}", time.monotonic()
        _renew(site)
        _, struck = _round(site, faults=partial(_faults, site, Random(seed), lengths), name=name)
        seconds.append(time.monotonic() - began)
        _audit(site, undisturbed=undisturbed, name=name)
        hits.update(struck)
        totals.update(_counts(site))
        print(f"{name} took {seconds[-1]:.1f} s: {'; '.join(struck)}", flush=True, file=sys.stderr)
    return {
        "rounds": len(seconds),
        **totals,
        "faults": hits.total(),
        "seconds_without_faults": round(sum(lengths.values()), 1),
        "median_seconds": round(median(seconds), 1),
        "longest_seconds": round(max(seconds), 1),
        "faults_by_stage": dict(sorted(hits.items())),
    }


def _faults(site: Site, chance: Random, lengths: Mapping[Stage, float], operator: Part) -> list[Fault]:
    def fault(name: str, strike: Callable[[], object], part: Part, stages: Sequence[Stage] = tuple(lengths)) -> Fault:
        stage = chance.choice(stages)
        delay, outage = chance.uniform(0, lengths[stage]), chance.uniform(0, LONGEST_OUTAGE)
        return Fault(name=name, strike=strike, mend=part.start, stage=stage, delay=delay, outage=outage)

    worker, of_workers = chance.choice(site.workers), (Stage.PREVIEW, Stage.ISSUE, Stage.MAILING)
    kill = chance.choice([("worker killed", worker.stop), ("worker's child killed", partial(_kill_children, worker))])
    stop = chance.choice([("PostgreSQL restarted", signal.SIGINT), ("PostgreSQL crashed", signal.SIGQUIT)])
    return [
        fault(*kill, worker, of_workers),
        fault("Redis flushed", partial(_flush, site), site.redis, of_workers),
        fault("Redis restarted", partial(site.redis.stop, signal.SIGKILL), site.redis, of_workers),
        fault(stop[0], partial(site.postgres.stop, stop[1]), site.postgres),
        fault("mail server stopped", site.mail.stop, site.mail, [Stage.MAILING]),
        fault("operator's process killed", operator.stop, operator, [Stage.ISSUE, Stage.COLLECTION]),
    ]


def _kill_children(worker: Part) -> None:
    for child in psutil.Process(worker.process.pid).children():
        with suppress(ProcessLookupError):
            os.kill(child.pid, signal.SIGKILL)


def _flush(site: Site) -> None:
    site.redis.start()
    with Redis.from_url(settings.REDIS_URL) as redis:
        redis.flushall()


def _round(site: Site, *, faults: Callable[[Part], list[Fault]], name: str) -> tuple[dict[Stage, float], list[str]]:
    """Returns the length of each stage, and the faults with the stage in which they struck."""
    connection.close()
    stage, began, struck = multiprocessing.RawValue("i", Stage.PREVIEW), dict[Stage, float](), []
    with Part(lambda: forked(partial(clerk.work, stage), log=site.folder.log_of("Vorlauf"))) as operator:
        to_come = faults(operator)
        while to_come or Stage.DONE not in began:
            now, current = time.monotonic(), Stage(stage.value)
            began = dict.fromkeys(list(Stage)[: current + 1], now) | began
            for fault in list(to_come):
                is_due = current > fault.stage or (current == fault.stage and now >= began[current] + fault.delay)
                if fault.struck_at is None and is_due:
                    struck.append(f"{fault.name} in {Stage(stage.value).name.lower()}".replace("in done", "too late"))
                    fault.strike()
                    fault.struck_at = now
                elif fault.struck_at is not None and now >= fault.struck_at + fault.outage:
                    fault.mend()
                    to_come.remove(fault)
            if operator.process and operator.process.exitcode:
                _fail(site, name, [f"A step of the operator has failed, after: {'; '.join(struck)}"])
            if now > began[Stage.PREVIEW] + SECONDS_FOR_A_ROUND:
                _fail(site, name, [f"It is stuck in {current.name.lower()}, after: {'; '.join(struck)}"])
            time.sleep(0.005)
    return {one: began[Stage(one + 1)] - began[one] for one in list(Stage)[:-1]}, struck


def _renew(site: Site) -> None:
    data.renew(site.server_url)
    for mail in site.folder.mail.iterdir():
        mail.unlink()


def _audit(site: Site, *, undisturbed: dict, name: str) -> None:
    found = list(audit.complaints(undisturbed=undisturbed, inbox=site.folder.mail))
    if not all(part.process.is_alive() for part in (*site.workers, site.beat)):
        found.append("A worker or beat has ended by itself.")
    if found:
        _fail(site, name, found)


def _counts(site: Site) -> dict[str, int]:
    received = audit.received(site.folder.mail)
    return {
        "bills": Bill.objects.count(),
        "debits": Debit.objects.count(),
        "mails": len(received),
        "mails_retried": OutgoingMail.objects.filter(attempts__gt=1).count(),
        "mails_received_twice": received.total() - len(received),
    }


def _fail(site: Site, name: str, complaints: Sequence[str]) -> None:
    log = site.folder.log_of("Vorlauf").read_text().splitlines()[-30:]
    raise SystemExit("\n".join(["The end of the log:", *log, f"{name} has failed:", *complaints]))
