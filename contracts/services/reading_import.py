"""Importing a file of readings."""

from dataclasses import asdict
from datetime import date

from contracts.metering.files import ReadingFile
from contracts.metering.logbook import Outcome
from contracts.models import ColumnMapping
from contracts.queries.reading_import import plan_import
from contracts.services.readings import add_readings
from core.messages import Refusal
from core.models import User
from core.roles import Role, service


@service(Role.OPERATOR)
def import_readings(
    file: ReadingFile, *, day: date | None = None, leaving_out: int = 0, today: date, by: User | None
) -> list[Outcome]:
    """`leaving_out` is the number of faulty rows that the operator has seen, and wants the others without."""
    plan = plan_import(file, day=day, today=today)
    if len(plan.problems) > leaving_out:
        raise Refusal(
            "Nothing was saved, since some rows cannot be imported. %(problem)s", problem=plan.problems[0].message
        )
    if file.layout and plan.lines:
        ColumnMapping.objects.update_or_create(
            headings=file.layout.fingerprint, defaults={"columns": asdict(file.layout.columns)}
        )
    return add_readings((line.outcome.entry for line in plan.lines), source=plan.source, today=today, by=by)
