from datetime import date
from decimal import Decimal

from core.periods import DAY, add_months
from core.values import replace
from tariffs.indices import IndexPeriod
from tariffs.models import Purchase
from tariffs.services.publication import record_announcement
from tariffs.services.purchases import record_purchase_mean, save_purchase
from tariffs.sheetfile import example
from tests.support.changes import arrive, scheduled
from tests.support.contracts import new_contract, new_customer, new_supply_point
from tests.support.indices import new_series
from tests.support.tariffs import tariff_with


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


def purchased_wood():
    """`gaeuwaerme_rise`, with wood from monthly purchases: 30 in 2023, and 33.25 and 38.75 in turns in 2024."""
    series = new_series("holz-einkauf", kind="purchases", unit="€/Srm")
    for year, prices in ((2023, ["30"] * 12), (2024, ["33.25", "38.75"] * 6)):
        for month, price in enumerate(prices, 1):
            day = date(year, month, 1)
            bought = Purchase(series=series, delivery_date=day, supplier="Sägewerk", quantity=1, price=Decimal(price))
            save_purchase(bought, by=None)
            record_purchase_mean(series, period=IndexPeriod.parse(f"{day:%Y-%m}"), today=date.max, by=None)
    arrive("heizoel", "2021-12" + " 100" * 12 + " 110" * 12)
    arrive("tariflohn", "2022 100 100")
    arrive("GP-X002", "2022 100 100")
    return scheduled(tariff_with(example("gaeuwaerme")), "2023-12-15")


def expecting(tariff, kwh, start=date(2025, 1, 1), **fields):
    """A contract without bills, whose supply point is expected to use that much a year."""
    customer = new_customer()
    point = new_supply_point(tariff.network, customer, expected_kwh=kwh)
    return new_contract(tariff, start, customer=customer, supply_point=point, **fields)
