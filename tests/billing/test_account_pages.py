from datetime import date, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from billing.models import Bill, Charge, Entry, Goodwill, InstalmentPlan
from billing.queries.account import balance_of, open_items
from billing.services.corrections import cancel_bill
from billing.services.payments import book_opening_balance
from contracts.models import SupplyPoint
from tariffs.sheetfile import example
from tests.support.billing import YEAR, plain_sheet, with_plan
from tests.support.contracts import new_contract, new_customer
from tests.support.people import client_of, signed_in_page
from tests.support.tariffs import approved, tariff_with

DAY = "02.06.2025"


def url(name, *ids):
    return reverse(f"admin:billing_{name}", args=ids)


def send(client, address, **data):
    return client.post(address, {"token": uuid4(), **data}, follow=True).text


@pytest.fixture
def client(operator):
    return client_of(operator)


@pytest.fixture
def debt(utility):
    customer = new_customer("<b>Erika</b>")
    return book_opening_balance(customer, amount=Decimal(100), day=date(2025, 1, 1), by=None)


@pytest.fixture
def contract(utility):
    contract = new_contract(tariff_with(plain_sheet()), timezone.localdate())
    SupplyPoint.objects.update(expected_kwh=10_000)
    return contract


def test_a_payment_goes_to_what_was_named_and_a_double_click_books_it_once(client, debt):
    later = Entry.objects.create(customer=debt.customer, kind="costs", date=YEAR.end, due_date=YEAR.end, amount=30)
    form = {"token": uuid4(), "amount": "30,00", "day": DAY, "named": [later.pk], "text": "<i>Mahnung</i>"}

    send(client, url("account_payment", debt.customer_id), **form)
    page = send(client, url("account_payment", debt.customer_id), **form)

    assert [(entry, entry.open_amount) for entry in open_items(debt.customer)] == [(debt, 100)]
    assert "schon abgeschickt" in page
    assert "&lt;i&gt;Mahnung" in page
    assert "<b>Erika" not in page


@pytest.mark.parametrize(
    ("step", "form", "cause"),
    [
        ("payment", {"amount": "10,005", "day": DAY}, "ganzen Cent"),
        ("payment", {"amount": "10", "day": "01.01.2099"}, "Zukunft"),
        ("refund", {"amount": "10", "day": DAY}, "Guthaben"),
        ("opening", {"amount": "-10", "side": "-1", "day": DAY}, "ganzen Cent"),
    ],
)
def test_a_wrong_entry_comes_back_with_its_cause(client, debt, step, form, cause):
    assert cause in send(client, url(f"account_{step}", debt.customer_id), **form)
    assert Entry.objects.count() == 1


def test_a_refused_form_can_be_mended_and_sent_again(client, debt):
    token, address = uuid4(), url("account_payment", debt.customer_id)
    send(client, address, token=token, amount="0", day=DAY)

    send(client, address, token=token, amount="96", day=DAY)
    send(client, url("account_write_off", debt.customer_id, debt.pk), reason="Rest")

    assert list(Entry.objects.values_list("amount", flat=True)) == [-4, -96, 100]


def test_an_opening_credit_is_refunded_and_the_refund_reversed(client):
    customer = new_customer()
    send(client, url("account_opening", customer.pk), side="-1", amount="1.200,50", day=DAY)
    send(client, url("account_refund", customer.pk), amount="200", day=DAY)
    assert "−1.000,50" in client.get(url("account_changelist"), {"standing": "credit"}).text

    send(client, url("account_reverse", customer.pk, customer.entries.first().pk), reason="Doppelt")

    assert balance_of(customer) == Decimal("-1200.50")


def test_the_list_of_open_items_sums_what_it_shows(client, debt):
    book_opening_balance(new_customer(), amount=Decimal(-7), day=YEAR.end, by=None)
    book_opening_balance(new_customer(), amount=Decimal(20), day=timezone.localdate(), by=None)

    assert client.get(url("openitem_changelist")).context["sums"] == {"owed": 120, "overdue": 100, "credit": 7}
    assert client.get(url("openitem_changelist"), {"standing": "overdue", "q": "erika"}).context["sums"]["owed"] == 100


def test_management_reads_but_does_not_book_and_an_administrator_does_neither(manager, administrator, contract):
    customer = contract.customer_id
    reads = [url("account_change", customer), url("openitem_changelist"), url("instalmentplan_changelist")]
    books = [url("account_payment", customer), url("charge_goodwill", customer), url("instalmentplan_missing")]

    for user, reading in [(manager, 200), (administrator, 403)]:
        client = client_of(user)
        assert [client.get(address).status_code for address in reads] == [reading] * 3
        assert [client.post(address).status_code for address in books] == [403] * 3


def test_missing_plans_are_todays_work_and_start_with_one_click(client, contract):
    assert url("instalmentplan_missing") in client.get(reverse("admin:index")).text
    assert "121,00" in client.get(url("instalmentplan_missing")).text

    send(client, url("instalmentplan_missing"))

    assert url("instalmentplan_missing") not in client.get(reverse("admin:index")).text
    assert "1.332,80" in client.get(url("instalmentplan_change", contract.plans.get().pk)).text


def test_a_plan_is_set_by_hand_and_stopped(client, contract):
    first = (timezone.localdate() + timedelta(days=40)).isoformat()

    send(client, url("instalmentplan_set", contract.pk), valid_from=first, per_year=12, amount="95,50")
    send(client, url("instalmentplan_stop", contract.pk), valid_from=first)

    assert [row.amount for row in contract.plans.all()] == [0, Decimal("95.50")]


def test_plans_are_adjusted_after_a_preview_and_only_once(client, contract):
    with_plan(contract)
    version = approved(contract.terms.get().tariff, plain_sheet(timezone.localdate(), cents="12.00"))
    address = url("instalmentplan_adjust", version.pk)
    assert address in client.get(url("instalmentplan_versions")).text
    preview = client.get(address)
    assert ("+17,86" in preview.text, InstalmentPlan.objects.count()) == (True, 1)

    for _ in range(2):
        send(client, address, seen=preview.context["form"].initial["seen"])

    assert [row.amount for row in contract.plans.all()] == [118, 100]


def test_a_fee_asks_only_for_its_own_figures_and_its_preview_saves_nothing(client):
    contract = new_contract(tariff_with(example("waal")), YEAR.start)
    address = url("charge_fee", contract.pk, "failed_visit")
    assert address in client.get(url("charge_fees", contract.pk)).text
    assert [name for name in client.get(address).context["form"].fields if "figure" in name] == ["figure_hours"]
    form = {"token": uuid4(), "figure_hours": "1,5", "day": DAY, "on_its_own": "own"}

    assert contract.supply_point.street in client.get(address).text
    assert "105,00" in send(client, address, preview="", **form)
    assert Charge.objects.count() == 0
    send(client, address, **form)

    assert (Bill.objects.get().gross, Bill.objects.get().serial) == (105, 1)


def test_the_charge_of_a_cancelled_invoice_is_todays_work_until_it_is_withdrawn(client, debt):
    line = {"label_2": "Montage", "quantity_2": "2", "price_2": "50", "vat_class_2": "standard"}
    send(client, url("charge_invoice", debt.customer_id), day=DAY, on_its_own="own", **line)
    assert Bill.objects.get().gross == 119
    cancel_bill(Bill.objects.get(), reason="Irrtum", today=timezone.localdate(), by=None)
    assert "only=stranded" in client.get(reverse("admin:index")).text
    assert "Montage" in client.get(url("charge_changelist"), {"only": "stranded"}).text

    assert "Doch nicht" in send(client, url("charge_withdraw", Charge.objects.get().pk), reason="Doch nicht")
    assert "only=stranded" not in client.get(reverse("admin:index")).text


def test_a_line_without_a_price_is_not_dropped(client, debt):
    lines = {"label_1": "Montage", "price_1": "50", "vat_class_1": "none", "label_2": "Fahrt", "vat_class_2": "none"}

    page = client.post(
        url("charge_invoice", debt.customer_id), {"token": uuid4(), "day": DAY, "on_its_own": "own"} | lines
    )

    assert (list(page.context["form"].errors), Bill.objects.count()) == (["price_2"], 0)


def test_a_large_goodwill_credit_is_sent_back_lowered_and_approved(client, manager, contract):
    form = {"label": "Kulanz", "vat_class": "heat", "date": DAY, "reason": "Ausfall"}
    send(
        client,
        url("charge_goodwill", contract.customer_id),
        contract=contract.pk,
        on_its_own="next",
        amount=300,
        **form,
    )
    key, management = Goodwill.objects.get().pk, client_of(manager)
    assert url("goodwill_change", key) in management.get(reverse("admin:index")).text
    send(management, url("goodwill_send_back", key), reason="Zu viel")
    send(client, url("goodwill_change", key), amount="119,00", **form)
    send(client, url("goodwill_submit", key))
    assert ("−100,00" in management.get(url("goodwill_approve", key)).text, Charge.objects.count()) == (True, 0)

    send(management, url("goodwill_approve", key), revision=Goodwill.objects.get().revision)

    assert (Charge.objects.get().gross, Charge.objects.get().contract) == (-119, contract)
    shown = client.get(url("goodwill_change", key)).text
    assert ("−100,00" in shown, url("charge_change", Charge.objects.get().pk) in shown) == (True, True)


def test_an_operator_writes_an_invoice_and_enters_its_payment(transactional_db, operator, new_page, live_server):
    page = signed_in_page(new_page, live_server, operator)
    page.goto(live_server.url + url("account_change", new_customer().pk))

    page.get_by_role("link", name="Rechnung schreiben").click()
    line = page.get_by_role("group", name="Zeile 1")
    line.get_by_label("Leistung").fill("Montage")
    line.get_by_label("Menge").fill("2,5")
    line.get_by_label("Einzelpreis").fill("40")
    page.get_by_role("button", name="Vorschau").click()
    expect(page.locator("#preview")).to_contain_text("119,00")
    page.get_by_role("button", name="Zeilen berechnen").click()
    page.get_by_role("link", name="Zahlung erfassen").click()
    page.get_by_label("Betrag in €").fill("100")
    page.get_by_label("119,00").check()
    page.get_by_role("button", name="Zahlung buchen").dblclick()

    expect(page.locator("#balance")).to_have_text("19,00 €")
    assert Entry.objects.filter(kind="payment").count() == 1
