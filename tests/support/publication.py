from dataclasses import replace
from datetime import date
from decimal import Decimal

from core.periods import DAY, add_months
from tariffs.services.publication import record_announcement
from tariffs.sheetfile import example


def moersenheim_from(year, cents):
    """The example for the billing year from October, with another energy price than its 11.00 ct."""
    sheet, start = example("moersenheim"), date(year, 10, 1)
    components = tuple(
        one.with_single_price(Decimal(cents)) if one.key == "energy" else one for one in sheet.components
    )
    clauses = tuple(replace(clause, last_applied=start) for clause in sheet.clauses)
    return replace(
        sheet, valid_from=start, valid_to=add_months(start, 12) - DAY, components=components, clauses=clauses
    )


def announce(version, day, place="Amtsblatt", **options):
    return record_announcement(version, day=date.fromisoformat(day), place=place, today=date.max, by=None, **options)
