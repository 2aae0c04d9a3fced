"""The prices that a quote is written at, and what it says."""

from datetime import date

from connections.calculation.costs import without_prices
from connections.calculation.presentation import included_by, shown_costs, shown_figures
from connections.models import Costing, Order, PayFirst
from core.messages import Message
from tariffs.models import SheetVersion
from tariffs.pricing.one_off import sheet_in_force
from tariffs.pricing.segments import sheet_on
from tariffs.pricing.sheet import Sheet
from tariffs.queries.sheets import load_catalogue

_WORK = {
    Order.Kind.NEW: Message("New connection"),
    Order.Kind.CONVERSION: Message("Conversion of a reserve connection"),
    Order.Kind.CHANGE: Message("Change to a connection"),
    Order.Kind.DECOMMISSIONING: Message("Decommissioning"),
}
_PAY_FIRST = {
    PayFirst.CONTRIBUTION: Message("We commission the connection once the network contribution has been paid."),
    PayFirst.ADVANCES: Message("We commission the connection once all bills issued in advance have been paid."),
    PayFirst.EVERYTHING: Message("We commission the connection once the final bill has been paid."),
}


def prices_for(order: Order, *, today: date) -> tuple[SheetVersion, Sheet]:
    catalogue = load_catalogue([order.tariff_id])
    sheets = catalogue.tariffs[str(order.tariff_id)]
    sheet = sheet_in_force(sheets, today) if order.builds_connection else sheet_on(sheets, today)
    version = SheetVersion.objects.get(pk=catalogue.version_id(sheet))
    return version, version.sheet if order.builds_connection else without_prices(version.sheet)


def quote_context(quote: Costing) -> dict[str, object]:
    """For connections/costs.html and connections/scope.html."""
    job, costs = quote.job, quote.costs
    conditions = [Message("These prices hold for this order. We bill the quantities that are measured after the work.")]
    if job.at_cost:
        conditions = [Message("This work is billed at cost. Its amount here is an estimate.")]
    if quote.is_reserve:
        conditions.append(
            Message(
                "We hold the reserve connection for %(years)s years from its completion. After that you can extend it "
                "by a year, up to %(count)s times, each time for twelve months of the base price then in force.",
                years=quote.reserve_years,
                count=quote.reserve_extensions,
            )
        )
    rule = PayFirst(quote.pay_first)
    if quote.order.builds_connection and rule in _PAY_FIRST and (costs.contribution or rule != PayFirst.CONTRIBUTION):
        conditions.append(_PAY_FIRST[rule])
    return {
        "work": Message("Reserve connection") if quote.is_reserve else _WORK[Order.Kind(quote.order.kind)],
        "costs": shown_costs(costs),
        "figures": shown_figures(job, quote.sheet),
        "included": [*_items(quote.included), *included_by(quote.sheet, job)],
        "excluded": [*_items(quote.excluded), Message("Any work that this quote does not name")],
        "conditions": conditions,
        "note": quote.note,
    }


def _items(text: str) -> list[str]:
    return [item for line in text.splitlines() if (item := line.strip().removeprefix("- ").strip())]
