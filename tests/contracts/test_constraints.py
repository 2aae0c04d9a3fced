from datetime import date

import pytest
from django.db import DatabaseError, IntegrityError

from contracts.metering.meters import Read
from contracts.models import Contract, Customer, Reading
from contracts.queries.metering import record_of, with_readings
from core.messages import Refusal
from core.search import matching
from tariffs.sheetfile import example
from tests.support.contracts import meter_of, new_contract, new_customer, read
from tests.support.tariffs import tariff_with


@pytest.fixture
def contract(utility):
    return new_contract(tariff_with(example("waal")), date(2023, 1, 1), end_date=date(2025, 6, 30))


def test_postgresql_refuses_overlapping_contracts(transactional_db, contract):
    parties = {"customer": contract.customer, "supply_point": contract.supply_point}
    Contract.objects.create(number="next", start_date=date(2025, 7, 1), **parties)

    with pytest.raises(IntegrityError, match="one_contract_at_a_time"):
        Contract.objects.create(number="x", start_date=date(2025, 6, 30), end_date=date(2025, 6, 30), **parties)


def test_an_overlap_is_refused_in_words(contract):
    with pytest.raises(Refusal, match=r"another contract|anderen Vertrag"):
        new_contract(contract.terms.get().tariff, date(2025, 6, 30), supply_point=contract.supply_point)


def test_postgresql_refuses_to_change_a_reading(transactional_db, contract):
    read(contract, date(2023, 12, 31), 100)

    with pytest.raises(DatabaseError, match="pgtrigger"):
        Reading.objects.update(value=99)


def test_numbers_go_on_after_the_highest(utility):
    numbers = [new_customer().number, new_customer(number="20417").number, new_customer(number="007").number]

    assert [*numbers, new_customer().number] == ["10001", "20417", "007", "20418"]


@pytest.mark.parametrize("typed", ["Müßig", "muessig", "MUSSIG linden", "10001"])
def test_a_customer_is_found_however_the_umlaut_is_typed(utility, typed):
    customer = new_customer("Jörg Müßig")
    new_customer("Anna Fleißig", street="Am Bach 2")

    assert list(Customer.objects.filter(matching(typed, "search_text"))) == [customer]


def test_only_the_readings_around_a_day_are_loaded(contract):
    days = [date(2023, 6, 1), date(2023, 12, 31), date(2024, 6, 1), date(2024, 12, 20), date(2025, 1, 9)]
    for value, day in enumerate([*days, date(2025, 2, 1)]):
        read(contract, day, value)
    meter = record_of(meter_of(contract))

    def loaded(day):
        return with_readings([meter], {meter.id: [day]})[meter.id].readings

    assert loaded(date(2024, 6, 1)) == (Read(days[2], 2),)
    assert loaded(date(2024, 12, 31)) == (Read(days[1], 1), Read(days[3], 3), Read(days[4], 4))
    assert loaded(date(2023, 1, 5)) == (Read(days[0], 0),)


def test_another_supply_point_may_have_a_contract_on_the_same_days(contract):
    other = new_contract(contract.terms.get().tariff, contract.start_date)

    assert other.supply_point != contract.supply_point


def test_a_mistyped_leitweg_id_is_refused(utility):
    assert new_customer(leitweg_id="991-33333TEST-33").pk
    with pytest.raises(Refusal, match="Leitweg-ID"):
        new_customer(leitweg_id="991-33333TEST-34")
