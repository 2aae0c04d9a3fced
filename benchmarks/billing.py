"""A whole run: preview, release and issue, by as many processes as a run has workers. PDFs are not part of it."""

import multiprocessing
import resource
import time
from datetime import date
from typing import Any

from django.db import connection

from benchmarks.city import YEAR, build_city
from billing.models import Bill, BillingRun
from billing.services.runs import WORKERS, release_run, start_run, work_on_batch

TODAY = date(2025, 1, 20)


def measure(*, contracts: int) -> dict[str, object]:
    network = build_city(contracts)
    began = time.perf_counter()
    run = start_run(BillingRun(network=network, start_date=YEAR.start, end_date=YEAR.end), today=TODAY, by=None)
    queries = _work_together(run)
    previewed = time.perf_counter()
    queries += _work_together(release_run(run, preview=run.preview, by=None))
    seconds = time.perf_counter() - began
    if (bills := Bill.objects.count()) != contracts:
        raise SystemExit(f"Only {bills} bills were issued: {run.items.exclude(problem=None).values('problem').first()}")
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return {
        "bills": bills,
        "seconds": round(seconds, 2),
        "peak_rss_mb": round(peak / 1024),
        "preview_seconds": round(previewed - began, 2),
        "queries": queries,
        "processes": WORKERS,
    }


def _work_together(run: BillingRun) -> int:
    connection.close()
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        queries = sum(pool.map(_work, [run.pk] * WORKERS, chunksize=1))
        pool.close()
        pool.join()
    return queries


def _work(run_id: int) -> int:
    queries = []

    def count(execute: Any, *arguments: Any) -> Any:
        queries.append(None)
        return execute(*arguments)

    with connection.execute_wrapper(count):
        while work_on_batch(run_id, today=TODAY):
            pass
    return len(queries)
