"""What a bill or an instalment notice says about a direct debit, and the record that it has said so."""

from collections.abc import Sequence
from datetime import date

from billing.calculation.statement import DirectDebit
from billing.drafts import Draft
from billing.models import Bill, Entry, InstalmentPlan, Letter, PreNotification
from contracts.models import Mandate
from contracts.queries.mandates import Mandates
from core.bulk import insert_rows
from core.models import Utility


def direct_debit(mandate: Mandate, utility: Utility) -> DirectDebit:
    creditor_id = utility.creditor_id or mandate.creditor_id
    return DirectDebit(reference=mandate.reference, creditor_id=creditor_id, iban=mandate.iban)


def mandates_of(drafts: Sequence[Draft], *, due_date: date) -> list[Mandate | None]:
    """A cancellation announces nothing."""
    mandates = Mandates({draft.customer.pk for draft in drafts})
    scopes = ((one, one.contract.pk if one.contract else None) for one in drafts)
    return [None if one.cancels else mandates.usable(one.customer.pk, key, day=due_date) for one, key in scopes]


def record_of_bills(
    bills: Sequence[Bill],
    *,
    mandates: Sequence[Mandate | None],
    entries: Sequence[Entry],
    letters: Sequence[Letter],
    plans: Sequence[InstalmentPlan],
) -> None:
    """Each bill has its mandate, its entry and its letter at the same place. Only some have a plan."""
    plan_of, rows = {plan.bill_id: plan for plan in plans}, []
    for bill, mandate, entry, letter in zip(bills, mandates, entries, letters, strict=True):
        if mandate and letter.due_date:
            rows.append(
                PreNotification(mandate=mandate, letter=letter, entry=entry, date=letter.date, first_date=bill.due_date)
            )
        if mandate and bill.pk in plan_of:
            rows.append(of_plan(plan_of[bill.pk], mandate=mandate, letter=letter))
    insert_rows(rows)


def of_plan(plan: InstalmentPlan, *, mandate: Mandate, letter: Letter) -> PreNotification:
    return PreNotification(mandate=mandate, letter=letter, plan=plan, date=letter.date, first_date=plan.valid_from)
