"""Django's commands, with the services that they need."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from portal.runtime.folder import DataFolder, Kind, folder_for_commands
from portal.runtime.services import Addresses, missing_variables, services_for_command

_WITHOUT_SERVICES = {"help", "version", "--version", "compilemessages", "makemessages", "diffsettings", "findstatic"}


def run_django_command(arguments: Sequence[str]) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    with ExitStack() as stack:
        folder = folder_for_commands()
        if missing_variables() or folder.kind():
            _point_settings_at(folder)
        if missing_variables():
            if _needs_services(arguments):
                addresses = stack.enter_context(services_for_command(folder))
            else:
                addresses = Addresses(sockets=Path("/nonexistent"))
            addresses.export()
        _execute(arguments)
    return 0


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
