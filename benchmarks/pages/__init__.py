"""Fifty customers during a billing run, and then the time of each page, both through the real web server."""

import random
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from itertools import cycle
from math import ceil
from unittest.mock import patch

from django.db.models import Model
from django.urls import reverse
from django.utils import timezone

from benchmarks.billing import TODAY
from benchmarks.city import insert
from benchmarks.pages import data, visits
from benchmarks.site import Visitor, log_file, wait_for, web_server, worker
from billing.models import Bill, BillingRun, Entry, RunItem
from billing.services.runs import start_workers
from contracts.models import Contract, Reading
from contracts.queries.meters import latest_readings
from core.messages import from_json
from core.models import User
from core.periods import DAY, Period
from core.roles import Role
from portal.models import CustomerRequest
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, degree_day_share

_CROWD, _CROWD_SECONDS = 50, 60
_CUSTOMERS, _STAFF_ROUNDS = 40, 4

Times = dict[str, list[float]]


def measure(*, contracts: int) -> dict[str, object]:
    if contracts < 1000:
        raise SystemExit("This needs at least 1,000 contracts.")
    began = time.perf_counter()
    data.build(contracts)
    building = round(time.perf_counter() - began)
    chosen = random.Random(1).sample(range(1, contracts // 5 + 1), _CROWD // 2 + _CUSTOMERS)
    # The forked servers inherit the date, so that the pages have the same to say whenever this runs.
    with patch.object(timezone, "localdate", lambda *instant: TODAY), web_server() as port:
        figures = _crowd_during_a_run(chosen[_CUSTOMERS:], waiting=contracts // 5, port=port)
        data.after_a_night()
        figures |= _summary("customer", _customer_times(chosen[:_CUSTOMERS], port=port))
        figures |= _summary("staff", _staff_times(chosen, port=port))
    sizes = {name: model._default_manager.count() for name, model in _COUNTED.items()}
    return {
        **sizes,
        "building_seconds": building,
        **figures,
        "lines_in_the_logs": len(log_file().read_text().splitlines()),
    }


_COUNTED: dict[str, type[Model]] = {"contracts": Contract, "readings": Reading, "bills": Bill, "entries": Entry}


def _crowd_during_a_run(unbilled: Sequence[int], *, waiting: int, port: int) -> dict[str, object]:
    """Half of the crowd is being billed. The others have their bill, and download it too."""
    contracts = [*unbilled, *range(waiting + 1, waiting + 1 + _CROWD - len(unbilled))]
    crowd = [
        (Visitor(data.login_of(key), port=port), key, [*(visits.of_a_customer(key) | visits.pdf_of(key)).values()])
        for key in contracts
    ]
    run, seconds, errors = data.new_run(range(1, waiting + 1)), [], []

    values = {key: _usual_value(one) for key, one in latest_readings(contracts).items()}

    def browse(visitor: Visitor, contract: int, paths: list[str]) -> None:
        reading = {"meter": contract, "value": values[contract], "day": f"{TODAY:%d.%m.%Y}"}
        for step, path in enumerate(cycle(paths)):
            if time.monotonic() > began + _CROWD_SECONDS:
                return
            try:
                if step == contract % 10:
                    seconds.append(visitor.visit(reverse("customer:reading", args=[contract]), reading))
                seconds.append(visitor.visit(path))
            except (OSError, HTTPException) as error:
                errors.append(str(error))

    with worker(processes=2), ThreadPoolExecutor(_CROWD) as threads:
        began = time.monotonic()
        start_workers(run)
        browsing = [threads.submit(browse, *one) for one in crowd]
        wait_for(lambda: not BillingRun.objects.get(pk=run.pk).is_working, every=0.5)
        run_seconds = time.monotonic() - began
        for one in browsing:
            one.result()
    held_back = run.items.filter(state=RunItem.State.PROBLEM).order_by("pk")
    return {
        "crowd_requests": len(seconds) + len(errors),
        "crowd_readings_sent": CustomerRequest.objects.count(),
        "crowd_errors": f"{len(errors)}, such as: {errors[0]}" if errors else 0,
        "crowd_p95_ms": _percentile(seconds, 95),
        "run_bills": f"{run.bills.count()} of {waiting}",
        "run_held_back": [f"{one.contract}: {from_json(one.problem)}" for one in held_back[:10]],
        "run_seconds": round(run_seconds),
    }


def _usual_value(last: Reading) -> int:
    """Today, if the meter has gone on as in its three years. A doubtful reading would hold its bill back."""
    share = degree_day_share(Period(last.date + DAY, TODAY), STANDARD_DEGREE_DAYS)
    return int(int(last.value) * (1 + share / 3))


def _customer_times(contracts: Sequence[int], *, port: int) -> Times:
    """Each has a reading in the new year, so that the forecast has its full work. Each sees each page once."""
    source = f"contracts_reading WHERE meter_id IN {tuple(contracts)} GROUP BY meter_id"
    insert(Reading, source, meter_id="meter_id", date=f"date '{TODAY}' - 1", value="max(value) + 2000")
    times: Times = defaultdict(list)
    for key in contracts:
        visitor = Visitor(data.login_of(key), port=port)
        for name, path in visits.of_a_customer(key).items():
            times[name].append(visitor.visit(path))
        times["baseline"].append(visitor.visit("/health/"))
    return times


def _staff_times(contracts: Sequence[int], *, port: int) -> Times:
    """The first round is not counted: in it each process of the web server compiles the templates."""
    User.objects.create(email="admin@beispielstadt.example", roles=[Role.ADMINISTRATOR])
    User.objects.exclude(roles=[Role.CUSTOMER]).update(second_factor_at=timezone.now())
    operator, manager, administrator = (
        User.objects.get(roles=[role]) for role in (Role.OPERATOR, Role.MANAGEMENT, Role.ADMINISTRATOR)
    )
    times: Times = defaultdict(list)
    for key in contracts[: 1 + _STAFF_ROUNDS]:
        lists = visits.lists_of(operator)
        own = {name: path for name, path in visits.lists_of(administrator).items() if name not in lists}
        for user, pages in (
            (operator, lists | visits.looking_up(key)),
            (manager, {"home of management": lists["home"]}),
            (administrator, own | {"home of the administrator": lists["home"]}),
        ):
            visitor = Visitor(user, port=port)
            for name, path in pages.items():
                times[name].append(visitor.visit(path))
    return {name: seconds[1:] for name, seconds in times.items()}


def _summary(who: str, times: Times) -> dict[str, object]:
    baseline = times.pop("baseline", None)
    every = [one for seconds in times.values() for one in seconds]
    medians = sorted(((_percentile(seconds, 50), name) for name, seconds in times.items()), reverse=True)
    return {
        f"{who}_requests": f"{len(every)} to {len(times)} pages",
        **({"bare_request_median_ms": _percentile(baseline, 50)} if baseline else {}),
        f"{who}_median_ms": _percentile(every, 50),
        f"{who}_p95_ms": _percentile(every, 95),
        f"{who}_slowest_medians_ms": {name: median for median, name in medians[:5]},
    }


def _percentile(seconds: Sequence[float], percent: int) -> int:
    """In milliseconds, by the nearest rank."""
    return round(1000 * sorted(seconds)[ceil(len(seconds) * percent / 100) - 1])
