from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from billing.models import Letter
from billing.queries.price_notices import Notices, progress_of
from billing.services.delivery import make_print_file, mark_posted
from billing.services.letters import document_of, send_next_letter
from billing.services.price_notices import start_notices, write_notices
from core.i18n import say
from core.messages import Refusal
from core.periods import Period
from core.values import replace
from tariffs.queries.timeline import stage_of
from tariffs.sheetfile import example
from tests.support.billing import issued_bill, metered_contract, plain_sheet
from tests.support.changes import approve, arrive, by_hand, gaeuwaerme_rise
from tests.support.clauses import index, sheet_with
from tests.support.contracts import agreed, new_contract
from tests.support.pdfs import page_texts
from tests.support.publication import announce, expecting, moersenheim_from
from tests.support.tariffs import approved, tariff_with

pytestmark = pytest.mark.usefixtures("utility")
START, TODAY = date(2026, 1, 1), date(2025, 12, 1)


@pytest.fixture
def rise(utility):
    """From 10 to 12 ct on 2026-01-01."""
    return approved(tariff_with(plain_sheet()), plain_sheet(START, cents="12.00"))


def sent(version):
    start_notices(version, by=None)
    write_notices(today=TODAY)
    return list(Letter.objects.filter(kind=Letter.Kind.PRICE_NOTICE).order_by("pk"))


def text_of(letter):
    return " ".join(page_texts(bytes(document_of(letter).content)))


def notices_of(version):
    notices = Notices(stage_of(version))
    return list(notices.of(notices.contract_ids))


def test_a_notice_shows_the_customers_own_cost_the_prices_and_the_fuel_share():
    year = Period(date(2023, 1, 1), date(2023, 12, 31))
    tariff = tariff_with(example("gaeuwaerme"))
    issued_bill(metered_contract(tariff, 9000, year), year)
    version = approve(gaeuwaerme_rise(tariff), {"energy-0": "155.00"}).version

    (letter,) = sent(version)

    # 9 MWh × 147.81 + 72 = 1,402.29, and 9 × 155 + 72 = 1,467.00; both with the 7 % of 1 January 2024.
    text = text_of(letter)
    assert "1.569,69 € statt 1.500,45 €" in text
    assert "69,24 € oder 4,6 % mehr" in text
    assert "147,81 155,00 158,16 165,85" in text
    assert "72,7 %" in text
    assert "weniger, als die Klausel erlaubt" in text
    assert f"/preise/blatt/{version.pk}/" in text


def test_notices_go_out_once_however_often_the_job_runs(rise):
    expecting(rise.tariff, 10_000)
    sent(rise)

    write_notices(today=TODAY)

    with pytest.raises(Refusal, match="sent already"):
        start_notices(rise, by=None)
    assert Letter.objects.count() == 1


def test_only_contracts_whose_prices_change_get_one(rise):
    plain = expecting(rise.tariff, 10_000)
    joining = expecting(rise.tariff, 10_000, start=date(2026, 3, 1))
    agreed(expecting(rise.tariff, 10_000), "fixed", "energy", "9.00", date(2025, 1, 1))
    expecting(rise.tariff, 10_000, end_date=date(2025, 12, 31))
    expecting(tariff_with(plain_sheet(), name="Anderer"), 10_000)

    assert [letter.contract for letter in sent(rise)] == [plain, joining]


def test_a_price_under_an_option_that_the_contract_has_not_chosen_is_left_out():
    sheet = example("neuhaus")
    dearer = tuple(one.with_single_price(Decimal(130)) if one.price == 128 else one for one in sheet.components)
    version = approved(tariff_with(sheet), replace(sheet, valid_from=START, components=dearer))
    expecting(version.tariff, 10_000, options={"mode": "base", "station": "customer"})
    by_quantity = expecting(version.tariff, 10_000, options={"mode": "quantity"})

    assert [letter.contract for letter in sent(version)] == [by_quantity]


def test_an_agreed_price_stands_in_the_sheets_place(rise):
    agreed(expecting(rise.tariff, 10_000), "indexed", "energy", "8.00", date(2025, 1, 1))

    (notice,) = notices_of(rise)

    assert [(move.old.net, move.new.net) for move in notice.moves] == [(8, Decimal("9.60"))]
    assert (notice.cost.net_before, notice.cost.net_after) == (920, 1080)


def test_a_contract_with_base_values_of_its_own_is_told_its_own_fuel_share():
    symbols = index("G", "fuel", "base_value: 100"), index("W", "market", "base_value: 100")
    tariff = tariff_with(sheet_with("P0 * (0,5 * G/G0 + 0,5 * W/W0)", *symbols, method="fixed_base"))
    contract = expecting(tariff, 10_000, start=date(2025, 6, 1))
    agreed(contract, "own_base", "energy", "100.00", date(2025, 6, 1), base_values={"G0": "80", "W0": "100"})
    arrive("G", "2025 120")
    arrive("W", "2025 120")

    (notice,) = notices_of(approve(by_hand(tariff, "2026-01-01")).version)

    # Fuel adds 0.5 × 40/80 = 25 points and the market 10, where the sheet has 10 and 10.
    assert notice.moves[0].new.net == 135
    assert "35,00 %" in say(notice.reasons[-1])
    assert "71,4 %" in say(notice.reasons[-1])


def test_without_a_known_use_the_notice_shows_the_prices_and_guesses_no_cost(rise):
    new_contract(rise.tariff, date(2025, 11, 1))

    text = text_of(*sent(rise))

    assert "nicht berechnen" in text
    assert "10,00 12,00 11,90 14,28" in text


def test_a_fall_is_worded_as_one():
    version = approved(tariff_with(plain_sheet()), plain_sheet(START, cents="9.00"))
    expecting(version.tariff, 10_000)

    assert say(notices_of(version)[0].cost.in_words) == "Das sind 119,00 € oder 8,9 % weniger im Jahr."


def test_a_sheet_that_must_be_announced_has_its_notices_only_then_and_with_its_real_start():
    version = approved(tariff_with(example("moersenheim")), moersenheim_from(2016, "12.00"))
    expecting(version.tariff, 10_000, start=date(2015, 10, 1))

    with pytest.raises(Refusal, match="announcement first"):
        start_notices(version, by=None)
    announce(version, "2016-10-31")

    assert [letter.title for letter in sent(version)] == ["Neue Preise ab 01.11.2016"]


def test_there_is_nothing_to_tell_of_a_first_an_unchanged_or_a_replaced_version(rise, manager):
    expecting(rise.tariff, 10_000)
    with pytest.raises(PermissionDenied):
        start_notices(rise, by=manager)
    start_notices(rise, by=None)
    unchanged = approved(rise.tariff, plain_sheet(START))

    write_notices(today=TODAY)

    assert not Letter.objects.exists()
    for version, cause in ((rise.tariff.versions.last(), "first price sheet"), (unchanged, "No heat price")):
        with pytest.raises(Refusal, match=cause):
            start_notices(version, by=None)


def test_a_letter_counts_as_delivered_once_it_is_posted(rise, operator):
    expecting(rise.tariff, 10_000)
    sent(rise)
    send_next_letter()
    before = progress_of(rise)

    mark_posted(make_print_file(by=operator), day=timezone.localdate(), today=timezone.localdate(), by=operator)

    assert (before.delivered, before.total, progress_of(rise).delivered) == (0, 1, 1)


def test_more_contracts_take_no_more_queries(rise):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            notices_of(rise)
        return len(captured)

    expecting(rise.tariff, 10_000)
    for_one = queries()
    for _ in range(3):
        expecting(rise.tariff, 10_000)

    assert queries() == for_one
