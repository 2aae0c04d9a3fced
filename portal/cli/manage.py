"""Django's commands, with the services that they need."""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from portal.runtime.folder import DataFolder, Kind, folder_for_commands
from portal.runtime.services import Addresses, missing_variables, services_for_command

_WITHOUT_SERVICES = {"help", "version", "--version", "compilemessages", "makemessages", "diffsettings", "findstatic"}


def run_django_command(arguments: Sequence[str]) -> int:
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--data-dir")
    options, arguments = parser.parse_known_args(arguments)
    with django_environment(folder_for_commands(given=options.data_dir), with_services=_needs_services(arguments)):
        _execute(arguments)
    return 0


@contextmanager
def django_environment(folder: DataFolder, *, with_services: bool = True) -> Iterator[None]:
    """Provides what the settings need and the environment lacks."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if missing_variables() or folder.kind() or not (os.environ.get("SECRET_KEY") and os.environ.get("EMAIL_URL")):
        _point_settings_at(folder)
    with ExitStack() as stack:
        if missing_variables() and with_services:
            stack.enter_context(services_for_command(folder)).export()
        else:
            Addresses(sockets=Path("/nonexistent")).export()
        yield


def _point_settings_at(folder: DataFolder) -> None:
    folder.create()
    os.environ["VORLAUF_DATA_DIR"] = str(folder.path)
    if site_url := folder.site_url():
        os.environ.setdefault("SITE_URL", site_url)
    if folder.kind() is Kind.DEMO:
        os.environ["DEMO"] = "true"


def _needs_services(arguments: Sequence[str]) -> bool:
    return bool(arguments) and arguments[0] not in _WITHOUT_SERVICES and not {"-h", "--help"} & set(arguments)


def _execute(arguments: Sequence[str]) -> None:
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        execute_from_command_line([sys.argv[0], *arguments])
    except ImproperlyConfigured as error:
        if "--traceback" in arguments:
            raise
        sys.exit(str(error))
