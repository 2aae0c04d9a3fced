"""One issued bill of each kind. Their figures follow from `plain_sheet` or from a bundled example."""

from datetime import date
from decimal import Decimal
from smtplib import SMTPDataError

from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction

from billing.calculation.statement import Advance, Inputs, Statement
from billing.drafts import Draft
from billing.models import Bill
from billing.services.corrections import correct_bills
from billing.services.instalments import book_instalments
from billing.services.issuing import issue_bills
from billing.services.letters import document_of
from contracts.models import CustomerAccess, Reading, Rhythm
from core.periods import Period, month_of
from core.roles import Role
from core.values import replace
from core.vat import VatClass
from tariffs.pricing.lines import Line, total
from tariffs.pricing.one_off import quote_connection
from tariffs.pricing.sheet import Unit
from tariffs.sheetfile import example
from tests.support.billing import TODAY, YEAR, instalments_of, issued_bill, metered_contract, pay, with_plan
from tests.support.contracts import new_contract, new_customer, read
from tests.support.pdfs import page_texts
from tests.support.people import new_user
from tests.support.tariffs import tariff_with


class RefusingBackend(BaseEmailBackend):
    def send_messages(self, messages):
        raise SMTPDataError(552, "Mailbox full")


def pdf_of(bill):
    return bytes(document_of(bill.letter).content)


def text_of(bill):
    return " ".join(page_texts(pdf_of(bill)))


def login_for(customer, email="erika@example.org"):
    user = new_user(email, Role.CUSTOMER)
    CustomerAccess.objects.create(customer=customer, user=user)
    return user


def flat_line(label, net, percent=19):
    amount, vat_class = Decimal(net), VatClass.STANDARD if percent else VatClass.NONE
    figures = {"quantity": Decimal(1), "price": amount, "amount": amount, "net": amount}
    return Line(
        component="other",
        label=label,
        quantity_unit="",
        unit=Unit.EUR,
        vat_class=vat_class,
        vat_percent=Decimal(percent),
        **figures,
    )


def bill_of_lines(*lines, kind=Bill.Kind.FREE_TEXT, customer=None, place="", today=TODAY, **more):
    priced = total(lines)
    draft = Draft(
        kind=kind,
        customer=customer or new_customer(),
        period=Period(date(2026, 1, 12), date(2026, 1, 12)),
        statement=Statement(lines=priced.lines, vat_sums=priced.vat_sums, **more),
        inputs=Inputs(given_lines=priced.lines),
        place=place,
    )
    with transaction.atomic():
        return issue_bills([draft], today=today, by=None)[0]


def annual_bill(tariff, *, kwh=10_000, paid=11, period=YEAR, today=TODAY, **fields):
    """With twelve instalments of 100 €, of which the first `paid` were paid."""
    contract = with_plan(metered_contract(tariff, kwh, period, instalments=12, **fields))
    book_instalments(today=period.end.replace(day=20))
    for instalment in instalments_of(contract)[:paid]:
        pay(instalment)
    return issued_bill(contract, period, today)


def corrected_bill(bill, *, kwh):
    Reading.objects.filter(meter__supply_point=bill.contract.supply_point).update(state=Reading.State.REJECTED)
    read(bill.contract, bill.end_date, kwh)
    return correct_bills([bill], reason="Zahlendreher beim Ablesen", today=date(2026, 2, 10), by=None)[0]


def settling_monthly_bill():
    """December of a year with 500 kWh a month, against a minimum take of 8,000 kWh."""
    tariff = tariff_with(example("gaeuwaerme"), name="Staffel")
    contract = new_contract(tariff, date(2023, 1, 1), rhythm=Rhythm.MONTHLY)
    for month in range(1, 13):
        period = month_of(date(2023, month, 1))
        read(contract, period.end, 500 * month)
        bill = issued_bill(contract, period, today=date(2024, 1, 20))
    return bill


def connection_bill(**fields):
    """6,680.00 € agreed gross, of which 1,190.00 € was paid in advance."""
    options = {"outdoor_m": "24", "dn": "25"}
    quote = quote_connection([example("moersenheim")], day=date(2016, 1, 12), capacity_kw=Decimal(20), options=options)
    paid = Advance.of_gross(Decimal("1190.00"), percent=Decimal(19), entry_id=0, day=date(2025, 11, 3))
    return bill_of_lines(
        *quote.cost.lines,
        kind=Bill.Kind.CONNECTION,
        place="Kirchgasse 7, 01234 Beispieltal",
        advances=(replace(paid, reference="2025-00017"),),
        **fields,
    )
