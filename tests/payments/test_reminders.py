from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from billing.models import Entry, Letter
from billing.queries.account import balance_of, open_items
from billing.services.corrections import cancel_bill
from billing.services.instalment_notices import queue_notices
from billing.services.instalments import book_instalments
from billing.services.letters import document_of, send_next_letter
from billing.services.payments import book_opening_balance, book_payment, reverse_entry, write_off
from core.messages import Refusal, from_json
from core.models import BaseRate, OutgoingMail
from core.values import replace
from core.vat import VatClass
from payments.models import DunningLevel, DunningSettings, RemindedDebt, Reminder
from payments.queries.arrears import undelivered
from payments.queries.pauses import paused_items
from payments.services.pauses import agree_payment_plan, defer_debts, end_pause, record_dispute
from payments.services.reminders import propose_reminders, release_reminders
from payments.tasks import dunning
from tests.support.billing import instalments_of, issued_bill, metered_contract, pay, with_plan
from tests.support.books import assert_books_add_up
from tests.support.contracts import new_contract, new_customer
from tests.support.dunning import DUE, default_levels, fee_sheet, only_level, owing, post_letters, proposed, remind
from tests.support.papers import login_for
from tests.support.pdfs import page_texts
from tests.support.tariffs import tariff_with

LATE = date(2025, 3, 23)
"""20 days after DUE. For consumers the rate is 7.27 %, which makes 3.98 € on 1,000 €."""


@pytest.fixture(autouse=True)
def level(utility):
    return only_level()


def charged(debt):
    return [(one.kind, str(one.amount)) for one in debt.consequences.order_by("pk")]


def second_level():
    DunningLevel.objects.create(position=2, name="Zweite", days=7, text="x", charges_fee=True, charges_interest=True)


def test_a_reminder_books_the_sheets_fee_and_the_interest_on_the_debt_and_its_letter_shows_the_working():
    debt = owing(customer=new_customer("Weiß & <b>Söhne</b>"))

    reminder = remind(LATE, post=False)

    assert charged(debt) == [("costs", "10.00"), ("interest", "3.98")]
    assert reminder.total == balance_of(debt.customer) == Decimal("1013.98")
    text = " ".join(page_texts(bytes(document_of(reminder.letter).content)))
    for part in ("Weiß & <b>Söhne</b>", "1.013,98 €", "04.03.2025 – 23.03.2025", "1.000,00 € × 7,27 % × 20/365"):
        assert part in text
    assert "§ 33" not in text


def test_of_300_overdue_with_100_paid_the_reminder_is_for_200():
    only_level(charges_fee=False, charges_interest=False)
    pay(owing(300), 100)

    assert remind(LATE).total == 200


def test_fee_and_interest_stay_open_when_only_the_principal_is_paid_until_they_are_paid_or_waived(operator):
    debt, day = owing(100, date(2025, 9, 1)), date(2025, 9, 25)
    remind(day)

    pay(debt, 100, day)

    # 6.27 × 24/365
    assert balance_of(debt.customer) == Decimal("10.41")
    fee, interest = open_items(debt.customer)
    write_off(interest, day=day, reason="Kleinbetrag", by=operator)
    reverse_entry(fee, day=day, reason="Erlassen", by=operator)
    assert balance_of(debt.customer) == 0


def test_costs_and_interest_on_their_own_get_one_reminder_without_fee_or_interest():
    second_level()
    debt = owing()
    remind(LATE)
    pay(debt, 1000, LATE)

    assert remind(date(2025, 5, 1)).total == Decimal("13.98")
    assert proposed(date(2025, 9, 1)) == []


def test_a_second_reminder_charges_only_the_new_days_and_nothing_on_costs_or_interest():
    second_level()
    debt = owing()
    remind(LATE)
    book_payment(debt.customer, amount=Decimal("413.98"), day=date(2025, 4, 2), by=None)

    reminder = remind(date(2025, 4, 22))

    # 72.70 × 10/365 = 1.99, then 43.62 × 20/365 = 2.39
    assert charged(debt)[2:] == [("costs", "10.00"), ("interest", "4.38")]
    assert reminder.total == Decimal("614.38")
    with pytest.raises(DatabaseError), transaction.atomic():
        RemindedDebt.objects.create(reminder=reminder, debt=debt, interest_start_date=LATE, interest_end_date=LATE)


def test_waived_interest_is_not_charged_again():
    second_level()
    debt = owing()
    remind(LATE)
    reverse_entry(debt.consequences.get(kind="interest"), day=LATE, reason="Erlassen", by=None)

    remind(date(2025, 4, 22))

    assert charged(debt)[-1] == ("interest", "5.98")  # 72.70 × 30/365


def test_a_payment_that_came_back_never_stopped_the_interest():
    debt = owing()
    reverse_entry(pay(debt), day=date(2025, 3, 10), reason="Rücklastschrift", by=None)

    remind(LATE)

    assert charged(debt)[1] == ("interest", "3.98")


@pytest.mark.parametrize(("margin", "expected"), [(None, "6.18"), (Decimal(8), "5.63")])
def test_a_business_pays_nine_points_or_the_sheets_own(margin, expected):
    debt = owing(tariff=tariff_with(fee_sheet(interest_margin_business=margin)), customer=new_customer(kind="business"))

    remind(LATE)

    assert charged(debt)[1] == ("interest", expected)  # 112.70 or 102.70 × 20/365


def test_the_flat_sum_is_charged_once_to_a_business_in_place_of_the_fee_and_never_to_a_consumer():
    DunningSettings.objects.create(pk=1, charges_flat_sum=True)
    second_level()
    tariff = tariff_with(fee_sheet())
    business, consumer = owing(tariff=tariff, customer=new_customer(kind="business")), owing(tariff=tariff)

    for day in (LATE, date(2025, 4, 22)):
        release_reminders(proposed(day), today=day, by=None)
        post_letters(day)

    assert [amount for kind, amount in charged(business) if kind == "costs"] == ["40.00"]
    assert [amount for kind, amount in charged(consumer) if kind == "costs"] == ["10.00", "10.00"]


def test_the_default_levels_follow_each_other_a_week_after_each_deadline_and_then_stop():
    DunningLevel.objects.all().delete()
    default_levels()
    owing()

    assert proposed(date(2025, 3, 9)) == []
    first = remind(date(2025, 3, 10))
    # Four days in the post, and seven to pay.
    assert (first.name, first.total, first.pay_by_date) == ("Zahlungserinnerung", 1000, date(2025, 3, 21))
    assert proposed(date(2025, 3, 27)) == []
    second = remind(date(2025, 3, 28))
    assert (second.name, second.total, second.threatens) == ("Mahnung", Decimal("1014.98"), False)
    third = remind(second.pay_by_date + timedelta(days=7))
    assert (third.name, third.threatens, third.letter.only_by_post) == ("Letzte Mahnung", True, True)
    assert proposed(date(2025, 12, 1)) == []


def test_the_next_level_waits_for_the_last_reminder_to_be_posted():
    second_level()
    owing()
    remind(date(2025, 3, 10), post=False)

    assert proposed(date(2025, 4, 9)) == []
    post_letters(date(2025, 4, 9))
    assert proposed(date(2025, 4, 26)) == []
    assert len(proposed(date(2025, 4, 27))) == 1


def test_the_last_level_is_repeated_for_a_new_instalment_and_the_bill_leaves_fee_and_interest_standing():
    contract = with_plan(metered_contract(tariff_with(fee_sheet())))
    book_instalments(today=date(2025, 2, 1))

    assert remind(date(2025, 1, 25)).total == Decimal("110.20")  # 7.27 × 10/365
    # January's for 30 more days is 0.60; February's, due on Monday the 17th, 0.14 for 7.
    assert remind(date(2025, 2, 24)).total == Decimal("220.94")
    issued_bill(contract)

    assert [one.open_amount for one in instalments_of(contract)] == [0, 0]
    assert balance_of(contract.customer) == Decimal("1332.80") + Decimal("20.94")
    assert_books_add_up()


def test_arrears_below_the_minimum_are_left_alone():
    owing("4.99")

    assert proposed(LATE) == []


def test_each_contract_gets_its_own_reminder_and_a_debt_without_one_has_no_fee():
    debt = owing()
    book_opening_balance(debt.customer, amount=Decimal(1000), day=DUE, by=None)

    assert {one.contract: str(one.total) for one in proposed(LATE)} == {debt.contract: "1013.98", None: "1003.98"}


def test_a_bill_is_not_dunned_before_it_is_delivered_and_a_late_one_is_due_two_weeks_after_it_arrives():
    bill = issued_bill(metered_contract(tariff_with(fee_sheet())))

    assert proposed(date(2026, 3, 2)) == []
    assert [entry.bill for entry in undelivered(today=date(2026, 3, 2))] == [bill]
    post_letters(date(2026, 3, 2))

    # It arrives on 6 March and is due on the 20th. 1,332.80 € × 6.27 % × 7/365 = 1.60 €.
    assert proposed(date(2026, 3, 26)) == []
    assert remind(date(2026, 3, 27)).total == Decimal("1344.40")


def test_a_bill_in_the_portal_counts_from_the_day_its_mail_went_out():
    customer = new_customer(email="erika@example.org", delivery="portal")
    login_for(customer)
    issued_bill(metered_contract(tariff_with(fee_sheet()), customer=customer))
    send_next_letter()

    assert proposed(date(2026, 3, 23)) == []
    OutgoingMail.objects.update(sent_at=datetime(2026, 3, 2, 12, tzinfo=UTC))
    assert proposed(date(2026, 3, 22)) == []
    assert len(proposed(date(2026, 3, 23))) == 1


def test_an_instalment_is_not_dunned_while_its_notice_has_not_gone_out():
    contract = with_plan(new_contract(tariff_with(fee_sheet()), date(2025, 1, 1)))
    queue_notices(list(contract.plans.all()), earliest=date(2025, 1, 1), today=date(2024, 12, 2))
    book_instalments(today=date(2025, 1, 2))

    assert proposed(date(2025, 1, 25)) == []
    post_letters(date(2024, 12, 2))
    assert len(proposed(date(2025, 1, 25))) == 1


def test_a_cancelled_bill_is_not_dunned():
    bill = issued_bill()
    post_letters(bill.issue_date)
    waiting = proposed(date(2026, 3, 2))
    cancel_bill(bill, reason="Irrtum", today=date(2026, 3, 2), by=None)

    assert release_reminders(waiting, today=date(2026, 3, 2), by=None).dropped == 1


def test_proposing_again_keeps_one_proposal_books_nothing_and_drops_what_is_paid():
    debt = owing()

    assert proposed(date(2025, 3, 12)) == proposed(LATE)
    assert (Reminder.objects.get().total, Entry.objects.count(), Letter.objects.count()) == (Decimal("1013.98"), 1, 0)
    pay(debt)
    assert proposed(LATE) == []


def test_proposing_takes_no_more_queries_for_more_customers():
    def queries():
        with CaptureQueriesContext(connection) as captured:
            propose_reminders(today=LATE, by=None)
        return len(captured)

    tariff = tariff_with(fee_sheet())
    owing(tariff=tariff)
    for_one = queries()
    Reminder.objects.all().delete()
    for _ in range(4):
        owing(tariff=tariff)

    assert queries() == for_one


def test_the_release_asks_for_what_is_open_at_that_moment():
    debt = owing()
    waiting = proposed(date(2025, 3, 12))
    pay(debt, 500)

    (reminder,) = release_reminders(waiting, today=LATE, by=None).sent

    assert reminder.total == Decimal("511.99")


def test_a_proposal_that_has_become_a_threat_is_not_released_unseen():
    owing()
    waiting = proposed(LATE)
    only_level(threatens=True)

    assert release_reminders(waiting, today=LATE, by=None).held == 1
    assert not Letter.objects.exists()


def test_a_missing_base_rate_is_shown_and_holds_the_reminder_unless_it_goes_without_charges():
    debt = owing()
    BaseRate.objects.filter(start_date=date(2025, 1, 1)).delete()

    (proposal,) = proposed(LATE)

    assert from_json(proposal.problem).values == {"day": date(2025, 1, 1)}
    assert release_reminders([proposal], today=LATE, by=None).held == 1
    assert release_reminders([proposal], today=LATE, with_charges=False, by=None).sent[0].total == 1000
    assert charged(debt) == []


def test_a_reminder_fee_with_vat_and_an_expired_sheet_are_named():
    taxed = tuple(replace(one, vat=VatClass.STANDARD) for one in fee_sheet().components)
    owing(tariff=tariff_with(fee_sheet(components=taxed)))
    owing(tariff=tariff_with(fee_sheet(valid_to=date(2024, 12, 31)), name="Alt"))

    problems = " ".join(str(from_json(one.problem)) for one in proposed(LATE))

    assert "carries VAT" in problems
    assert "needs a new version" in problems


def test_only_an_operator_releases_and_a_sent_reminder_cannot_be_changed(manager):
    owing()
    with pytest.raises(PermissionDenied):
        release_reminders(proposed(LATE), today=LATE, by=manager)
    remind(LATE)
    with pytest.raises(DatabaseError), transaction.atomic():
        Reminder.objects.update(total=0)


def test_a_dispute_pauses_a_debt_with_its_costs_until_it_is_ended():
    second_level()
    debt, later = owing(), date(2025, 5, 1)
    remind(LATE)
    proposed(later)

    dispute = record_dispute(debt.customer, debts=[debt], reason="Zähler falsch", today=later, by=None)

    assert not Reminder.objects.filter(letter=None).exists()
    assert (proposed(later), paused_items(today=later).count()) == ([], 3)
    with pytest.raises(Refusal, match="already paused"):
        record_dispute(debt.customer, debts=[debt], reason="Noch einmal", today=later, by=None)
    end_pause(dispute, outcome="Zähler geprüft", today=later, by=None)
    assert len(proposed(later)) == 1


def test_a_deferral_runs_out_by_itself():
    debt = owing()
    defer_debts(debt.customer, debts=[debt], until=date(2025, 3, 31), reason="Lohn", today=LATE, by=None)

    assert proposed(date(2025, 3, 31)) == []
    assert len(proposed(date(2025, 4, 1))) == 1


def plan_for(debt, monthly=400, **changes):
    agreed = {"debts": [debt], "monthly": Decimal(monthly), "first_date": date(2025, 4, 1), "reason": "Anruf"}
    return agree_payment_plan(debt.customer, **agreed | changes, today=LATE, by=None)


def test_a_payment_plan_pauses_dunning_until_a_part_is_more_than_a_week_late():
    debt = owing()
    plan = plan_for(debt)
    text = page_texts(bytes(document_of(Letter.objects.get()).content))[0]
    pay(debt, 400, date(2025, 4, 1))

    assert "01.04.2025 400,00 € 01.05.2025 400,00 € 01.06.2025 200,00 €" in text
    assert proposed(date(2025, 5, 8)) == []
    assert remind(date(2025, 5, 9)).arrears == 600
    plan.refresh_from_db()
    assert (plan.ended_date, "01.05.2025" in plan.outcome) == (date(2025, 5, 9), True)


def test_an_instalment_is_not_dunned_when_its_money_went_to_the_plans_older_debt():
    debt = owing()
    plan_for(debt)
    with_plan(debt.contract, valid_from=date(2025, 4, 1))
    book_instalments(today=date(2025, 4, 2))
    pay(debt, 400, date(2025, 4, 1))
    assert [one.arrears for one in proposed(date(2025, 4, 25))] == [100]

    book_payment(debt.customer, amount=Decimal(100), day=date(2025, 4, 15), by=None)

    assert instalments_of(debt.contract)[0].open_amount == 100
    assert proposed(date(2025, 4, 25)) == []


def test_catching_up_before_a_reminder_goes_out_saves_the_plan():
    debt = owing()
    plan_for(debt)
    assert len(proposed(date(2025, 4, 10))) == 1

    pay(debt, 400, date(2025, 4, 10))

    assert proposed(date(2025, 4, 11)) == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"monthly": 1}, "up to 60 parts"),
        ({"monthly": 0}, "above zero"),
        ({"first_date": DUE}, "from today on"),
        ({"debts": []}, "at least one item"),
        ({"reason": " "}, "Give a reason"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(changes, cause):
    with pytest.raises(Refusal, match=cause):
        plan_for(owing(), **changes)

    assert not paused_items(today=LATE).exists()


@pytest.mark.django_db(transaction=True)
def test_two_operators_releasing_at_once_send_one_letter():
    def release(waiting):
        try:
            return len(release_reminders(waiting, today=LATE, by=None).sent)
        finally:
            connection.close()

    debt = owing()

    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(release, [proposed(LATE), proposed(LATE)])) == [0, 1]
    assert (Letter.objects.count(), len(charged(debt))) == (1, 2)


def test_a_real_worker_proposes_what_beat_asks_for(celery_worker):
    only_level(charges_interest=False)
    owing(due=timezone.localdate() - timedelta(days=8))
    assert settings.CELERY_BEAT_SCHEDULE["propose reminders"]["task"] == dunning.propose_reminders.name

    dunning.propose_reminders.delay()

    celery_worker.wait_until(Reminder.objects.exists)
    assert (Reminder.objects.get().total, Letter.objects.count()) == (1010, 0)


def test_cancelling_a_bill_reverses_its_interest_even_if_that_was_paid_and_leaves_the_fee():
    """Due on 9 February: 21 days at 6.27 % on 1,332.80 € are 4.81 €."""
    bill = issued_bill(metered_contract(tariff_with(fee_sheet())))
    post_letters(bill.issue_date)
    remind(today := date(2026, 3, 2))
    debt = bill.entries.get(kind=Entry.Kind.BILL)
    assert charged(debt) == [("costs", "10.00"), ("interest", "4.81")]
    book_payment(bill.customer, amount=Decimal(12), day=today, by=None)

    cancel_bill(bill, reason="Irrtum", today=today, by=None)

    assert debt.consequences.get(reversal__isnull=False).kind == Entry.Kind.INTEREST
    assert [item.open_amount for item in open_items(bill.customer)] == [Decimal("-2.00")]
    assert_books_add_up()
