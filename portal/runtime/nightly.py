"""The nightly backup, and which of the earlier ones are kept."""

import re
import shutil
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction

from core.messages import Refusal
from core.periods import add_months
from portal.runtime.backup_file import DRAFT_PREFIX, check_backup_file
from portal.runtime.backups import back_up

HOUR = 3
_NAME = re.compile(r"(\d{4}-\d\d-\d\d)-nightly\.zip")


def is_switched_on() -> bool:
    return bool(settings.BACKUP_DIR and settings.BACKUP_DAYS and not settings.DEMO)


def back_up_if_due(*, now: datetime) -> Path | None:
    """Asked every hour, so that a night in which Vorlauf was stopped or the message was lost is made up for."""
    if not (settings.BACKUP_DIR and is_switched_on()):
        return None
    night = (now - timedelta(hours=HOUR)).date()
    file: Path = settings.BACKUP_DIR / f"{night}-nightly.zip"
    with transaction.atomic():
        if not _is_only_one() or file.exists():
            return None
        _prepare(file.parent, now=now)
        back_up(file)
        try:
            check_backup_file(file)
        except Refusal:
            file.unlink()
            raise
        files = _nightly_files()
        for day in files.keys() - kept(files, today=night, days=settings.BACKUP_DAYS, months=settings.BACKUP_MONTHS):
            files[day].unlink()
    return file


def kept(nights: Collection[date], *, today: date, days: int, months: int) -> set[date]:
    """The newest `days` however old they are, and the first of each of the last `months` calendar months."""
    since = add_months(today.replace(day=1), 1 - months)
    firsts = {night.replace(day=1): night for night in sorted(nights, reverse=True) if night >= since}
    return {*sorted(nights)[-days:], *firsts.values()}


def last_backup_at() -> datetime | None:
    return max((_changed_at(file) for file in _nightly_files().values()), default=None)


def _nightly_files() -> dict[date, Path]:
    files = settings.BACKUP_DIR.glob("*-nightly.zip") if settings.BACKUP_DIR else ()
    named = ((_NAME.fullmatch(file.name), file) for file in files)
    return {date.fromisoformat(match[1]): file for match, file in named if match}


def _changed_at(path: Path) -> datetime:
    return datetime.fromtimestamp(path.stat().st_mtime, UTC)


def _is_only_one() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("select pg_try_advisory_xact_lock(hashtext('nightly backup'))")
        return bool(cursor.fetchone()[0])


def _prepare(folder: Path, *, now: datetime) -> None:
    """A worker that was killed in the middle of a backup has left its draft behind."""
    folder.mkdir(mode=0o700, exist_ok=True)
    for draft in folder.glob(f"{DRAFT_PREFIX}*"):
        if _changed_at(draft) < now - timedelta(days=1):
            shutil.rmtree(draft)
