from decimal import Decimal
from fractions import Fraction

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from core.messages import Refusal
from tariffs.indices import IndexPeriod, MissingValues
from tariffs.models import ChainingFactor, IndexSeries, IndexValue
from tariffs.queries.indices import load_series, revisions_of
from tariffs.services.index_values import record_values, withdraw_value
from tariffs.services.indices import delete_chaining_factor, save_chaining_factor, save_series
from tests.support.indices import new_series, record

pytestmark = pytest.mark.django_db


def value(key, period):
    return load_series([key])[key].mean_over([IndexPeriod.parse(period)]).values[0]


def chain(series, factor, **fields):
    return save_chaining_factor(ChainingFactor(series=series, factor=Decimal(factor), **fields), by=None)


def test_a_revision_is_a_new_record_and_is_reported_for_the_one_that_was_used():
    gas = new_series("gas", base_year=2021)
    january, february = record(gas, {"2025-01": "110.0", "2025-02": "111.0"}, provisional=True)
    revised, _ = record(gas, {"2025-01": "110.4", "2025-02": "111.0"})

    assert (value("gas", "2025-01").value, value("gas", "2025-01").record_ids) == (Decimal("110.4"), {revised.pk})
    assert not value("gas", "2025-02").provisional
    [revision] = revisions_of([january.pk, february.pk, revised.pk]).values()
    assert (revision.used.exact, revision.current.exact) == (Decimal("110.0"), Decimal("110.4"))


def test_a_value_that_is_already_there_makes_no_record():
    assert record(new_series("gas", {"2025-01": "110.0"}), {"2025-01": "110"}) == []


@pytest.mark.parametrize("change", [lambda rows: rows.update(value=1), lambda rows: rows.delete()])
def test_postgresql_refuses_to_change_a_value(change):
    new_series("gas", {"2025-01": "110.0"})

    with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
        change(IndexValue.objects.all())


def test_a_withdrawn_value_is_missing_and_counts_as_revised():
    [wrong] = record(new_series("gas"), {"2025-01": "110.0"})
    withdraw_value(wrong, reason="Falscher Monat", by=None)

    with pytest.raises(MissingValues):
        value("gas", "2025-01")
    assert revisions_of([wrong.pk])[wrong.pk].current.exact is None
    with pytest.raises(Refusal, match="in the meantime"):
        withdraw_value(wrong, reason="Noch einmal", by=None)


def test_a_mean_of_three_towns_is_exact_and_loads_in_four_queries(django_assert_num_queries):
    towns = [new_series(f"oil-{price}", {"2025-01": price}, unit="€/hl") for price in ("80", "81", "83")]
    new_series("Oil", kind="mean", inputs=towns)

    with django_assert_num_queries(4):
        loaded = load_series(["oil", "unknown"])

    assert list(loaded) == ["oil"]
    mean = loaded["oil"].mean_over([IndexPeriod.parse("2025-01")]).values[0]
    assert (mean.value, len(mean.record_ids)) == (Fraction(244, 3), 3)


def test_a_rebased_series_needs_its_chaining_factor():
    gas = new_series("gas", {"2025": "110"}, base_year=2021)
    with pytest.raises(Refusal, match="chaining factor"):
        load_series()["gas"].on_base(2015)

    chain(gas, "1.25", base_year=2015)

    assert 80 * load_series()["gas"].on_base(2015).mean_over([IndexPeriod(2025)]).value / 100 == 110


def test_a_successor_continues_a_series_on_the_old_base():
    old = new_series("gas", {"2023-12": "125"}, base_year=2015)
    chain(old, "1.25", successor=new_series("gas-2021", {"2023-12": "100.2", "2024-01": "110"}, base_year=2021))

    assert [value("gas", period).value for period in ("2023-12", "2024-01")] == [125, Fraction("137.5")]


def test_a_mean_across_base_years_is_refused_unless_and_while_a_factor_links_them():
    old, new = new_series("old", {"2025": "120"}, base_year=2015), new_series("new", {"2025": "104"}, base_year=2021)
    with pytest.raises(Refusal, match="chaining factor"):
        new_series("mean", kind="mean", inputs=[old, new])
    link = chain(new, "1.25", base_year=2015)
    new_series("mean", kind="mean", inputs=[old, new])

    with pytest.raises(Refusal, match="chaining factor"):
        delete_chaining_factor(link, by=None)
    assert value("mean", "2025").value == 125


def test_a_circle_of_successors_is_refused():
    first, second = new_series("first"), new_series("second")
    chain(first, "1", successor=second)

    with pytest.raises(Refusal, match="from itself"):
        chain(second, "1", successor=first)


def test_a_series_with_values_keeps_its_base_year():
    gas = new_series("gas", {"2025-01": "110"}, base_year=2015)
    gas.base_year = 2021

    with pytest.raises(Refusal, match="successor"):
        save_series(gas, by=None)


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"2025-01": "110"}, "shorter"), ({"2025-Q2": "0"}, "above zero"), ({"2025-Q2": "1e20"}, "too large")],
)
def test_one_bad_value_saves_none(values, cause):
    with pytest.raises(Refusal, match=cause):
        record(new_series("wages", frequency=3, base_year=2020), {"2025-Q1": "110", **values})
    assert not IndexValue.objects.exists()


def test_keys_differ_by_more_than_letter_case():
    new_series("gas")

    with pytest.raises(Refusal):
        new_series("GAS")
    assert IndexSeries.objects.count() == 1


def test_management_records_no_values(manager):
    with pytest.raises(PermissionDenied):
        record_values(new_series("gas"), values={"2025": Decimal(1)}, by=manager)
