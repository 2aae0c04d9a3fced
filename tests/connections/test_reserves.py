from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.conf import settings

from billing.models import Bill
from billing.queries.account import balance_of
from billing.queries.verification import faults
from billing.services.corrections import cancel_bill
from connections import tasks
from connections.calculation.costs import is_reserve
from connections.calculation.reserve import extension_lines
from connections.models import Order
from connections.services.finishing import cancel_order, hold_in_reserve
from connections.services.invoices import bill_finally
from connections.services.orders import start_follow_up
from connections.services.reserves import bill_extension, watch_reserves
from core.messages import Refusal
from core.values import replace
from core.vat import STATUTORY_VAT
from tests.support.connections import (
    BUILT,
    accepted,
    built,
    commissioned,
    dossier,
    eur,
    job,
    lasting,
    measured,
    pay_bill,
    printed,
    quoted,
    tariff_of,
)
from tests.support.pricing import sheet_of
from tests.support.tariffs import approved


def reserved(*, paid=None, **options):
    order = built(tariff_of("waal"), job(kind="reserve", **options))
    pay_bill(bill_finally(order, today=BUILT, by=None), paid)
    return hold_in_reserve(order, today=BUILT, by=None)


def new_prices(order, year, *, heat_valid_to=None, **prices):
    sheet = lasting("waal", date(year, 1, 1))
    changed = [
        one.with_single_price(Decimal(prices[one.key])) if one.key in prices else one for one in sheet.components
    ]
    approved(order.tariff, replace(sheet, components=tuple(changed), heat_valid_to=heat_valid_to))


def conversion_of(order, today):
    return start_follow_up(order, kind=Order.Kind.CONVERSION, message="", today=today, by=None)


def standing(order):
    now = dossier(order)
    return now.order.state, now.reserve.last_day


def reminders(order):
    return [link.letter for link in order.letters.exclude(occasion="").order_by("pk")]


def test_a_reserve_connection_through_ten_years(utility):
    order = reserved()
    assert Bill.objects.get().gross == eur("5000.00")
    assert standing(order) == ("reserved", date(2030, 5, 5))
    with pytest.raises(Refusal, match="can be billed from"):
        bill_extension(order, today=date(2029, 5, 6), by=None)

    # Twelve months of the flat base price, with 19 % VAT.
    years = {
        2030: (33, "471.24"),
        2031: (34, "485.52"),
        2032: ("35.50", "506.94"),
        2033: (36, "514.08"),
        2034: (40, "571.20"),
    }
    for year, (monthly, gross) in years.items():
        new_prices(order, year, base=monthly)
        for days in (91, 90, 89, 30, 29):
            watch_reserves(today=date(year, 5, 5) - timedelta(days))
        bill = bill_extension(order, today=date(year, 4, 10), by=None)
        assert (bill.gross, bill.start_date, bill.end_date) == (eur(gross), date(year, 5, 6), date(year + 1, 5, 5))
        assert standing(order) == ("reserved", date(year, 5, 5))
        with pytest.raises(Refusal, match="which is unpaid"):
            bill_extension(order, today=date(year, 4, 11), by=None)
        pay_bill(bill)
        watch_reserves(today=date(year, 5, 6))
        assert standing(order) == ("reserved", date(year + 1, 5, 5))

    with pytest.raises(Refusal, match="5 times at most"):
        bill_extension(order, today=date(2035, 4, 10), by=None)
    watch_reserves(today=date(2035, 5, 5))
    assert standing(order) == ("reserved", date(2035, 5, 5))
    watch_reserves(today=date(2035, 5, 6))
    assert standing(order) == ("lapsed", date(2035, 5, 5))
    with pytest.raises(Refusal, match="expired on"):
        conversion_of(order, date(2035, 5, 6))
    assert [letter.date for letter in reminders(order)[:2]] == [date(2030, 2, 4), date(2030, 4, 5)]
    assert len(reminders(order)) == 5 * 2 + 1
    assert "Eine weitere Verlängerung ist nicht möglich" in printed(reminders(order)[-1])
    assert (balance_of(order.customer), list(faults())) == (0, [])


def test_a_sheet_says_by_which_answer_a_reserve_is_ordered_and_what_its_extension_costs():
    sheet = sheet_of(
        "per: month, price: 30",
        "charged_on: kw, per: year, price: 12.60",
        "charged_on: kwh, unit: ct/kWh, price: 10",
        options=["key: later, kind: yes_no"],
        head="valid_from: 2025-01-01\n"
        "reserve_terms: {option: later, choice: yes, years: 2, max_extensions: 1, extension_prices: [c1, c2]}",
    )
    how = {"terms": sheet.reserve_terms, "day": date(2027, 5, 6), "vat": STATUTORY_VAT}

    assert [is_reserve(sheet, options) for options in ({}, {"later": "no"}, {"later": "yes"})] == [False, False, True]
    # 12 × 30 and 15 × 12.60.
    assert [line.net for line in extension_lines([sheet], job(15), **how)] == [360, 189]
    with pytest.raises(Refusal, match="no price for an extension"):
        extension_lines([replace(sheet, components=sheet.components[2:], reserve_terms=None)], job(15), **how)


def test_an_extension_waits_for_the_years_price_and_holds_only_while_it_is_paid(utility):
    order = reserved()
    new_prices(order, 2029, heat_valid_to=date(2029, 12, 31))
    with pytest.raises(Refusal, match="not known yet"):
        bill_extension(order, today=date(2030, 4, 10), by=None)
    new_prices(order, 2030, base=33)
    late = date(2030, 6, 3)
    bill = bill_extension(order, today=late, by=None)
    pay_bill(bill, "471.23")
    watch_reserves(today=late)
    assert standing(order) == ("lapsed", date(2030, 5, 5))

    pay_bill(bill)
    watch_reserves(today=late)
    assert standing(order) == ("reserved", date(2031, 5, 5))
    cancel_bill(bill, reason="Irrtum", today=late, by=None)
    assert dossier(order).reserve.last_day == date(2030, 5, 5)


def test_a_conversion_costs_todays_price_less_what_was_paid_for_the_reserve(utility):
    reserve, day = reserved(difficulty_cost=500), date(2030, 9, 2)
    reserve_bill = Bill.objects.get()
    pay_bill(bill_extension(reserve, today=date(2030, 4, 10), by=None))
    sheet = lasting("waal", date(2030, 7, 1))
    dearer = [one.with_single_price(Decimal(20000)) if one.key == "connection" else one for one in sheet.components]
    approved(reserve.tariff, replace(sheet, components=tuple(dearer)))
    order = conversion_of(reserve, day)
    with pytest.raises(Refusal, match="already been asked for"):
        conversion_of(reserve, day)
    with pytest.raises(Refusal, match="not another reserve"):
        quoted(order, job(kind="reserve"), day)

    order = measured(accepted(order, job(), day), today=day)
    final = bill_finally(order, today=day, by=None)
    commissioned(order, day)

    # Neither the reserve's difficulties nor its extension were part of a full connection's price.
    assert [line.net for line in final.statement.lines] == list(eur("20000.00", "-4201.68"))
    assert final.gross == eur("18800.00")
    assert (dossier(reserve).order.state, order.state, order.customer) == ("converted", "in_service", reserve.customer)
    with pytest.raises(Refusal, match="takes this bill into account"):
        cancel_bill(reserve_bill, reason="Irrtum", today=day, by=None)


def test_a_reserve_that_is_not_paid_in_full_is_not_credited(utility):
    order = conversion_of(reserved(paid=4000), BUILT)

    with pytest.raises(Refusal, match="must be billed and paid"):
        quoted(order, job(), BUILT)


def test_cancelling_a_conversion_puts_the_reserve_back(utility):
    reserve = reserved()
    order = accepted(conversion_of(reserve, BUILT), job(), BUILT)
    assert dossier(order).payable == eur("16450.00")

    cancel_order(order, reason="Doch später", today=BUILT, by=None)

    assert standing(reserve) == ("reserved", date(2030, 5, 5))
    assert conversion_of(reserve, BUILT).state == "enquired"


def test_a_reserve_is_never_commissioned(utility):
    with pytest.raises(Refusal, match="of another kind"):
        commissioned(built(tariff_of("waal"), job(kind="reserve")))


def test_beat_runs_the_daily_tasks():
    scheduled = {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()}

    assert {tasks.watch_reserves.name, tasks.forget_old_enquiries.name} <= scheduled
