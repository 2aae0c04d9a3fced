import io
import re
from datetime import date
from decimal import Decimal

import pytest
from django.template.loader import render_to_string
from django.utils.html import strip_tags
from pypdf import PdfReader

from billing.models import Bill
from billing.queries.papers import bill_context, bill_pdf, paper_of, paper_of_draft
from billing.services.consumption import draft_contract
from billing.services.corrections import cancel_bill
from contracts.models import Meter
from contracts.services.contracts import set_terms
from contracts.services.meters import exchange_meter
from core.models import VatRate
from core.periods import Period
from tariffs.sheetfile import example
from tests.support.billing import TODAY, YEAR, issued_bill, metered_contract, plain_sheet
from tests.support.contracts import meter_of, new_contract, new_customer, read
from tests.support.papers import (
    annual_bill,
    bill_of_lines,
    connection_bill,
    corrected_bill,
    flat_line,
    pdf_of,
    settling_monthly_bill,
    text_of,
)
from tests.support.pdfs import page_texts, placed_lines, placed_words
from tests.support.tariffs import tariff_with


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def body_text(paper):
    html = render_to_string("billing/bill_body.html", bill_context(paper))
    return " ".join(strip_tags(html.replace("<", " <")).split())


def missing(text, *expected):
    return [phrase for phrase in expected if phrase not in text]


def test_an_annual_bill_says_all_that_the_law_asks_for_on_two_pages(tariff):
    pdf = pdf_of(annual_bill(tariff, paid=11))

    first, second = page_texts(pdf)
    assert not missing(
        first,
        "Nahwärme Beispieltal eG · Am Heizwerk 1 · 01234 Beispieltal",
        "Steuernummer 123/456/78901",
        "Jahresrechnung Nr. 2026-00001",
        "Rechnungsdatum 20.01.2026",
        "01.01.2025 bis 31.12.2025",
        "Anschlussleistung 15 kW",
        "Zu zahlen bis 09.02.2026 232,80 €",
        "DE02 1203 0000 0000 2020 51",
        "10.000 kWh × 10,00 ct/kWh = 1.000,00 €",
    )
    assert not missing(
        second,
        "mit 19 % Umsatzsteuer 1.120,00 € 212,80 € 1.332,80 €",
        "11 × 100,00 € mit 19 % USt. −924,33 € −175,67 € −1.100,00 €",
        "Zu zahlen 195,67 € 37,13 € 232,80 €",
        "Abschläge über 100,00 € waren noch offen",
        "93,28 € 17,72 € 111,00 € Fällig am 15.02.2026, 15.03.2026",
        "§ 27 AVBFernwärmeV",
        "§ 286 Abs. 3 BGB",
    )
    places = {" ".join(text.split()): (x, y) for text, x, y in placed_lines(pdf)}
    for line in ("Erika Muster", "Lindenweg 4", "01234 Beispieltal"):
        ((x, y),) = [(x, y) for text, x, y in placed_lines(pdf) if text == line and y < 200]
        assert x == pytest.approx(25, abs=0.1)
        assert 62.7 < y < 90
    assert places["232,80 €"][1] < places["Ihr Verbrauch"][1] < places["Ihre Kosten im Einzelnen"][1]
    assert re.search(rb'pdfaid:part(="|>)3', PdfReader(io.BytesIO(pdf)).xmp_metadata.stream.get_data())


def test_each_vat_rate_has_its_own_sums_and_its_own_instalments(utility):
    year = Period(date(2024, 1, 1), date(2024, 12, 31))
    bill = annual_bill(tariff_with(example("muster")), kwh=20_000, paid=12, period=year, today=date(2025, 1, 20))

    pages = page_texts(pdf_of(bill))

    # 9,000 kWh in the first quarter: 180.88 + 831.60 + 90.90. The rest: 546.62 + 1,016.40 + 111.10.
    assert not missing(
        " ".join(pages[:2]),
        "20.000 kWh × 450 ‰ ÷ 1.000 ‰ = 9.000 kWh",
        "mit 7 % Umsatzsteuer 1.103,38 € 77,24 € 1.180,62 €",
        "mit 19 % Umsatzsteuer 1.674,12 € 318,08 € 1.992,20 €",
        "Rechnungsbetrag 2.777,50 € 395,32 € 3.172,82 €",
        "3 × 100,00 € mit 7 % USt. −280,38 € −19,62 € −300,00 €",
        "9 × 100,00 € mit 19 % USt. −756,27 € −143,73 € −900,00 €",
    )


def test_a_line_with_120_lines_of_text_is_printed_whole_and_the_total_once(utility):
    lines = [f"Zeile {number:03} der Beschreibung" for number in range(120)]

    pages = page_texts(pdf_of(bill_of_lines(flat_line("\n".join(lines), "100.00"))))

    text = " ".join(pages)
    assert len(pages) > 2
    assert [text.count(line) for line in lines] == [1] * 120
    assert text.count("Summe netto 100,00 €") == text.count("Zu zahlen 100,00 € 19,00 € 119,00 €") == 1


def test_a_bill_reads_the_same_after_the_vat_table_and_both_parties_have_changed(tariff, utility):
    bill = issued_bill(metered_contract(tariff))
    before, body_before = page_texts(bill_pdf(bill)), body_text(paper_of(bill))

    VatRate.objects.create(vat_class="heat", start_date=date(2025, 1, 1), percent=Decimal(25))
    bill.customer.name, bill.customer.street = "Erika Neu", "Neue Straße 1"
    bill.customer.save()
    utility.name, utility.iban = "Umbenannt GmbH", "DE89370400440532013000"
    utility.save()

    bill = Bill.objects.get()
    assert (page_texts(pdf_of(bill)), body_text(paper_of(bill))) == (before, body_before)
    assert not missing(" ".join(before), "Lindenweg 4", "19 % Umsatzsteuer", "Nahwärme Beispieltal eG")


def test_markup_in_names_and_texts_stays_text(utility):
    hostile = ["<b>Weiß</b> & Söhne", "<style>p{display:none}</style>", "{{ 7|add:1 }} %(amount)s 5 %", "<img src=x>"]
    name, place, label, note = hostile
    bill = bill_of_lines(flat_line(label, "10.00"), customer=new_customer(name), place=place, note=note)

    html = render_to_string("billing/bill_body.html", bill_context(paper_of(bill)))

    assert not missing(text_of(bill), *hostile)
    assert missing(html, name, place, note) == [name, place, note]
    assert not missing(html, "&lt;b&gt;Weiß", "&lt;style&gt;", "&lt;img src=x&gt;")


def test_a_bill_of_many_lines_repeats_its_column_heads_and_keeps_a_long_address_in_the_window(utility):
    customer = new_customer("Wohnungseigentümergemeinschaft " * 3, care_of="c/o Hausverwaltung Müller & Söhne GmbH")
    lines = [flat_line(f"Posten {number:02}", "1000.00") for number in range(30)]

    pdf = pdf_of(bill_of_lines(*lines, customer=customer))

    with_lines = [text for text in page_texts(pdf) if "Posten" in text]
    assert len(with_lines) > 1
    assert all("Position Steuersatz Netto" in text for text in with_lines)
    assert not missing(" ".join(with_lines), *(line.label for line in lines), "35.700,00 €")
    assert 62.7 < min(y for text, _, y in placed_lines(pdf) if text == "01234 Beispieltal") < 90


def test_figures_end_on_their_columns_whatever_the_label(utility):
    labels = ["I", "Tarif AVAVA\tTo", "W" * 26, "W" * 27, "Wärme " * 40, "Łódź 水水", "Zwei\nZeilen"]
    lines = [flat_line(label, f"{10**place}.00") for place, label in enumerate(labels)]

    words = placed_words(pdf_of(bill_of_lines(*lines)))

    table = words[[word for word, _ in words].index("Position") :]
    rates = [place for place, (word, _) in enumerate(table) if word == "%"][:7]
    assert [table[place + 1][0].replace(".", "") for place in rates] == [f"{10**place},00" for place in range(7)]
    # The text ends 20 mm before the edge of 210 mm, and a column is 28 mm wide.
    assert [table[place][1] for place in rates] == pytest.approx([162] * 7, abs=0.2)
    assert [table[place + 2][1] for place in rates] == pytest.approx([190] * 7, abs=0.2)


def test_a_credit_asks_for_no_payment(tariff):
    text = body_text(paper_of(annual_bill(tariff, kwh=7_000, paid=12)))

    assert not missing(text, "Ihr Guthaben 224,20 €", "Wir verrechnen das Guthaben")
    assert len(missing(text, "IBAN", "§ 286", "Zu zahlen")) == 3


def test_a_final_bill_marks_and_explains_a_carried_reading_and_a_rollover(tariff):
    contract = new_contract(tariff, YEAR.start, end_date=date(2025, 9, 30), customer=new_customer(kind="business"))
    new = Meter(number="8800123", unit="MWh", digits=3, start_value=Decimal("998.500"))
    exchange_meter(meter_of(contract), day=date(2025, 3, 31), last_value=Decimal(5000), new=new, today=TODAY, by=None)
    read(contract, date(2025, 9, 20), "1.250", turns=1)

    text = text_of(issued_bill(contract))

    # 2.750 MWh in about 184 ‰ of a year; ten more days of September are 10 ‰, or 0.149 MWh.
    assert not missing(
        text,
        "Schlussrechnung Nr.",
        "998,500 MWh 1,399 MWh 2.899 kWh 31.03.2025 bis 30.09.2025 bei Einbau errechnet",
        "bei null begonnen: 1,399 + 1.000,000 − 998,500 = 2,899 MWh",
        "Wärme insgesamt 7.899 kWh",
        "Errechnet: Der Zähler wurde einige Tage vor oder nach dem Stichtag abgelesen",
    )
    assert "§ 286" not in text


def test_an_estimate_is_marked_and_explained(tariff):
    contract = new_contract(tariff, YEAR.start)
    read(contract, date(2025, 9, 30), 6_400)

    text = body_text(paper_of(issued_bill(contract, may_estimate=True)))

    assert not missing(text, "10.000 kWh geschätzt", "3.600 kWh zum Stand von 6.400", "§ 20 AVBFernwärmeV")


def test_a_change_of_capacity_is_shown_with_its_day(tariff):
    contract = metered_contract(tariff)
    set_terms(contract, valid_from=date(2025, 7, 1), tariff=tariff, capacity_kw=Decimal(12), options={}, by=None)

    text = body_text(paper_of(issued_bill(contract)))

    assert "Tarif Standard, Anschlussleistung 15 kW Tarif ab 01.07.2025 Standard, Anschlussleistung 12 kW" in text


def test_the_last_monthly_bill_shows_the_settlement_of_the_year(utility):
    text = body_text(paper_of(settling_monthly_bill()))

    assert not missing(text, "Jahresausgleich", "2.000 kWh × 147,81 €/MWh = 295,62 €", "Verbrauch 6.000 kWh")


def test_a_cancellation_cites_its_bill_and_mirrors_it(tariff):
    cancellation = cancel_bill(annual_bill(tariff), reason="Falscher Kunde", today=date(2026, 2, 2), by=None)

    text = text_of(cancellation)

    assert not missing(
        text,
        "Stornorechnung Nr. 2026-00002",
        "Rechnung 2026-00001 vom 20.01.2026",
        "Grund: Falscher Kunde",
        "−1.120,00 € −212,80 € −1.332,80 €",
        "Stornobetrag −195,67 € −37,13 € −232,80 €",
    )
    assert "überweisen" not in text


@pytest.mark.parametrize(
    ("kwh", "row", "rest"),
    [
        (9_000, "Arbeitspreis 1.000,00 € 900,00 € −100,00 €", "zahlen Sie nichts und erhalten 119,00 € zurück"),
        (12_000, "Umsatzsteuer 212,80 € 250,80 € 38,00 €", "sind nur noch 238,00 € zu zahlen"),
    ],
)
def test_a_corrected_bill_cites_the_old_one_and_explains_the_difference(tariff, kwh, row, rest):
    text = body_text(paper_of(corrected_bill(annual_bill(tariff), kwh=kwh)))

    assert not missing(text, "ersetzt die Rechnung 2026-00001 vom 20.01.2026", "Grund: Zahlendreher", row, rest)


def test_a_connection_bill_deducts_its_advance_and_says_how_long_to_keep_it(utility):
    assert not missing(
        text_of(connection_bill()),
        "Ort der Leistung Kirchgasse 7",
        "Leistungsdatum 12.01.2026",
        "5.613,45 € 1.066,55 € 6.680,00 €",
        "Anzahlungsrechnung 2025-00017",
        "Zu zahlen 4.613,45 € 876,55 € 5.490,00 €",
        "zwei Jahre aufbewahren",
    )


def test_fees_with_and_without_vat_are_summed_apart(utility):
    fees = flat_line("Wiederherstellung", "60.00"), flat_line("Unterbrechung", "40.00", percent=0)

    text = body_text(paper_of(bill_of_lines(*fees, kind=Bill.Kind.FEES)))

    assert not missing(text, "ohne Umsatzsteuer 40,00 € 0,00 € 40,00 €", "60,00 € 11,40 € 71,40 €", "nicht steuerbar")


def test_a_goodwill_credit_is_not_called_by_the_name_of_self_billing(utility):
    text = text_of(bill_of_lines(flat_line("Kulanz", "-50.00")))

    assert not missing(text, "Guthabenabrechnung Nr. 2026-00001", "Ihr Guthaben 59,50 €")
    assert "Gutschrift" not in text


def test_a_preview_shows_the_bill_without_a_number(tariff):
    (draft,) = draft_contract(metered_contract(tariff), YEAR, may_estimate=False, today=TODAY)

    text = body_text(paper_of_draft(draft, today=TODAY, due_date=date(2026, 2, 9)))

    assert "Zu zahlen bis 09.02.2026 1.332,80 €" in text
    assert len(missing(text, "Rechnungsnummer", "Verwendungszweck")) == 2
