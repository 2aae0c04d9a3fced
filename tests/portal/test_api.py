import re
from datetime import date

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.test import Client
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from contracts.models import Reading
from core.admin.base import admin_url
from core.models import ApiToken, OutgoingMail
from core.services.tokens import create_token
from tariffs.services.sheets import draft_sheet
from tests.support.billing import issued_bill, metered_contract, plain_sheet
from tests.support.contracts import meter_of, new_contract
from tests.support.pdfs import page_texts
from tests.support.people import client_of
from tests.support.tariffs import tariff_with

Scope = ApiToken.Scope
GUARDED = {
    Scope.WRITE_READINGS: "/api/v1/readings",
    Scope.READ_CONTRACTS: "/api/v1/contracts",
    Scope.READ_BILLS: "/api/v1/bills",
    Scope.READ_DOCUMENTS: "/api/v1/documents",
}


def caller(*scopes):
    return Client(headers={"Authorization": f"Bearer {create_token(name='Probe', scopes=scopes, by=None)[1]}"})


def call(client, url):
    return client.post(url, {"readings": []}, "application/json") if url.endswith("readings") else client.get(url)


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


@pytest.mark.parametrize("scope", GUARDED)
def test_a_token_opens_its_own_scope_only_and_a_session_none(operator, scope):
    client = caller(scope)

    assert {url: call(client, url).status_code for url in GUARDED.values()} == {
        url: 200 if own == scope else 403 for own, url in GUARDED.items()
    }
    assert call(client_of(operator), GUARDED[scope]).status_code == 401


def test_an_administrator_makes_a_token_that_management_hears_of_and_can_revoke(administrator, manager, operator):
    typed = {"name": "Funkzähler", "scopes": ["bills:read"]}
    assert client_of(operator).post(reverse("admin:core_apitoken_add"), typed).status_code == 403
    page = client_of(administrator).post(reverse("admin:core_apitoken_add"), typed).text
    client = Client(headers={"Authorization": "Bearer " + re.search(r'id="secret">(.*?)<', page)[1]})
    assert client.get("/api/v1/bills").status_code == 200
    assert OutgoingMail.objects.get().to == manager.email

    client_of(manager).post(admin_url(ApiToken.objects.get(), "revoke"))

    assert client.get("/api/v1/bills").status_code == 401


def test_readings_are_converted_judged_one_by_one_and_stored_once(tariff):
    number, client = meter_of(new_contract(tariff, date(2025, 1, 1))).number, caller(Scope.WRITE_READINGS)
    readings = [
        {"meter": f"00{number}", "date": "2025-02-28", "value": "9.540", "unit": "GJ"},
        {"meter": "4711", "date": "2025-02-28", "value": "1", "unit": "kWh"},
        {"meter": number, "date": "2025-03-31", "value": "2000", "unit": "kWh"},
    ]

    first, again = (client.post("/api/v1/readings", {"readings": readings}, "application/json").json() for _ in "12")

    assert [one["result"] for one in first["readings"]] == ["accepted", "refused", "doubtful"]
    assert first["readings"][1]["message"] == "There is no meter 4711."
    assert again["counts"] == {"accepted": 0, "doubtful": 0, "known": 2, "refused": 1}
    assert list(Reading.objects.order_by("date").values_list("value", flat=True)) == [2_650, 2_000]


@pytest.mark.parametrize("value", [12.5, "1.234,5", "-1"])
def test_a_value_that_is_no_plain_decimal_is_refused_with_its_place(utility, value):
    body = {"readings": [{"meter": "1", "date": "2025-02-28", "value": value, "unit": "kWh"}]}

    answer = caller(Scope.WRITE_READINGS).post("/api/v1/readings", body, "application/json")

    assert (answer.status_code, answer.json()["detail"].partition(":")[0]) == (422, "readings[1].value")


def test_lists_come_in_pages(tariff):
    contracts, client = [new_contract(tariff, date(2025, 1, 1), kw="12.5") for _ in range(3)], caller(*Scope)

    first = client.get("/api/v1/contracts", {"limit": 2}).json()
    second = client.get("/api/v1/contracts", {"limit": 2, "after": first["next"]}).json()

    assert [one["number"] for one in first["items"] + second["items"]] == [one.number for one in contracts]
    assert (second["next"], second["items"][0]["terms"][0]["capacity_kw"]) == (None, "12.5")
    assert len(client.get("/api/v1/contracts", {"customer": contracts[1].customer.number}).json()["items"]) == 1


def test_a_bill_leads_to_its_pdf(tariff):
    issued_bill(metered_contract(tariff))
    client = caller(*Scope)

    (bill,) = client.get("/api/v1/bills").json()["items"]

    assert (bill["gross"], bill["lines"][0]["arithmetic"]) == ("1332.80", "10,000 kWh × 10.00 ct/kWh = 1,000.00 €")
    assert client.get("/api/v1/documents").json()["items"][0]["date"] == "2026-01-20"
    assert "1.332,80" in page_texts(client.get(f"/api/v1/documents/{bill['document']}/pdf").content)[0]


def test_approved_prices_need_no_token_and_drafts_stay_hidden(tariff, client):
    draft_sheet(tariff, sheet=plain_sheet(date(2026, 1, 1), cents="99.00"), by=None)

    (version,) = client.get("/api/v1/prices").json()["items"][0]["versions"]

    assert (version["start_date"], version["sheet"]["components"][0]["price"]) == ("2020-01-01", "10.00")


@pytest.fixture
def described(tariff):
    """Called in this process, inside the test's transaction, which a request must therefore leave open."""
    issued_bill(metered_contract(tariff))
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_api_keeps_to_its_description(described):
    headers = {"Authorization": f"Bearer {create_token(name='Probe', scopes=list(Scope), by=None)[1]}"}
    described.config.generation.update(with_security_parameters=False)
    operations = [found.ok() for found in described.get_all_operations()]
    assert len(operations) == 6

    @given(case=st.one_of(one.as_strategy(mode) for one in operations for mode in schemathesis.GenerationMode))
    @settings(max_examples=120, suppress_health_check=list(HealthCheck))
    def check(case):
        case.call_and_validate(headers=headers)

    check()
