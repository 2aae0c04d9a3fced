"""Direct debits, statements and dunning together."""

from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from billing.models import Entry
from billing.services.instalments import book_instalments
from billing.services.letters import document_of
from payments.models import Debit, Reminder
from payments.queries.sepa_items import going_to_be_collected
from payments.services.pauses import end_pause, record_dispute
from payments.services.sepa_returns import return_debit
from tests.support.billing import instalments_of
from tests.support.books import assert_books_add_up
from tests.support.dunning import check_accounts, fee_sheet, only_level, proposed, release_reminder
from tests.support.pdfs import page_texts
from tests.support.people import signed_in_page
from tests.support.sepa import collected, debited_contract, texts
from tests.support.statements import Line, camt, import_in_browser
from tests.support.tariffs import tariff_with

COLLECTED = date(2026, 1, 9)


@pytest.fixture
def contracts(utility):
    """Two instalments of 100 €, due on 15 January."""
    only_level()
    tariff = tariff_with(fee_sheet())
    both = [debited_contract(tariff, name=name, start=date(2026, 1, 1)) for name in ("Erika Muster", "Paul Pünktlich")]
    book_instalments(today=COLLECTED)
    return both


def test_what_a_direct_debit_is_going_to_collect_is_not_dunned(contracts):
    assert proposed(date(2026, 1, 30)) == []


def test_a_disputed_instalment_is_not_collected_and_not_dunned(contracts):
    disputed, other = contracts
    dispute = record_dispute(disputed.customer, debts=instalments_of(disputed), reason="x", today=COLLECTED, by=None)

    collected(COLLECTED)

    assert (Debit.objects.get().customer, proposed(date(2026, 1, 30))) == (other.customer, [])
    end_pause(dispute, outcome="Geklärt", today=COLLECTED, by=None)
    assert list(Entry.objects.filter(going_to_be_collected(today=COLLECTED))) == instalments_of(disputed)


def test_a_returned_debit_is_dunned_only_after_the_day_that_its_letter_names(contracts):
    collected(COLLECTED)
    debit = Debit.objects.get(customer=contracts[0].customer)

    return_debit(debit, day=date(2026, 1, 19), reason_code="AM04", today=date(2026, 1, 20), by=None)

    # The letter arrives on Saturday the 24th, and two weeks later is a Saturday too.
    assert proposed(date(2026, 2, 9)) == []
    assert [one.arrears for one in proposed(date(2026, 2, 10))] == [103]


def test_a_debit_comes_back_is_dunned_with_fee_and_interest_and_a_transfer_clears_the_account(
    live_server, new_page, operator, contracts, monkeypatch
):
    def on(month, day):
        monkeypatch.setattr(timezone, "now", lambda: datetime(2026, month, day, 9, tzinfo=UTC))

    def expect_balance(contract, amount):
        page.goto(f"/admin/billing/account/{contract.customer_id}/change/")
        expect(page.locator("#balance")).to_have_text(f"{amount} €")

    (late, punctual), page = contracts, signed_in_page(new_page, live_server, operator)

    on(1, 9)
    page.goto("/admin/payments/paymentfile/collect/")
    page.get_by_role("button", name="Datei erstellen").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Datei herunterladen").first.click()
    xml = Path(download.value.path()).read_bytes()
    page.get_by_role("link", name="Als eingereicht markieren").first.click()
    page.get_by_role("button", name="Als eingereicht markieren").click()
    expect_balance(late, "0,00")

    on(1, 20)
    (batch,), ids = texts(xml, "PmtInfId"), dict(zip(texts(xml, "Dbtr/Nm"), texts(xml, "EndToEndId"), strict=True))
    credit = Line(200, batch_id=batch, day=date(2026, 1, 15))
    back = Line(-100, name="Erika Muster", end_to_end_id=ids["Erika Muster"], reason="AM04", day=date(2026, 1, 19))
    import_in_browser(page, camt(credit, back))
    expect_balance(late, "103,00")

    on(2, 10)
    check_accounts(page)
    release_reminder(page, customer="Erika Muster")
    expect(page.locator("#working")).to_contain_text("100,00 € × 6,27 % × 26/365")
    letter = " ".join(page_texts(bytes(document_of(Reminder.objects.get().letter).content)))
    for part in ("Mahngebühr 10,00 €", "Berechnung unten 0,45 €", "Zu zahlen 113,45 €", late.number):
        assert part in letter

    on(2, 16)
    import_in_browser(page, camt(Line("113.45", late.number, "Erika Muster", day=date(2026, 2, 13)), opening=1100))

    expect_balance(late, "0,00")
    expect_balance(punctual, "0,00")
    assert not Entry.objects.exclude(open_amount=0).exists()
    assert Entry.objects.get(kind=Entry.Kind.INTEREST).amount == Decimal("0.45")
    assert_books_add_up()
