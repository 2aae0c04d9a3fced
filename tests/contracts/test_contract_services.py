from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError

from contracts.models import AgreedPrice, Rhythm, SupplyPoint
from contracts.queries.access import customers_of
from contracts.queries.prices import effect_of
from contracts.queries.terms import load_agreements
from contracts.services.agreements import approve_agreement, edit_agreement, submit_agreement
from contracts.services.contracts import end_contract, remove_terms, save_contract, set_terms
from contracts.services.customers import grant_access, revoke_access
from contracts.services.requests import change_billing_mode, change_capacity
from core.messages import Refusal
from core.roles import Role
from core.services.approval import Decision
from tariffs.sheetfile import example
from tests.support.contracts import agreed, drafted, new_contract, new_customer, read
from tests.support.people import new_user
from tests.support.pricing import successor
from tests.support.tariffs import approved, tariff_with

START, TODAY = date(2025, 1, 1), date(2026, 6, 1)


@pytest.fixture
def tariff(utility):
    return tariff_with(example("neuhaus"))


@pytest.fixture
def contract(tariff):
    return new_contract(tariff, START, kw=20, options={"mode": "base", "station": "customer"})


def history(contract):
    return [(str(terms.valid_from), terms.capacity_kw, terms.options["mode"]) for terms in contract.terms.all()]


def ask_for(contract, kw, requested, **more):
    return change_capacity(contract, capacity_kw=Decimal(kw), requested_date=requested, today=TODAY, by=None, **more)


def ask_for_mode(contract, requested, **change):
    return change_billing_mode(contract, requested_date=requested, today=TODAY, by=None, **change)


def test_a_second_capacity_change_in_a_year_needs_a_reason(contract):
    ask_for(contract, 15, date(2025, 3, 4))

    with pytest.raises(Refusal, match=r"once a year.*2025-05-01.*more than half.*give the reason"):
        ask_for(contract, 7, date(2025, 9, 1))
    terms = ask_for(contract, 7, date(2025, 9, 1), reason=" Kulanz ")

    assert history(contract) == [("2025-01-01", 20, "base"), ("2025-05-01", 15, "base"), ("2025-10-01", 7, "base")]
    assert (terms.requested_date, terms.reason) == (date(2025, 9, 1), "Kulanz")


def test_asking_twice_for_the_same_day_does_not_halve_the_capacity_twice(contract):
    ask_for(contract, 10, date(2025, 3, 4))

    with pytest.raises(Refusal, match="From 20 kW to 5 kW"):
        ask_for(contract, 5, date(2025, 3, 5))


def test_a_change_by_the_utility_does_not_use_up_the_customers_yearly_one(contract, tariff):
    options = contract.terms.get().options
    set_terms(contract, valid_from=date(2025, 2, 1), tariff=tariff, capacity_kw=Decimal(22), options=options, by=None)

    assert ask_for(contract, 18, date(2025, 3, 1)).valid_from == date(2025, 4, 1)


def test_changes_that_overtake_each_other_both_hold(contract):
    ask_for_mode(contract, date(2025, 2, 1), options={"mode": "demand"})
    ask_for(contract, 12, date(2025, 9, 1))
    assert history(contract)[1:] == [("2025-10-01", 12, "base"), ("2026-01-01", 12, "demand")]

    ask_for(contract, 14, date(2026, 1, 5), valid_from=date(2027, 3, 1))
    ask_for_mode(contract, date(2026, 5, 1), options={"mode": "quantity"})
    assert history(contract)[3:] == [("2027-01-01", 12, "quantity"), ("2027-03-01", 14, "quantity")]


def test_a_new_rhythm_holds_from_the_next_year_and_can_be_taken_back(contract):
    assert ask_for_mode(contract, date(2025, 6, 1), rhythm=Rhythm.MONTHLY) == date(2026, 1, 1)
    assert [contract.rhythm_on(date(2025, 12, 31)), contract.rhythm_on(date(2026, 1, 1))] == [12, 1]
    assert contract.terms.count() == 1

    ask_for_mode(contract, date(2025, 7, 1), rhythm=Rhythm.YEARLY)
    assert not contract.rhythm_changes.exists()


def test_a_request_that_changes_nothing_or_lies_outside_the_contract_is_refused(contract):
    with pytest.raises(Refusal, match="already"):
        ask_for_mode(contract, START, options={"mode": "base"}, rhythm=Rhythm.YEARLY)
    with pytest.raises(Refusal, match="20 kW already"):
        ask_for(contract, 20, START)
    with pytest.raises(Refusal, match="in the future"):
        ask_for(contract, 25, date(2026, 6, 2))
    with pytest.raises(Refusal, match="cannot end before"):
        end_contract(contract, last_day=date(2024, 12, 31), by=None)
    end_contract(contract, last_day=date(2025, 12, 31), by=None)
    with pytest.raises(Refusal, match="2026-01-01 is not a day of this contract"):
        ask_for_mode(contract, START, rhythm=Rhythm.MONTHLY)


def test_mistaken_terms_can_be_removed_but_not_the_first(contract):
    mistaken = ask_for(contract, 25, START)

    with pytest.raises(Refusal, match="from its first day"):
        remove_terms(contract.terms.first(), by=None)
    remove_terms(mistaken, by=None)

    assert history(contract) == [("2025-01-01", 20, "base")]


@pytest.mark.parametrize("start", [date(2024, 12, 1), date(2025, 2, 1)])
def test_the_first_terms_follow_a_corrected_start(contract, start):
    contract.start_date = start
    save_contract(contract, by=None)

    assert contract.terms.get().valid_from == start


def test_an_old_contract_keeps_a_closed_tariff_and_a_new_one_cannot_have_it(contract, tariff):
    tariff.is_open = False
    tariff.save()

    assert ask_for(contract, 25, START).tariff == tariff
    with pytest.raises(Refusal, match="closed to new contracts"):
        new_contract(tariff, START)


def test_every_change_that_a_bill_rests_on_is_noted(contract):
    changes = [
        lambda: ask_for(contract, 25, START),
        lambda: remove_terms(contract.terms.last(), by=None),
        lambda: ask_for_mode(contract, START, rhythm=Rhythm.MONTHLY),
        lambda: agreed(contract, "discount", "", 5, START),
        lambda: end_contract(contract, last_day=TODAY, by=None),
    ]
    for change in changes:
        before = SupplyPoint.objects.get().revision
        change()
        assert SupplyPoint.objects.get().revision > before


def test_a_login_sees_the_customers_it_was_granted_while_it_may_sign_in(operator, manager):
    mine, other = new_customer(), new_customer("Nachbar")
    user = new_user("erika@beispieltal.example", Role.CUSTOMER)
    for customer in (mine, mine, other):
        grant_access(customer, user=user, by=operator)
    revoke_access(other, user=user, by=operator)

    assert list(customers_of(user)) == [mine]
    user.is_active = False
    assert not customers_of(user)
    assert not customers_of(AnonymousUser())
    with pytest.raises(PermissionDenied):
        grant_access(other, user=user, by=manager)
    with pytest.raises(Refusal, match="not a customer's"):
        grant_access(other, user=manager, by=operator)


def test_an_unknown_country_is_refused(utility):
    assert new_customer(country="at", postcode="6020").country == "AT"
    with pytest.raises(Refusal, match="XX"):
        new_customer(country="XX")


def test_an_agreement_counts_only_once_someone_else_has_approved_it(contract, operator, manager):
    operator.roles.append(Role.MANAGEMENT)
    price = submit_agreement(drafted(contract, "indexed", "energy_primary", "80.00", START), by=operator)
    decision = Decision(revision=price.revision)

    with pytest.raises(Refusal, match="someone else"):
        approve_agreement(price, decision=decision, by=operator)
    assert not load_agreements([contract.pk])[contract.pk]
    approve_agreement(price, decision=decision, by=manager)

    (agreement,) = load_agreements([contract.pk])[contract.pk]
    assert (agreement.value, agreement.reference_price, agreement.basis) == (80, 88, "kwh, EUR/MWh, once, net")


def test_postgresql_refuses_to_change_an_approved_agreement(transactional_db, contract):
    agreed(contract, "discount", "", 5, START)

    with pytest.raises(DatabaseError):
        AgreedPrice.objects.update(value=50)


def test_an_edit_from_an_older_revision_is_refused(contract, operator):
    price = drafted(contract, "discount", "", 5, START)
    seen, price.value = price.revision, Decimal(6)

    assert edit_agreement(price, revision=seen, by=operator).value == 6
    with pytest.raises(Refusal, match="changed since you opened it"):
        edit_agreement(price, revision=seen, by=operator)


def test_an_agreement_is_not_approved_against_a_sheet_that_has_changed_since(contract, tariff, operator, manager):
    price = submit_agreement(drafted(contract, "indexed", "energy_primary", 80, date(2026, 1, 1)), by=operator)
    approved(tariff, successor(example("neuhaus"), "2026-01-01", factor="1.1"))

    with pytest.raises(Refusal, match="has changed since this was submitted"):
        approve_agreement(price, decision=Decision(revision=price.revision), by=manager)


@pytest.mark.parametrize(
    ("kind", "component", "value", "start", "cause"),
    [
        ("fixed", "", 80, START, "Only a discount"),
        ("fixed", "contribution", 80, START, "no such heat price"),
        ("fixed", "base", -1, START, "negative"),
        ("fixed", "base", None, START, "Give the agreed price"),
        ("fixed", "base", 30, date(2024, 12, 31), "not a day of this contract"),
        ("discount", "", 0, START, "above 0"),
        ("discount", "", "100.1", START, "at most 100"),
        ("ended", "base", None, START, "nothing to end"),
        ("own_base", "base", 30, START, "needs a fixed-base clause"),
    ],
)
def test_an_agreement_that_cannot_work_is_refused(contract, kind, component, value, start, cause):
    with pytest.raises(Refusal, match=cause):
        drafted(contract, kind, component, value, start)


def test_an_indexed_price_needs_the_sheets_price_of_its_first_day(utility):
    contract = new_contract(tariff_with(example("muster")), date(2024, 1, 1))

    with pytest.raises(Refusal, match="could move with"):
        drafted(contract, "indexed", "energy", 80, START)
    assert effect_of(drafted(contract, "fixed", "energy", "82.40", START)).net == Decimal("-270.00")


def test_the_effect_is_measured_against_what_was_agreed_before(contract):
    """20 kW × 1,800 h = 36 MWh; the sheet asks 760 € + 36 × 88 € + 114 € = 4,042 €."""
    fixed = agreed(contract, "fixed", "energy_primary", 80, START)
    discount = agreed(contract, "discount", "", 10, date(2025, 7, 1))
    ended = agreed(contract, "ended", "energy_primary", None, date(2026, 1, 1))

    costs = [(effect.before.net, effect.after.net) for effect in map(effect_of, (fixed, discount, ended))]

    assert costs == [(4042, 3754), (3754, Decimal("3378.60")), (Decimal("3378.60"), Decimal("3637.80"))]
    assert [one.end for one in load_agreements([contract.pk])[contract.pk] if one.component] == [date(2025, 12, 31)]


def test_the_effect_goes_by_the_last_measured_year_or_else_the_expected_use(contract):
    contract.supply_point.expected_kwh = Decimal(30_000)
    price = drafted(contract, "fixed", "energy_primary", 80, START)
    read(contract, date(2025, 6, 30), 12_000)
    assert effect_of(price).net == -240

    read(contract, date(2026, 6, 30), 37_000)
    assert effect_of(price).net == -200


def test_an_agreement_can_price_what_the_sheet_leaves_open(utility):
    contract = new_contract(tariff_with(example("gaeuwaerme")), date(2023, 1, 1), kw=40)

    effect = effect_of(drafted(contract, "fixed", "energy", 100, date(2023, 1, 1)))

    assert (effect.before, effect.after.net) == (None, 72 * 100 + 72)
