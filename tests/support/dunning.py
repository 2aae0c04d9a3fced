import re
from datetime import date
from decimal import Decimal

from playwright.sync_api import expect

from billing.models import Letter
from billing.services.delivery import make_print_file, mark_posted
from billing.services.payments import book_opening_balance
from core.services.documents import store_document
from core.values import replace
from payments.models import DunningLevel
from payments.queries.demands import proposals
from payments.services.reminders import propose_reminders, release_reminders
from tariffs.sheetfile import read_sheet
from tests.support.billing import plain_sheet
from tests.support.contracts import new_contract
from tests.support.fixtures import add_dunning_levels
from tests.support.tariffs import tariff_with

DUE = date(2025, 3, 3)

_FEES = b"""
format: 1
name: Gebuehren
valid_from: 2020-01-01
options:
  - {key: effort, label: Aufwand, kind: number, unit: EUR}
components:
  - {key: reminder, label: Mahnung, kind: fee, purpose: reminder, unit: EUR, vat: none, price: 10.00}
  - {key: back, label: Ruecklastschrift, kind: fee, purpose: returned_debit, unit: EUR, vat: none, price: 3.00}
  - {key: visit, label: Einzug, kind: fee, purpose: collection, unit: EUR, vat: none, price: 12.00}
  - {key: vain, label: Vergeblich, kind: fee, purpose: failed_visit, unit: EUR, vat: none, price: 45.00}
  - {key: cut, label: Unterbrechung, kind: fee, purpose: interruption, unit: EUR, vat: none, price: 60.00}
  - {key: restore, label: Wiederherstellung, kind: fee, purpose: restoration, unit: EUR, vat: standard, price: 50.00}
  - {key: prepay, label: Vorkasse, kind: fee, purpose: prepayment_system, unit: EUR, vat: standard, price: 100.00}
  - {key: night, label: Nachts, kind: fee, purpose: restoration_after_hours, charged_on: effort, unit: "%",
     vat: standard, price: 100}
"""


def fee_sheet(**changes):
    """The plain sheet, with a reminder fee of 10 € and fees for the work on site."""
    plain, fees = plain_sheet(), read_sheet(_FEES)
    return replace(plain, **{"components": plain.components + fees.components, "options": fees.options} | changes)


def default_levels():
    """A test that really commits has emptied the migration's rows."""
    add_dunning_levels()


def only_level(**fields):
    DunningLevel.objects.all().delete()
    defaults = {"position": 1, "name": "Mahnung", "days": 7, "text": "Bitte zahlen Sie."}
    return DunningLevel.objects.create(**defaults | {"charges_fee": True, "charges_interest": True} | fields)


def owing(amount=1000, due=DUE, *, tariff=None, **fields):
    """A debt from earlier books, which no letter has to precede."""
    contract = new_contract(tariff or tariff_with(fee_sheet()), date(2023, 1, 1), **fields)
    return book_opening_balance(contract.customer, amount=Decimal(amount), day=due, contract=contract, by=None)


def post_letters(day):
    """Posts all that wait. A few bytes stand in for each PDF, which would take a second."""
    document = store_document(name="brief.pdf", content=b"%PDF")
    Letter.objects.filter(stage=Letter.Stage.QUEUED, document=None).update(document=document)
    Letter.objects.filter(stage=Letter.Stage.QUEUED).update(stage=Letter.Stage.TO_PRINT)
    mark_posted(make_print_file(by=None), day=day, today=day, by=None)


def proposed(today):
    propose_reminders(today=today, by=None)
    return list(proposals().order_by("pk"))


def remind(today, *, post=True):
    (reminder,) = release_reminders(proposed(today), today=today, by=None).sent
    if post:
        post_letters(today)
    return reminder


def check_accounts(page):
    """As an operator, has reminders proposed now, as beat does each morning."""
    page.goto("/admin/payments/reminder/")
    page.locator("#content").get_by_role("link", name="Mahnvorschläge").click()
    page.get_by_role("button", name="Konten jetzt prüfen").click()
    expect(page.get_by_text("Die Konten wurden geprüft.")).to_be_visible()


def release_reminder(page, *, customer):
    """As an operator, goes from the home page to the customer's proposal and releases it. The page then shows it."""
    page.goto("/admin/")
    page.get_by_role("link", name=re.compile(r"Mahnung(en)? warte.* auf Freigabe")).click()
    page.get_by_role("link", name=customer).click()
    page.get_by_role("button", name="Mahnung freigeben").click()
    expect(page.get_by_text("1 Mahnung wurde freigegeben.")).to_be_visible()
