from typing import Any

from django.core.management import BaseCommand

from portal.services.setup import LINK_DAYS, setup_link


class Command(BaseCommand):
    help = "Print the link that sets up an empty installation. Prints nothing once an account exists."

    def handle(self, *args: Any, **options: Any) -> None:
        if link := setup_link():
            self.stdout.write(f"Open this link to set Vorlauf up. It works once, within {LINK_DAYS} days:\n{link}")
