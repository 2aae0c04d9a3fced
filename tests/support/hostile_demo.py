"""A small demo with a record of every kind, in which each name and free text tries to be more than text."""

from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import models, transaction
from django.db.models.signals import pre_save

from billing.calculation.charges import TypedLine
from billing.models import Bill, Entry, Goodwill, MonthlyNotice
from billing.services.charges import charge_free_text
from billing.services.goodwill import save_goodwill, submit_goodwill
from billing.services.payments import book_payment
from connections.models import Order
from connections.services.costings import draft_quote
from connections.services.orders import attach
from contracts.models import EarlierUse, Rhythm, RhythmChange
from contracts.services.agreements import submit_agreement
from contracts.services.mandates import attach_scan, suspend_mandate
from core.models import Approvable, OutgoingMail, State, User, Utility
from core.roles import Role
from core.services.documents import Upload, store_upload
from core.services.tokens import create_token
from core.values import replace
from core.vat import VatClass
from payments.models import LedgerAccount
from payments.services.pauses import record_dispute
from payments.services.sepa_files import Payout, mark_sent, pay_out
from portal.demo import dunning, networks, roster
from portal.demo.customers import contract_of
from portal.demo.loading import load_demo
from portal.models import Hold, OldBill, Purge
from portal.services.accounts import change_password
from portal.services.requests import query_bill
from tariffs.clauses import DueClauses, Plan
from tariffs.models import ChainingFactor, IndexSeries, PriceChange, Purchase, SupplyTerms, Tariff
from tariffs.services.changes import draft_change
from tariffs.services.publication import publish_terms, record_announcement
from tariffs.services.sheets import draft_sheet, submit_sheet
from tariffs.sheetfile import example
from tests.support import connections, movein
from tests.support.accounts import logo_png
from tests.support.contracts import drafted, new_meter, new_supply_point
from tests.support.demo import few_supplies
from tests.support.fixtures import add_dunning_levels, add_statutory_figures
from tests.support.people import PASSWORD
from tests.support.sepa import IBAN, new_mandate

TAG = "<img src=x>"
ON_ONE_LINE = f"=1+1 {TAG} "
HOSTILE = f"=1+1\"'>{TAG}\r\nBcc: "

_FREE_TEXTS = {
    *("name", "care_of", "street", "town", "site_street", "site_town", "label", "title", "holder", "supplier"),
    *("text", "note", "reason", "message", "answer", "place", "source", "resolution", "included", "excluded"),
    *("register", "representatives", "bank", "imprint", "privacy_notice", "advice_contacts", "complaint_contacts"),
}


@contextmanager
def hostile_demo(*, today):
    """Meanwhile the roster knows the customers by their new names. Afterwards nothing is left."""
    with transaction.atomic(), pytest.MonkeyPatch.context() as patch:
        add_statutory_figures()
        add_dunning_levels()
        _rename_customers(patch)
        patch.setattr(networks, "example", _spoilt_example)
        pre_save.connect(_spoil)
        try:
            load_demo(today=today)
            _add_what_the_demo_lacks(today)
        finally:
            pre_save.disconnect(_spoil)
        yield
        transaction.set_rollback(True)


def _spoil(sender, instance, **details):
    if isinstance(instance, Approvable) and instance.state != State.DRAFT and not instance.resolution_document_id:
        instance.resolution_document = store_upload(Upload("beschluss.png", logo_png()))
    for field in sender._meta.fields:
        if field.name in _FREE_TEXTS and type(field) in (models.CharField, models.TextField) and not field.choices:
            text = getattr(instance, field.name)
            if TAG not in text and (field.name, sender.__name__) != ("register", "Meter"):
                setattr(instance, field.name, (HOSTILE + text)[: field.max_length])


def _rename_customers(patch):
    """The demo finds its customers by name. The late payers' names also stand in a bank's CSV file."""
    late = {name: ON_ONE_LINE + name for name in roster.LATE_PAYERS}

    def renamed(name):
        return name and late.get(name, HOSTILE + name)

    few = [replace(one, name=renamed(one.name), owner=renamed(one.owner)) for one in few_supplies()]
    few += [replace(one, name=renamed(one.name)) for one in roster.supplies() if one.name in late]
    patch.setattr(roster, "supplies", lambda: few)
    for constant, name in list(vars(roster).items()):
        if isinstance(name, str) and any(one.name == renamed(name) for one in few):
            patch.setattr(roster, constant, renamed(name))
    patch.setattr(roster, "LATE_PAYERS", tuple(late.values()))
    patch.setattr(dunning, "_REMINDED", {days: list(map(renamed, names)) for days, names in dunning._REMINDED.items()})


def _spoilt_example(name):
    sheet = example(name)
    parts = {
        kind: tuple(replace(part, label=HOSTILE.replace("\r\n", "") + part.label[:40]) for part in getattr(sheet, kind))
        for kind in ("components", "options", "clauses")
    }
    return replace(sheet, **parts)


def _add_what_the_demo_lacks(today):
    operator, scan = User.objects.with_role(Role.OPERATOR).get(), Upload(f"{HOSTILE}.png", logo_png())
    contract = contract_of(roster.DEMO_CUSTOMER)
    Utility.objects.update(records_board_decisions=True)
    create_token(name="Funk", scopes=["bills:read"], by=None)
    OutgoingMail.objects.create(to="fort@example.org", subject="Fort", attempts=12)
    _add_prices(contract, scan, today=today, by=operator)
    _add_money(contract, scan, today=today, by=operator)
    _add_orders(contract, scan, today=today, by=operator)
    bill = Bill.objects.filter(claim__contract=contract).order_by("end_date")[0]
    query_bill(bill, text="Warum?", attachment=scan, today=today, by=contract.customer.accesses.get().user)
    later = today.replace(year=today.year + 1, month=1, day=1)
    RhythmChange.objects.create(contract=contract, valid_from=later, rhythm=Rhythm.MONTHLY, requested_date=today)
    MonthlyNotice.objects.get_or_create(contract=contract, month=later)
    use = EarlierUse.objects.create(contract=contract, start_date=contract.start_date, end_date=today, kwh=1)
    OldBill.objects.create(use=use, gross=1)
    row = movein.ERIKA | {"Nachname": ON_ONE_LINE, "Netz": "?"}
    movein.dry_run(movein.table(row), today=today, by=operator)
    new_meter(new_supply_point(contract.supply_point.network, contract.customer), today)
    LedgerAccount.objects.create(chart="03", ledger="money", number=1210)
    Hold.objects.create(customer=contract.customer, start_date=today)
    Purge.objects.create(date=today, files=0).customers.add(contract.customer)
    for login in User.objects.all():
        change_password(PASSWORD, by=login)


def _add_prices(contract, scan, *, today, by):
    tariff, later = Tariff.objects.get(network__slug=networks.HILLSIDE), today + timedelta(days=800)
    approved = tariff.versions.filter(state=State.APPROVED).latest("valid_from")
    sheet = replace(approved.sheet, valid_from=later, valid_to=None, heat_valid_to=None)
    draft_sheet(tariff, sheet=sheet, by=by)
    submit_sheet(draft_sheet(Tariff.objects.create(network=tariff.network, name="Neu"), sheet=sheet, by=by), by=by)
    record_announcement(approved, day=today, place="Amtsblatt", proof=scan, today=today, by=by)
    terms = SupplyTerms(title="Bedingungen", valid_from=today)
    publish_terms(terms, upload=Upload("b.pdf", b"%PDF-"), by=by)
    series = IndexSeries.objects.filter(kind="purchases").first()
    Purchase.objects.create(series=series, delivery_date=today - timedelta(days=500), quantity=1, price=30)
    ChainingFactor.objects.create(series=IndexSeries.objects.exclude(kind="purchases")[0], base_year=2000, factor=1)
    IndexSeries.objects.exclude(kind="purchases").update(genesis_table="61241-0004")
    Tariff.objects.create(network=tariff.network, name="Alt", is_open=False)
    plan = Plan(due=DueClauses.PASS_OVER)
    draft_change(tariff, on=later, kind=PriceChange.Kind.CONTINUE, plan=plan, reason="So", by=by)
    drafted(contract, "discount", "", 5, later)
    submit_agreement(drafted(contract_of(roster.NEW_METER), "discount", "", 5, later), by=by)


def _add_money(contract, scan, *, today, by):
    customer = contract.customer
    for is_submitted in (False, True):
        goodwill = Goodwill(
            customer=customer, contract=contract, label="Ausfall", amount=Decimal(500), date=today, reason="Kalt"
        )
        goodwill = save_goodwill(goodwill, by=by)
        if is_submitted:
            submit_goodwill(goodwill, by=by)
    line = TypedLine(label=HOSTILE, price=Decimal(10), vat_class=VatClass.STANDARD)
    charge_free_text(customer, lines=[line], day=today, contract=contract, on_its_own=False, today=today, by=by)
    debt = Entry.objects.filter(customer__name=roster.LATE_PAYERS[1], open_amount__gt=0)[0]
    record_dispute(debt.customer, debts=[debt], reason="Zu hoch", today=today, by=by)
    attach_scan(new_mandate(customer, today=today), scan=scan, by=by)
    landlord = contract_of(roster.LANDLORD).customer
    suspend_mandate(new_mandate(landlord, today=today), reason="Umzug", today=today, by=by)
    book_payment(landlord, amount=Decimal(90_000), day=today, by=by)
    payout = Payout(customer=landlord, amount=Decimal(5), holder=landlord.name, iban=IBAN)
    mark_sent(pay_out([payout], today=today, by=by), today=today, by=by)
    pay_out([payout], today=today, by=by)


def _add_orders(contract, scan, *, today, by):
    attach(Order.objects.get(customer=contract.customer), upload=scan, by=by)
    tariff = Tariff.objects.filter(network__slug=networks.HILLSIDE).earliest("pk")
    order = connections.enquired(tariff, today=today)
    draft_quote(order, connections.job(), valid_to=today + timedelta(days=30), today=today, by=by)
