from datetime import date
from decimal import Decimal

import pytest
from django.conf import settings
from django.db import IntegrityError, transaction

from core.messages import Refusal
from core.models import OutgoingMail, State
from core.periods import Period
from portal.celery import app
from tariffs.clauses import DueClauses, SetPrice
from tariffs.models import PriceChange
from tariffs.queries.changes import changes_behind
from tariffs.queries.changes_due import outstanding, undecided_clauses
from tariffs.queries.sheets import version_on
from tariffs.services.changes import discard_change
from tariffs.sheetfile import example
from tests.support.billing import issued_bill, metered_contract
from tests.support.changes import (
    approve,
    arrive,
    by_hand,
    gaeuwaerme_rise,
    gaeuwaerme_values,
    neuhaus_values,
    old_prices_continue,
    price_on,
    scheduled,
    waal_base_values,
    waal_energy_values,
)
from tests.support.tariffs import tariff_with

pytestmark = pytest.mark.django_db

FIRST_HALF = Period(date(2025, 1, 1), date(2025, 6, 30))


def new_meter_fee(tariff, on):
    fee = SetPrice(component="meter", price=Decimal("10.00"))
    return approve(by_hand(tariff, on, PriceChange.Kind.DEVIATION, due=DueClauses.LEAVE, set_prices=(fee,)))


def test_two_worker_processes_draft_a_due_change_once_and_management_gets_one_mail(celery_worker, manager):
    tariff_with(example("gaeuwaerme"))
    gaeuwaerme_values()
    task = settings.CELERY_BEAT_SCHEDULE["follow index values"]["task"]

    for _ in range(4):
        app.send_task(task)
    celery_worker.wait_until(lambda: celery_worker.log.read_text().count(f"Task {task}[") >= 8)

    change = PriceChange.objects.get()
    assert (change.state, change.submitted_by, change.valid_from) == (State.SUBMITTED, None, date(2024, 1, 1))
    assert [mail.to for mail in OutgoingMail.objects.filter(body__contains="pricechange")] == [manager.email]
    assert "Traceback" not in celery_worker.log.read_text()


def test_postgresql_refuses_a_second_scheduled_change_for_the_day(utility):
    change = gaeuwaerme_rise()
    change.pk = None

    with pytest.raises(IntegrityError), transaction.atomic():
        change.save()


def test_without_a_value_nothing_is_drafted_and_the_value_is_named(utility):
    tariff = tariff_with(example("gaeuwaerme"))
    arrive("heizoel", "2021-12" + " 100" * 23)

    assert scheduled(tariff, "2023-12-15") is None
    (due,) = outstanding(today=date(2023, 12, 15))
    assert "HEL (series heizoel) has no value for 2023-11." in str(due.waits_for[0])


def test_a_change_is_drafted_at_most_a_quarter_ahead(utility):
    tariff = tariff_with(example("gaeuwaerme"))
    gaeuwaerme_values()

    assert scheduled(tariff, "2023-09-30") is None
    assert scheduled(tariff, "2023-10-01").valid_from == date(2024, 1, 1)


def test_a_submitted_change_follows_a_revised_value_and_must_be_looked_at_again(utility):
    seen = gaeuwaerme_rise()
    arrive("holz-einkauf", "2024 33")

    scheduled(seen.tariff, "2023-12-16")

    assert PriceChange.objects.get().working.prices[0].new == Decimal("158.16")  # 147.81 × 1.07
    with pytest.raises(Refusal, match="changed since you opened it"):
        approve(seen)


def test_a_discarded_change_is_not_drafted_again_but_stays_due(operator):
    change = gaeuwaerme_rise()
    discard_change(change, by=operator)

    assert scheduled(change.tariff, "2023-12-16") is None
    assert [(due.day, due.waits_for) for due in outstanding(today=date(2023, 12, 16))] == [(date(2024, 1, 1), [])]


def test_a_change_by_hand_takes_the_place_of_the_scheduled_one(utility):
    replaced = gaeuwaerme_rise()

    own = by_hand(replaced.tariff, "2024-01-01", PriceChange.Kind.CONTINUE, due=DueClauses.PASS_OVER)

    assert scheduled(own.tariff, "2023-12-16") is None
    with pytest.raises(Refusal, match="not submitted"):
        approve(replaced)
    assert approve(own).version.sheet.heat_end == date(2024, 12, 31)
    assert scheduled(own.tariff, "2023-12-17") is None
    assert price_on(own.tariff, "2024-01-01", "energy") == "147.81"


def test_a_ready_clause_goes_ahead_and_the_awaited_price_holds_back_only_bills_that_need_it(utility):
    tariff = tariff_with(example("waal"))
    waal_base_values()
    january = Period(date(2026, 1, 1), date(2026, 1, 31))
    mover = metered_contract(tariff, 1000, january, end_date=january.end)
    assert scheduled(tariff, "2025-12-17") is None

    first = approve(scheduled(tariff, "2025-12-18"))
    assert issued_bill(metered_contract(tariff)).end_date == date(2025, 12, 31)
    with pytest.raises(Refusal, match="is not known yet"):
        issued_bill(mover, january, date(2026, 3, 1))
    waal_energy_values()
    second = approve(scheduled(tariff, "2026-02-20"))

    bill = issued_bill(mover, january, date(2026, 3, 1))
    # 10.50 × 1.11, 30 × 1.035 and 1.05 × 1.035
    assert sorted(line.price for line in bill.statement.lines) == [Decimal("1.09"), Decimal("11.66"), Decimal("31.05")]
    assert changes_behind(second.version) == [first, second]


def test_a_partial_draft_takes_in_the_values_that_arrive_before_it_is_decided(utility):
    tariff = tariff_with(example("waal"))
    waal_base_values()
    scheduled(tariff, "2026-01-20")
    waal_energy_values()

    scheduled(tariff, "2026-01-21")

    assert [clause.key for clause in PriceChange.objects.get().working.ready] == ["energy", "base"]


def test_a_price_that_is_decided_late_is_carried_into_the_versions_that_have_started_since(utility):
    tariff = tariff_with(example("neuhaus"))
    fee = new_meter_fee(tariff, "2025-05-01")
    energy = undecided_clauses([tariff.pk])[tariff.pk][0]
    assert (energy.clause, energy.start, energy.end) == ("energy", date(2025, 4, 1), date.max)
    neuhaus_values()

    approve(scheduled(tariff, "2025-05-10"))

    assert [price_on(tariff, "2025-04-30", key) for key in ("energy_primary", "meter")] == ["91.96", "9.50"]
    assert [price_on(tariff, "2025-05-01", key) for key in ("energy_primary", "meter")] == ["91.96", "10.00"]
    assert changes_behind(version_on(tariff.pk, date(2025, 5, 1))) == [fee]


def test_a_due_clause_on_a_sheet_without_expiry_is_not_billed_at_the_old_price_until_that_is_decided(utility):
    tariff = tariff_with(example("neuhaus"))
    contract = metered_contract(tariff, 1000, FIRST_HALF, options={"mode": "quantity"})
    quarter = Period(date(2025, 1, 1), date(2025, 3, 31))
    assert issued_bill(metered_contract(tariff, 1000, quarter, options={"mode": "quantity"}), quarter)

    with pytest.raises(Refusal, match=r"“Arbeits- und Mengenpreis” was due on .* the old prices continue"):
        issued_bill(contract, FIRST_HALF)
    old_prices_continue(tariff, "2025-04-01")

    assert issued_bill(contract, FIRST_HALF).net == 128 + 6 * Decimal("9.50")


def test_an_undecided_clause_holds_back_only_the_contracts_that_pay_its_prices(utility):
    tariff = tariff_with(example("neuhaus"))
    old_prices_continue(tariff, "2025-04-01")
    approve(by_hand(tariff, "2025-07-01", PriceChange.Kind.CONTINUE, due=DueClauses.LEAVE, pass_over=("energy",)))
    july = Period(date(2025, 7, 1), date(2025, 7, 31))

    assert issued_bill(metered_contract(tariff, 1000, july, options={"mode": "quantity"}), july).net == Decimal(
        "137.50"
    )
    with pytest.raises(Refusal, match="“Grund- und Leistungspreis” was due"):
        issued_bill(metered_contract(tariff, 1000, july, options={"mode": "base", "station": "customer"}), july)
