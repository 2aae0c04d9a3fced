"""Orders at each of their steps. Unless a test says otherwise, it is March 2025."""

from datetime import date, timedelta
from decimal import Decimal

from billing.models import Entry
from billing.services.letters import document_of
from billing.services.payments import book_payment
from connections.calculation.costs import Job
from connections.models import Order
from connections.queries.orders import dossier_of
from connections.services.costings import draft_measurement, draft_quote, issue_costing
from connections.services.finishing import commission
from connections.services.orders import accept_on_paper, schedule, start_order
from contracts.models import Contract, Meter
from core.values import replace
from tariffs.sheetfile import example
from tests.support.pdfs import page_texts
from tests.support.tariffs import tariff_with

QUOTED, BUILT = date(2025, 3, 3), date(2025, 5, 6)


def lasting(name, start=date(2025, 1, 1)):
    """An example sheet from `start` on, without an expiry."""
    return replace(example(name), valid_from=start, valid_to=None, heat_valid_to=None)


def tariff_of(name, start=date(2025, 1, 1), **terms):
    sheet = lasting(name, start)
    return tariff_with(replace(sheet, connection_terms=replace(sheet.connection_terms, **terms)), network=name.title())


def job(kw=15, *, at_cost=None, agreed=(), overrun=None, **options):
    typed = {key: str(value) for key, value in options.items()}
    return Job(capacity_kw=Decimal(kw), options=typed, at_cost=at_cost, agreed=tuple(agreed), overrun=overrun)


def enquired(tariff, today=QUOTED, **fields):
    contact = {"name": "Erika Muster", "street": "Lindenweg 4", "postcode": "01234", "town": "Beispieltal"}
    site = {"site_street": "Am Hang 7", "site_postcode": "01234", "site_town": "Beispieltal"}
    order = Order(tariff=tariff, expected_kwh=Decimal(20_000), **contact | site | fields)
    return start_order(order, today=today, by=None)


def drafted(order, work, today=QUOTED, by=None):
    return draft_quote(order, work, valid_to=today + timedelta(60), today=today, by=by)


def issued(costing, today=QUOTED):
    costing.refresh_from_db()
    return issue_costing(costing, revision=costing.revision, today=today, by=None)


def quoted(order, work, today=QUOTED):
    return issued(drafted(order, work, today), today).order


def accepted(order, work, today=QUOTED):
    order = quoted(order, work, today)
    return accept_on_paper(order, version=dossier(order).quote.version, day=today, today=today, by=None)


def measured(order, work=None, today=BUILT):
    order = schedule(order, day=today, starts_early=True, today=today, by=None)
    costing = draft_measurement(order, work or dossier(order).quote.job, completed=today, today=today, by=None)
    return issued(costing, today).order


def built(tariff, work):
    return measured(accepted(enquired(tariff), work))


def commissioned(order, today=BUILT, **options):
    meter = Meter(number=f"Z-{order.number}", start_value=Decimal(3))
    problem = commission(order, contract=Contract(start_date=today), meter=meter, options=options, today=today, by=None)
    order.refresh_from_db()
    return problem


def dossier(order):
    return dossier_of(Order.objects.get(pk=order.pk))


def pay_bill(bill, amount=None, day=None):
    entry = bill.entries.get(kind=Entry.Kind.BILL)
    amount = entry.open_amount if amount is None else Decimal(amount)
    return book_payment(bill.customer, amount=amount, day=day or bill.issue_date, named=[entry], by=None)


def printed(letter):
    return " ".join(page_texts(bytes(document_of(letter).content)))


def eur(*amounts):
    return Decimal(amounts[0]) if len(amounts) == 1 else tuple(map(Decimal, amounts))
