from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from hypothesis import given
from hypothesis import strategies as st

from billing.queries.verification import faults
from core.i18n import say
from core.messages import Refusal
from core.periods import DAY, Period
from core.services.documents import Upload
from core.values import replace
from tariffs.models import Announcement
from tariffs.pricing.announcements import Approved, effects
from tariffs.pricing.segments import sheet_on
from tariffs.queries.sheets import load_catalogue
from tariffs.services.publication import record_announcement
from tariffs.services.sheets import draft_sheet
from tariffs.sheetfile import example
from tests.support.billing import issued_bill, metered_contract, plain_sheet
from tests.support.contracts import read
from tests.support.publication import announce, moersenheim_from
from tests.support.tariffs import approved, tariff_with

YEAR = Period(date(2016, 10, 1), date(2017, 9, 30))


@pytest.fixture
def rise(utility):
    """From 11.00 to 12.00 ct on 2016-10-01."""
    return approved(tariff_with(example("moersenheim")), moersenheim_from(2016, "12.00"))


def energy_lines(bill):
    return [(line.period.start, line.quantity, line.net) for line in bill.statement.lines if line.component == "energy"]


def test_a_tariffs_first_version_needs_no_announcement(utility):
    year = Period(date(2015, 10, 1), date(2016, 9, 30))

    bill = issued_bill(metered_contract(tariff_with(example("moersenheim")), period=year), year)

    assert bill.net == 15 * 20 + 1100


def test_bills_are_held_back_until_the_announcement_is_recorded(rise):
    contract = metered_contract(rise.tariff, period=YEAR)

    with pytest.raises(Refusal) as refusal:
        issued_bill(contract, YEAR)
    assert "Bekanntgabe" in say(refusal.value)

    announce(rise, "2016-09-30")
    assert energy_lines(issued_bill(contract, YEAR)) == [(YEAR.start, 10_000, Decimal("1200.00"))]


def test_after_a_late_announcement_the_old_prices_run_past_their_expiry_to_the_end_of_its_day(rise):
    announce(rise, "2016-10-31")

    bill = issued_bill(metered_contract(rise.tariff, period=YEAR), YEAR)

    # October is 80 ‰ of the year: 800 kWh × 11 ct, and 9,200 kWh × 12 ct.
    assert energy_lines(bill) == [(YEAR.start, 800, Decimal("88.00")), (date(2016, 11, 1), 9200, Decimal("1104.00"))]
    assert list(faults()) == []


def test_a_bill_from_the_days_before_a_late_announcement_still_verifies_after_a_correction(rise):
    announce(rise, "2016-10-31")
    october = Period(YEAR.start, date(2016, 10, 31))
    bill = issued_bill(metered_contract(rise.tariff, 800, october), october)
    announce(approved(rise.tariff, moersenheim_from(2016, "12.00")), "2016-09-15")

    assert energy_lines(bill) == [(YEAR.start, 800, Decimal("88.00"))]
    assert list(faults()) == []


def test_a_correction_that_is_announced_later_leaves_the_corrected_prices_until_then(rise):
    announce(rise, "2016-09-15")
    announce(approved(rise.tariff, moersenheim_from(2016, "13.00")), "2016-11-30")
    contract = metered_contract(rise.tariff, period=YEAR)
    read(contract, date(2016, 11, 30), 2500)

    assert [net for *_, net in energy_lines(issued_bill(contract, YEAR))] == [300, 975]


def test_a_sheet_that_does_not_require_it_applies_unannounced(utility):
    tariff = tariff_with(plain_sheet(), plain_sheet(date(2025, 1, 1), cents="12.00"))

    assert issued_bill(metered_contract(tariff)).net == 1200 + 120


def test_a_further_announcement_does_not_move_the_start(rise):
    announce(rise, "2016-09-15")
    announce(rise, "2016-12-01", "Aushang")

    sheets = load_catalogue([rise.tariff_id]).tariffs[str(rise.tariff_id)]

    assert sheet_on(sheets, YEAR.start).component("energy").price == 12


@pytest.mark.parametrize(
    ("day", "place", "proof", "cause"),
    [
        (date(2016, 9, 21), "Aushang", None, "still to come"),
        (date(2015, 9, 20), "Aushang", None, "Check the year"),
        (date(2016, 9, 15), " amtsblatt", None, "recorded already"),
        (date(2016, 9, 14), "Aushang", None, "bills rely on it"),
        (date(2016, 9, 16), " ", None, "Ort der Bekanntgabe"),
        (date(2016, 9, 16), "Aushang", Upload("seite.pdf", b"<html>"), "no PDF"),
    ],
)
def test_a_doubtful_announcement_is_refused(rise, day, place, proof, cause):
    announce(rise, "2016-09-15")

    with pytest.raises(Refusal, match=cause):
        record_announcement(rise, day=day, place=place, proof=proof, today=date(2016, 9, 20), by=None)
    assert Announcement.objects.count() == 1


def test_only_an_operator_announces_and_only_what_is_approved(rise, manager):
    with pytest.raises(PermissionDenied):
        record_announcement(rise, day=YEAR.start, place="Aushang", today=YEAR.end, by=manager)
    with pytest.raises(Refusal, match="Only an approved"):
        announce(draft_sheet(rise.tariff, sheet=moersenheim_from(2017, "13"), by=None), "2017-09-01")


def test_the_database_keeps_an_announcement_as_it_was_recorded(rise):
    announce(rise, "2016-10-31")

    with pytest.raises(DatabaseError), transaction.atomic():
        Announcement.objects.update(date=date(2016, 9, 1))
    with pytest.raises(DatabaseError), transaction.atomic():
        Announcement.objects.all().delete()


def test_a_version_cannot_drop_the_duty_for_itself():
    free = replace(moersenheim_from(2016, "12"), clauses=())

    assert effects([Approved(example("moersenheim")), Approved(free)])[1].is_held


def test_an_unannounced_version_still_charges_the_fees_that_it_leaves_alone():
    new = moersenheim_from(2016, "12")
    dearer = tuple(one.with_single_price(Decimal(9)) if one.key == "reminder" else one for one in new.components)

    held = effects([Approved(example("moersenheim")), Approved(replace(new, components=dearer))])[1].sheet

    assert {one.key for one in held.components if one.awaited_from} == {"reminder"}


def test_a_gap_between_two_versions_is_not_bridged():
    late = Approved(moersenheim_from(2017, "12"), date(2017, 11, 1))

    assert effects([Approved(example("moersenheim")), late])[0].sheet.valid_to == date(2016, 9, 30)


def test_a_price_that_was_awaited_stays_the_old_one_until_its_announcement():
    partial = moersenheim_from(2016, "11")
    waiting = tuple(replace(one, awaited_from=YEAR.start) if one.key == "energy" else one for one in partial.components)

    _, first, second = effects(
        [
            Approved(example("moersenheim")),
            Approved(replace(partial, components=waiting), date(2016, 9, 1)),
            Approved(moersenheim_from(2016, "12"), date(2016, 10, 20)),
        ]
    )

    assert first.sheet.component("energy").awaited_from == second.sheet.valid_from == date(2016, 10, 21)


@given(st.lists(st.tuples(st.integers(2016, 2018), st.none() | st.integers(-30, 500)), min_size=1, max_size=4))
def test_no_version_prices_heat_before_its_announcement_and_later_ones_never_shorten_it(later):
    versions = [Approved(example("moersenheim"))] + [
        Approved(moersenheim_from(year, "12"), None if delay is None else date(year, 10, 1) + timedelta(delay))
        for year, delay in later
    ]

    now, earlier = effects(versions), effects(versions[:-1])

    for version, effect in list(zip(versions, now, strict=True))[1:]:
        if version.announced:
            assert effect.sheet.valid_from == max(version.sheet.valid_from, version.announced + DAY)
        else:
            assert effect.sheet.heat_end < effect.sheet.valid_from
    for before, after in zip(earlier, now, strict=False):
        assert before.sheet.valid_from == after.sheet.valid_from
        assert before.sheet.heat_end <= after.sheet.heat_end
    starts = [effect.sheet.valid_from for effect in now if effect.applies]
    assert len(starts) == len(set(starts))
