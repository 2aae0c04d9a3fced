import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from billing.models import Bill, BillingRun, BillingSettings
from billing.queries.runs import last_period
from billing.services.runs import discard_run, prepare_due_runs
from contracts.models import Rhythm
from contracts.services.readings import correct_reading
from core.admin.base import admin_url
from core.periods import Period
from tests.support.billing import TODAY, YEAR, finish, issued_bill, metered_contract, plain_sheet, previewed_run
from tests.support.contracts import meter_of, new_contract
from tests.support.html_forms import text_of
from tests.support.people import client_of
from tests.support.tariffs import tariff_with


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def bill_command(*arguments):
    output = io.StringIO()
    call_command("bill", "ortskern", "--from", "1.1.2025", "--to", "2025-12-31", *arguments, stdout=output)
    return output.getvalue()


def test_an_operator_previews_and_releases_a_run(tariff, operator):
    metered_contract(tariff)
    unread, client = new_contract(tariff, YEAR.start), client_of(operator)
    days = {"start_date": "01.01.2025", "end_date": "31.12.2025"}

    working = client.post(reverse("admin:billing_billingrun_add"), {"network": tariff.network_id, **days}, follow=True)

    assert (working["Refresh"], "0 von 2 Verträgen" in text_of(working)) == ("2", True)
    run = finish(BillingRun.objects.get())
    preview = text_of(client.get(admin_url(run)))
    assert "1.332,80" in preview
    assert meter_of(unread).number in preview
    item = reverse("admin:billing_billingrun_item", args=[run.pk, run.items.get(state="ready").pk])
    assert "1.332,80" in text_of(client.get(item))
    client.post(admin_url(run, "release"), {"preview": 1, "dispatch_date": "20.01.2026"})
    assert finish(run).bills.get().issued_by == operator


def test_management_reads_runs_and_bills_but_cannot_act(tariff, manager, administrator):
    bill, run = issued_bill(metered_contract(tariff)), previewed_run(tariff.network)
    reading = [admin_url(run), admin_url(bill), reverse("admin:billing_bill_changelist") + "?q=muster&standing=open"]
    acting = [admin_url(run, step) for step in ("release", "again", "discard")]
    acting += [admin_url(bill, "cancel"), admin_url(bill, "correct"), reverse("admin:billing_billingrun_add")]

    assert {client_of(manager).get(url).status_code for url in reading} == {200}
    assert {client_of(manager).post(url).status_code for url in acting} == {403}
    assert {client_of(administrator).get(url).status_code for url in [*reading, admin_url(bill, "pdf")]} == {403}


def test_the_operator_is_offered_the_correction_and_a_second_click_issues_nothing(tariff, operator):
    contract, client = metered_contract(tariff), client_of(operator)
    bill = issued_bill(contract)
    correct_reading(meter_of(contract).readings.get(), value=Decimal(9_000), today=TODAY, by=operator)

    assert "muss korrigiert werden" in text_of(client.get(admin_url(bill)))
    offer = client.get(admin_url(bill, "correct"))
    assert "1.213,80" in text_of(offer)
    for _ in range(2):
        client.post(
            admin_url(bill, "correct"), {"reason": "Ablesefehler", "seen": offer.context["form"]["seen"].value()}
        )

    assert [one.kwh for one in Bill.objects.order_by("pk")] == [10_000, -10_000, 9_000]


def test_the_command_previews_unless_told_to_issue(tariff):
    metered_contract(tariff)

    assert "Bills to issue: 1, for 10,000 kWh: 1,120.00 € net" in bill_command()
    assert not Bill.objects.exists()
    assert "Bills issued: 1," in bill_command("--issue")
    assert "Contracts billed before: 1." in bill_command("--issue")


def test_the_command_bills_what_it_can_and_exits_with_three(tariff):
    metered_contract(tariff)
    new_contract(tariff, YEAR.start)

    with pytest.raises(CommandError) as error:
        bill_command("--issue")

    assert (error.value.returncode, Bill.objects.count()) == (3, 1)


@pytest.mark.parametrize(
    ("rhythm", "first_month", "ended_by", "start", "end"),
    [
        (12, 1, "2025-12-31", "2025-01-01", "2025-12-31"),
        (12, 1, "2025-12-30", "2024-01-01", "2024-12-31"),
        (12, 10, "2026-01-20", "2024-10-01", "2025-09-30"),
        (3, 2, "2026-01-20", "2025-08-01", "2025-10-31"),
        (1, 1, "2024-03-05", "2024-02-01", "2024-02-29"),
    ],
)
def test_the_last_period_follows_the_billing_year(rhythm, first_month, ended_by, start, end):
    period = last_period(rhythm, first_month=first_month, ended_by=date.fromisoformat(ended_by))

    assert period == Period(date.fromisoformat(start), date.fromisoformat(end))


def test_beat_prepares_each_due_run_once_after_the_wait_for_readings(tariff):
    metered_contract(tariff)
    new_contract(tariff, date(2025, 12, 1), rhythm=Rhythm.MONTHLY)
    assert prepare_due_runs(today=date(2026, 1, 9)) == []

    yearly, monthly = prepare_due_runs(today=date(2026, 1, 10))

    assert (yearly.period, monthly.start_date, finish(yearly).state) == (YEAR, date(2025, 12, 1), "previewed")
    discard_run(yearly, by=None)
    assert prepare_due_runs(today=date(2026, 1, 11)) == []


def test_beat_issues_the_run_where_the_utility_has_chosen_so(tariff, administrator):
    metered_contract(tariff)
    client = client_of(administrator)
    form = client.get(reverse("admin:billing_billingsettings_changelist"), follow=True).context["adminform"].form
    client.post(admin_url(BillingSettings.current()), {**form.initial, "issues_runs": "on"})

    (run,) = prepare_due_runs(today=TODAY)

    assert finish(finish(run)).bills.count() == 1
