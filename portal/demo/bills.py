"""Billing runs on their days, a corrected bill, and the last quarter's run left waiting for the operator."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from billing.models import Bill, BillingRun, Letter
from billing.queries.runs import first_months, last_period
from billing.services.corrections import correct_bills
from billing.services.letters import retry_letter
from billing.services.monthly import send_monthly_information
from billing.services.runs import preview_again, release_run, start_run, work_on_batch
from contracts.models import Contract, Reading, Rhythm
from contracts.services.readings import add_reading, correct_reading
from core.periods import DAY
from portal.demo import roster
from portal.demo.accounts import collect
from portal.demo.customers import contract_of
from portal.demo.readings import meter_of, read_meters, state_on
from portal.demo.story import RUN_DELAY, Demo, Event
from tariffs.models import Network

_MISREAD_BY = Decimal(2000)


def events(demo: Demo) -> Iterator[Event]:
    by_day, waiting = defaultdict(list), []
    for run in _runs_not_issued(demo):
        if run.rhythm == Rhythm.QUARTERLY and run.period == demo.last_quarter:
            waiting.append(run)
        elif run.end_date + RUN_DELAY <= demo.today:
            by_day[max(run.end_date + RUN_DELAY, demo.lived_to or demo.start)].append(run)
    for day, runs in by_day.items():
        yield Event(day, partial(read_meters, day, demo))
        yield Event(day, partial(collect, day, demo))
        for run in runs:
            yield Event(day, partial(_issue, run, day, demo))
    for run in waiting:
        yield Event(demo.today, partial(_preview, run, demo.today, demo))
    if demo.is_new:
        day = demo.second_year.end
        yield Event(day, partial(_misread, day, demo))
        yield Event(day + timedelta(days=20), partial(_correct, day + timedelta(days=20), demo))
    yield Event(demo.today, partial(send_monthly_information, today=demo.today))
    yield Event(demo.today, partial(_render_first, demo))


def _runs_not_issued(demo: Demo) -> Iterator[BillingRun]:
    """For each period that has ended: the run that is there, or an unsaved one."""
    for network in Network.objects.all():
        contracts = list(Contract.objects.filter(supply_point__network=network))
        first_month = min(first_months(network).values(), default=1)
        known = {(run.period, run.rhythm): run for run in network.runs.order_by("pk")}
        for rhythm in sorted({contract.rhythm for contract in contracts}):
            first = max(demo.start, min(one.first_day_to_bill for one in contracts if one.rhythm == rhythm))
            period = last_period(rhythm, first_month=first_month, ended_by=demo.today - DAY)
            while period.end >= first:
                new = BillingRun(network=network, start_date=period.start, end_date=period.end, rhythm=rhythm)
                run = known.get((period, rhythm), new)
                if run.state != BillingRun.State.ISSUED:
                    yield new if run.state == BillingRun.State.DISCARDED else run
                period = last_period(rhythm, first_month=first_month, ended_by=period.start - DAY)


def _preview(run: BillingRun, day: date, demo: Demo) -> BillingRun:
    if run.pk:
        return _worked_off(preview_again(run, may_estimate=False, by=demo.operator), day)
    return _worked_off(start_run(run, today=day, by=demo.operator), day)


def _issue(run: BillingRun, day: date, demo: Demo) -> None:
    run = _preview(run, day, demo)
    _worked_off(release_run(run, preview=run.preview, by=demo.operator), day)


def _worked_off(run: BillingRun, day: date) -> BillingRun:
    """What a worker would do, since none sees the run before the load is committed."""
    while work_on_batch(run.pk, today=day):
        pass
    run.refresh_from_db()
    return run


def _misread(day: date, demo: Demo) -> None:
    read_meters(day, demo)
    meter = meter_of(contract_of(roster.MISREAD))
    add_reading(meter, day=day, value=state_on(meter, day) + _MISREAD_BY, today=day, by=demo.operator)


def _correct(day: date, demo: Demo) -> None:
    contract = contract_of(roster.MISREAD)
    reading = Reading.objects.get(meter__supply_point=contract.supply_point, date=demo.second_year.end)
    correct_reading(reading, value=reading.value - _MISREAD_BY, today=day, by=demo.operator)
    bill = Bill.objects.get(contract=contract, end_date=reading.date)
    correct_bills([bill], reason="Der Zählerstand zum Jahresende war falsch abgelesen.", today=day, by=demo.operator)


def _render_first(demo: Demo) -> None:
    """A letter that is asked for again goes before those of the runs."""
    for letter in Letter.objects.filter(customer__name=roster.DEMO_CUSTOMER, stage=Letter.Stage.QUEUED):
        retry_letter(letter, by=demo.operator)
