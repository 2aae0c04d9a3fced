import io

import pytest
from django.utils import translation
from PIL import Image
from pypdf import PdfReader

from core.colours import brand_css
from core.parties import Address, Sender
from core.pdf import Twin, current_sender, render_pdf
from core.services.documents import Upload
from core.services.settings import save_utility
from core.values import from_document, replace, to_document
from tests.support.pdfs import page_texts, placed_lines

SENDER = Sender(
    name="Nahwärme Beispieltal eG",
    street="Am Heizwerk 1",
    postcode="01234",
    town="Beispieltal",
    email="buero@beispieltal.example",
    phone="01234 5678-0",
    iban="DE02 1203 0000 0000 2020 51",
    bic="BYLADEM1001",
    bank="Beispielbank",
    tax_number="123/456/78901",
    register="Amtsgericht Beispielstadt, GnR 123",
    representatives="Vorstand: Anna Amsel, Bernd Buchfink",
)
ERIKA = Address(name="Erika Mustermann", street="Lindenweg 12", postcode="09876", town="Musterdorf")
LETTER = """{% extends "pdf/letter.html" %}{% load vorlauf %}
{% block info %}<p>Kundennummer&#9;10001</p>{% endblock %}
{% block content %}
<div class="amount-box"><p>Bitte zahlen Sie</p><p class="amount">{{ 1234.5|floatformat:"2g" }} €</p></div>
{% if picture %}<img src="{{ picture }}">{% endif %}
<table><thead><tr><th>Leistung</th><th class="number w-30">Betrag</th></tr></thead>
{% for row in rows %}<tr class="explained"><td>Zeile {{ row }}</td><td class="number">1,00 €</td></tr>
<tr><td class="derivation" colspan="2">1 kWh × 1,00 €/kWh</td></tr>{% endfor %}</table>
{% endblock %}"""


@pytest.fixture
def letter(settings, tmp_path):
    (tmp_path / "sample.html").write_text(LETTER, encoding="utf-8")
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path, *settings.TEMPLATES[0]["DIRS"]]}]

    def render(*, sender=SENDER, twin=None, **context):
        context = {"title": "Rechnung 2026-17", "recipient": ERIKA, **context}
        return render_pdf("sample.html", context, sender=sender, twin=twin)

    return render


def place_of(pdf, start):
    return next((x, y) for text, x, y in placed_lines(pdf) if text.startswith(start))


def png(size):
    Image.new("RGBA", size, (200, 30, 30, 128)).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def test_the_address_stands_in_the_window_of_din_5008_form_b(letter):
    pdf = letter()

    for line in ERIKA.lines:
        x, y = place_of(pdf, line)
        assert x == pytest.approx(25, abs=0.1)
        assert 62.7 < y < 90
    assert 57 < place_of(pdf, "Nahwärme Beispieltal eG · Am Heizwerk 1")[1] < 62.7
    x, y = place_of(pdf, "Kundennummer")
    assert (x, y) == (pytest.approx(125, abs=0.1), pytest.approx(53, abs=1))
    assert 98 < place_of(pdf, "Rechnung 2026-17")[1] < 105


@pytest.mark.parametrize("words", [2, 4, 6])
def test_a_long_address_stays_in_the_window(letter, words):
    name = " ".join(["Wohnungseigentümer"] * words)
    recipient = Address(name=name, care_of=f"c/o {name}", street="Ring 1", postcode="1010", town="Wien", country="AT")

    pdf = letter(recipient=recipient, sender=replace(SENDER, name=name))

    assert place_of(pdf, "ÖSTERREICH")[1] < 90


@pytest.mark.parametrize("words", [2, 3, 6])
def test_a_long_footer_stays_on_the_printable_page(letter, words):
    text = " ".join(["Wohnungseigentümer"] * words)

    pdf = letter(sender=replace(SENDER, name=text, register=text, representatives=text, vat_id="DE123456789"))

    assert max(y for _, _, y in placed_lines(pdf)) < 292
    assert "USt-IdNr. DE123456789" in page_texts(pdf)[0]


def test_every_page_has_the_footer_its_number_and_the_head_of_the_table(letter):
    pages = page_texts(letter(rows=range(25)))

    assert len(pages) == 2
    for number, text in enumerate(pages, start=1):
        for part in (f"Seite {number} von 2", "Leistung", "GnR 123", "123/456/78901", SENDER.iban, "Rechnung 2026-17"):
            assert part in text


def test_a_letter_is_german_whatever_the_language_of_the_request(letter):
    with translation.override("en"):
        assert "1.234,50 €" in page_texts(letter())[0]


def test_markup_in_a_name_stays_text(letter):
    name = "<img src=x>"

    (text,) = page_texts(letter(title=name, recipient=replace(ERIKA, name=name), sender=replace(SENDER, name=name)))

    assert text.count(name) == 5


def test_no_file_is_loaded_from_the_disk(letter, tmp_path):
    (tmp_path / "secret.png").write_bytes(png((20, 20)))

    pdf = letter(picture=(tmp_path / "secret.png").as_uri())

    assert len(PdfReader(io.BytesIO(pdf)).pages[0].images) == 0


def test_a_stored_sender_keeps_the_logo_it_had(letter, utility):
    save_utility(utility, logo=Upload("old.png", png((300, 100))), by=None)
    snapshot = to_document(current_sender())
    save_utility(utility, logo=Upload("new.png", png((50, 50))), by=None)

    pdf = letter(sender=from_document(Sender, snapshot))

    (picture,) = PdfReader(io.BytesIO(pdf)).pages[0].images
    assert picture.image.size == (300, 100)
    # Half of (200, 30, 30) on white.
    assert picture.image.getcolors() == [(30_000, (227, 142, 142))]
    assert not picture.indirect_reference.get_object()["/Interpolate"].value


def test_a_pdf_with_a_twin_declares_pdf_a_3b_and_embeds_only_the_bundled_font(letter):
    reader = PdfReader(io.BytesIO(letter(twin=Twin(name="twin.xml", xml=b"<a/>", xmp=b""), title="\uffff")))

    assert reader.attachments == {"twin.xml": [b"<a/>"]}
    assert reader.xmp_metadata.dc_creator == [SENDER.name]
    metadata = reader.root_object["/Metadata"].get_data()
    assert b'part="3"' in metadata
    assert b'conformance="B"' in metadata
    fonts = [font.get_object()["/BaseFont"] for font in reader.pages[0]["/Resources"]["/Font"].values()]
    assert len(fonts) == 2
    assert all("Vorlauf" in font for font in fonts)


def test_a_document_without_a_window_starts_below_the_letterhead():
    pdf = render_pdf("pdf/document.html", {"title": "Preisblatt"}, sender=SENDER)

    assert 45 < place_of(pdf, "Preisblatt")[1] < 52


def test_a_dark_colour_is_kept_for_text_and_a_light_one_is_darkened():
    assert "--brand-ink: #0f5c6e" in brand_css("#0f5c6e")
    # #696969 is the lightest grey with a contrast near 5.5 on white.
    grey = int(brand_css("#ffffff").partition("--brand-ink: #")[2][:2], 16)
    assert 0x60 <= grey <= 0x69
