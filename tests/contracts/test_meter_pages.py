from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from contracts.models import Meter, Reading
from contracts.services.readings import add_reading
from core.values import replace
from tariffs.pricing.sheet import Option, OptionKind
from tests.support.meters import fitted, supplied_point
from tests.support.pdfs import page_texts
from tests.support.people import client_of, signed_in_page
from tests.support.pricing import example
from tests.support.tariffs import tariff_with

END = date(2024, 12, 31)


def url(name, *args):
    return reverse(f"admin:contracts_{name}", args=args)


def round_of(meter, name="reading_type_in", *args):
    return f"{url(name, *args)}?network={meter.supply_point.network_id}&day=31.12.2024"


def add(meter, value, day=END):
    return add_reading(meter, day=day, value=Decimal(value), today=timezone.localdate(), by=None)


def stored():
    return list(Reading.objects.order_by("meter", "id").values_list("meter__number", "value", "state"))


@pytest.fixture
def client(operator):
    return client_of(operator)


def test_a_water_meter_is_added_by_the_label_of_what_it_measures(client):
    sheet = example("waal")
    water = Option(key="water", label="Heizwasser", kind=OptionKind.METERED, unit="m³", default="0")
    tariff_with(replace(sheet, options=(*sheet.options, water)))
    point = supplied_point()
    fields = {"number": "1", "register": "water", "unit": "m³", "digits": 5, "start_value": "1,5", "_save": ""}

    assert '<option value="water">Heizwasser</option>' in client.get(url("meter_add")).text
    client.post(url("meter_add"), {"supply_point": point.pk, "fitted_date": "1.1.2024", **fields})

    assert list(Meter.objects.values_list("register", "start_value")) == [("water", Decimal("1.5"))]


def test_a_feed_in_meter_is_added_once_and_listed_at_the_plant(client):
    fields = {"number": "W-1", "register": "kwh", "unit": "MWh", "digits": 6, "start_value": "0"}
    fields |= {"feeds": supplied_point().network_id, "fitted_date": "1.1.2024"}

    assert client.post(url("meter_add"), fields).status_code == 302
    assert "anderer Zähler" in client.post(url("meter_add"), fields).text
    assert "Heizwerk Ortskern" in client.get(url("meter_changelist"), {"show": "plant"}).text


def test_an_exchange_asks_about_a_point_in_a_display_with_decimals(client):
    old = fitted(unit="MWh")
    fields = {"day": "31.12.2024", "number": "NEU", "unit": "kWh", "digits": 7, "start_value": "1.003"}

    asked = client.post(url("meter_exchange", old.pk), fields | {"value": "12.345"})
    client.post(url("meter_exchange", old.pk), fields | {"value": "12,345"})

    assert "12,345 mit Dezimalkomma oder 12345" in asked.text
    assert stored() == [(old.number, Decimal("12.345"), "accepted")]
    assert Meter.objects.get(number="NEU", fitted_date=END, supply_point=old.supply_point).start_value == 1_003


def test_a_meter_is_taken_out_without_a_reading_only_on_purpose(client):
    meter = fitted()

    assert client.post(url("meter_remove", meter.pk), {"day": "31.12.2024"}).status_code == 200
    client.post(url("meter_remove", meter.pk), {"day": "31.12.2024", "is_unreadable": "on"})

    assert Meter.objects.get().removed_date == END


def test_meters_due_for_calibration_or_not_remote_are_listed(client):
    year = timezone.localdate().year
    due, later = fitted(calibrated_to=year, is_remote=True), fitted(calibrated_to=year + 1)
    fitted(calibrated_to=year - 1, removed_date=END)

    def listed(show):
        return list(client.get(url("meter_changelist"), {"show": show}).context["cl"].result_list)

    assert (listed("due"), listed("due_next"), listed("not_remote")) == ([due], [due, later], [later])
    assert f"Bei 1 Zähler endet die Eichfrist bis Ende {year}" in client.get(reverse("admin:index")).text


@pytest.mark.parametrize("name", ["meter_changelist", "reading_changelist"])
def test_the_lists_find_by_customer_or_number_in_a_fixed_number_of_queries(client, name):
    def shown(**query):
        with CaptureQueriesContext(connection) as captured:
            return len(client.get(url(name), query).context["cl"].result_list), len(captured)

    add(fitted(supplied_point("Jörg Müller"), number="4711"), 9_000)
    _, queries = shown()
    for _ in range(3):
        add(fitted(), 9_000)

    assert shown() == (4, queries)
    assert [shown(q=text)[0] for text in ("mueller", "004711")] == [1, 1]


def test_one_click_on_a_meters_first_doubt_settles_the_later_ones(client):
    meter = fitted(digits=5, start_value=99_950)
    first, _ = add(meter, 70, date(2024, 1, 2)), add(meter, 170, date(2024, 1, 3))
    assert "1 Zähler hat einen zweifelhaften Stand" in client.get(reverse("admin:index")).text
    assert client.get(url("reading_doubtful")).text.count("Überlauf bestätigen") == 1

    decision = {"decision": "rollover", "state": "doubtful", "next": url("reading_doubtful")}
    after = client.post(url("reading_decide", first.pk), decision, follow=True)
    stale = client.post(url("reading_decide", first.pk), decision | {"decision": "reject"}, follow=True)

    assert "Kein Zählerstand wartet" in after.text
    assert "inzwischen" in stale.text
    assert [state for _, _, state in stored()] == ["accepted", "accepted"]


def test_a_reading_is_corrected_from_its_page(client):
    meter = fitted(number="1")
    reading = add(meter, 9_000)

    after = client.post(url("reading_correct", reading.pk), {"day": "31.12.2024", "value": "9.100"}, follow=True)

    assert "9.100 kWh" in after.text
    assert stored() == [("1", 9_000, "rejected"), ("1", 9_100, "accepted")]


def test_management_may_look_and_change_nothing(manager, administrator):
    meter = fitted(start_value=10)
    reading, client = add(meter, 5), client_of(manager)
    looks = [url("meter_change", meter.pk), url("reading_change", reading.pk), url("reading_doubtful")]
    steps = [url(f"reading_{name}", reading.pk) for name in ("decide", "correct", "reject")]
    steps += [url(f"meter_{name}", meter.pk) for name in ("exchange", "remove", "add_one")]
    steps += [url("reading_type_in"), url("reading_upload"), url("reading_preview", "a"), url("reading_print", "list")]

    assert {client.get(address).status_code for address in looks} == {200}
    assert {client.post(address).status_code for address in steps} == {403}
    assert {client_of(administrator).get(address).status_code for address in looks} == {403}


def test_the_walking_list_and_the_cards_go_by_house_number_and_keep_text_as_text(client):
    points = [supplied_point("<b>Weiß</b> & Söhne", street=f"Kirchgasse {house}") for house in (10, 9, 2, 11, 12)]
    meters = [fitted(point, is_remote=point is points[-1]) for point in points]
    add(meters[0], 4_321, date(2024, 3, 31))

    [walk] = page_texts(client.get(round_of(meters[0], "reading_print", "list")).content)
    first, second = page_texts(client.get(round_of(meters[0], "reading_print", "cards")).content)

    assert walk.index("Kirchgasse 2") < walk.index("Kirchgasse 9") < walk.index("Kirchgasse 10") < walk.index("4.321")
    assert "Kirchgasse 12" not in walk
    assert (first.count("<b>Weiß</b> & Söhne"), second.count("Ablesekarte")) == (3, 1)
    assert "4.321 kWh am 31.03.2024" in first


def test_a_choice_that_changed_since_the_preview_is_previewed_before_it_is_saved(client):
    fitted(number="1")
    file = SimpleUploadedFile("a.csv", b"meter;date;reading\n1;31.12.2024;9")
    preview = client.post(url("reading_upload"), {"file": file}, follow=True)
    choices = {"meter": 0, "date": 1, "value": 2, "unit_name": "MWh", "save": ""}

    again = client.post(preview.request["PATH_INFO"], choices | {"shown": preview.context["form"].fingerprint})
    assert stored() == []
    client.post(preview.request["PATH_INFO"], choices | {"shown": again.context["form"].fingerprint})
    assert stored() == [("1", 9_000, "accepted")]


def test_readings_are_typed_with_the_keyboard_alone_and_nothing_is_lost(operator, new_page, live_server):
    meters = [fitted(supplied_point(street=f"Weg {n}"), number=str(n), start_value=1_000) for n in (1, 2, 3, 4)]
    page = signed_in_page(new_page, live_server, operator)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(round_of(meters[0]))

    page.keyboard.type("12.345\n9x00\n900\n7000")
    page.keyboard.press("Tab")
    page.keyboard.type("28.12.2024")
    page.reload()
    expect(page.get_by_label("Zählerstand 1")).to_have_value("12.345")
    page.keyboard.press("Control+Enter")

    expect(page.get_by_role("alert")).to_contain_text("Eine Zeile ist noch nicht gespeichert")
    expect(page.get_by_role("row").filter(has_text="Weg 2")).to_contain_text("„9x00“ ist keine Zahl")
    expect(page.get_by_role("row").filter(has_text="Weg 3")).to_contain_text("niedriger als")
    expect(page.get_by_label("Zählerstand 2")).to_have_value("9x00")
    expect(page.get_by_label("Zählerstand 2")).to_be_focused()
    page.keyboard.type("9000\n9900\n\n\n")

    expect(page.get_by_role("status").filter(has_text="2 Zählerstände sind gespeichert")).to_be_visible()
    assert stored() == [
        ("1", 12_345, "accepted"),
        ("2", 9_000, "accepted"),
        ("3", 900, "rejected"),
        ("3", 9_900, "accepted"),
        ("4", 7_000, "accepted"),
    ]
    assert meters[3].readings.get().date == date(2024, 12, 28)


def test_a_table_is_mapped_previewed_imported_and_recognised_next_time(operator, new_page, live_server):
    fitted(number="004711")
    content = "Haus;Kennung;Ende\nA;4711;9.540\nB;99;1.000\n".encode("cp1252")
    page = signed_in_page(new_page, live_server, operator)

    def upload():
        page.goto(url("reading_upload"))
        page.locator("input[type=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
        page.get_by_role("button", name="Vorschau").click()

    def answer_the_question():
        expect(page.get_by_text("Zeile 2: „9.540“")).to_be_visible()
        page.get_by_label("Dezimalzeichen").select_option(".")
        page.get_by_label("Tag für Stände ohne Datum").fill("31.12.2024")
        page.get_by_role("button", name="Vorschau").click()

    upload()
    page.get_by_label("Spalte der Zählernummer").select_option(label="2: Kennung")
    page.get_by_label("Spalte des Zählerstands").select_option(label="3: Ende")
    page.get_by_label("Einheit, wo die Datei keine nennt").select_option("GJ")
    page.get_by_role("button", name="Vorschau").click()
    answer_the_question()
    expect(page.get_by_role("row").filter(has_text="Zeile 3")).to_contain_text("keinen Zähler 99")
    assert stored() == []
    page.get_by_role("button", name="Ohne die fehlerhaften Zeilen speichern").click()
    expect(page.get_by_text("Angenommen: 1.")).to_be_visible()

    upload()
    answer_the_question()
    expect(page.get_by_text("Es gibt nichts Neues")).to_be_visible()
    assert stored() == [("004711", 2_650, "accepted")]
