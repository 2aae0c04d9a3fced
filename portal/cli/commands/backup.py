"""Write the whole database, documents included, to one file. Vorlauf may be running."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from portal.cli.manage import django_environment
from portal.runtime.folder import folder_for_commands
from portal.runtime.launcher import load_django


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip archive to write")
    parser.add_argument("--replace", action="store_true", help="overwrite FILE if it exists")
    parser.add_argument("--data-dir", metavar="FOLDER", help="as given to `serve`")


def run(options: Namespace) -> int:
    with django_environment(folder_for_commands(given=options.data_dir)):
        load_django()
        from portal.runtime import backups, database

        database.check_database()
        backups.back_up(options.file, replace=options.replace)
    print(f"The database was backed up to {options.file}")
    return 0
