"""Steps on a contract for which its price sheet may charge a fee."""

from datetime import date
from typing import Any

from billing.models import Bill
from billing.services.charges import charge_fee
from billing.services.consumption import bill_contract, lock_for_billing
from contracts.models import Contract, ContractTerms
from contracts.services.requests import change_capacity
from core.models import User
from core.periods import Period
from core.roles import Role, service
from tariffs.pricing.sheet import Purpose


@service(Role.OPERATOR)
def change_capacity_with_fee(
    contract: Contract, *, charges_fee: bool = True, today: date, by: User | None, **change: Any
) -> ContractTerms:
    terms = change_capacity(contract, **change, today=today, by=by)
    if charges_fee:
        charge_fee(contract, purpose=Purpose.CAPACITY_CHANGE, day=today, today=today, by=by)
    return terms


@service(Role.OPERATOR)
def bill_up_to(
    contract: Contract, *, last_day: date, may_estimate: bool, charges_fee: bool, today: date, by: User | None
) -> list[Bill]:
    """A final bill, or an extra one that the customer has asked for."""
    lock_for_billing([contract.pk])
    if charges_fee:
        charge_fee(contract, purpose=Purpose.EXTRA_BILL, day=today, today=today, by=by)
    period = Period(contract.start_date, last_day)
    return bill_contract(contract, period=period, may_estimate=may_estimate, today=today, by=by)
