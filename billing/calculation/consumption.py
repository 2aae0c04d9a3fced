"""A consumption bill, from a contract's records."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from billing.calculation.parts import Billed, Part, depends_on_peak, sheets_in, terms_in
from billing.calculation.statement import Inputs, Settling
from contracts.metering.consumption import Measured, MeterUse, edge_days, measure
from contracts.metering.meters import MeterRecord
from contracts.metering.states import Estimating
from core.messages import Refusal
from core.periods import DAY, Period
from core.values import Value, replace
from core.vat import VatTable
from tariffs.pricing.agreements import Agreement
from tariffs.pricing.heat import price_supply
from tariffs.pricing.lines import Line, Priced, total
from tariffs.pricing.segments import Tariffs, possible_cuts
from tariffs.pricing.settlement import price_part_of_year
from tariffs.pricing.shares import DegreeDays
from tariffs.pricing.sheet import PEAK_KW
from tariffs.pricing.supply import Consumption, Supply, Terms


class Case(Value, frozen=True, kw_only=True):
    """What is on record about one contract."""

    contract_id: int
    first_day: date
    terms: Sequence[Terms]
    agreements: Sequence[Agreement]
    tariffs: Tariffs
    degree_days: DegreeDays
    vat: VatTable
    vat_on_last_day: bool
    meters: Sequence[MeterRecord]
    expected_kwh: Decimal | None
    billed: Sequence[Billed]
    """Of every contract of the supply point."""
    peaks: Sequence[tuple[date, Decimal]] = ()

    def supply(self, period: Period) -> Supply:
        """Without consumption."""
        return Supply(
            period=period,
            terms=terms_in(self.terms, period),
            consumption={},
            agreements=tuple(one for one in self.agreements if period.within(one.start, one.end)),
            degree_days=self.degree_days,
            vat=self.vat,
            vat_on_last_day=self.vat_on_last_day,
        )


def days_to_read(case: Case, part: Part) -> dict[int, set[date]]:
    """By meter."""
    inner = {day - DAY for day in possible_cuts(case.supply(part.stretch), case.tariffs)}
    days = {meter.id: {day for piece in part.pieces for day in edge_days(meter, piece)} for meter in case.meters}
    return {meter: edges | inner for meter, edges in days.items() if edges}


def supply_of(case: Case, part: Part, *, may_estimate: bool) -> tuple[Supply, tuple[MeterUse, ...]]:
    """What is priced, and what the meters counted on the bill's own days."""
    supply = case.supply(part.stretch)
    cuts = possible_cuts(supply, case.tariffs)
    states = {
        (use.meter_id, state.day): state
        for bill in case.billed
        for use in bill.meters
        for state in (use.start, use.end)
    }
    estimating = Estimating(is_allowed=may_estimate, yearly_kwh=case.expected_kwh, degree_days=case.degree_days)
    pieces = [measure(case.meters, piece, cuts=cuts, estimating=estimating, billed=states) for piece in part.pieces]
    consumption = _unmetered(supply, case.tariffs) | _joined(part.pieces, pieces)
    return replace(supply, terms=_with_peak(case, part, supply.terms), consumption=consumption), pieces[-1].uses


def refuse_conflicts(case: Case, part: Part, uses: Sequence[MeterUse]) -> None:
    """A bill must start where the one before it ended, or heat would be billed twice or not at all."""
    states = {(use.meter_id, state.day): state.total for use in uses for state in (use.start, use.end)}
    for bill in case.billed:
        if part.period.within(bill.period.start, bill.period.end):
            raise Refusal(
                "Bill %(number)s, of another contract, covers some of these days. Correct it first.", number=bill.number
            )
        if bill.is_final and bill.contract_id == case.contract_id and bill.period.end < part.period.start:
            raise Refusal("Bill %(number)s was this contract's final bill. Correct it first.", number=bill.number)
        for use in bill.meters:
            for state in (use.start, use.end):
                if states.get((use.meter_id, state.day), state.total) != state.total:
                    raise Refusal(
                        "Bill %(number)s rests on a reading of meter %(meter)s for %(day)s that no longer holds. "
                        "Correct that bill first.",
                        number=bill.number,
                        meter=use.number,
                        day=state.day,
                    )


def settling_of(part: Part) -> Settling | None:
    if part.year is None:
        return None
    earlier = tuple(bill.bill_id for bill in part.earlier)
    return Settling(since=part.period.start, closes_year=part.closes_year, earlier_bill_ids=earlier)


def price_inputs(inputs: Inputs, tariffs: Tariffs, heat_lines: Mapping[int, Sequence[Line]]) -> Priced:
    """For issuing and for verifying alike. `heat_lines` are those of earlier bills, by id."""
    supply, settling = inputs.supply, inputs.settling
    if supply is None:
        return total(inputs.given_lines)
    if settling is None:
        priced = price_supply(supply, tariffs)
    else:
        billed = [line for bill in settling.earlier_bill_ids for line in heat_lines[bill]]
        priced = price_part_of_year(
            supply, tariffs, billed=billed, since=settling.since, closes_year=settling.closes_year
        )
    return total([*priced.lines, *inputs.given_lines]) if inputs.given_lines else priced


def _joined(periods: Sequence[Period], pieces: Sequence[Measured]) -> dict[str, Consumption]:
    if len(pieces) == 1:
        return pieces[0].consumption
    totals: dict[str, Decimal] = {figure: Decimal(0) for piece in pieces for figure in piece.consumption}
    running: dict[str, dict[date, Decimal]] = defaultdict(dict)
    for period, piece in zip(periods, pieces, strict=True):
        for figure, before in totals.items():
            used = piece.consumption.get(figure, Consumption(Decimal(0)))
            running[figure] |= {day: before + reached for day, reached in used.running.items()}
            totals[figure] = before + used.total
            if period is not periods[-1]:
                running[figure][period.end] = totals[figure]
    return {figure: Consumption(quantity, running[figure]) for figure, quantity in totals.items()}


def _unmetered(supply: Supply, tariffs: Tariffs) -> dict[str, Consumption]:
    """A sheet's default for a metered quantity holds where no meter counts it."""
    return {
        option.key: Consumption(Decimal(option.default))
        for terms in supply.terms
        for sheet in sheets_in(tariffs[terms.tariff], supply.period)
        for option in sheet.options
        if option.default is not None and sheet.is_metered(option.key)
    }


def _with_peak(case: Case, part: Part, terms: tuple[Terms, ...]) -> tuple[Terms, ...]:
    if part.year is None or not depends_on_peak(terms, case.tariffs, part.stretch):
        return terms
    so_far = Period(max(part.year.start, case.first_day), part.period.end)
    peak = max((peak for day, peak in case.peaks if day in so_far), default=None)
    if peak is None:
        return terms
    return tuple(replace(one, options={**one.options, PEAK_KW: f"{peak:f}"}) for one in terms)
