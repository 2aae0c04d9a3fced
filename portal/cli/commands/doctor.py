"""Check the settings, mail, fonts, workers, beat and the last backup. The exit status is 1 if anything is wrong."""

from argparse import ArgumentParser, Namespace

from portal.cli.io import print_json, print_text
from portal.cli.manage import django_environment
from portal.runtime.folder import folder_for_commands
from portal.runtime.launcher import load_django


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for a monitor")
    parser.add_argument("--data-dir", metavar="FOLDER", help="as given to `serve`")


def run(options: Namespace) -> int:
    with django_environment(folder_for_commands(given=options.data_dir)):
        load_django()
        from django.utils import timezone

        from portal.runtime import doctor

        findings = list(doctor.examine(doctor.ALL, now=timezone.now()))
    if options.json:
        print_json([{"ok": one.is_well, "message": str(one.message)} for one in findings])
    else:
        for one in findings:
            print_text(f"{'ok' if one.is_well else 'PROBLEM':8}{one.message}")
    return 0 if all(one.is_well for one in findings) else 1
