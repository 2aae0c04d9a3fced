"""The consumption bills that a batch of contracts would get. A preview and the issue call the same code."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from billing.calculation.consumption import Case, days_to_read, price_inputs, refuse_conflicts, settling_of, supply_of
from billing.calculation.next_year import next_plan
from billing.calculation.parts import Part, parts_of, sheets_in
from billing.calculation.statement import Advance, Inputs, Statement, TermsShown
from billing.drafts import Draft
from billing.models import Bill, BillingSettings, Charge
from billing.queries.account import Instalment, load_instalments
from billing.queries.cases import load_cases, load_heat_lines
from billing.queries.information import with_information
from contracts.models import Contract, Rhythm
from contracts.queries.metering import with_readings
from core.messages import Message, Refusal
from core.money import ZERO
from core.periods import DAY, Period, add_months
from core.schema import MAX_MAGNITUDE
from core.values import replace
from tariffs.clauses.undecided import Undecided, refuse_if_undecided
from tariffs.models import Tariff
from tariffs.pricing.forecast import without_dates
from tariffs.pricing.sheet import PEAK_KW, Sheet
from tariffs.pricing.supply import Terms
from tariffs.queries.changes_due import undecided_clauses

logger = logging.getLogger(__name__)


@dataclass
class Outcome:
    """Without drafts and without a problem, the days have been billed before."""

    drafts: list[Draft] = field(default_factory=list)
    problem: Message | None = None


@dataclass(frozen=True)
class Request:
    contract: Contract
    """From `load_contracts`."""
    period: Period
    instead_of: int | None = None
    """A standing bill, to see what it would be if it were issued now."""


def draft_bills(
    requests: Sequence[Request], *, may_estimate: bool, due_date: date, issue_date: date | None = None
) -> list[Outcome]:
    """One outcome for each request. A contract that cannot be billed does not stop the others.

    Without `issue_date` the drafts lack next year's plan and the statutory information, and
    serve only to compare amounts.
    """
    if not requests:
        return []
    batch = _Batch(requests, may_estimate, due_date, is_whole=issue_date is not None)
    outcomes = batch.outcomes()
    if issue_date:
        drafts = [draft for outcome in outcomes for draft in outcome.drafts]
        informed = iter(with_information(drafts, batch.cases, issue_date=issue_date))
        for outcome in outcomes:
            outcome.drafts = [next(informed) for _ in outcome.drafts]
    return outcomes


class _Batch:
    def __init__(self, requests: Sequence[Request], may_estimate: bool, due_date: date, *, is_whole: bool) -> None:
        self.requests, self.may_estimate, self.due_date, self.is_whole = requests, may_estimate, due_date, is_whole
        self.since = add_months(min(request.period.start for request in requests), -12) - DAY
        self.cases, self.catalogue = load_cases([request.contract for request in requests], since=self.since)

    def outcomes(self) -> list[Outcome]:
        outcomes = [Outcome() for _ in self.requests]
        parts: list[list[Part]] = [[] for _ in self.requests]
        days: dict[int, set[date]] = defaultdict(set)
        for request, outcome, own in zip(self.requests, outcomes, parts, strict=True):
            with _noting_problems(request, outcome):
                for part in self._parts(request):
                    own.append(part)
                    for meter, wanted in days_to_read(self.cases[request.contract.pk], part).items():
                        days[meter] |= wanted
        meters = with_readings((meter for case in self.cases.values() for meter in case.meters), days)
        self.heat_lines = load_heat_lines([bill.bill_id for own in parts for part in own for bill in part.earlier])
        for request, outcome, own in zip(self.requests, outcomes, parts, strict=True):
            if outcome.problem is None:
                case = self.cases[request.contract.pk]
                case = replace(case, meters=[meters[meter.id] for meter in case.meters])
                with _noting_problems(request, outcome):
                    outcome.drafts = [self._draft(request, case, part, is_last=part is own[-1]) for part in own]
        return outcomes

    def _parts(self, request: Request) -> Iterator[Part]:
        contract, case = request.contract, self.cases[request.contract.pk]
        if days := request.period.within(contract.first_day_to_bill, contract.end_date):
            yield from parts_of(
                days,
                last_day=contract.end_date,
                is_yearly=contract.rhythm_on(days.start) == contract.rhythm_on(days.end) == Rhythm.YEARLY,
                terms=case.terms,
                tariffs=case.tariffs,
                billed=[
                    one for one in case.billed if one.contract_id == contract.pk and one.bill_id != request.instead_of
                ],
            )

    def _draft(self, request: Request, case: Case, part: Part, *, is_last: bool) -> Draft:
        contract = request.contract
        supply, uses = supply_of(case, part, may_estimate=self.may_estimate)
        if request.instead_of is None:
            refuse_conflicts(case, part, uses)
        charges = self.charges[contract.pk] if is_last and request.instead_of is None else []
        sheets = {
            id(one): one for terms in supply.terms for one in sheets_in(case.tariffs[terms.tariff], supply.period)
        }
        inputs = Inputs(
            supply=replace(supply, vat=supply.vat.since(supply.period.start)),
            version_ids=tuple(map(self.catalogue.version_id, sheets.values())),
            settling=settling_of(part),
            given_lines=tuple(line for charge in charges for line in charge.lines),
        )
        priced = price_inputs(inputs, case.tariffs, self.heat_lines)
        if request.instead_of is None:
            refuse_if_undecided(priced.lines, terms=supply.terms, undecided=self.undecided)
        if max(abs(priced.gross), abs(priced.net)) >= MAX_MAGNITUDE:
            raise Refusal("The amount is too large to be right. Check the readings and the capacity.")
        first, last = _instalment_days(contract, part)
        instalments = [one for one in self.instalments[contract.pk] if first <= one.supply_date <= last]
        unpaid = {one.entry_id: one.open for one in instalments if one.open}
        plans = (
            self.is_whole
            and is_last
            and contract.rhythm_on(part.period.end + DAY) == Rhythm.YEARLY
            and contract.instalments
        )
        statement = Statement(
            lines=priced.lines,
            vat_sums=priced.vat_sums,
            meters=uses,
            terms=tuple(self._shown(terms, case, part.period) for terms in supply.terms),
            advances=tuple(
                Advance.of_gross(one.received, percent=one.vat_percent, entry_id=one.entry_id, day=one.supply_date)
                for one in instalments
                if one.received
            ),
            replaced=sum(unpaid.values(), ZERO),
            plan=next_plan(
                case,
                part,
                supply,
                undated=self.latest_sheets,
                valid_from=self.due_date,
                per_year=contract.instalments,
                due_day=self.settings.instalment_day,
            )
            if plans
            else None,
            is_final=part.is_final,
        )
        return Draft(
            kind=Bill.Kind.CONSUMPTION,
            customer=contract.customer,
            contract=contract,
            period=part.period,
            statement=statement,
            inputs=inputs,
            unpaid=unpaid,
            charge_ids=[charge.pk for charge in charges],
        )

    def _shown(self, terms: Terms, case: Case, period: Period) -> TermsShown:
        shown = []
        for sheet in sheets_in(case.tariffs[terms.tariff], period)[-1:]:
            for option in sheet.options:
                if option.key in terms.options and option.key in sheet.heat_figures and option.key != PEAK_KW:
                    value = terms.options[option.key]
                    labels = {"yes": "ja", "no": "nein"} | {choice.key: choice.label for choice in option.choices}
                    shown.append(
                        (option.label, labels.get(value) or f"{value.replace('.', ',')} {option.unit}".strip())
                    )
        name = self.tariff_names[int(terms.tariff)]
        return TermsShown(start=terms.start, tariff=name, capacity_kw=terms.capacity_kw, options=tuple(shown))

    @cached_property
    def settings(self) -> BillingSettings:
        return BillingSettings.current()

    @cached_property
    def tariff_names(self) -> Mapping[int, str]:
        return dict(Tariff.objects.values_list("pk", "name"))

    @cached_property
    def latest_sheets(self) -> Mapping[str, Sheet]:
        return {tariff: without_dates(sheets[-1]) for tariff, sheets in self.catalogue.tariffs.items() if sheets}

    @cached_property
    def undecided(self) -> Mapping[str, list[Undecided]]:
        return {str(key): found for key, found in undecided_clauses(map(int, self.catalogue.tariffs)).items()}

    @cached_property
    def instalments(self) -> Mapping[int, list[Instalment]]:
        return load_instalments(self.cases, since=self.since)

    @cached_property
    def charges(self) -> Mapping[int | None, list[Charge]]:
        waiting = defaultdict(list)
        for charge in Charge.objects.filter(contract__among=self.cases, bill=None).order_by("date", "pk"):
            waiting[charge.contract_id].append(charge)
        return waiting


def _instalment_days(contract: Contract, part: Part) -> tuple[date, date]:
    """A move that is reported late leaves instalments outside the contract. Its first or last bill takes them."""
    start, end = part.period.start, part.period.end
    return date.min if start == contract.start_date else start, date.max if part.is_final else end


@contextmanager
def _noting_problems(request: Request, outcome: Outcome) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        outcome.problem = refusal.message
    except (ArithmeticError, LookupError, TypeError, ValueError):
        logger.exception("Contract %s could not be calculated.", request.contract.pk)
        outcome.problem = Message("The calculation failed for an unforeseen reason. The server's log has the details.")
