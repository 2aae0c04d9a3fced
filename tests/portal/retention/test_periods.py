from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from billing.models import Letter
from billing.queries.verification import faults
from billing.services.letters import NewLetter, queue_letters
from billing.services.payments import book_payment
from connections.services.finishing import cancel_order
from contracts.models import Customer
from contracts.services.customers import delete_customer, grant_access, revoke_access
from core.messages import Refusal
from core.models import Document, OutgoingMail, User
from core.periods import add_months
from core.roles import Role
from core.services.mail import send_next_mail
from payments.models import StatementFile
from payments.services.statement_decisions import set_aside
from portal.models import Hold, MoveInImport, RetentionSettings
from portal.retention.due import due_customers, due_files, obstacles_of
from portal.retention.expiry import erase_what_has_expired
from portal.retention.purging import purge, save_hold, save_retention_settings
from portal.services.accounts import change_account, invite
from portal.services.requests import send_reading
from tests.support import connections, movein, statements
from tests.support.accounts import password_path
from tests.support.billing import YEAR, issued_bill, metered_contract, plain_sheet
from tests.support.contracts import meter_of, new_contract, new_customer
from tests.support.html_forms import filled_in, text_of
from tests.support.papers import login_for
from tests.support.people import client_of, work_of
from tests.support.portal import set_today, url
from tests.support.retention import confirmed_enquiry, midnight, photo, planted_values, send_everything
from tests.support.tariffs import tariff_with

LATER = date(2060, 1, 2)
PAGE = "/admin/portal/purge/"


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def moved_out(tariff, last_day=date(2040, 3, 31), **fields):
    return new_contract(tariff, date(2025, 1, 1), end_date=last_day, billed_elsewhere_to=last_day, **fields)


def is_due(customer, today):
    return customer in due_customers(today=today)


def with_periods(**periods):
    RetentionSettings.objects.all().delete()
    save_retention_settings(RetentionSettings(**periods), by=None)


def expire(after):
    erase_what_has_expired(now=timezone.now() + timedelta(after))


def test_ten_years_run_from_the_end_of_the_year_of_the_last_supply_or_booking(tariff):
    customer = moved_out(tariff).customer
    assert [is_due(customer, day) for day in (date(2050, 12, 31), date(2051, 1, 1))] == [False, True]

    with_periods(books_years=11)
    assert [is_due(customer, day) for day in (date(2051, 12, 31), date(2052, 1, 1))] == [False, True]

    with_periods()
    book_payment(customer, amount=Decimal(5), day=date(2041, 1, 1), by=None)
    with pytest.raises(Refusal, match="period is not over"):
        purge(customers=[customer], today=date(2051, 12, 31), by=None)
    with pytest.raises(Refusal, match="open items"):
        purge(customers=[customer], today=date(2052, 1, 1), by=None)


def test_someone_who_only_got_a_letter_is_due_after_six_years(utility):
    customer = new_customer()
    letter = NewLetter(customer=customer, kind=Letter.Kind.OTHER, title="Angebot", template="none.html")
    queue_letters([letter], today=date(2040, 1, 1))
    assert [str(one) for one in obstacles_of([customer.pk], today=LATER)[customer.pk]] == [
        "A letter has not been sent."
    ]
    send_everything(date(2040, 1, 1))

    assert [is_due(customer, day) for day in (date(2046, 12, 31), date(2047, 1, 1))] == [False, True]


def test_a_customer_who_has_just_been_entered_is_not_due(utility):
    customer, year = new_customer(), timezone.localdate().year

    assert [is_due(customer, date(year + later, 1, 1)) for later in (6, 7)] == [False, True]


def test_a_running_contract_keeps_the_tenant_and_the_owner(tariff):
    first = moved_out(tariff)
    tenant = new_contract(tariff, date(2040, 4, 1), supply_point=first.supply_point).customer

    assert not is_due(tenant, LATER)
    assert not is_due(first.customer, LATER)


def test_a_missing_final_bill_a_hold_and_an_open_tax_year_each_keep_a_customer(tariff, operator):
    unbilled = new_contract(tariff, date(2025, 1, 1), end_date=date(2025, 6, 30)).customer
    customer = moved_out(tariff).customer
    hold = save_hold(Hold(customer=customer, reason="Klage", start_date=LATER), by=operator)
    for one, cause in ((unbilled, "final bill"), (customer, "hold")):
        with pytest.raises(Refusal, match=cause):
            purge(customers=[one], today=LATER, by=operator)

    hold.delete()
    with_periods(open_tax_year=2040)
    assert list(due_customers(today=LATER)) == []
    with_periods(open_tax_year=2041)
    assert list(due_customers(today=LATER)) == [customer]


@pytest.mark.parametrize("periods", [{"books_years": 9}, {"vouchers_years": 7}, {"letters_years": 5}])
def test_no_period_goes_below_the_law(utility, periods):
    with pytest.raises(Refusal):
        with_periods(**periods)
    with pytest.raises(IntegrityError), transaction.atomic():
        RetentionSettings.objects.create(pk=1, **periods)


def test_a_statement_is_due_after_eight_years_unless_it_waits_or_concerns_a_held_customer(
    tariff, operator, monkeypatch
):
    def due(year):
        return list(due_files(today=date(year, 1, 1))[StatementFile])

    bill, day = issued_bill(metered_contract(tariff)), date(2026, 2, 2)
    lines = statements.Line("1332.80", f"Rechnung {bill.number}", day=day), statements.Line(9, "Spende", day=day)
    file = statements.imported(statements.camt(*lines))
    assert due(2035) == []
    set_aside(file.transactions.get(is_waiting=True), today=day, by=None)
    assert (due(2034), due(2035)) == ([], [file])
    set_today(monkeypatch, date(2035, 1, 1))
    assert client_of(operator).get(PAGE, {"csv": "files"}).text.splitlines()[1].endswith(";02.02.2026")

    save_hold(Hold(customer=bill.customer, reason="Klage", start_date=day), by=None)
    with pytest.raises(Refusal, match="has changed"):
        purge(files={StatementFile: [file.pk]}, today=date(2035, 1, 1), by=None)


def test_a_login_stays_while_it_has_or_had_another_customer_or_was_the_staffs(tariff, administrator):
    former, current = moved_out(tariff).customer, new_contract(tariff, date(2025, 1, 1)).customer
    own, landlord, revoked, clerk = (login_for(former, f"{name}@example.org") for name in "abcd")
    for login in (landlord, revoked):
        grant_access(current, user=login, by=None)
    revoke_access(current, user=revoked, by=None)
    for roles in ([Role.CUSTOMER, Role.OPERATOR], [Role.CUSTOMER]):
        clerk.roles = roles
        change_account(clerk, by=administrator)

    purge(customers=[former], today=LATER, by=None)

    assert list(User.objects.filter(is_active=False)) == [own]
    assert [access.customer for access in landlord.accesses.all()] == [current]


def damage(statement):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(statement)
        cursor.execute("SET LOCAL session_replication_role = origin")


def test_verify_tells_a_purge_from_tampering(tariff):
    def found_after(statement, step=lambda: None):
        with transaction.atomic():
            damage(statement)
            step()
            found = [str(fault) for fault in faults()]
            transaction.set_rollback(True)
        return " ".join(found)

    def purge_her():
        purge(customers=[bill.customer], today=LATER, by=None)

    bill = issued_bill(metered_contract(tariff, end_date=YEAR.end))
    connections.pay_bill(bill)
    send_everything(bill.issue_date)
    later_due = "UPDATE billing_bill SET due_date = due_date + 1"
    assert "recipient is not as it was issued" in found_after("UPDATE billing_billrecipient SET document = NULL")
    assert "not been erased together" in found_after("UPDATE core_document SET content = '', purged_date = now()")
    with pytest.raises(Refusal, match="not as it was issued"):
        found_after(later_due, purge_her)

    purge_her()

    assert list(faults()) == []
    assert "It is not as it was issued" in found_after(later_due)
    assert "not been erased together" in found_after("UPDATE contracts_customer SET purged_date = NULL")


def test_an_operator_finds_the_purge_in_the_work_list_looks_at_it_and_releases_it(
    tariff, operator, manager, monkeypatch
):
    first, second = (moved_out(tariff, customer=new_customer(name)).customer for name in ("Anna Alt", "<b>Bert"))
    client = client_of(operator)
    assert PAGE not in [work.url for work in work_of(client)]
    set_today(monkeypatch, LATER)
    assert [work.text for work in work_of(client) if work.url == PAGE] == [
        "Die Daten von 2 ehemaligen Kunden stehen zur Löschung an"
    ]
    assert "Name, Anschrift" in text_of(client.get(f"{PAGE}customer/{first.pk}/"))
    page = client.get(PAGE)
    assert "<b>Bert (10002) 31.03.2040" in text_of(page)
    assert filled_in(page)["customers"]
    assert "10002;<b>Bert;31.03.2040" in client.get(PAGE, {"csv": "due"}).text

    assert "Bestätigen Sie" in text_of(client.post(PAGE, {"customers": [first.pk]}))
    confirmed = {"customers": [first.pk], "is_confirmed": "on"}
    assert client_of(manager).post(PAGE, confirmed).status_code == 403
    with pytest.raises(PermissionDenied):
        purge(customers=[first], today=LATER, by=manager)
    assert client.post(PAGE, confirmed).status_code == 302
    assert "wurden gelöscht" in text_of(client.post(PAGE, confirmed))
    client.post("/admin/portal/hold/add/", {"customer": second.pk, "reason": "Klage"})

    assert dict(Customer.objects.values_list("pk", "purged_date")) == {first.pk: LATER, second.pk: None}
    assert "<b>Bert (10002) Klage 02.01.2060" in text_of(client.get(PAGE))
    assert "10002;<b>Bert;" in client.get(PAGE, {"csv": "kept"}).text
    assert PAGE not in [work.url for work in work_of(client)]


def test_a_mail_loses_its_link_once_that_is_dead_and_all_else_after_ninety_days(operator):
    invite("xqzlogin@example.org", "Xqzname", [Role.CUSTOMER], by=None)
    send_next_mail()
    failed = OutgoingMail.objects.create(
        to="xqzfailed@example.org", body="xqztext", error="xqzerror", next_attempt_at=None
    )
    mail = OutgoingMail.objects.exclude(pk=failed.pk).get()
    client_of(operator)

    def body_after(days):
        expire(days)
        mail.refresh_from_db()
        return mail.body

    link = password_path(mail.to)
    assert link in body_after(2)
    assert link not in body_after(4)
    assert "Xqzname" in body_after(89)
    assert (body_after(91), mail.sent_at is not None) == ("", True)
    assert not any(place.startswith("core_outgoingmail") for place in planted_values())
    assert not Session.objects.exists()


def test_an_enquiry_that_came_to_nothing_goes_with_its_login_after_six_months(utility):
    order = confirmed_enquiry(connections.tariff_of("muster"), "xqzapplicant@example.org")
    cancel_order(order, reason="xqztoofar", today=date(2040, 3, 3), by=None)
    send_everything(date(2040, 3, 3))

    erase_what_has_expired(now=midnight(date(2040, 9, 2)))
    assert {"connections_order.name", "core_user.email", "core_document.content"} <= set(planted_values())
    erase_what_has_expired(now=midnight(date(2040, 9, 3)))
    assert planted_values() == {}


def test_a_deleted_customer_leaves_the_audit_trail_with_its_login_after_six_months(utility):
    customer = new_customer("Xqzname")
    login_for(customer, "xqzlogin@example.org")
    delete_customer(customer, by=None)

    expire(175)
    assert {"xqzname", "xqzlogin"} <= planted_values()["core_auditentry.changes"]
    expire(190)
    assert planted_values() == {}


def test_a_meters_photos_go_after_a_year_and_its_reading_stays(tariff):
    contract, day = new_contract(tariff, YEAR.start), YEAR.end
    login = login_for(contract.customer)
    for name in ("xqzfirst", "xqzsecond"):
        sent = send_reading(
            contract, meter_of(contract), day=day, value=Decimal(9000), photo=photo(name), today=day, by=login
        )
    hold = save_hold(Hold(customer=contract.customer, reason="Klage", start_date=day), by=None)
    erase_what_has_expired(now=midnight(add_months(day, 12)))
    hold.delete()
    erase_what_has_expired(now=midnight(add_months(day, 12) - timedelta(1)))
    assert not Document.objects.exclude(purged_date=None).exists()

    erase_what_has_expired(now=midnight(add_months(day, 12)))

    assert planted_values() == {}
    assert sent.reading.meter.readings.get().value == 9000
    gone = client_of(login).get(url("attachment", sent))
    assert (gone.status_code, "31.12.2026" in gone.text) == (410, True)


def test_uploads_for_moving_in_go_after_thirty_days(tariff):
    movein.with_creditor_id()
    done = movein.imported(movein.table(movein.ERIKA))
    movein.dry_run(movein.table(movein.HANS | {"Nachname": "Xqzname"}))

    expire(29)
    assert MoveInImport.objects.count() == 2
    expire(31)

    assert planted_values() == {}
    (kept,) = MoveInImport.objects.all()
    assert (kept.name, kept.report["sums"]) == ("[gelöscht]", done.report["sums"])
