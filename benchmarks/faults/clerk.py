"""The operator, who starts the run, releases it and makes the collection, and repeats a step that showed an error.

Nothing here helps the workers along. What to do next is read from the database, so a clerk can be killed too.
"""

import time
from datetime import timedelta
from enum import IntEnum
from typing import Any

from django.db import InterfaceError, OperationalError, connection
from django.db.models import Max
from django.utils import timezone

from benchmarks.city import YEAR
from billing.models import Bill, BillingRun, Letter
from billing.services.runs import release_run, start_run
from core.messages import Refusal
from core.models import OutgoingMail
from payments.services.sepa_files import collect
from tariffs.models import Network


class Stage(IntEnum):
    PREVIEW = 0
    ISSUE = 1
    MAILING = 2
    COLLECTION = 3
    DONE = 4


def work(stage: Any) -> None:
    """`stage` is shared with the process that causes the faults."""
    while stage.value != Stage.DONE:
        try:
            _step(stage)
        except (OperationalError, InterfaceError):
            connection.close()
        time.sleep(0.05)


def _step(stage: Any) -> None:
    run = BillingRun.objects.first()
    if run is None:
        run = BillingRun(network=Network.objects.get(), start_date=YEAR.start, end_date=YEAR.end)
        start_run(run, today=timezone.localdate(), by=None)
    elif run.state == BillingRun.State.PREVIEWED:
        stage.value = Stage.ISSUE
        release_run(run, preview=run.preview, by=None)
    elif run.state == BillingRun.State.ISSUED:
        stage.value = max(stage.value, Stage.MAILING)
        if not (Letter.objects.filter(mail=None).exists() or OutgoingMail.objects.filter(sent_at=None).exists()):
            stage.value = Stage.COLLECTION
            _collect(stage)


def _collect(stage: Any) -> None:
    """On the day on which the bills are due, and again until it is refused, as after a double click."""
    day = Bill.objects.aggregate(day=Max("due_date"))["day"]
    try:
        collect(until=day + timedelta(days=7), today=day, by=None)
    except Refusal:
        stage.value = Stage.DONE
