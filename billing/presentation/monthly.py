"""The monthly consumption information, as the context of its letter."""

from collections.abc import Iterator

from billing.calculation.monthly import MonthlyUse, month_before
from billing.presentation.information import Bar, bars_before, notes_before
from billing.presentation.tables import days, euros
from core.messages import Message


def monthly_context(use: MonthlyUse, *, advice_contacts: str, remote_meter_costs: str) -> dict[str, object]:
    bars = list(bars_before(use.year_before))
    if use.month_before_kwh is not None:
        bars.append(Bar(Message("Month before"), days(month_before(use.period)), use.month_before_kwh))
    bars.append(Bar(Message("This time"), days(use.period), use.kwh))
    facts = [
        (Message("Advice on saving energy"), advice_contacts.strip()),
        (Message("Costs and savings of your remotely read meter"), remote_meter_costs.strip()),
    ]
    comparison = {
        "title": Message("Your use in comparison"),
        "bars": [vars(bar) for bar in bars],
        "notes": list(notes_before(use.year_before, use.kwh)),
    }
    further = {"title": Message("Good to know"), "facts": [fact for fact in facts if fact[1]]}
    return {
        "days": days(use.period),
        "kwh": use.kwh,
        "meters": [one.number for one in use.meters],
        "sentences": list(_sentences(use)),
        "topics": [comparison, further] if further["facts"] else [comparison],
    }


def _sentences(use: MonthlyUse) -> Iterator[Message]:
    if use.gross is not None:
        yield Message(
            "At the prices of these days, that costs about %(gross)s with fixed prices and VAT.", gross=euros(use.gross)
        )
    if use.has_other_meters:
        yield Message("Meters that cannot be read remotely are left out.")
    if any(state.is_computed for one in use.meters for state in (one.start, one.end)):
        yield Message("A reading from a nearby day was carried to the turn of the month by degree days.")
    yield Message("This is not a bill. There is nothing to pay.")
