"""Telling customers of their new instalments."""

from collections.abc import Sequence
from datetime import date

from billing.models import InstalmentPlan, Letter
from billing.presentation.instalment_notice import notice_context
from billing.services.instalments import load_plans, owed_in
from billing.services.letters import NewLetter, queue_letters
from core.messages import Message
from core.periods import Period, add_months, year_of
from core.queries import the_utility, vat_table
from core.working_days import next_working_day


def queue_notices(rows: Sequence[InstalmentPlan], *, earliest: date, today: date) -> None:
    """For services. Each plan is its contract's newest; what is due before `earliest` had been announced before."""
    plans, vat, state = load_plans([row.contract_id for row in rows]), vat_table(), the_utility().state
    letters = []
    for row in rows:
        contract, start = row.contract, row.valid_from
        ahead = owed_in(Period(start, add_months(start, 16)), contract, plans[contract.pk])
        # To the end of the billing year in which the first one falls.
        year = year_of(min(ahead, default=start), row.plan.schedule.first_month)
        due = {day: (next_working_day(day, state=state), amount) for day, amount in ahead.items() if day in year}
        details = {
            "number": row.number,
            "contract_number": contract.number,
            "supply_address": str(contract.supply_point),
            "supply_start": max(year.start, contract.start_date),
            "supply_end": min(year.end, contract.end_date or year.end),
            "goes_on": any(day not in year for day in ahead),
        }
        letters.append(
            NewLetter(
                customer=contract.customer,
                contract=contract,
                kind=Letter.Kind.INSTALMENT_NOTICE,
                title=Message("Your instalments from %(day)s", day=start),
                template="billing/instalment_notice_pdf.html",
                context=details | notice_context(row.plan, due, vat=vat),
                due_date=min((day for day, _ in due.values() if day >= earliest), default=None),
            )
        )
    queue_letters(letters, today=today)
