"""Writing a file's lines into the records. A dry run is the same code in a transaction that is rolled back."""

from collections.abc import Callable, Sequence

from billing.services.ledger import lock_accounts
from contracts.models import Customer, SupplyPoint
from contracts.services.supply_points import lock_supply_points
from portal.movein.spreadsheet.lines import Line
from portal.movein.takeover.batch import Batch
from portal.movein.takeover.contracts import take_contracts
from portal.movein.takeover.customers import take_customers
from portal.movein.takeover.instalments import take_instalments
from portal.movein.takeover.mandates import take_mandates
from portal.movein.takeover.meters import take_meters
from portal.movein.takeover.old_books import take_balances, take_old_bills
from portal.movein.takeover.owners import take_owners
from portal.movein.takeover.values import check_values

__all__ = ["Batch", "take_over"]

_STEPS: Sequence[tuple[Callable[[Batch], None], int]] = (
    (take_customers, 25),
    (take_contracts, 35),
    (take_owners, 37),
    (take_meters, 50),
    (take_old_bills, 52),
    (take_instalments, 90),
    (take_balances, 95),
    (take_mandates, 99),
)
"""Each with the per cent of the whole that is done after it."""


def take_over(lines: Sequence[Line], batch: Batch, *, progress: Callable[[int], None]) -> None:
    """For a service. A line with a problem takes no part in the later steps."""
    lock_supply_points(SupplyPoint.objects.values_list("pk", flat=True))
    lock_accounts(Customer.objects.values_list("pk", flat=True))
    batch.lines = [line for line in lines if line.values]
    check_values(batch)
    progress(20)
    for step, percent in _STEPS:
        batch.drop_faulty()
        step(batch)
        progress(percent)
