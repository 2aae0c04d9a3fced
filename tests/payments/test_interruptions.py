from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from billing.models import Charge
from billing.services.letters import document_of
from billing.services.payments import book_opening_balance, reverse_entry
from contracts.models import Contract
from core.messages import Refusal
from payments.dunning.interruption import MOVES, OPEN, State, Step, steps_from
from payments.models import DunningLevel, Interruption
from payments.services.interruptions import take_step
from payments.services.pauses import record_dispute
from tests.support.billing import pay
from tests.support.dunning import only_level, owing, post_letters, proposed, remind
from tests.support.pdfs import page_texts

THREATENED = date(2025, 3, 10)
ALLOWED = date(2025, 3, 29)
"""The letter arrives on the 14th, and the two weeks end with the 28th."""


@pytest.fixture
def debt(utility):
    only_level(threatens=True, charges_fee=False, charges_interest=False)
    return owing()


@pytest.fixture
def take(operator):
    def take(step, today=ALLOWED, by=operator, **more):
        return take_step(Interruption.objects.first(), step, **{"note": "Geprüft"} | more, today=today, by=by)

    return take


def state():
    return Interruption.objects.first().state


def test_every_open_state_has_a_way_on_and_no_closed_one_has():
    assert {state for state in State if steps_from(state)} == set(OPEN)
    assert {target for move in MOVES.values() for target in move.leads.values()} == set(State)


def test_the_threat_names_the_supply_point_the_two_weeks_and_the_customers_rights(debt):
    reminder = remind(THREATENED, post=False)

    text = page_texts(bytes(document_of(reminder.letter).content))[0]

    for part in ("Androhung", debt.contract.supply_point.street, "zwei Wochen", "außer Verhältnis", "28.03.2025"):
        assert part in text


def test_threat_decision_interruption_and_restoration_each_with_its_fee(debt, take, manager):
    remind(THREATENED)

    decision = take(Step.DECIDE, by=manager)
    fees = [take(step).charge for step in (Step.FAILED_VISIT, Step.COLLECT, Step.INTERRUPT, Step.RESTORE)]

    assert (decision.made_by, decision.note, decision.charge) == (manager, "Geprüft", None)
    assert [str(fee.bill.gross) for fee in fees] == ["45.00", "12.00", "60.00", "59.50"]
    assert state() == State.RESTORED


def test_a_restoration_after_hours_is_priced_by_its_figures_and_a_refusal_records_nothing(debt, take):
    remind(THREATENED)
    take(Step.DECIDE)
    take(Step.INTERRUPT, with_fee=False)
    with pytest.raises(Refusal, match=r"Aufwand|effort"):
        take(Step.RESTORE_AFTER_HOURS)
    assert (state(), Charge.objects.count()) == (State.INTERRUPTED, 0)

    assert take(Step.RESTORE_AFTER_HOURS, figures={"effort": "200"}).charge.gross == 238


def test_a_prepayment_system_takes_the_place_of_the_interruption(debt, take):
    remind(THREATENED)
    take(Step.DECIDE)

    assert (take(Step.FIT_PREPAYMENT).charge.gross, state()) == (119, State.PREPAYMENT)


def test_the_two_weeks_run_from_the_arrival_of_the_threat(debt, take):
    remind(THREATENED, post=False)
    with pytest.raises(Refusal, match="not been posted"):
        take(Step.DECIDE)
    post_letters(date(2025, 3, 17))

    with pytest.raises(Refusal, match="two weeks"):
        take(Step.DECIDE, date(2025, 4, 4))
    take(Step.DECIDE, date(2025, 4, 5))

    assert state() == State.DECIDED


def test_nothing_happens_without_a_persons_reasoned_decision(debt, take, manager):
    remind(THREATENED)
    proposed(date(2025, 12, 1))

    for step, more, cause in [
        (Step.INTERRUPT, {}, "not possible"),
        (Step.DECIDE, {"by": None}, "Only a person"),
        (Step.DECIDE, {"note": ""}, "Give a reason"),
        (Step.DECIDE, {"today": date(2025, 3, 28)}, "two weeks"),
    ]:
        with pytest.raises(Refusal, match=cause):
            take(step, **more)
    assert state() == State.THREATENED
    take(Step.DECIDE)
    with pytest.raises(PermissionDenied):
        take(Step.INTERRUPT, by=manager)
    with pytest.raises(Refusal, match="last step"):
        take(Step.INTERRUPT, day=date(2025, 3, 28))


def test_a_payment_or_a_dispute_after_the_decision_stops_the_interruption(debt, take):
    remind(THREATENED)
    take(Step.DECIDE)
    record_dispute(debt.customer, debts=[debt], reason="Einwand", today=ALLOWED, by=None)
    with pytest.raises(Refusal, match="disputed"):
        take(Step.INTERRUPT)
    pay(debt, day=ALLOWED)

    with pytest.raises(Refusal, match="settled"):
        take(Step.INTERRUPT, date(2025, 3, 31))


def test_an_interruption_can_still_be_recorded_when_it_made_the_customer_pay(debt, take):
    remind(THREATENED)
    take(Step.DECIDE)
    pay(debt, day=date(2025, 3, 31))

    take(Step.INTERRUPT, date(2025, 4, 2), day=date(2025, 3, 31))

    assert state() == State.INTERRUPTED


def test_a_paid_threat_lapses_and_is_made_anew_if_the_payment_comes_back(debt):
    remind(THREATENED)
    payment = pay(debt, day=THREATENED)
    proposed(ALLOWED)
    assert state() == State.LAPSED

    reverse_entry(payment, day=ALLOWED, reason="Zurück", by=None)
    remind(ALLOWED)

    assert (state(), Interruption.objects.count()) == (State.THREATENED, 2)


def test_a_new_threat_needs_a_new_decision(debt, take):
    DunningLevel.objects.create(position=2, name="Noch einmal", days=7, text="x", threatens=True)
    remind(THREATENED)
    take(Step.DECIDE)

    reminder = remind(date(2025, 4, 10))

    assert list(Interruption.objects.values_list("state", "threat")) == [(State.THREATENED, reminder.pk)]


def test_there_is_no_threat_without_a_running_contract(debt):
    Contract.objects.update(end_date=date(2025, 2, 28))
    book_opening_balance(debt.customer, amount=Decimal(50), day=debt.date, by=None)

    assert [one.threatens for one in proposed(THREATENED)] == [False, False]
