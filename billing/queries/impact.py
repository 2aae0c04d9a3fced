"""A year of supply for each contract of a tariff, from its last yearly use. A fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from django.db.models import Exists, JSONField, OuterRef, QuerySet, Value

from billing.calculation.forecast import LEAST_OF_A_YEAR
from billing.models import BilledPeriod
from contracts.models import ContractTerms
from contracts.queries.metering import load_peaks
from contracts.queries.terms import load_agreements
from core.money import round_half_up
from core.periods import Period, add_months
from core.queries import vat_table
from core.vat import VatTable
from tariffs.models import Tariff
from tariffs.pricing.metered import year_share
from tariffs.pricing.sample import year_from
from tariffs.pricing.shares import DegreeDays
from tariffs.pricing.sheet import KWH, PEAK_KW, Sheet
from tariffs.pricing.supply import Consumption, Supply, Terms

MONTHS_BACK = 36
"""Older bills no longer say what a building uses."""


@dataclass(frozen=True)
class Years:
    supplies: dict[int, Supply]
    """By contract."""
    without_use: list[int]
    """Contracts with neither bills for a quarter of a year's heat nor an expected use."""


def vat_of(day: date) -> VatTable:
    """The rates of that day as if they stayed, so that a comparison shows only the change of prices."""
    return VatTable(tuple(rate for rate in vat_table().rates if rate.start <= day))


def terms_from(tariff: Tariff, day: date) -> QuerySet[ContractTerms]:
    """The terms under which contracts have the tariff on that day or later."""
    newer = ContractTerms.objects.filter(
        contract=OuterRef("contract"), valid_from__gt=OuterRef("valid_from"), valid_from__lte=day
    )
    return ContractTerms.objects.filter(~Exists(newer), tariff=tariff).exclude(contract__end_date__lt=day)


def last_billed_day(tariff: Tariff, *, since: date) -> date | None:
    """None if no standing bill of the tariff reaches `since`."""
    terms = terms_from(tariff, since).filter(contract=OuterRef("contract"), valid_from__lte=OuterRef("end_date"))
    claims = BilledPeriod.objects.filter(Exists(terms), end_date__gte=since)
    return claims.order_by("-end_date").values_list("end_date", flat=True).first()


def load_years(tariff: Tariff, *, start: date, sheet: Sheet) -> Years:
    """The twelve months from `start`. `sheet` says whether peaks and other metered quantities matter."""
    rows = list(
        terms_from(tariff, start)
        .order_by("contract_id", "valid_from")
        .distinct("contract_id")
        .values_list(
            "contract_id", "capacity_kw", "options", "contract__supply_point", "contract__supply_point__expected_kwh"
        )
    )
    since, year, vat = add_months(start, -MONTHS_BACK), year_from(start), vat_of(start)
    degree_days, ids = tariff.network.degree_day_table, [row[0] for row in rows]
    others = {option.key: option.default for option in sheet.options if sheet.is_metered(option.key)}
    defaults = {figure: Decimal(text) for figure, text in others.items() if text is not None}
    billed, agreements = _load_billed(ids, since=since, with_meters=bool(others)), load_agreements(ids)
    peaks = load_peaks([row[3] for row in rows], since=since) if PEAK_KW in sheet.heat_figures else {}
    years = Years({}, [])
    for contract, capacity, options, point, expected in rows:
        use = _yearly_use(billed[contract], degree_days) or ({} if expected is None else {KWH: expected})
        if not use:
            years.without_use.append(contract)
            continue
        options = {key: value for key, value in options.items() if key in sheet.heat_figures}
        if PEAK_KW in sheet.heat_figures:
            options[PEAK_KW] = _yearly_peak(peaks.get(point, []), default=options.get(PEAK_KW, f"{capacity:f}"))
        years.supplies[contract] = Supply(
            period=year,
            terms=(Terms(start=start, tariff=str(tariff.pk), capacity_kw=capacity, options=options),),
            consumption={figure: Consumption(quantity) for figure, quantity in (defaults | use).items()},
            agreements=tuple(one for one in agreements.get(contract, ()) if year.within(one.start, one.end)),
            degree_days=degree_days,
            vat=vat,
        )
    return years


Billed = tuple[Period, dict[str, Decimal]]


def _load_billed(contract_ids: Collection[int], *, since: date, with_meters: bool) -> Mapping[int, list[Billed]]:
    """By contract, newest first."""
    meters: Any = "bill__statement_document__meters" if with_meters else Value(None, JSONField())
    claims = BilledPeriod.objects.filter(contract__among=set(contract_ids), end_date__gte=since).order_by("-end_date")
    billed = defaultdict(list)
    for contract, start, end, kwh, uses in claims.values_list(
        "contract_id", "start_date", "end_date", "bill__kwh", meters
    ):
        used = {KWH: kwh}
        for use in (use for use in uses or () if use["register"] != KWH):
            used[use["register"]] = used.get(use["register"], 0) + Decimal(use["quantity"])
        billed[contract].append((Period(start, end), used))
    return billed


def _yearly_use(bills: Sequence[Billed], degree_days: DegreeDays) -> dict[str, Decimal]:
    """The newest bills that make up a year, or all of them scaled to one."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    shares: dict[str, Fraction] = defaultdict(Fraction)
    days = 0
    for period, used in bills:
        for figure, quantity in used.items():
            totals[figure] += quantity
            shares[figure] += _share(figure, period, degree_days)
        if (days := days + period.days) >= 365:
            break
    if shares[KWH] < LEAST_OF_A_YEAR:
        return {}
    return {figure: round_half_up(Fraction(total) / shares[figure], 0) for figure, total in totals.items()}


@lru_cache(maxsize=1024)
def _share(figure: str, period: Period, degree_days: DegreeDays) -> Fraction:
    return year_share(Supply(period=period, terms=(), consumption={}, degree_days=degree_days), figure, period)


def _yearly_peak(peaks: Sequence[tuple[date, Decimal]], *, default: str) -> str:
    if not peaks:
        return default
    since = add_months(max(day for day, _ in peaks), -12)
    return f"{max(peak for day, peak in peaks if day > since):f}"
