"""Whatever the example sheets price is a valid e-invoice, with the bill's own amounts."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.calculation.statement import Advance
from billing.einvoice.items import product_of
from core.money import cents
from core.periods import DAY, Period
from core.values import replace
from core.vat import VatClass
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.heat import price_supply
from tariffs.pricing.lines import Line, total
from tariffs.pricing.settlement import billing_year_of, price_part_of_year
from tariffs.pricing.shares import share_value
from tariffs.pricing.sheet import Per, Unit
from tariffs.sheetfile import example
from tests.support.einvoices import cancellation_of, paper_with, valid
from tests.support.pricing import quote, sheet_of, successor, supply

OPTIONS = {
    "gaeuwaerme": [{}],
    "moersenheim": [{}],
    "muster": [{}],
    "waal": [{}],
    "neuhaus": [
        {"mode": "demand", "peak_kw": "12.5", "station": "utility"},
        {"mode": "base", "station": "customer"},
        {"mode": "quantity"},
    ],
}
FEES = quote(
    sheet_of(
        "kind: connection, vat: none, price: 2.50",
        "kind: connection, vat: standard, price: 47.11",
        "kind: connection, vat: standard, price: 220.00, includes_vat_percent: 19",
    )
).cost.lines

advances = st.builds(
    Advance.of_gross,
    st.decimals(1, 900, places=2),
    percent=st.sampled_from([Decimal(7), Decimal(19)]),
    entry_id=st.just(1),
    day=st.just(date(2025, 1, 15)),
)


@pytest.mark.parametrize("name", OPTIONS)
@settings(max_examples=12)
@given(data=st.data())
def test_any_bill_of_an_example_sheet_is_valid_and_agrees_to_the_cent(name, data):
    sheet = replace(example(name), valid_from=date(2022, 1, 1), valid_to=None, heat_valid_to=None)
    sheets = [sheet, successor(sheet, "2024-02-17", factor="1.173")]
    year = billing_year_of(sheets, date(2024, 6, 1))
    start = year.start + timedelta(data.draw(st.integers(0, 120)))
    since = start + timedelta(data.draw(st.integers(1, 240)))
    before, after = data.draw(st.integers(0, 20_000)), data.draw(st.decimals(0, 20_000, places=1))
    percents = data.draw(st.lists(st.decimals("0.5", 30, places=1), max_size=1))
    terms = {
        "kw": data.draw(st.decimals(5, 27, places=1)),
        "options": data.draw(st.sampled_from(OPTIONS[name])),
        "agreements": tuple(
            Agreement(kind=AgreementKind.DISCOUNT, start=start, component="", value=p) for p in percents
        ),
    }
    whole = supply(Period(start, year.end), kwh=before + after, readings={str(since - DAY): before}, **terms)
    if data.draw(st.booleans(), label="one bill for the year"):
        since, priced = start, price_supply(whole, {"": sheets})
    else:
        first = supply(Period(start, since - DAY), kwh=before, **terms)
        billed = price_part_of_year(first, {"": sheets}, billed=[], since=start, closes_year=False).lines
        priced = price_part_of_year(whole, {"": sheets}, billed=billed, since=since, closes_year=True)
    lines = [*priced.lines, *data.draw(st.lists(st.sampled_from(FEES), max_size=3))]
    paper = paper_with(total(lines), f"{since}..{year.end}", advances=data.draw(st.lists(advances, max_size=3)))
    if data.draw(st.booleans(), label="cancelled"):
        paper = cancellation_of(paper)

    invoice = valid(paper)

    assert [Decimal(net) for _, _, net in invoice.lines] == [line.net for line in paper.statement.lines]
    assert [Decimal(vat) for *_, vat in invoice.vat] == [part.vat for part in paper.statement.vat_sums]


@settings(max_examples=300)
@given(
    quantity=st.decimals(-(10**7), 10**7, places=3),
    quantity_unit=st.sampled_from(["", "kWh", "Srm"]),
    price=st.decimals(-5_000, 5_000, places=8),
    unit=st.sampled_from(Unit),
    share=st.sampled_from(["", "12", "91/366", "18/28 + 7", "(18/28 + 7)/12"]),
    is_gross=st.booleans(),
)
def test_quantity_times_a_price_that_is_not_negative_is_always_the_net_amount(**fields):
    exact = Fraction(fields["quantity"]) * Fraction(fields["price"]) * share_value(fields["share"])
    amount, per = cents(exact / fields["unit"].divisor), Per.MONTH if fields["share"] else None
    vat = {"vat_class": VatClass.HEAT, "vat_percent": Decimal(19)}
    (line,) = total([Line(component="c", label="Preis", amount=amount, net=amount, per=per, **vat, **fields)]).lines

    product = product_of(line)

    assert product.price >= 0
    assert cents(Fraction(product.quantity) * Fraction(product.price)) == line.net
