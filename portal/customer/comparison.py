"""A heat bill beside last year's."""

from dataclasses import dataclass

from billing.calculation.causes import Causes, Side, causes_of, registers_of
from billing.calculation.comparison import a_year_before
from billing.models import Bill
from tariffs.links import PriceLinks


@dataclass(frozen=True)
class Compared:
    before: Bill
    causes: Causes
    links: PriceLinks
    differs_in_length: bool
    """By more than a leap day."""


def price_links_of(bill: Bill) -> PriceLinks:
    return PriceLinks(bill.inputs.supply, version_ids=bill.inputs.version_ids)


def bill_a_year_before(bill: Bill) -> Bill | None:
    """The contract's own standing bill that shares most days with the same period a year earlier."""
    if bill.kind != Bill.Kind.CONSUMPTION:
        return None
    year = a_year_before(bill.period)
    earlier = Bill.objects.filter(
        claim__contract=bill.contract_id,
        customer=bill.customer_id,
        end_date__lt=bill.start_date,
        end_date__gte=year.start,
    )

    def shared_days(other: Bill) -> int:
        shared = year.within(other.start_date, other.end_date)
        return shared.days if shared else 0

    return max(earlier, key=shared_days, default=None)


def compare(bill: Bill) -> Compared | None:
    before = bill_a_year_before(bill)
    if before is None:
        return None
    links = price_links_of(bill)
    causes = causes_of(_side(before, price_links_of(before)), _side(bill, links))
    return Compared(before, causes, links, differs_in_length=abs(bill.period.days - before.period.days) > 1)


def _side(bill: Bill, links: PriceLinks) -> Side:
    sheets = (sheet for sheets in links.catalogue.tariffs.values() for sheet in sheets)
    return Side(period=bill.period, statement=bill.statement, registers=registers_of(sheets))
