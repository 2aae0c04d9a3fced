"""Backing the database up and restoring it. Documents are stored in it, so that is all there is to save."""

from importlib import metadata
from itertools import count
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from core.messages import Refusal
from portal.runtime.backup_file import FORMAT, Manifest, open_script, write_backup_file
from portal.runtime.database import marked_kind
from portal.runtime.dump import dump_database, replace_database
from portal.runtime.folder import DataFolder, Kind, folder_for_commands


def back_up(file: Path, *, replace: bool = False) -> None:
    migrations = sorted(MigrationRecorder(connection).applied_migrations())
    if not migrations:
        raise Refusal("The database holds no data of Vorlauf. Check --data-dir or DATABASE_URL.")
    manifest = Manifest(
        format=FORMAT,
        version=metadata.version("vorlauf"),
        created_at=timezone.now(),
        kind=marked_kind() or Kind.INSTALLATION,
        migrations=migrations,
    )
    write_backup_file(file, manifest=manifest, dump=dump_database, replace=replace)


def back_up_into_data_folder(*, label: str) -> Path:
    folder = DataFolder(settings.DATA_DIR) if settings.DATA_DIR else folder_for_commands()
    folder.create()
    stem = f"{timezone.localtime():%Y-%m-%d-%H%M%S}-{label}"
    names = (f"{stem}.zip" if number == 1 else f"{stem}-{number}.zip" for number in count(1))
    file = next(folder.backups / name for name in names if not (folder.backups / name).exists())
    back_up(file)
    return file


def restore(file: Path, *, manifest: Manifest, replace: bool) -> Path | None:
    """Returns the backup of the data that was replaced, if there was any."""
    _refuse_newer(file, manifest=manifest)
    replaced = None
    if connection.introspection.table_names():
        _refuse_unless_replaceable(manifest=manifest, replace=replace)
        replaced = back_up_into_data_folder(label="before-restore")
    with open_script(file) as script:
        replace_database(script)
    call_command("migrate", interactive=False, verbosity=0, backup=False)
    return replaced


def verify_restored() -> None:
    """The data stays restored whatever is found, because a faulty backup may be the only one."""
    try:
        call_command("verify")
    except CommandError as error:
        raise Refusal("The restored data is not sound. %(cause)s Try an earlier backup.", cause=error) from error


def _refuse_newer(file: Path, *, manifest: Manifest) -> None:
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(replaced for migration in on_disk.values() for replaced in migration.replaces)}
    if unknown := [key for key in manifest.migrations if key not in known]:
        raise Refusal(
            "%(file)s comes from a newer Vorlauf (%(version)s, with migration %(migration)s). Update Vorlauf.",
            file=file,
            version=manifest.version,
            migration=".".join(unknown[0]),
        )


def _refuse_unless_replaceable(*, manifest: Manifest, replace: bool) -> None:
    if (marked_kind() or Kind.INSTALLATION) is not manifest.kind:
        raise Refusal("The demo and real data never replace each other. Restore into an empty database.")
    if not replace:
        raise Refusal("The database is not empty. Add --replace to back up what it holds and then replace it.")
    with connection.cursor() as cursor:
        cursor.execute(
            "select count(*) from pg_stat_activity"
            " where datname = current_database() and backend_type = 'client backend' and pid <> pg_backend_pid()"
        )
        if cursor.fetchone()[0]:
            raise Refusal("The database is in use. Stop the web server, the workers and beat first.")
