from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import connection, transaction

from billing.models import Bill
from billing.queries.verification import faults


class Command(BaseCommand):
    help = "Recompute the issued bills, and check numbers, accounts and document hashes."

    def handle(self, *args: Any, **options: Any) -> None:
        is_outermost, count = not connection.in_atomic_block, 0
        with transaction.atomic():
            if is_outermost:
                # One snapshot, so that a run that issues bills meanwhile looks like no fault.
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            for fault in faults():
                self.stdout.write(str(fault))
                count += 1
            bills = Bill.objects.count()
        if count:
            raise CommandError(f"Faults found: {count}.")
        self.stdout.write(f"No fault found. Bills checked: {bills}.")
