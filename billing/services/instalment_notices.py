"""Telling customers of their new instalments."""

from collections.abc import Sequence
from datetime import date

from billing.models import InstalmentPlan, Letter
from billing.presentation.instalment_notice import notice_context
from billing.presentation.payment import debit_facts, transfer_context
from billing.services.instalments import load_plans, owed_in
from billing.services.letters import NewLetter, queue_letters
from billing.services.pre_notifications import direct_debit, of_plan
from contracts.queries.mandates import Mandates
from core.bulk import insert_rows
from core.messages import Message
from core.pdf import current_sender
from core.periods import Period, add_months, year_of
from core.queries import the_utility, vat_table
from core.working_days import next_working_day


def queue_notices(rows: Sequence[InstalmentPlan], *, earliest: date, today: date) -> None:
    """For services. Each plan is its contract's newest; what is due before `earliest` had been announced before."""
    plans, vat, utility = load_plans([row.contract_id for row in rows]), vat_table(), the_utility()
    mandates, sender, state = Mandates(row.contract.customer_id for row in rows), current_sender(), utility.state
    letters, collected = [], []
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
        mandate = mandates.usable(contract.customer_id, contract.pk, day=min(due, default=start))
        collected.append(mandate if due else None)
        if mandate:
            details["debit"] = debit_facts(direct_debit(mandate, utility))
        else:
            details["transfer"] = transfer_context(sender, amount=row.amount, reference=contract.number)
        letters.append(
            NewLetter(
                customer=contract.customer,
                contract=contract,
                kind=Letter.Kind.INSTALMENT_NOTICE,
                title=Message("Your instalments from %(day)s", day=start),
                template="billing/instalment_notice_pdf.html",
                context=details | notice_context(row.plan, due, vat=vat),
                stylesheets=["payment.css"],
                due_date=min((day for day, _ in due.values() if day >= earliest), default=None),
            )
        )
    insert_rows(
        of_plan(row, mandate=mandate, letter=letter)
        for row, mandate, letter in zip(rows, collected, queue_letters(letters, today=today), strict=True)
        if mandate
    )
