"""Django's `migrate`, after a backup of a database that it is about to change."""

from typing import Any

from django.core.management import CommandParser
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from portal.runtime.backups import back_up_into_data_folder


class Command(migrate.Command):
    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-backup", action="store_false", dest="backup", help="Makes no backup first.")

    def handle(self, *args: Any, **options: Any) -> None:
        only_looks = options["plan"] or options["check_unapplied"]
        if options["backup"] and not only_looks and _changes_existing_data(has_target=bool(options["migration_name"])):
            file = back_up_into_data_folder(label="before-migration")
            self.stdout.write(f"The database was backed up to {file}")
        super().handle(*args, **options)


def _changes_existing_data(*, has_target: bool) -> bool:
    """A named migration may lie behind, so it counts as a change."""
    executor = MigrationExecutor(connection)
    is_behind = executor.migration_plan(executor.loader.graph.leaf_nodes())
    return bool(executor.loader.applied_migrations and (has_target or is_behind))
