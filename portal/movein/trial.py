"""The trial run: last year's use at Vorlauf's prices, against the old bills. It issues and books nothing."""

from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction

from billing.calculation.consumption import Case, supply_of
from billing.calculation.parts import Part
from billing.queries.cases import load_cases, load_contracts
from contracts.metering.meters import MeterRecord, MeterUnit, Read
from core.jobs import start_job
from core.messages import Message, Refusal, to_json
from core.models import User
from core.roles import Role, service
from core.schema import MAX_MAGNITUDE
from core.values import replace
from portal.models import OldBill
from tariffs.pricing.heat import price_supply
from tariffs.pricing.lines import Priced
from tariffs.pricing.sheet import KWH

BATCH_SIZE = 500
TASK = "portal.tasks.movein.work_on_trial"

Result = OldBill.Result


@service(Role.OPERATOR)
def start_trial(*, by: User | None) -> None:
    if not OldBill.objects.update(result=Result.WAITING, calculated=None, problem=None):
        raise Refusal("There are no old bills. Import a file with last year's use and each bill's gross total.")
    start_job(TASK)


def work_on_trial() -> int:
    """How many old bills it took."""
    with transaction.atomic():
        waiting = OldBill.objects.filter(result=Result.WAITING).select_related("use").order_by("pk")
        bills = list(waiting.select_for_update(skip_locked=True, of=["self"])[:BATCH_SIZE])
        for bill, outcome in zip(bills, recalculate(bills), strict=True):
            if isinstance(outcome, Message):
                bill.result, bill.problem = Result.PROBLEM, to_json(outcome)
            else:
                bill.result = Result.SAME if outcome.gross == bill.gross else Result.DIFFERENT
                bill.calculated = outcome.gross
        OldBill.objects.bulk_update(bills, ["result", "calculated", "problem"])
    return len(bills)


def recalculate(bills: Sequence[OldBill]) -> list[Priced | Message]:
    """For each, its lines or the reason why there are none."""
    if not bills:
        return []
    contracts = list(load_contracts(bill.use.contract_id for bill in bills).values())
    cases, _ = load_cases(contracts, since=min(bill.use.start_date for bill in bills))
    return [_priced(bill, cases[bill.use.contract_id]) for bill in bills]


def _priced(bill: OldBill, case: Case) -> Priced | Message:
    """The old bill's use stands in for the meters, whose history starts where that bill ends."""
    meter = MeterRecord(
        id=0,
        number="",
        register=KWH,
        unit=MeterUnit.KWH,
        digits=12,
        first_day=bill.use.start_date,
        start_value=Decimal(0),
        readings=(Read(bill.use.end_date, bill.use.kwh),),
    )
    peaks = [] if bill.peak_kw is None else [(bill.use.end_date, bill.peak_kw)]
    case = replace(case, meters=[meter], billed=[], peaks=peaks)
    try:
        supply, _ = supply_of(
            case, Part(period=bill.use.period, is_final=False, year=bill.use.period), may_estimate=False
        )
        priced = price_supply(supply, case.tariffs)
    except Refusal as refusal:
        return refusal.message
    if abs(priced.gross) >= MAX_MAGNITUDE:
        return Message("The amount is too large to be right. Check the readings and the capacity.")
    return priced
