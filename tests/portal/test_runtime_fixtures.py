"""The parts that other tests stand on."""

import pytest
from celery import shared_task
from django.core.cache import cache
from django.db import connection

from portal.celery import app


@pytest.mark.django_db
def test_the_embedded_database_knows_the_case_of_umlauts():
    with connection.cursor() as cursor:
        cursor.execute("select upper('müller'), '2025-07-01 00:00+00'::timestamptz at time zone 'Europe/Berlin'")
        name, instant = cursor.fetchone()

    assert (name, instant.hour) == ("MÜLLER", 2)


def test_the_cache_is_a_real_redis(services):
    cache.set("attempts", 1)

    assert cache.incr("attempts") == 2


def test_a_real_worker_takes_tasks_from_both_queues(celery_worker):
    for queue in ("default", "documents"):
        app.send_task("celery.accumulate", args=[queue], queue=queue)

    celery_worker.wait_until(lambda: celery_worker.log.read_text().count("succeeded") == 2)


@pytest.mark.parametrize(
    ("task", "queue"), [("billing.tasks.render_bill", "documents"), ("billing.tasks.issue_run", "default")]
)
def test_rendering_has_a_queue_of_its_own(task, queue):
    assert app.amqp.router.route({}, task)["queue"].name == queue


def test_a_message_outlives_the_worker_that_took_it():
    @shared_task
    def work():
        pass

    assert (work.acks_late, work.reject_on_worker_lost, app.conf.worker_prefetch_multiplier) == (True, True, 1)


def test_the_browser_reports_script_errors_and_other_hosts(page, browser_problems):
    page.goto("/static/admin/css/base.css")
    with page.expect_event("pageerror"):
        page.evaluate("setTimeout(() => { throw new Error('broken') })")
    # The live server under its other name, so that nothing leaves this test even if the guard fails.
    page.evaluate("fetch(location.href.replace('localhost', '127.0.0.1')).catch(() => {})")
    page.close()

    assert {"script", "request to another host"} <= {problem.partition(":")[0] for problem in browser_problems}
    browser_problems.clear()
