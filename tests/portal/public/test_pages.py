import re
from datetime import date, timedelta
from decimal import Decimal
from html import unescape

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from core.messages import Refusal
from core.periods import Period
from core.services.documents import Upload
from core.values import replace
from tariffs.links import PriceLinks, price_path, sheet_path
from tariffs.models import IndexSeries, NetworkYear, PriceChange, SupplyTerms
from tariffs.services.publication import publish_terms
from tariffs.services.sheets import draft_sheet
from tariffs.sheetfile import example, example_names
from tests.support.billing import issued_bill, metered_contract, plain_sheet
from tests.support.changes import approve, arrive, by_hand, gaeuwaerme_rise
from tests.support.publication import announce, moersenheim_from, purchased_wood
from tests.support.tariffs import approved, new_tariff, tariff_with

pytestmark = pytest.mark.usefixtures("utility")


def text_of(client, path, **query):
    response = client.get(path, query)
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.text.replace("><", "> <"))).split())


def calculated(client, name, **query):
    version = tariff_with(example(name)).versions.get()
    return text_of(client, reverse("public:calculator", args=[version.pk]), **query)


def test_the_start_page_offers_visitors_both_prices_and_sign_in(client, operator):
    links = re.findall(r'class="button primary" href="([^"]+)"', client.get("/").text)

    assert links == ["/preise/", "/anschluss/", "/anmelden/"]


@pytest.mark.parametrize("name", example_names())
def test_every_link_from_an_examples_network_page_leads_somewhere(client, name):
    sheet = example(name)
    tariff_with(sheet)
    seen, waiting = set(), ["/preise/"]
    while waiting:
        if (path := waiting.pop()) not in seen and not path.endswith("/pdf/"):
            seen.add(path)
            response = client.get(path)
            assert response.status_code == 200, path
            waiting += re.findall(r'href="(/preise/[^"?#]*)', response.text)

    assert {path.split("/")[-2] for path in seen if "/preis/" in path} == {one.key for one in sheet.components}


def test_a_network_shows_current_coming_and_past_prices(client):
    soon = timezone.localdate() + timedelta(days=30)
    tariff_with(plain_sheet(), plain_sheet(date(2025, 1, 1), cents="12.00"), plain_sheet(soon, cents="13.00"))

    text = text_of(client, "/preise/netz/ortskern/")

    assert "Aktuelle Preise vom 01.01.2025 bis" in text
    assert "Arbeitspreis 12,00 ct/kWh 14,28 ct/kWh" in text
    assert f"Neue Preise ab {soon:%d.%m.%Y}" in text
    assert "Preise vom 01.01.2020 bis 31.12.2024" in text


def test_a_price_per_mwh_is_also_quoted_in_cents_per_kwh(client):
    version = tariff_with(example("gaeuwaerme")).versions.get()

    # 147.81 × 1.07
    assert "147,81 €/MWh 158,16 €/MWh 15,816 ct/kWh" in text_of(client, sheet_path(version.pk))


def test_nothing_that_is_not_approved_shows(client):
    draft = draft_sheet(new_tariff("Neubau"), sheet=plain_sheet(), by=None)
    change = gaeuwaerme_rise()

    assert "Neubau" not in text_of(client, "/preise/")
    assert client.get("/preise/netz/neubau/").status_code == 404
    for rest in ("", "pdf/", "rechner/", "preis/energy/"):
        assert client.get(f"{sheet_path(draft.pk)}{rest}").status_code == 404
    for path in ("/preise/netz/ortskern/", price_path(change.base_id, "energy")):
        assert "164,07" not in text_of(client, path)


def test_an_unknown_price_or_version_has_no_page(client):
    version = tariff_with(plain_sheet()).versions.get()

    for path in (price_path(version.pk, "other"), sheet_path(10**30), "/preise/bedingungen/1/"):
        assert client.get(path).status_code == 404


def test_a_price_leads_to_its_change_its_clause_and_the_single_values_with_their_source(client):
    arrive("heizoel", "2023-05 110", source="Destatis, GENESIS 61241")
    version = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}).version

    text = text_of(client, price_path(version.pk, "energy"))

    assert "147,81 → 155,00 €/MWh" in text
    assert "164,07" in text
    # Wood adds 8 of the 11 points.
    assert "72,7 %" in text
    assert "Vorher 30 Jetzt 36 Beitrag in Prozentpunkten 8,00" in text
    assert "2023-05 110 Destatis, GENESIS 61241" in text
    assert "gewerblicher Produkte Zeitraum Wert 2021-12 100" in text
    assert "<math" in client.get(price_path(version.pk, "energy")).text


def test_a_price_that_a_later_version_only_caught_up_or_kept_still_leads_to_its_index_values(client):
    tariff = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}).tariff
    caught_up = approve(by_hand(tariff, "2024-07-01", PriceChange.Kind.CATCH_UP, catch_up=("energy",))).version
    copied = approved(tariff, replace(caught_up.sheet, valid_from=date(2024, 9, 1)))

    text = text_of(client, price_path(copied.pk, "energy"))

    assert text.index("155,00 → 164,07") < text.index("147,81 → 155,00")
    assert "2023-05 110" in text


def test_a_price_typed_over_a_computed_one_claims_no_working(client):
    version = approve(gaeuwaerme_rise()).version
    energy, *others = version.sheet.components
    typed = approved(
        version.tariff, replace(version.sheet, components=(energy.with_single_price(Decimal(150)), *others))
    )

    text = text_of(client, price_path(typed.pk, "energy"))

    assert "nicht aus Indexwerten berechnet" in text
    assert "→" not in text


def test_a_mean_of_series_shows_the_published_values_behind_it(client):
    tariff = tariff_with(example("gaeuwaerme"))
    for town, value in (("duesseldorf", 100), ("frankfurt", 110), ("mannheim", 120)):
        arrive(f"hel-{town}", "2021-12" + " 100" * 12 + f" {value}" * 12, source=f"Bericht {town}")
    for key, values in (("holz-einkauf", "2023 30 36"), ("tariflohn", "2022 100 100"), ("GP-X002", "2022 100 100")):
        arrive(key, values)

    text = text_of(client, price_path(approve(by_hand(tariff, "2024-01-01")).version_id, "energy"))

    assert "Quelle: Bericht duesseldorf; Bericht frankfurt; Bericht mannheim Zeitraum Wert 2022-12 110" in text
    assert "Quelle: Bericht mannheim Zeitraum Wert 2022-12 120" in text


def test_of_the_utilitys_purchases_only_the_mean_shows(client):
    version = approve(purchased_wood()).version

    for path in (price_path(version.pk, "energy"), sheet_path(version.pk)):
        text = text_of(client, path)
        assert "Vorher 30 Jetzt 36 Beitrag in Prozentpunkten 8,00" in text
        assert "vertraulich" in text
        assert not re.search(r"Sägewerk|33,25|38,75|Einzelwerte von H\b", text)


def test_a_clause_names_the_table_and_code_of_each_index(client):
    tariff_with(example("gaeuwaerme"))
    arrive("GP-X002", "2022 100")
    IndexSeries.objects.update(genesis_table="61241-0004", code="GP-X002")

    assert "GENESIS-Tabelle 61241-0004, Code GP-X002" in text_of(client, "/preise/netz/ortskern/")


def test_prices_that_await_their_announcement_are_coming_and_the_old_ones_current(client):
    rise = approved(tariff_with(example("moersenheim")), moersenheim_from(2016, "12.00"))

    before = text_of(client, "/preise/netz/ortskern/")
    announce(rise, "2016-10-31", "Amtsblatt Nr. 44")
    after = text_of(client, sheet_path(rise.pk))

    assert "Aktuelle Preise ab 01.10.2015" in before
    assert "Neue Preise ab 01.10.2016, aber nicht vor" in before
    assert "vom 01.11.2016 bis 30.09.2017" in after
    assert "am 31.10.2016: Amtsblatt Nr. 44" in after


def test_the_networks_figures_show_once_they_are_final(client):
    network = tariff_with(plain_sheet()).network
    figures = {"primary_energy_factor": Decimal("0.35"), "renewable_percent": Decimal("87.5")}
    NetworkYear.objects.create(network=network, year=2025, losses_mwh=Decimal(1412), **figures)
    NetworkYear.objects.create(network=network, year=2026, losses_mwh=Decimal(999), is_provisional=True)

    text = text_of(client, "/preise/netz/ortskern/")

    assert "2025 Netzverluste 1.412 MWh im Jahr Primärenergiefaktor 0,35 Anteil erneuerbarer Energien 87,5 %" in text
    assert "999" not in text


def test_of_the_terms_the_current_edition_and_the_coming_one_show(client):
    tariff_with(plain_sheet())
    elsewhere = new_tariff("Neubau").network
    for year, network in ((2020, None), (2024, None), (2025, elsewhere), (2099, None)):
        terms = SupplyTerms(title="AGB", valid_from=date(year, 1, 1), network=network)
        publish_terms(terms, upload=Upload("agb.pdf", b"%%PDF-%d" % year), by=None)

    paths = re.findall(r'href="(/preise/bedingungen/[^"]+)', client.get("/preise/netz/ortskern/").text)

    assert [client.get(path).content for path in paths] == [b"%PDF-2024", b"%PDF-2099"]


def test_terms_that_are_no_pdf_are_refused():
    with pytest.raises(Refusal, match="no PDF"):
        publish_terms(SupplyTerms(title="AGB", valid_from=date.min), upload=Upload("a.pdf", b"\xff\xd8\xff"), by=None)


def test_the_calculator_shows_each_line_and_how_it_comes_about(client):
    text = calculated(client, "gaeuwaerme", kw="15", kwh="5.200")

    # 768.61 + 413.87 + 72.00, and 7 % on it.
    assert "1.342,29 €" in text
    assert "5.200 kWh × 147,81 €/MWh = 768,61 €" in text
    assert "2.800 kWh" in text


def test_the_calculator_takes_the_sheets_options_and_the_measured_peak(client):
    text = calculated(client, "neuhaus", kw="20", kwh="10000", peak_kw="12,5", o_mode="demand", o_station="utility")

    # 12.5 × 44 + 10 × 93.50 + 12 × 9.50 = 1,599.00
    assert "Netto 1.599,00 €" in text
    assert "Brutto 1.902,81 €" in text


def test_the_standard_cases_are_priced_or_say_why_not(client):
    text = calculated(client, "moersenheim")

    # (15 × 20 + 27,000 × 0.11) × 1.19
    assert "15 kW, 27.000 kWh 3.891,30 € 14,41 ct/kWh" in text
    assert text.count("nur bis 125 kW") == 2
    assert "neue Version" not in text


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"kw": "15", "kwh": "60001"}, "nur bis 60.000 kWh"),
        ({"kw": "-1", "kwh": "1"}, "nicht unter null"),
        ({"kw": "viel", "kwh": "1"}, "markierten Felder"),
        ({"kw": "15"}, "markierten Felder"),
        ({"kw": "15", "kwh": "9" * 400}, "markierten Felder"),
    ],
)
def test_the_calculator_refuses_in_plain_words(client, query, said):
    text = calculated(client, "gaeuwaerme", **query).partition("Standardfälle")[0]

    assert said in text
    assert "Brutto" not in text


def test_a_sheets_own_words_stay_text(client):
    sheet = plain_sheet()
    hostile = replace(sheet, components=tuple(replace(one, label="<i>x", note="<i>y") for one in sheet.components))
    version = tariff_with(hostile, name="<i>z").versions.get()

    for rest in ("", "preis/energy/", "rechner/?kw=1&kwh=1"):
        html = client.get(sheet_path(version.pk) + rest).text
        assert "&lt;i&gt;x" in html
        assert "<i>" not in html


def test_each_line_of_a_bill_links_to_the_version_that_priced_it():
    rise = approved(tariff_with(example("moersenheim")), moersenheim_from(2016, "12.00"))
    announce(rise, "2016-10-31")
    year = Period(date(2016, 10, 1), date(2017, 9, 30))
    bill = issued_bill(metered_contract(rise.tariff, period=year), year)

    links = PriceLinks(bill.inputs.supply, version_ids=bill.inputs.version_ids)

    first = rise.tariff.versions.earliest("valid_from")
    assert [links.path(line) for line in bill.statement.lines] == [
        f"/preise/blatt/{version.pk}/preis/{key}/" for version in (first, rise) for key in ("base", "energy")
    ]
