from datetime import date
from decimal import Decimal

from core.roles import Role
from core.services.approval import Decision
from portal.services.changes import approve_price_change, submit_price_change
from tariffs.clauses import DueClauses, Plan
from tariffs.indices import IndexPeriod
from tariffs.models import IndexSeries, PriceChange
from tariffs.queries.sheets import version_on
from tariffs.services.changes import draft_change
from tariffs.services.changes_due import draft_due_change
from tariffs.sheetfile import example
from tests.support.indices import new_series, record
from tests.support.tariffs import staff, tariff_with


def arrive(key, text, **options):
    """From `2024-01 100 102`: the first period, then its value and those that follow. Makes the series if need be."""
    first, *values = text.split()
    series = IndexSeries.objects.filter(key=key).first() or new_series(key)
    periods = (str(IndexPeriod.parse(first).shifted(step)) for step in range(len(values)))
    return record(series, dict(zip(periods, values, strict=True)), **options)


def gaeuwaerme_values(year=2024):
    """For 2024, wood is up 20 % and oil 10 %: 0.4 × 1.2 + 0.3 × 1.1 + 0.3 = 1.11. For 2025, nothing moves."""
    if year == 2024:
        arrive("holz-einkauf", "2023 30 36")
        arrive("heizoel", "2021-12" + " 100" * 12 + " 110" * 12)
        arrive("tariflohn", "2022 100 100")
        arrive("GP-X002", "2022 100 100")
    else:
        arrive("holz-einkauf", "2025 36")
        arrive("heizoel", "2023-12" + " 110" * 12)
        arrive("tariflohn", "2024 100")
        arrive("GP-X002", "2024 100")


def scheduled(tariff, today):
    """What beat drafts and submits on that day, or None."""
    return draft_due_change(tariff, today=date.fromisoformat(today), by=None)


def gaeuwaerme_rise(tariff=None):
    """Submitted for 2024-01-01: the first tier, `energy-0`, goes from 147.81 to 164.07 €/MWh."""
    tariff = tariff or tariff_with(example("gaeuwaerme"))
    gaeuwaerme_values()
    return scheduled(tariff, "2023-12-15")


def by_hand(tariff, on, kind=PriceChange.Kind.CLAUSE, reason="Beschluss vom Herbst", **plan):
    """Drafted and submitted by an operator."""
    operator = staff(Role.OPERATOR)
    draft = draft_change(tariff, on=date.fromisoformat(on), kind=kind, plan=Plan(**plan), reason=reason, by=operator)
    return submit_price_change(draft, by=operator)


def approve(change, charged=None, *, by=None, **decision):
    """`charged` such as `{"energy-0": "155.00"}`. The result's `version` is the new price sheet."""
    return approve_price_change(
        change,
        decision=Decision(revision=change.revision, **decision),
        charged={key: Decimal(text) for key, text in (charged or {}).items()},
        by=by or staff(Role.MANAGEMENT),
    )


def old_prices_continue(tariff, on):
    return approve(by_hand(tariff, on, PriceChange.Kind.CONTINUE, due=DueClauses.PASS_OVER))


def neuhaus_values():
    """For 2025-04-01, the mean of gas is up 10 %, so the energy prices rise by 4.5 %."""
    arrive("erdgas-verteilung", "2024-04" + " 100" * 6 + " 120" * 3)
    for key in ("erdgas-gewerbe", "heizoel", "erdgas-haushalte", "GP-X002"):
        arrive(key, "2024-04" + " 100" * 9)


def waal_base_values():
    """For 2026, wages are up 10 %, so the base prices rise by 3.5 %. The energy clause still waits."""
    arrive("WZ08-B-S", "2024 100 110")
    arrive("GP-X002", "2024 100 100")


def waal_energy_values(power="120"):
    """With power at 120: 0.5 × 1.2 + 0.3 + 0.1 + 0.1 × 1.1 = 1.11."""
    arrive("GP19-351113", f"2024 100 {power}")
    arrive("hackschnitzel", "2024 100 100")


def price_on(tariff, day, component, row=0):
    return str(version_on(tariff.pk, date.fromisoformat(day)).sheet.component(component).rows[row].price)
