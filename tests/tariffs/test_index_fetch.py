import time
from decimal import Decimal

import pytest
from celery.contrib.testing.worker import start_worker
from django.urls import reverse

from core.admin.base import admin_url
from portal.celery import app
from tariffs.models import IndexSeries, IndexValue
from tariffs.tasks import indices as tasks
from tests.support.genesis import TOKEN, flat_row, running_genesis, status
from tests.support.indices import new_series
from tests.support.people import client_of


@pytest.fixture
def server(settings, db):
    """The credentials are set only together with the local address."""
    with running_genesis() as running:
        settings.GENESIS_URL, settings.GENESIS_TOKEN = running.url, TOKEN
        running.rows = [
            flat_row("2025-01", "181,2"),
            flat_row("2025-02", "183,0", flag="p"),
            flat_row("2025-03", "..."),
        ]
        yield running


def gas(key="gas", **fields):
    selection = {"genesis_table": "61241-0004", "genesis_variable": "GP19M6", "code": "GP19-352222"}
    return new_series(key, **{"base_year": 2021, **selection, **fields})


def fetch():
    """In this process, where Celery retries without waiting."""
    tasks.fetch_index_values.apply().get()


def stored():
    return [(one.period, str(one.value), one.provisional) for one in IndexValue.objects.order_by("id")]


def test_the_tests_have_no_credentials_of_their_own(settings):
    assert not any([settings.GENESIS_TOKEN, settings.GENESIS_USERNAME, settings.GENESIS_PASSWORD])


def test_beat_starts_the_task(settings):
    assert tasks.fetch_index_values.name in [entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()]


def test_each_fetch_adds_only_what_is_new_or_revised(server):
    series = gas()
    fetch()
    server.rows[1] = flat_row("2025-02", "183,4")
    fetch()
    fetch()

    assert stored() == [("2025-01", "181.2", False), ("2025-02", "183.0", True), ("2025-02", "183.4", False)]
    assert set(IndexValue.objects.values_list("origin", "source", "base_year")) == {
        ("genesis", "Destatis, GENESIS 61241", 2021)
    }
    series.refresh_from_db()
    assert series.fetched_at
    assert "Erdgas" in series.fetched_label


def test_the_rate_of_change_under_the_same_code_is_left_out(server):
    server.rows = [flat_row("2025-01", "5,9", unit="%"), flat_row("2025-01", "181,2")]
    gas()
    fetch()

    assert stored() == [("2025-01", "181.2", False)]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"base_year": 2015}, "chaining factor"),
        ({"genesis_table": "99999-0001"}, "no table 99999-0001"),
        ({"genesis_variable": "", "code": ""}, "several series"),
        ({"genesis_variable": "", "code": "GP19-0"}, "no values with these codes"),
        ({"frequency": 12}, "shorter"),
    ],
)
def test_a_fault_that_will_not_pass_is_noted_without_a_retry_and_holds_up_no_other_series(server, fields, cause):
    server.rows.append(flat_row("2025-01", "99,0", code="GP19-351113"))
    faulty, sound = gas("a", **fields), gas("b")
    fetch()

    faulty.refresh_from_db()
    assert cause in str(faulty.failed_because)
    assert (len(server.requests), faulty.values.count(), sound.values.count()) == (2, 0, 2)


def test_an_outage_is_given_up_after_three_retries_and_shown_until_a_fetch_works(server, operator):
    series, client = gas(), client_of(operator)
    server.scripted = [status(-1, "Kein Datenquader")] * 4
    fetch()

    assert len(server.requests) == 4
    for url in (reverse("admin:index"), reverse("admin:tariffs_indexseries_changelist"), admin_url(series)):
        assert "Kein Datenquader" in client.get(url).text
    fetch()
    assert "Kein Datenquader" not in client.get(reverse("admin:index")).text


def test_without_credentials_nothing_is_asked_and_the_page_says_how_to_get_them(server, settings, operator):
    settings.GENESIS_TOKEN = ""
    series = gas()
    fetch()

    assert server.requests == []
    for url in (reverse("admin:tariffs_indexseries_changelist"), admin_url(series)):
        assert "GENESIS_TOKEN" in client_of(operator).get(url).text


@pytest.mark.django_db(transaction=True)
def test_a_worker_fetches_on_request_and_waits_longer_after_each_failure(server, operator, monkeypatch):
    monkeypatch.setattr(tasks, "RETRY_SECONDS", (0.1, 0.2, 0.3))
    series = gas()
    server.scripted = [(200, b"<html>Wartung</html>"), (503, b"")]
    waits, retry = [], tasks.fetch_index_values.retry
    monkeypatch.setattr(tasks.fetch_index_values, "retry", lambda **how: waits.append(how["countdown"]) or retry(**how))
    app.control.purge()

    with start_worker(app, perform_ping_check=False, shutdown_timeout=30):
        client_of(operator).post(admin_url(series, "fetch"))
        deadline = time.monotonic() + 30
        while not IndexSeries.objects.get().fetched_at and time.monotonic() < deadline:
            time.sleep(0.05)

    assert waits == [0.1, 0.2]
    assert series.values.earliest("id").value == Decimal("181.2")
    assert IndexSeries.objects.get().failure is None
