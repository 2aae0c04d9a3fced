from datetime import date
from decimal import Decimal

import pytest

from billing.models import Bill
from billing.queries.runs import awaiting_final_bill
from contracts.models import Contract, Rhythm
from contracts.services.readings import correct_reading
from contracts.services.requests import change_billing_mode
from core.admin.base import admin_url
from core.messages import Refusal
from core.periods import month_of
from portal.services.contract_fees import bill_up_to, change_capacity_with_fee
from portal.services.moves import record_move
from tariffs.sheetfile import example
from tests.support.billing import TODAY, YEAR, issued_bill, issued_run, metered_contract, plain_sheet, previewed_run
from tests.support.contracts import meter_of, new_contract, new_customer, read
from tests.support.html_forms import send_form, text_of
from tests.support.people import client_of
from tests.support.tariffs import tariff_with


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def move(contract, last_day, kwh, **fields):
    return record_move(
        contract, last_day=last_day, readings={meter_of(contract): Decimal(kwh)}, today=TODAY, by=None, **fields
    )


def test_the_days_between_two_tenants_are_billed_to_the_owner(tariff):
    owners = new_contract(tariff, date(2024, 1, 1), billed_elsewhere_to=date(2024, 12, 31))
    tenants = move(owners, date(2024, 12, 31), 10_000, successor=new_customer("Erste Mieterin"))
    tariff.is_open = False
    tariff.save()
    vacancy = move(tenants, date(2025, 3, 31), 14_500)
    move(
        vacancy,
        date(2025, 5, 31),
        15_500,
        successor=new_customer("Zweiter"),
        tariff=tariff_with(plain_sheet(), name="Neu"),
    )
    read(vacancy, YEAR.end, 20_000)

    bills = issued_run(tariff.network).bills.order_by("start_date")

    assert [(bill.customer.name, bill.kwh, bill.net) for bill in bills] == [
        ("Erste Mieterin", 4_500, 480),
        ("Erika Muster", 1_000, 120),
        ("Zweiter", 4_500, 520),
    ]
    assert not awaiting_final_bill(today=TODAY).exists()


def test_a_refused_reading_leaves_the_contract_as_it_was(tariff):
    contract = new_contract(tariff, YEAR.start)

    with pytest.raises(Refusal):
        move(contract, date(2025, 6, 30), 10**9, successor=new_customer("Neu"))

    assert list(Contract.objects.values_list("end_date", flat=True)) == [None]


def test_an_operator_records_a_sale_and_issues_the_final_bill(tariff, operator):
    contract, client = new_contract(tariff, YEAR.start), client_of(operator)
    typed = {"last_day": "30.6.2025", f"meter_{meter_of(contract).pk}": "6.000", "next": "new", "name": "Käuferin"}
    moved = {"forwarding_street": "Fernweg 2", "forwarding_postcode": "99999", "forwarding_town": "Anderswo"}

    preview = send_form(client, admin_url(contract, "move"), {**typed, **moved, "is_owner": "on"}).url

    assert "785,40" in text_of(client.get(preview))
    assert preview in client.get("/admin/").text
    assert not Bill.objects.exists()
    send_form(client, preview)
    bill, following = Bill.objects.get(), Contract.objects.latest("start_date")
    assert (bill.number[-5:], bill.statement.is_final, bill.recipient.address.town) == ("00001", True, "Anderswo")
    assert (following.start_date, following.supply_point.owner.name) == (date(2025, 7, 1), "Käuferin")


def test_the_sheets_fees_for_a_capacity_change_and_an_extra_bill_go_on_the_bill(utility):
    contract, today = new_contract(tariff_with(example("waal")), YEAR.start), date(2025, 7, 5)
    change = {"capacity_kw": Decimal(10), "requested_date": date(2025, 7, 1)}
    change_capacity_with_fee(contract, **change, today=today, by=None)
    read(contract, date(2025, 6, 30), 0)

    (bill,) = bill_up_to(
        contract, last_day=date(2025, 6, 30), may_estimate=False, charges_fee=True, today=today, by=None
    )

    assert {line.component: line.net for line in bill.inputs.given_lines} == {"capacity_change": 65, "extra_bill": 10}


def test_a_requested_rhythm_decides_the_runs_from_the_next_new_year(tariff):
    contract, january = metered_contract(tariff), month_of(date(2026, 1, 1))
    change_billing_mode(contract, requested_date=date(2025, 5, 5), rhythm=Rhythm.MONTHLY, today=TODAY, by=None)

    (annual,) = issued_run(tariff.network, rhythm=Rhythm.YEARLY).bills.all()

    assert annual.statement.plan is None
    assert previewed_run(tariff.network, january, date(2026, 2, 5), rhythm=Rhythm.MONTHLY).items.count() == 1


def test_a_corrected_reading_shows_the_bill_that_it_touches(tariff, operator):
    bill = issued_bill(metered_contract(tariff))

    reading = correct_reading(meter_of(bill.contract).readings.get(), value=Decimal(9_500), today=TODAY, by=operator)

    page = client_of(operator).get(admin_url(reading))
    assert admin_url(bill) in page.text
    assert "muss korrigiert werden" in text_of(page)
