"""Heat that had been delivered by a day, but not billed by then."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.calculation.consumption import Case, days_to_read, price_inputs, settling_of, supply_of
from billing.calculation.parts import Billed, Part, parts_of
from billing.calculation.statement import Inputs
from billing.models import Bill
from billing.queries.cases import load_cases, load_contracts, load_heat_lines
from contracts.models import Contract, Rhythm
from contracts.queries.metering import with_readings
from core.i18n import say
from core.messages import Refusal
from core.money import ZERO
from core.periods import DAY, Period, add_months
from core.values import replace
from payments.books.tables import Row, Table
from tariffs.pricing.lines import Line
from tariffs.pricing.sheet import KWH

BATCH_SIZE = 1000


@dataclass(frozen=True)
class _Stretch:
    contract: Contract
    period: Period
    kwh: Decimal | None = None
    net: Decimal | None = None
    """None if it cannot be worked out."""
    is_estimated: bool = False
    problem: str = ""


def contracts_begun(day: date) -> QuerySet[Contract]:
    return Contract.objects.filter(start_date__lte=day)


def unbilled_heat(day: date) -> list[Table]:
    """A bill of a later date does not count, so a year's end can be accrued after its bills have gone out."""
    ids = list(contracts_begun(day).order_by("pk").values_list("pk", flat=True))
    rows: list[Row] = []
    networks: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal(0), ZERO, ZERO, Decimal(0)])
    for start in range(0, len(ids), BATCH_SIZE):
        for one in _stretches(list(load_contracts(ids[start : start + BATCH_SIZE]).values()), day):
            network, net = one.contract.supply_point.network.name, one.net or ZERO
            figures = (one.kwh or 0, net, net if one.is_estimated else 0, one.net is None)
            networks[network] = [so_far + more for so_far, more in zip(networks[network], figures, strict=True)]
            basis = one.problem or (_("Estimated") if one.is_estimated else _("Read from the meter"))
            names = (one.contract.number, one.contract.customer.name, network)
            rows.append((*names, one.period.start, one.period.end, one.kwh, one.net, basis))
    heat, net_heading = _("Heat in kWh"), _("Net in €")
    return [
        Table(
            title=_("By network"),
            headings=[_("Network"), heat, net_heading, _("Of which estimated, in €"), _("Left out for a problem")],
            rows=[(name, *figures) for name, figures in sorted(networks.items())],
            summed=range(1, 5),
        ),
        Table(
            title=_("By contract"),
            headings=[_("Contract"), _("Customer"), _("Network"), _("From"), _("To"), heat, net_heading, _("Based on")],
            rows=sorted(rows, key=lambda row: row[6] is not None),
            summed=(5, 6),
        ),
    ]


def _stretches(contracts: Sequence[Contract], day: date) -> Iterator[_Stretch]:
    billed = _billed_by(day, contracts)
    gaps = [(contract, gap) for contract in contracts for gap in _gaps(contract, day, billed[contract.pk])]
    if not gaps:
        return
    since = add_months(min(gap.start for _contract, gap in gaps), -12) - DAY
    cases, _catalogue = load_cases(list({contract for contract, _gap in gaps}), since=since)
    parts: list[tuple[Contract, Part]] = []
    days: dict[int, set[date]] = defaultdict(set)
    for contract, gap in gaps:
        case = cases[contract.pk]
        try:
            own = list(
                parts_of(
                    gap,
                    last_day=contract.end_date,
                    is_yearly=contract.rhythm_on(gap.start) == contract.rhythm_on(gap.end) == Rhythm.YEARLY,
                    terms=case.terms,
                    tariffs=case.tariffs,
                    billed=billed[contract.pk],
                )
            )
            for part in own:
                for meter, wanted in days_to_read(case, part).items():
                    days[meter] |= wanted
        except Refusal as refusal:
            yield _Stretch(contract, gap, problem=say(refusal))
        else:
            parts += [(contract, part) for part in own]
    meters = with_readings((meter for case in cases.values() for meter in case.meters), days)
    heat_lines = load_heat_lines([bill.bill_id for _contract, part in parts for bill in part.earlier])
    for contract, part in parts:
        case = cases[contract.pk]
        yield _priced(contract, replace(case, meters=[meters[one.id] for one in case.meters]), part, heat_lines)


def _priced(contract: Contract, case: Case, part: Part, heat_lines: Mapping[int, Sequence[Line]]) -> _Stretch:
    stretch = _Stretch(contract, part.period)
    try:
        supply, uses = supply_of(case, part, may_estimate=True)
        stretch = replace(
            stretch,
            kwh=sum((use.quantity for use in uses if use.register == KWH), Decimal(0)),
            is_estimated=any(use.start.is_computed or use.end.is_computed for use in uses),
        )
        priced = price_inputs(Inputs(supply=supply, settling=settling_of(part)), case.tariffs, heat_lines)
    except Refusal as refusal:
        return replace(stretch, problem=say(refusal))
    return replace(stretch, net=priced.net)


def _gaps(contract: Contract, day: date, billed: Sequence[Billed]) -> list[Period]:
    days = Period(contract.start_date, day).within(contract.first_day_to_bill, contract.end_date)
    return days.without(bill.period for bill in billed) if days else []


def _billed_by(day: date, contracts: Sequence[Contract]) -> dict[int, list[Billed]]:
    """By contract, the heat bills that stood at the end of that day. Only their days matter here."""
    stood = Q(cancellation=None) | Q(cancellation__issue_date__gt=day)
    bills = Bill.objects.filter(stood, contract__in=contracts, kind=Bill.Kind.CONSUMPTION, issue_date__lte=day)
    billed = defaultdict(list)
    for key, number, contract, start, end in bills.values_list("pk", "number", "contract_id", "start_date", "end_date"):
        period = Period(start, end)
        billed[contract].append(
            Billed(bill_id=key, number=number, contract_id=contract, period=period, is_final=False, meters=())
        )
    return billed
