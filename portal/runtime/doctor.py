"""Whether this installation is fit for real data. Each check changes nothing, and names the way out."""

import io
import shutil
import smtplib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.core import checks
from django.core.mail import get_connection
from django.db import Error as DatabaseError
from kombu.exceptions import OperationalError
from redis import RedisError

from core.messages import Message, Refusal
from core.models import OutgoingMail, Utility
from core.pdf import render_pdf, sender_of
from portal.celery import QUEUES, app
from portal.runtime import database, nightly
from portal.runtime.pulse import last_pulse_at

# A large billing run can keep every worker busy for some minutes.
OLDEST_PULSE = timedelta(minutes=15)
OLDEST_BACKUP = timedelta(hours=26)
LEAST_FREE_MB = 1000
_SECONDS_TO_ANSWER = 3


@dataclass(frozen=True)
class Finding:
    is_well: bool
    message: Message


Check = Callable[[datetime], Iterator[Finding]]


def examine(wanted: Sequence[Check], *, now: datetime) -> Iterator[Finding]:
    """A server that is away fails the checks that need it, and no others."""
    for check in wanted:
        try:
            yield from check(now)
        except Refusal as refusal:
            yield Finding(False, refusal.message)
        except (DatabaseError, RedisError, OperationalError, OSError) as error:
            yield Finding(False, Message("A check could not be made: %(cause)s", cause=str(error).partition("\n")[0]))


def _settings(now: datetime) -> Iterator[Finding]:
    if settings.DEBUG:
        yield Finding(False, Message("DEBUG is on, so error pages show data and settings. Remove the variable."))
    elif not settings.SITE_URL.startswith("https:"):
        yield Finding(False, Message("SITE_URL is no https address. Put a TLS proxy in front before others sign in."))
    elif found := [
        Finding(False, Message("Django's check %(name)s: %(cause)s", name=one.id, cause=one.msg))
        for one in checks.run_checks(tags=[checks.Tags.security], include_deployment_checks=True)
        if not one.is_silenced()
    ]:
        yield from found
    else:
        yield Finding(True, Message("The settings are safe for %(address)s.", address=settings.SITE_URL))


def _database(now: datetime) -> Iterator[Finding]:
    database.check_database()
    if database.is_migrated():
        yield Finding(True, Message("PostgreSQL answers, and its tables are up to date."))
    else:
        yield Finding(False, Message("The tables are not up to date. Run “vorlauf migrate”."))


def _sends_mail() -> bool:
    return str(settings.EMAIL_BACKEND).endswith(".smtp.EmailBackend")


def _mail_settings(now: datetime) -> Iterator[Finding]:
    if not _sends_mail():
        yield Finding(False, Message("No mail is sent, because EMAIL_URL names no mail server."))


def _mail_server(now: datetime) -> Iterator[Finding]:
    if not _sends_mail():
        return
    try:
        with get_connection(timeout=10):
            pass
    except (OSError, smtplib.SMTPException) as error:
        yield Finding(False, Message("The mail server in EMAIL_URL cannot be used: %(cause)s", cause=error))
    else:
        yield Finding(True, Message("The mail server accepts the connection."))


def _outbox(now: datetime) -> Iterator[Finding]:
    if count := OutgoingMail.objects.filter(sent_at=None).exclude(error="").count():
        yield Finding(False, Message("Mails that could not be sent: %(count)s. The outbox says why.", count=count))


def _fonts(now: datetime) -> Iterator[Finding]:
    from pypdf import PdfReader

    try:
        pdf = render_pdf("pdf/document.html", {"title": "Wärme 1,00 €"}, sender=sender_of(Utility(name="Vorlauf")))
    except OSError as error:
        raise Refusal("No PDF can be made. Install Pango and the fonts: %(cause)s", cause=error) from error
    fonts = PdfReader(io.BytesIO(pdf)).pages[0]["/Resources"]["/Font"]  # type: ignore[index]
    names = sorted({str(fonts[key]["/BaseFont"]).partition("+")[2] for key in fonts})
    if names and all(name.startswith("Vorlauf") for name in names):
        yield Finding(True, Message("A trial PDF was made with Vorlauf's own font."))
    else:
        yield Finding(False, Message("A trial PDF lacks Vorlauf's own font, and has: %(names)s.", names=names))


def _workers(now: datetime) -> Iterator[Finding]:
    database.check_redis()
    answers = app.control.inspect(timeout=_SECONDS_TO_ANSWER).active_queues() or {}
    served = {queue["name"] for queues in answers.values() for queue in queues}
    if idle := [name for name in QUEUES if name not in served]:
        yield Finding(False, Message("No worker answers for these queues: %(names)s. Start one.", names=idle))
    else:
        yield Finding(True, Message("Redis answers. Workers that answer: %(count)s.", count=len(answers)))


def _beat(now: datetime) -> Iterator[Finding]:
    last = last_pulse_at()
    if last and now - last <= OLDEST_PULSE:
        yield Finding(True, Message("Scheduled jobs are running."))
    else:
        yield Finding(False, Message("Scheduled jobs are not running. Check that beat and a worker are started."))


def _backup(now: datetime) -> Iterator[Finding]:
    if not (settings.BACKUP_DIR or settings.BACKUP_DAYS == 0):
        yield Finding(False, Message("No nightly backup is made. Set BACKUP_DIR."))
    elif not nightly.is_switched_on():
        yield Finding(True, Message("Nightly backups are switched off, so make your own."))
    elif (last := nightly.last_backup_at()) is None:
        yield Finding(False, Message("There is no nightly backup yet. The first is due within an hour of the start."))
    else:
        hours = (now - last) // timedelta(hours=1)
        if now - last <= OLDEST_BACKUP:
            yield Finding(True, Message("The last nightly backup is %(hours)s h old.", hours=hours))
        else:
            yield Finding(False, Message("The last nightly backup is %(hours)s h old. The log says why.", hours=hours))


def _space(now: datetime) -> Iterator[Finding]:
    for folder in (settings.DATA_DIR, settings.BACKUP_DIR):
        if folder and folder.is_dir() and (free := shutil.disk_usage(folder).free // 10**6) < LEAST_FREE_MB:
            yield Finding(False, Message("Only %(free)s MB are free in %(path)s.", free=free, path=folder))


QUICK: Sequence[Check] = (_settings, _mail_settings, _beat, _backup, _space)
"""Those that a page can afford each time it is shown."""
ALL: Sequence[Check] = (
    _settings,
    _database,
    _mail_settings,
    _mail_server,
    _outbox,
    _fonts,
    _workers,
    _beat,
    _backup,
    _space,
)
