import pytest

from core.models import Utility
from core.notation import format_number
from core.values import replace
from tariffs.models import SheetPdf
from tariffs.services.publication import sheet_pdf
from tariffs.services.sheets import draft_sheet
from tariffs.sheetfile import example, example_names
from tests.support.billing import plain_sheet
from tests.support.changes import approve
from tests.support.pdfs import page_texts
from tests.support.publication import purchased_wood
from tests.support.tariffs import new_tariff, tariff_with

pytestmark = pytest.mark.usefixtures("utility")


def text_of(version):
    return " ".join(page_texts(sheet_pdf(version).content))


@pytest.mark.parametrize("name", example_names())
def test_an_examples_pdf_has_every_price_option_and_index(name):
    sheet = example(name)

    text = text_of(tariff_with(sheet).versions.get())

    prices = [format_number(row.price) for one in sheet.components for row in one.rows if row.price]
    names = [one.label for one in (*sheet.components, *sheet.options)]
    symbols = [symbol.name for clause in sheet.clauses for symbol in clause.symbols]
    assert [one for one in (*prices, *names, *symbols) if one not in text] == []
    assert "ENTWURF" not in text


def test_the_pdf_of_a_change_shows_its_working_but_no_purchase():
    text = text_of(approve(purchased_wood(), {"energy-0": "155.00"}).version)

    # With 7 % VAT: 147.81 and 155.00 are 158.16 and 165.85.
    assert "147,81 155,00 158,16 165,85" in text
    assert "72,7 %" in text
    assert "30 36 8,00" in text
    assert "2023-05: 110" in text
    assert "Statistisches Bundesamt" in text
    assert "33,25" not in text


def test_a_draft_is_marked_on_every_page_and_never_stored():
    draft = draft_sheet(new_tariff(), sheet=example("waal"), by=None)

    pages = page_texts(sheet_pdf(draft).content)

    assert len(pages) > 1
    assert all("ENTWURF" in page for page in pages)
    assert not SheetPdf.objects.exists()


def test_an_approved_versions_pdf_is_made_once_and_its_words_stay_text():
    version = tariff_with(replace(plain_sheet(), name="<b>Dorf</b> & Co")).versions.get()
    first = sheet_pdf(version)

    Utility.objects.update(name="Umbenannt eG")

    assert sheet_pdf(version) == first
    assert "<b>Dorf</b> & Co" in page_texts(first.content)[0]
