"""The statutory information for a batch of bills, in a fixed number of queries, and what is missing from it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache

from django.db.models import Q

from billing.calculation.carbon import FIRST_DAY, Carbon, CarbonYear, carbon_of, taxed_stretches
from billing.calculation.comparison import (
    STANDARD_HOURS,
    Average,
    Weather,
    YearBefore,
    a_year_before,
    average_for,
    billed_use,
    months_without,
    weather_of,
    year_before,
)
from billing.calculation.consumption import Case
from billing.calculation.information import Information, NetworkFacts, Share, last_year
from billing.drafts import Draft
from billing.models import AverageUse, BillingSettings
from contracts.metering.consumption import edge_days, measure
from contracts.metering.states import Estimating
from contracts.models import EarlierUse, Meter
from contracts.queries.metering import with_readings
from core.legal import Trading
from core.messages import Message, Refusal
from core.money import round_half_up
from core.periods import DAY, Period
from core.queries import co2_prices
from core.values import replace
from tariffs.energy import Source, Technology
from tariffs.models import Network, NetworkYear
from tariffs.pricing.sheet import KWH
from tariffs.queries.network_years import load_degree_days, network_years


class NetworkRecords:
    """What is the same for all bills of a network and period is worked out once."""

    def __init__(self, network_ids: Collection[int], *, issue_date: date) -> None:
        years = network_years().filter(network__in=network_ids).select_related("network")
        averages = AverageUse.objects.filter(network__in=network_ids)
        self.years = {(one.network_id, one.year): one for one in years}
        self.averages = {(one.network_id, one.category, one.year): one.kwh for one in averages}
        self.degree_days, self.prices = load_degree_days(network_ids), co2_prices()
        self.settings, self.issue_date = BillingSettings.current(), issue_date
        self.facts, self.weather = cache(self._facts), cache(self._weather)
        self.carbon_years = cache(self._carbon_years)

    def price_year(self, year: int, trading: Trading) -> int:
        return self.issue_date.year if trading is Trading.EU else year

    def average(self, network: int, category: str, period: Period, *, case: Case, kw: Decimal) -> Average | None:
        """From last year's bills, or those of the year before while they are still to be issued."""
        years = (period.end.year - 1, period.end.year - 2)
        year = next((year for year in years if (network, category, year) in self.averages), None)
        kwh = self.averages[network, category, year] if year else round_half_up(kw * STANDARD_HOURS, 0)
        return (
            average_for(period, category=category, yearly_kwh=kwh, year=year, table=case.degree_days) if kwh else None
        )

    def remote_meter_costs(self, network: int, period: Period) -> str:
        records = (self.years.get((network, year)) for year in (period.end.year, last_year(period)))
        return next((one.remote_meter_costs for one in records if one and one.remote_meter_costs), "")

    def _facts(self, network: int, year: int) -> NetworkFacts | None:
        record = self.years.get((network, year))
        return facts_of(record) if record else None

    def _weather(self, network: int, period: Period) -> Weather | None:
        return weather_of(period, self.degree_days[network])

    def _carbon_years(self, network: int) -> dict[int, CarbonYear]:
        return {
            year: CarbonYear(
                balance=balance,
                prices={one: self.prices.prices.get((one, self.price_year(year, one))) for one in Trading},
                mandatory_fuel_ct=record.mandatory_fuel_ct,
                is_provisional=record.is_provisional,
            )
            for (own, year), record in self.years.items()
            if own == network and (balance := record.balance)
        }


def facts_of(record: NetworkYear) -> NetworkFacts:
    balance = record.balance
    return NetworkFacts(
        network=record.network.name,
        year=record.year,
        is_provisional=record.is_provisional,
        mix=tuple(Share(Source(one.source), Technology(one.technology), one.percent) for one in record.mix.all()),
        tonnes=balance.tonnes if balance else None,
        grams_per_kwh=balance.grams_per_kwh if balance else None,
        primary_energy_factor=record.primary_energy_factor,
        renewable_percent=record.renewable_percent,
        guarantees_of_origin=record.guarantees_of_origin,
        taxes_and_levies=record.taxes_and_levies,
    )


def with_information(drafts: Sequence[Draft], cases: Mapping[int, Case], *, issue_date: date) -> list[Draft]:
    """Consumption bills, with `cases` by contract. What is not on record is left out and stops none of them."""
    contracts = [draft.contract for draft in drafts if draft.contract]
    points = [contract.supply_point for contract in contracts]
    records = NetworkRecords({point.network_id for point in points}, issue_date=issue_date)
    meters = Meter.objects.filter(supply_point__among=[point.pk for point in points], is_remote=True)
    remote = set(meters.values_list("pk", flat=True))
    wanted = [(cases[contract.pk], draft.period) for contract, draft in zip(contracts, drafts, strict=True)]
    informed = []
    for draft, point, (case, period), before in zip(drafts, points, wanted, _uses_before(wanted), strict=True):
        network, statement = point.network_id, draft.statement
        is_remote = any(use.meter_id in remote for use in statement.meters)
        information = Information(
            facts=records.facts(network, last_year(period)),
            carbon=_carbon(draft, case, records.carbon_years(network)),
            year_before=before
            and year_before(
                before.period, before.kwh, records.weather(network, period), is_apportioned=before.is_apportioned
            ),
            average=records.average(network, point.category, period, case=case, kw=statement.terms[-1].capacity_kw),
            advice_contacts=records.settings.advice_contacts,
            complaint_contacts=records.settings.complaint_contacts,
            remote_meter_costs=records.remote_meter_costs(network, period) if is_remote else "",
        )
        informed.append(replace(draft, statement=replace(statement, information=information)))
    return informed


def _read_uses(wanted: Sequence[tuple[Case, Period]]) -> list[Decimal | None]:
    """The kWh that the readings give for each period, or None where it would take an estimate."""
    meters = [meter for case, _ in wanted for meter in case.meters if meter.register == KWH]
    days: dict[int, set[date]] = {meter.id: set() for meter in meters}
    for case, period in wanted:
        for meter in case.meters:
            if meter.id in days:
                days[meter.id].update(edge_days(meter, period))
    read = with_readings(meters, days)
    uses: list[Decimal | None] = [None] * len(wanted)
    for position, (case, period) in enumerate(wanted):
        with suppress(Refusal):
            own = [read[meter.id] for meter in case.meters if meter.id in read]
            measured = measure(own, period, estimating=Estimating(degree_days=case.degree_days))
            uses[position] = measured.consumption[KWH].total
    return uses


def _uses_before(wanted: Sequence[tuple[Case, Period]]) -> list[YearBefore | None]:
    """From the contract's bills, here or in the earlier books, or else its readings.

    What an earlier tenant used is none of the customer's affair.
    """
    rows = EarlierUse.objects.filter(contract__among=[case.contract_id for case, _ in wanted])
    earlier = {row.contract_id: [(Period(row.start_date, row.end_date), row.kwh)] for row in rows}
    found: list[YearBefore | None] = [None] * len(wanted)
    unbilled = {}
    for position, (case, period) in enumerate(wanted):
        before = a_year_before(period)
        if before.start < case.first_day:
            continue
        bills = (
            (bill.period, sum((use.quantity for use in bill.meters if use.register == KWH), Decimal(0)))
            for bill in case.billed
            if bill.contract_id == case.contract_id
        )
        if billed := billed_use(before, [*earlier.get(case.contract_id, ()), *bills], case.degree_days):
            found[position] = YearBefore(period=before, kwh=billed[0], is_apportioned=billed[1])
        else:
            unbilled[position] = (case, before)
    for (position, (_, before)), kwh in zip(unbilled.items(), _read_uses(list(unbilled.values())), strict=True):
        if kwh is not None:
            found[position] = YearBefore(period=before, kwh=kwh)
    return found


def _carbon(draft: Draft, case: Case, years: Mapping[int, CarbonYear]) -> Carbon | None:
    assert draft.inputs.supply
    period, consumption = draft.period, draft.inputs.supply.consumption[KWH]
    # The supply of a bill that settles a year starts with the year's earlier bills.
    used = {day: kwh for day, kwh in consumption.running.items() if day in period}
    used |= {period.start - DAY: consumption.total - draft.statement.kwh, period.end: consumption.total}
    stretches = taxed_stretches(period, case.vat, vat_on_last_day=case.vat_on_last_day)
    return carbon_of(stretches, used=used, degree_days=case.degree_days, years=years)


def missing_information(network: Network, period: Period, *, today: date) -> list[Message]:
    """What the law wants on the network's bills for the period, and they would lack if issued today."""
    records = NetworkRecords([network.pk], issue_date=today)
    missing = [*_missing_facts(records, network, period), *_missing_carbon(records, network, period)]
    weather = records.degree_days[network.pk]
    if months := sorted({*months_without(a_year_before(period), weather), *months_without(period, weather)}):
        missing.append(
            Message(
                "The degree days for %(months)s are missing, so the comparison with the year before is not adjusted "
                "for the weather.",
                months=_runs_of(months),
            )
        )
    if not records.settings.advice_contacts.strip():
        missing.append(Message("The billing settings name no one who gives advice on saving energy."))
    if not records.settings.complaint_contacts.strip():
        missing.append(Message("The billing settings do not say where to complain."))
    remote = Meter.objects.filter(supply_point__network=network, is_remote=True, fitted_date__lte=period.end)
    in_use = remote.filter(Q(removed_date=None) | Q(removed_date__gte=period.start))
    if not records.remote_meter_costs(network.pk, period) and in_use.exists():
        missing.append(
            Message("The costs and savings of remotely read meters are missing for %(year)s.", year=period.end.year)
        )
    return missing


def _missing_facts(records: NetworkRecords, network: Network, period: Period) -> Iterator[Message]:
    year = last_year(period)
    facts = records.facts(network.pk, year) or NetworkFacts(network=network.name, year=year)
    wanted = [
        (Message("energy mix"), facts.mix or None),
        (Message("greenhouse gas emissions"), facts.tonnes),
        (Message("primary energy factor"), facts.primary_energy_factor),
        (Message("renewable share"), facts.renewable_percent),
        (Message("taxes, levies and duties"), facts.taxes_and_levies or None),
    ]
    if names := [name for name, value in wanted if value is None]:
        yield Message("Under “Energy mix and CO₂”, %(year)s lacks: %(names)s.", year=year, names=names)


def _missing_carbon(records: NetworkRecords, network: Network, period: Period) -> Iterator[Message]:
    known = records.carbon_years(network.pk)
    prices = set()
    for year in range(max(period.start, FIRST_DAY).year, period.end.year + 1):
        if year in known:
            prices |= {(records.price_year(year, one), one) for one in known[year].balance.priced_kg_per_kwh}
        else:
            yield Message(
                "Under “Energy mix and CO₂”, %(year)s lacks the fuels used or the heat delivered, so the CO₂ costs "
                "cannot be stated.",
                year=year,
            )
    for year, trading in sorted(prices):
        try:
            records.prices.price(year, trading)
        except Refusal as refusal:
            yield refusal.message


def _runs_of(months: Sequence[date]) -> list[str]:
    runs: list[list[date]] = []
    for month in months:
        if runs and (month - runs[-1][-1]).days <= 31:
            runs[-1].append(month)
        else:
            runs.append([month])
    return [f"{run[0]:%m/%Y}" + (f"–{run[-1]:%m/%Y}" if len(run) > 1 else "") for run in runs]
