"""A customer in the summer after her first bill, with figures that can be worked out in the head."""

import re
from dataclasses import dataclass
from datetime import date
from urllib.parse import urlsplit
from uuid import uuid4

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from billing.models import Bill
from billing.presentation.contexts import unpack
from contracts.models import Contract
from core.models import User, Utility
from core.values import replace
from portal.services.invitations import invite_by_letter
from tariffs.sheetfile import read_sheet
from tests.support.accounts import mails_to
from tests.support.billing import plain_sheet
from tests.support.papers import annual_bill, login_for
from tests.support.people import client_of
from tests.support.tariffs import tariff_with

SUMMER = date(2026, 7, 10)

_FEES = b"""
format: 1
name: Einfach
valid_from: 2020-01-01
components:
  - {key: change, label: Umstellung, kind: fee, purpose: capacity_change, unit: EUR, vat: standard, price: 50.00}
  - {key: extra, label: Zwischenrechnung, kind: fee, purpose: extra_bill, unit: EUR, vat: standard, price: 20.00}
  - {key: test, label: Befund, kind: fee, purpose: meter_test, unit: EUR, vat: standard, price: 200.00}
"""


def sheet_with_fees(valid_from=date(2020, 1, 1), **prices):
    sheet = plain_sheet(valid_from, **prices)
    return replace(sheet, components=(*sheet.components, *read_sheet(_FEES).components))


def set_today(monkeypatch, day):
    real = timezone.localdate
    monkeypatch.setattr(timezone, "localdate", lambda value=None, *args: real(value, *args) if value else day)


def url(route, *records):
    return reverse(f"customer:{route}", args=[getattr(one, "pk", one) for one in records])


def link_to(address):
    return urlsplit(re.search(r"http\S+", mails_to(address)[-1].body)[0]).path


def code_for(customer, today=SUMMER):
    (code,) = invite_by_letter([customer], today=today, by=None)
    return unpack(code.letter.content["context"])["code"]


def text_of(response):
    assert response.status_code == 200
    return " ".join(response.text.replace("&nbsp;", " ").split())


@dataclass
class Scene:
    bill: Bill
    contract: Contract
    login: User
    client: Client

    def read(self, route, *records):
        return text_of(self.client.get(url(route, *records), follow=True))

    def send(self, route, record=None, **form):
        return text_of(self.client.post(url(route, record or self.contract), form, follow=True))


@pytest.fixture
def scene(utility, monkeypatch, settings):
    """2025 had 10,000 kWh at 10 ct and 10 € a month. Instalments are 100 € in January 2026, and then 111 €."""
    settings.CACHES = {"default": settings.CACHES["default"] | {"KEY_PREFIX": str(uuid4())}}
    Utility.objects.update(creditor_id="DE98ZZZ09999999999")
    bill = annual_bill(tariff_with(sheet_with_fees()))
    set_today(monkeypatch, SUMMER)
    login = login_for(bill.customer)
    return Scene(bill, Contract.objects.get(pk=bill.contract_id), login, client_of(login))
