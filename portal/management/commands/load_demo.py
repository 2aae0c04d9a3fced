from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone, translation

from core.messages import Refusal
from portal.demo.loading import load_demo
from portal.demo.logins import working_logins


class Command(BaseCommand):
    help = "Fill an empty database with an invented utility, or bring that up to date, and print a login for each role."

    def handle(self, *args: Any, **options: Any) -> None:
        if settings.DATA_DIR is None:
            raise CommandError("The demo keeps its passwords in the data folder. Set VORLAUF_DATA_DIR.")
        try:
            with transaction.atomic(), translation.override("de"):
                load_demo(today=timezone.localdate())
                logins = working_logins(settings.DATA_DIR / "demo-logins.json")
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal
        self.stdout.write("The utility, its customers and all figures are invented. Sign in as:\n\n")
        for login in logins:
            self.stdout.write(f"  {login.role.value:<15}{login.email:<28}{login.password}")
