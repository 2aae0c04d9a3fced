from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.calculation.allocation import Item, Rank, allocate
from billing.queries.account import balance_of, load_settlements, open_items
from billing.services.corrections import cancel_bill
from billing.services.instalments import book_instalments
from billing.services.payments import book_opening_balance, book_payment, reverse_entry, write_off
from core.messages import Refusal
from tests.support.billing import TODAY, YEAR, instalments_of, issued_bill, pay, plain_sheet, with_plan
from tests.support.contracts import new_contract, new_customer
from tests.support.tariffs import tariff_with


@st.composite
def accounts(draw):
    amounts = st.integers(1, 30_000).map(lambda cents: Decimal(cents) / 100)
    items = []
    for debt in range(draw(st.integers(0, 7))):
        due, contract = TODAY + timedelta(days=draw(st.integers(-2, 2))), draw(st.sampled_from([None, 1, 2]))
        is_credit = draw(st.booleans())
        for rank in [Rank.PRINCIPAL] if is_credit else sorted(draw(st.sets(st.sampled_from(Rank), min_size=1))):
            amount = -draw(amounts) if is_credit else draw(amounts)
            items.append(Item(id=len(items), contract_id=contract, open=amount, debt=(due, debt), rank=rank))
    return items


@given(accounts(), st.randoms(use_true_random=False))
def test_allocation_spends_all_it_can_in_the_order_of_the_law_whatever_the_order_of_the_items(items, random):
    shares = list(allocate(items, today=TODAY))

    left = Counter({item.id: item.open for item in items})
    for share in shares:
        assert share.amount > 0
        assert share.amount * 100 % 1 == 0
        left[share.debit_id] -= share.amount
        left[share.credit_id] += share.amount
    assert all(min(item.open, 0) <= left[item.id] <= max(item.open, 0) for item in items)
    assert min(left.values(), default=0) >= 0 or max(left.values()) <= 0
    for paid in (item for item in items if left[item.id] < item.open):
        for unpaid in (item for item in items if left[item.id] > 0):
            assert not unpaid.debt[0] <= TODAY < paid.debt[0]
            assert not (unpaid.contract_id == paid.contract_id and unpaid.debt[0] < paid.debt[0])
            assert not (unpaid.debt == paid.debt and unpaid.rank < paid.rank)
    assert list(allocate(random.sample(items, len(items)), today=TODAY)) == shares


def test_debts_of_one_age_are_paid_pro_rata():
    items = [
        Item(id=key, contract_id=None, open=Decimal(amount), debt=(TODAY, key))
        for key, amount in enumerate([100, 200, -100])
    ]

    assert [share.amount for share in allocate(items, today=TODAY)] == [Decimal("33.33"), Decimal("66.67")]


@pytest.fixture
def debt(utility):
    """1,332.80 €."""
    return issued_bill().entries.get()


def test_a_small_rest_is_written_off_whole_and_a_larger_one_is_not(debt):
    pay(debt, "1327.79")
    with pytest.raises(Refusal, match=r"5\.01 € is open"):
        write_off(debt, day=TODAY, reason="Rest", by=None)
    pay(debt, "0.01")
    with pytest.raises(Refusal, match="reason"):
        write_off(debt, day=TODAY, reason=" ", by=None)

    assert write_off(debt, day=TODAY, reason="Rest", by=None).amount == -5
    assert list(open_items(debt.customer)) == []
    with pytest.raises(Refusal, match="Nothing is owed"):
        write_off(debt, day=TODAY, reason="Rest", by=None)


def test_a_cancelled_bill_gives_back_what_was_paid_but_not_what_was_written_off(debt):
    pay(debt, 1_330)
    write_off(debt, day=TODAY, reason="Rest", by=None)

    cancel_bill(debt.bill, reason="Irrtum", today=TODAY, by=None)

    assert balance_of(debt.customer) == -1_330


def test_an_instalment_is_never_written_off(utility):
    contract = with_plan(new_contract(tariff_with(plain_sheet()), YEAR.start), 1)
    book_instalments(today=date(2025, 1, 10))

    with pytest.raises(Refusal, match="never written off"):
        write_off(instalments_of(contract)[0], day=TODAY, reason="Rest", by=None)


def test_there_is_one_opening_balance_until_it_is_reversed(utility):
    customer = new_customer()
    first = book_opening_balance(customer, amount=Decimal(-80), day=TODAY, by=None)
    with pytest.raises(Refusal, match="already been booked"):
        book_opening_balance(customer, amount=Decimal(80), day=TODAY, by=None)

    reverse_entry(first, day=TODAY, reason="Vorzeichen", by=None)
    book_opening_balance(customer, amount=Decimal(80), day=TODAY, by=None)

    assert balance_of(customer) == 80


def test_an_opening_credit_is_refused_once_there_is_a_bill(debt):
    with pytest.raises(Refusal, match="before the customer's first bill"):
        book_opening_balance(debt.customer, amount=Decimal(-500), day=TODAY, by=None)


def test_what_settled_what_leaves_out_a_payment_that_came_back(debt):
    reverse_entry(pay(debt, 100), day=TODAY, reason="Rücklastschrift", by=None)
    payment = book_payment(debt.customer, amount=Decimal(2_000), day=TODAY, by=None)

    assert load_settlements([debt])[debt.pk] == [(payment, Decimal("1332.80"))]
