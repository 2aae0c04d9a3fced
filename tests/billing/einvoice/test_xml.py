"""`valid` checks both formats against the XSD and the Schematron. The figures are worked out by hand."""

from datetime import date
from decimal import Decimal

import pytest

from billing.calculation.statement import Advance, Purpose, Work
from billing.einvoice.formats import xrechnung_xml, zugferd_xml
from billing.presentation.paper import Kind
from core import countries
from core.messages import Refusal
from core.values import replace
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.heat import price_supply
from tariffs.pricing.lines import total
from tariffs.pricing.one_off import quote_connection
from tariffs.pricing.settlement import price_part_of_year
from tariffs.sheetfile import example
from tests.support.einvoices import (
    LEITWEG_ID,
    RECIPIENT,
    SENDER,
    XRECHNUNG_RULES,
    ZUGFERD_RULES,
    Invoice,
    cancellation_of,
    cited,
    findings,
    paper_with,
    valid,
)
from tests.support.pricing import day, days, price, quote, sheet_of, supply

ENERGY = "charged_on: kwh, unit: ct/kWh, price: 10.00"
PLAIN = sheet_of(ENERGY, "per: month, price: 10.00", head="valid_from: 2020-01-01")
WITH_VAT_IDS = {"sender": replace(SENDER, vat_id="DE136695976"), "recipient": replace(RECIPIENT, vat_id="ATU13585627")}


def paid(gross, percent=19, times=1):
    return [Advance.of_gross(Decimal(gross), percent=Decimal(percent), entry_id=1, day=date(2025, 1, 15))] * times


def annual(kwh=10_000, **fields):
    return paper_with(price(PLAIN, kwh=kwh), **fields)


def once(*components):
    return quote(sheet_of(*(f"kind: connection, {one}" for one in components))).cost


def test_an_annual_bill_deducts_twelve_instalments_each_with_its_own_vat():
    invoice = valid(annual(advances=paid("100.00", times=12)))

    assert invoice.lines == [("10000", "0.10", "1000.00"), ("12", "10.00", "120.00")]
    assert invoice.units == ["KWH", "MON"]
    assert invoice.totals == ("1120.00", "212.80", "1332.80", "1200.00", "132.80")
    assert "1.008,36 € netto + 191,64 € Umsatzsteuer zu 19 % = 1.200,00 €" in invoice.notes
    assert invoice.one("ExchangedDocument/TypeCode") == "380"
    assert invoice.rows("SpecifiedTradeSettlementPaymentMeans", "TypeCode", "IBANID") == [
        ("58", "DE02120300000000202051")
    ]
    assert invoice.one("PaymentReference") == "2026-00001"
    assert invoice.one("DueDateDateTime/DateTimeString") == "20260209"


def test_an_instalment_paid_at_another_rate_keeps_that_rate():
    invoice = valid(paper_with(price(sheet_of(ENERGY), kwh=10_000), advances=paid("107.00", percent=7)))

    assert invoice.totals == ("1000.00", "190.00", "1190.00", "107.00", "1083.00")
    assert "100,00 € netto + 7,00 € Umsatzsteuer zu 7 % = 107,00 €" in invoice.notes
    assert "Es verbleiben: 900,00 € netto + 183,00 € Umsatzsteuer = 1.083,00 €" in invoice.notes


def test_an_advance_bill_is_named():
    advances = [replace(one, reference="2025-00007") for one in paid("119.00")]

    assert "Anzahlungsrechnungen: 2025-00007" in valid(annual(advances=advances)).notes


def test_a_credit_is_a_negative_amount_due_and_asks_for_no_payment():
    invoice = valid(annual(advances=paid("120.00", times=12)))

    assert invoice.totals == ("1120.00", "212.80", "1332.80", "1440.00", "-107.20")
    assert invoice.all("IBANID") == invoice.all("DueDateDateTime") == []
    assert "Guthaben: 107,20 €" in invoice.one("SpecifiedTradePaymentTerms/Description")


def test_a_goodwill_credit_has_a_negative_quantity_and_no_negative_price():
    (line,) = once("price: 50.00").lines
    credit = total([replace(line, price=-line.price, amount=-line.amount, net=-line.net)])

    invoice = valid(paper_with(credit, kind=Kind.FREE_TEXT))

    assert invoice.lines == [("-1", "50.00", "-50.00")]
    assert invoice.totals == ("-50.00", "-9.50", "-59.50", "0.00", "-59.50")


def test_a_year_with_two_vat_rates_has_a_sum_for_each():
    invoice = valid(paper_with(price(PLAIN, "2024", kwh=10_000), "2024"))

    # January to March are 450 ‰ of the heat, and three months.
    assert invoice.vat == [("S", "7.00", "480.00", "33.60"), ("S", "19.00", "640.00", "121.60")]
    assert (
        invoice.all("SpecifiedLineTradeSettlement/BillingSpecifiedPeriod/EndDateTime/DateTimeString").count("20240331")
        == 2
    )


@pytest.mark.parametrize(
    ("component", "line", "unit"),
    [
        ("charged_on: kwh, unit: ct/kWh, price: 12.345", ("18500", "0.12345", "2283.83"), "KWH"),
        ("charged_on: kwh, unit: EUR/MWh, price: 92.437", ("18500", "0.092437", "1710.08"), "KWH"),
        ("charged_on: kw, per: month, price: 1.05", ("15", "12.60", "189.00"), "KWT"),
        ("per: year, price: 99.90", ("1", "99.90", "99.90"), "ANN"),
    ],
)
def test_a_price_keeps_all_its_places(component, line, unit):
    invoice = valid(paper_with(price(sheet_of(component), kwh=18_500)))

    assert (invoice.lines, invoice.units) == ([line], [unit])


def test_a_share_of_a_year_goes_into_the_price_and_the_description_has_the_working():
    days = "2024-01-01..2024-03-31"
    sheet = sheet_of("charged_on: kw, per: year, price: 48.50", head="valid_from: 2024-01-01")

    invoice = valid(paper_with(price(sheet, days), days))

    # 15 × 12.06 would be 180.90, and 15 × 12.059 would be 180.89.
    assert invoice.lines == [("15", "12.0587", "180.88")]
    assert "15 kW × 48,50 €/kW/Jahr × 91/366 Jahre = 180,88 €" in invoice.one("SpecifiedTradeProduct/Description")


def test_prices_agreed_gross_are_paid_exactly():
    cost = quote("moersenheim", "2016-01-01", outdoor_m=24, dn=32).cost

    invoice = valid(paper_with(cost, kind=Kind.CONNECTION))

    # 19 % of 5,613.45 would be 1,066.56.
    assert invoice.totals == ("5613.45", "1066.55", "6680.00", "0.00", "6680.00")
    assert invoice.lines == [("1", "4873.95", "4873.95"), ("4", "184.875", "739.50")]


@pytest.mark.parametrize(
    ("sheet", "options", "line"),
    [
        ("waal", {"outdoor_m": 14, "own_trench_m": 10, "dn": 25}, ("-10", "51.26", "-512.60")),
        ("neuhaus", {"total_cost": "12345.67"}, ("1", "1234.57", "1234.57")),
    ],
)
def test_a_connection_may_have_deductions_and_per_cent_lines(sheet, options, line):
    assert line in valid(paper_with(quote(sheet, **options).cost, kind=Kind.CONNECTION)).lines


def test_units_get_their_codes_and_an_unknown_one_counts_as_pieces():
    codes = {"MWh": "MWH", "m": "MTR", "m²": "MTK", "m³": "MTQ", "km": "KMT", "l": "LTR", "h": "HUR", "t": "TNE"}
    (line,) = once("price: 5.00").lines

    invoice = valid(paper_with(total([replace(line, quantity_unit=unit) for unit in [*codes, "Srm"]])))

    assert invoice.units == [*codes.values(), "C62"]
    assert invoice.all("SpecifiedTradeProduct/Description")[-1].startswith("1 Srm × 5,00 €/Srm")


def test_a_discount_is_a_line_of_its_own():
    discount = Agreement(kind=AgreementKind.DISCOUNT, start=day("2025-01-01"), component="c1", value=Decimal("2.5"))

    invoice = valid(paper_with(price_supply(supply("2025", kwh=10_000, agreements=(discount,)), {"": [PLAIN]})))

    assert ("-1", "25.00", "-25.00") in invoice.lines
    assert invoice.totals[0] == "1095.00"


def test_a_cancellation_mirrors_the_bill_and_cites_it():
    invoice = valid(cancellation_of(paper_with(price(sheet_of(ENERGY), kwh=76_125))))

    assert invoice.one("ExchangedDocument/TypeCode") == "384"
    assert invoice.lines == [("-76125", "0.10", "-7612.50")]
    assert invoice.totals == ("-7612.50", "-1446.38", "-9058.88", "0.00", "-9058.88")
    assert invoice.rows("InvoiceReferencedDocument", "IssuerAssignedID", "DateTimeString") == [
        ("2026-00001", "20260120")
    ]
    assert "Falscher Zählerstand" in invoice.notes


def test_the_cancellation_of_a_credit_takes_back_the_instalments_too():
    invoice = valid(cancellation_of(annual(advances=paid("120.00", times=12))))

    assert invoice.totals == ("-1120.00", "-212.80", "-1332.80", "-1440.00", "107.20")


def test_a_corrected_bill_cites_the_one_that_it_replaces():
    invoice = valid(annual(9_000, number="2026-00003", corrects=cited(annual())))

    assert invoice.one("ExchangedDocument/TypeCode") == "384"
    assert invoice.one("InvoiceReferencedDocument/IssuerAssignedID") == "2026-00001"
    assert invoice.totals[-1] == "1213.80"


@pytest.mark.parametrize("tax_number", ["123/456/78901", ""])
def test_a_fee_without_vat_is_not_taxable_and_names_no_vat_id(tax_number):
    parties = WITH_VAT_IDS | {"sender": replace(WITH_VAT_IDS["sender"], tax_number=tax_number)}

    invoice = valid(paper_with(once("vat: none, price: 2.50"), kind=Kind.FEES, **parties))

    assert invoice.vat == [("O", "0.00", "2.50", "0.00")]
    assert invoice.all("SpecifiedTaxRegistration/ID") == ([tax_number] if tax_number else [])


def test_fees_without_vat_beside_taxed_ones_say_that_they_are_not_taxable():
    fees = once("vat: none, price: 2.50", "vat: none, price: 40.00", "vat: standard, price: 50.00")

    invoice = valid(paper_with(fees, kind=Kind.FEES, **WITH_VAT_IDS))

    assert invoice.vat == [("E", "0.00", "42.50", "0.00"), ("S", "19.00", "50.00", "9.50")]
    assert invoice.one("ExemptionReason").startswith("Nicht steuerbar")
    assert invoice.all("SpecifiedTaxRegistration/ID") == ["DE136695976", "123/456/78901", "ATU13585627"]


def test_a_bill_without_lines_still_returns_the_instalments():
    invoice = valid(paper_with(total([]), advances=paid("100.00")))

    assert invoice.totals == ("0.00", "0.00", "0.00", "100.00", "-100.00")


def test_the_bill_that_settles_a_year_gives_each_line_its_own_days():
    tariffs, half = {"": [example("gaeuwaerme")]}, "2023-07-01..2023-12-31"
    first = supply("2023-01-01..2023-06-30", kwh=9_000)
    before = price_part_of_year(first, tariffs, billed=[], since=first.period.start, closes_year=False)
    year = supply("2023", kwh=10_000, readings={"2023-06-30": 9_000})
    last = price_part_of_year(year, tariffs, billed=before.lines, since=days(half).start, closes_year=True)

    invoice = valid(paper_with(last, half))

    # The first half year holds 583⅓ ‰ of the first tier: 5,833 of its 9,000 kWh. The other 3,167 move back into it.
    assert [quantity for quantity, _, _ in invoice.lines] == ["1000", "6", "3167", "-3167"]
    assert invoice.all("StartDateTime/DateTimeString") == ["20230701", "20230701", "20230101", "20230101"]


def test_a_seller_with_only_a_tax_number_is_identified_by_it():
    invoice = valid(annual(sender=replace(SENDER, phone=""), recipient=replace(RECIPIENT, leitweg_id="")))

    assert invoice.one("SellerTradeParty/ID") == invoice.one("SpecifiedTaxRegistration/ID") == "123/456/78901"
    assert invoice.all("BuyerReference") == []


@pytest.mark.parametrize(("country", "vat_id", "stated"), [("GR", "EL094259216", True), ("US", "EU372022452", False)])
def test_a_buyer_may_be_abroad(country, vat_id, stated):
    address = replace(RECIPIENT.address, country=country, postcode="AB 12", care_of="c/o Hausverwaltung")

    invoice = valid(annual(recipient=replace(RECIPIENT, address=address, vat_id=vat_id)))

    assert invoice.rows("BuyerTradeParty", "CountryID", "LineTwo") == [(country, "c/o Hausverwaltung")]
    assert invoice.all("BuyerTradeParty/SpecifiedTaxRegistration/ID") == ([vat_id] if stated else [])


def test_every_country_that_a_customer_may_have_is_in_the_code_list():
    xml = zugferd_xml(annual(), say=str).decode()
    element = "<ram:CountryID>{}</ram:CountryID>".format

    every = xml.replace(element("DE"), "".join(map(element, [*countries.NAMES, "QQ"])), 1)

    assert len([one for one in findings(every.encode(), ZUGFERD_RULES) if "is not allowed" in one]) == 1


def test_text_stays_text():
    markup = "</ram:Name><b>&amp; ]]> %(name)s urn:cen.eu:en16931:2017 🔥"
    address = replace(RECIPIENT.address, name=f"{markup}\x00\x1b\ufffe", care_of=" \t", street="Weg\x0b1")
    (line,) = once("price: 5.00").lines
    note = "#SKONTO#TAGE=7#\r\n\r\nzweite\tZeile"

    invoice = valid(
        paper_with(total([replace(line, label="\x07")]), note=note, recipient=replace(RECIPIENT, address=address))
    )

    assert invoice.rows("BuyerTradeParty", "Name", "LineOne", "LineTwo") == [(markup + "\ufffd" * 3, "Weg\n1", None)]
    assert invoice.one("SpecifiedTradeProduct/Name") == "\ufffd"
    assert "#SKONTO#TAGE=7#\nzweite Zeile" in invoice.notes


def test_an_xrechnung_is_addressed_to_the_leitweg_id():
    invoice = Invoice(xrechnung_xml(annual(), pdf=b"%PDF", say=str))

    assert invoice.one("GuidelineSpecifiedDocumentContextParameter/ID").endswith(":xrechnung_3.0")
    assert invoice.one("BuyerReference") == invoice.one("BuyerTradeParty/URIUniversalCommunication/URIID") == LEITWEG_ID


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"sender": replace(SENDER, phone="")}, "needs the utility's phone number"),
        ({"sender": replace(SENDER, phone="keins")}, "needs the utility's phone number"),
        ({"recipient": replace(RECIPIENT, leitweg_id="")}, "needs a Leitweg-ID"),
        ({"recipient": replace(RECIPIENT, leitweg_id="04011000-1234512345-07")}, "wrong check digits"),
        ({"recipient": None}, "have been erased"),
    ],
)
def test_an_xrechnung_that_would_be_rejected_is_refused(fields, cause):
    with pytest.raises(Refusal, match=cause):
        xrechnung_xml(annual(**fields), pdf=b"%PDF", say=str)


def test_the_rules_catch_a_wrong_cent_a_missing_reference_and_an_unknown_element():
    zugferd, xrechnung = zugferd_xml(annual(), say=str), xrechnung_xml(annual(), pdf=b"%PDF", say=str)
    due, reference = b"DuePayableAmount>1332.8", f"<ram:BuyerReference>{LEITWEG_ID}</ram:BuyerReference>".encode()

    assert "BR-CO-16" in str(findings(zugferd.replace(due + b"0", due + b"1"), ZUGFERD_RULES))
    assert "BR-CO-16" in str(findings(xrechnung.replace(due + b"0", due + b"1"), XRECHNUNG_RULES))
    assert "BR-DE-15" in str(findings(xrechnung.replace(reference, b""), XRECHNUNG_RULES))
    assert "not expected" in str(findings(zugferd.replace(b"CityName", b"Town"), []))


def test_a_granted_subsidy_lowers_what_is_due_but_not_the_vat():
    options = {"outdoor_m": "24", "dn": "25"}
    cost = quote_connection(
        [example("moersenheim")], day=date(2016, 1, 1), capacity_kw=Decimal(15), options=options
    ).cost
    paper = paper_with(cost, kind=Kind.CONNECTION)
    work = Work(purpose=Purpose.FINAL, subsidy=Decimal("1800.00"))

    invoice = valid(replace(paper, statement=replace(paper.statement, work=work)))

    assert invoice.totals == ("5613.45", "1066.55", "6680.00", "1800.00", "4880.00")
