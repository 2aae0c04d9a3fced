"""Changes that a customer may ask for: of the capacity (AVBFernwärmeV § 3), and of the billing mode."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

from core.messages import Message
from core.periods import DAY, add_months, month_of, year_of

CAPACITY_NOTICE = timedelta(weeks=4)


def earliest_capacity_day(requested: date) -> date:
    """The first day of the new capacity, after four weeks' notice to the end of a month."""
    return month_of(requested + CAPACITY_NOTICE).end + DAY


def capacity_objections(
    *, old_kw: Decimal, new_kw: Decimal, requested: date, valid_from: date, has_proof: bool, others: Iterable[date]
) -> list[Message]:
    """Where the change goes beyond the customer's right. `others` are the first days of their other changes."""
    objections = []
    if valid_from < (earliest := earliest_capacity_day(requested)) or valid_from.day != 1:
        objections.append(
            Message(
                "With four weeks' notice to the end of a month, the new capacity starts on the first of a month, "
                "on %(day)s at the earliest.",
                day=earliest,
            )
        )
    for other in sorted(others):
        if max(other, valid_from) < add_months(min(other, valid_from), 12):
            objections.append(
                Message("The capacity can be changed once a year, and there is a change from %(day)s.", day=other)
            )
    if 2 * new_kw < old_kw and not has_proof:
        objections.append(
            Message(
                "From %(old)s kW to %(new)s kW is a cut of more than half. "
                "It needs proof of a switch to renewable energy.",
                old=old_kw,
                new=new_kw,
            )
        )
    return objections


def billing_mode_day(requested: date) -> date:
    """The next 1 January."""
    return year_of(requested).end + DAY
