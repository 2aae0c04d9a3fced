"""A consumption bill outside a run: a final bill, or an extra one."""

from collections.abc import Iterable
from datetime import date

from billing.drafts import Draft
from billing.models import Bill
from billing.queries.cases import load_contracts
from billing.queries.drafts import Request, draft_bills
from billing.services.issuing import issue_bills, payment_terms
from billing.services.ledger import lock_accounts
from contracts.models import Contract
from contracts.services.supply_points import lock_supply_points
from core.messages import Refusal
from core.models import User
from core.periods import Period
from core.roles import Role, service


def lock_for_billing(contract_ids: Iterable[int]) -> None:
    owners = list(Contract.objects.filter(pk__among=set(contract_ids)).values_list("supply_point_id", "customer_id"))
    lock_supply_points(point for point, _ in owners)
    lock_accounts(customer for _, customer in owners)


def draft_contract(contract: Contract, period: Period, *, may_estimate: bool, today: date) -> list[Draft]:
    """Changes nothing, so it also serves as a preview. Empty if the days have been billed."""
    request = Request(load_contracts([contract.pk])[contract.pk], period)
    (outcome,) = draft_bills(
        [request], may_estimate=may_estimate, due_date=payment_terms().due_date(today), issue_date=today
    )
    if outcome.problem:
        raise Refusal("Contract %(number)s: %(cause)s", number=contract.number, cause=outcome.problem)
    return outcome.drafts


@service(Role.OPERATOR)
def bill_contract(
    contract: Contract, *, period: Period, may_estimate: bool = False, today: date, by: User | None
) -> list[Bill]:
    """The contract's days in `period` that have not been billed yet."""
    if period.end > today:
        raise Refusal("The period ends on %(day)s, which is still to come.", day=period.end)
    lock_for_billing([contract.pk])
    drafts = draft_contract(contract, period, may_estimate=may_estimate, today=today)
    if not drafts:
        raise Refusal("Contract %(number)s has no days left to bill in this period.", number=contract.number)
    return issue_bills(drafts, today=today, by=by)
