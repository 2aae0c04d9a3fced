"""Days that a sheet leaves without a price."""

from collections.abc import Iterator

from core.messages import Message
from core.periods import DAY, Period, add_months, month_of
from tariffs.checker.findings import Code, Finding, Findings, Severity, about
from tariffs.clauses.schedule import next_due, next_due_day
from tariffs.pricing.segments import charged_periods
from tariffs.pricing.sheet import KWH, Sheet


def validity_findings(sheet: Sheet, previous: Sheet | None) -> Findings:
    for cause in (*_expiry(sheet, previous), *_days_without_energy_price(sheet)):
        yield Finding(Code.VALIDITY, Severity.WARNING, cause)
    for component in sheet.components:
        if component.awaited_from:
            cause = Message(
                "The price from %(day)s is not known yet. Bills that need it wait.", day=component.awaited_from
            )
            yield about(component, Code.VALIDITY, cause)
    for clause in sheet.clauses:
        day = next_due(sheet, clause)
        for symbol in clause.used_symbols:
            if day and symbol.table and not symbol.series and symbol.table_value(day) is None:
                cause = Message("%(symbol)s has no value for the next change, on %(day)s.", symbol=symbol.name, day=day)
                yield about(clause, Code.VALIDITY, cause)


def _expiry(sheet: Sheet, previous: Sheet | None) -> Iterator[Message]:
    if previous and previous.heat_end and previous.heat_end + DAY < sheet.valid_from:
        yield Message(
            "Heat has no price from %(start)s to %(end)s, between the version before and this one.",
            start=previous.heat_end + DAY,
            end=sheet.valid_from - DAY,
        )
    if end := sheet.heat_end:
        due = next_due_day(sheet, not_before=end + DAY)
        if due is None:
            yield Message("The heat prices end on %(end)s, and no clause sets new ones.", end=end)
        elif due > end + DAY:
            yield Message(
                "Heat has no price from %(start)s to %(end)s, between the expiry and the next price change.",
                start=end + DAY,
                end=due - DAY,
            )
    if sheet.valid_to and sheet.heat_valid_to and sheet.valid_to != month_of(sheet.valid_to).end:
        yield Message(
            "The sheet expires on %(end)s, which leaves the rest of that month without connection prices and fees.",
            end=sheet.valid_to,
        )


def _days_without_energy_price(sheet: Sheet) -> Iterator[Message]:
    energy = [component for component in sheet.heat_components if component.charged_on == KWH]
    if not sheet.heat_components:
        yield Message("The sheet has no heat price, so no heat can be billed by it.")
    if not energy:
        return
    dates = [day for one in energy for day in (one.valid_from, one.valid_to) if day]
    days = Period(sheet.valid_from, sheet.heat_end or add_months(max([sheet.valid_from, *dates]), 12))
    for gap in days.without(period for one in energy for period in charged_periods(one, days))[:1]:
        yield Message("No price per kWh holds from %(start)s to %(end)s.", start=gap.start, end=gap.end)
