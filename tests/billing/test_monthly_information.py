from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from billing.models import Letter, MonthlyNotice
from billing.presentation.contexts import unpack
from billing.services import monthly
from billing.services.letters import document_of
from billing.services.monthly import send_monthly_information
from billing.tasks import information
from contracts.models import Contract, Meter, Reading
from tests.support.billing import plain_sheet
from tests.support.contracts import meter_of, new_contract, new_meter, read
from tests.support.network_years import weather
from tests.support.pdfs import page_texts
from tests.support.people import client_of, work_of
from tests.support.tariffs import tariff_with

JANUARY_31, FEBRUARY_28, TODAY = date(2026, 1, 31), date(2026, 2, 28), date(2026, 3, 5)


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def remote_contract(tariff, readings, start=date(2026, 2, 1), **fields):
    contract = new_contract(tariff, start, **fields)
    Meter.objects.filter(supply_point=contract.supply_point).update(is_remote=True)
    for day, value in readings.items():
        read(contract, day, value)
    return contract


def sent():
    return [unpack(letter.content["context"]) for letter in Letter.objects.order_by("pk")]


def test_the_letter_gives_the_month_the_one_before_last_years_and_the_cost(tariff):
    weather(tariff.network, 2025, [500, 500])
    weather(tariff.network, 2026, [500, 400])
    last_year = {date(2025, 1, 31): 1700, date(2025, 2, 28): 3200, date(2025, 12, 31): 10_000}
    remote_contract(tariff, last_year | {JANUARY_31: 11_800, FEBRUARY_28: 13_060}, date(2025, 1, 1))

    send_monthly_information(today=TODAY)

    (text,) = page_texts(bytes(document_of(Letter.objects.get()).content))
    assert "Verbrauchsinformation 02/2026" in text
    assert "01.02.2026 bis 28.02.2026 1.260 kWh" in text
    assert "01.01.2026 bis 31.01.2026 1.800 kWh" in text
    assert "1.500 kWh × 400 ÷ 500 Gradtage = 1.200 kWh" in text
    assert "5,0 % mehr" in text
    # (126 € + 10 €) × 1.19
    assert "etwa 161,84 €" in text


def test_each_contract_with_a_remote_meter_gets_one_letter_however_often_beat_asks(tariff, monkeypatch):
    monkeypatch.setattr(monthly, "BATCH_SIZE", 2)
    monkeypatch.setattr(timezone, "localdate", lambda: TODAY)
    for kwh in (100, 200, 300):
        remote_contract(tariff, {FEBRUARY_28: kwh})
    read(new_contract(tariff, date(2026, 2, 1)), FEBRUARY_28, 400)

    information.send_monthly_information()
    information.send_monthly_information()

    assert [context["kwh"] for context in sent()] == [100, 200, 300]


def test_a_meter_that_fell_silent_is_a_task_and_its_letter_follows_the_reading(tariff, operator, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda *moment: TODAY)
    contract, office = remote_contract(tariff, {date(2026, 2, 26): 900}), client_of(operator)

    send_monthly_information(today=TODAY)

    assert sent() == []
    (task,) = (one for one in work_of(office) if "Verbrauchsinfo" in one.text)
    assert "hat für den 28.02.2026 keinen Stand gemeldet" in office.get(task.url).text
    read(contract, FEBRUARY_28, 1000)
    send_monthly_information(today=date(2026, 4, 1))
    assert [context["kwh"] for context in sent()] == [1000]


@pytest.mark.parametrize("fields", [{"source": Reading.Source.ESTIMATE}, {"state": Reading.State.DOUBTFUL}])
def test_an_estimated_or_doubtful_reading_is_not_passed_on(tariff, fields):
    read(remote_contract(tariff, {}), FEBRUARY_28, 900, **fields)

    send_monthly_information(today=TODAY)

    assert (sent(), MonthlyNotice.objects.get().problem is None) == ([], False)


def test_after_a_move_each_tenant_learns_only_of_their_own_days(tariff):
    readings = {JANUARY_31: 1700, date(2026, 2, 10): 2200, FEBRUARY_28: 3000}
    earlier = remote_contract(tariff, readings, date(2026, 1, 1), end_date=date(2026, 2, 10))
    new_contract(tariff, date(2026, 2, 11), supply_point=earlier.supply_point)

    send_monthly_information(today=TODAY)

    assert [[bar["kwh"] for bar in context["topics"][0]["bars"]] for context in sent()] == [[1700, 500], [800]]


def test_beside_a_meter_that_is_read_by_hand_the_letter_names_no_cost(tariff):
    contract = remote_contract(tariff, {FEBRUARY_28: 700})
    remote = meter_of(contract)
    new_meter(contract.supply_point, contract.start_date)

    send_monthly_information(today=TODAY)

    (context,) = sent()
    assert (context["kwh"], context["meters"]) == (Decimal(700), [remote.number])
    assert str(context["sentences"][0]) == "Meters that cannot be read remotely are left out."


def test_a_contract_that_turns_out_to_have_ended_earlier_no_longer_waits(tariff):
    remote_contract(tariff, {}, date(2026, 1, 1))
    send_monthly_information(today=TODAY)
    Contract.objects.update(end_date=JANUARY_31)

    send_monthly_information(today=TODAY)

    assert not MonthlyNotice.objects.exists()


def test_more_contracts_take_no_more_queries(tariff):
    def queries(contracts):
        for _ in range(contracts):
            remote_contract(tariff, {FEBRUARY_28: 100})
        with CaptureQueriesContext(connection) as captured:
            send_monthly_information(today=TODAY)
        return len(captured)

    assert queries(1) == queries(3)
    assert len(sent()) == 4
