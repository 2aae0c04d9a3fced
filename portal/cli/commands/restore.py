"""Fill the database from a backup, and verify it. Stop Vorlauf first."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from portal.runtime.backup_file import check_backup_file
from portal.runtime.folder import Kind, choose_folder
from portal.runtime.launcher import load_django
from portal.runtime.services import services_for_server


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="written by `vorlauf backup`")
    parser.add_argument("--replace", action="store_true", help="back up what the database holds, then replace it")
    parser.add_argument("--data-dir", metavar="FOLDER", help="as given to `serve`")


def run(options: Namespace) -> int:
    manifest = check_backup_file(options.file)
    folder = choose_folder(kind=manifest.kind, given=options.data_dir)
    folder.refuse_other_than(manifest.kind)
    folder.create()
    with services_for_server(folder) as services:
        services.export()
        os.environ["VORLAUF_DATA_DIR"] = str(folder.path)
        load_django()
        from portal.runtime import backups, database

        database.check_database()
        replaced = backups.restore(options.file, manifest=manifest, replace=options.replace)
        folder.remember(kind=manifest.kind, site_url=folder.site_url())
        if replaced:
            print(f"What the database held before is in {replaced}")
        print(f"The backup of {manifest.created_at.astimezone():%Y-%m-%d %H:%M %Z} is restored.", flush=True)
        if manifest.kind is Kind.DEMO:
            print("It holds the demo, whose passwords are public.")
        backups.verify_restored()
    return 0
