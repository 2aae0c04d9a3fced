"""The instalments that a bill announces (AVBFernwärmeV §§ 25 and 26)."""

from collections.abc import Iterator

from billing.calculation.instalments import Basis, Plan
from billing.calculation.statement import DirectDebit
from billing.presentation.amounts import MONEY_COLUMNS, money_cells
from billing.presentation.tables import Row, Section, euros
from core.iban import masked
from core.messages import Message


def instalment_plan(plan: Plan | None, *, debit: DirectDebit | None) -> Section | None:
    if plan is None or not (due_days := plan.schedule.first_year):
        return None
    row = Row(
        label=Message("Each instalment, at %(percent)s %% VAT", percent=plan.vat_percent),
        remark=Message("Due on %(days)s", days=due_days),
        cells=money_cells(plan.net, plan.vat),
    )
    return Section(
        key="plan",
        title=Message("Your new instalments"),
        columns=MONEY_COLUMNS,
        rows=(row,),
        notes=tuple(_notes(plan, debit)),
    )


def _notes(plan: Plan, debit: DirectDebit | None) -> Iterator[Message]:
    if debit:
        yield Message(
            "We collect them by SEPA direct debit on these days, or on the next working day, from the account "
            "%(iban)s (mandate reference %(reference)s, creditor ID %(creditor)s).",
            iban=masked(debit.iban),
            reference=debit.reference,
            creditor=debit.creditor_id,
        )
    if plan.yearly_kwh is not None and plan.yearly_cost is not None:
        yield Message(
            "%(basis)s, we expect %(kwh)s kWh a year, which costs %(cost)s at the latest prices. "
            "That is spread over %(count)s instalments a year and rounded to whole euros.",
            basis=Message("From this bill") if plan.basis is Basis.LAST_BILL else Message("By our estimate"),
            kwh=plan.yearly_kwh,
            cost=euros(plan.yearly_cost),
            count=plan.schedule.per_year,
        )
    yield Message("The instalments go on until we tell you new ones. If you expect to use much less, let us know.")
