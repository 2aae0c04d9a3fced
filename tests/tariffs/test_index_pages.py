from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.admin.base import admin_url
from core.messages import Refusal
from tariffs.indices import IndexPeriod
from tariffs.models import IndexSeries, IndexValue
from tariffs.queries.indices import load_series
from tariffs.services.indices import save_series
from tariffs.sheetfile import example
from tests.support.genesis import flat_file, flat_row
from tests.support.indices import new_series, record
from tests.support.people import client_of, signed_in_page
from tests.support.tariffs import tariff_with


@pytest.fixture
def client(operator):
    return client_of(operator)


def url(name, *arguments):
    return reverse(f"admin:tariffs_indexseries_{name}", args=arguments)


def upload(client, content):
    return client.post(url("upload"), {"file": SimpleUploadedFile("download.csv", content)}, follow=True)


def submit(client, preview, *buttons, **changes):
    """Sends the preview's form as a browser would."""
    data = {row["field"].name: row["field"].value() for row in preview.context["rows"]}
    data |= {"fingerprint": preview.context["preview"].fingerprint, **dict.fromkeys(buttons, "")}
    return client.post(preview.request["PATH_INFO"], data | {k.replace("_", "-"): v for k, v in changes.items()})


def values(key):
    return {str(period): str(value.value) for period, value in load_series()[key].values.items()}


def problems(preview):
    return " ".join(str(one.problem) for one in preview.context["preview"].comparisons)


def test_a_download_is_matched_by_code_and_saved_only_after_its_preview(client):
    new_series("gas", {"2025-01": "180.0"}, base_year=2021, code="GP19-352222")
    new_series("gas-old", base_year=2015, code="GP19-352222")
    rows = [flat_row("2025-01", "181,2"), flat_row("2025-02", "183,0"), flat_row("2025-03", "-")]
    preview = upload(client, flat_file(*rows, flat_row("2025-01", "5,9", unit="%"), flat_row("2025-01", "9", code="X")))

    assert "181,2" in preview.text
    assert values("gas") == {"2025-01": "180.0"}
    submit(client, preview, "save")
    assert values("gas") == {"2025-01": "181.2", "2025-02": "183.0"}
    newest = IndexValue.objects.latest("id")
    assert (newest.origin, newest.note, IndexValue.objects.count()) == ("upload", "download.csv", 3)


def test_a_rate_of_change_cannot_be_chosen(client):
    gas = new_series("gas")
    preview = upload(client, flat_file(flat_row("2025-01", "5,9", unit="%")))

    submit(client, submit(client, preview, target_0=gas.pk), "save", target_0=gas.pk)

    assert values("gas") == {}


def test_a_new_base_year_is_refused_for_the_old_series_and_can_become_a_new_one(client):
    new_series("GP19-352222", base_year=2015)
    preview = upload(client, flat_file(flat_row("2025-01", "110")))
    assert "chaining factor" in problems(preview)
    submit(client, preview, "save")
    assert not IndexValue.objects.exists()

    submit(client, submit(client, preview, target_0="new"), "save")

    assert (values("GP19-352222-2021"), IndexSeries.objects.latest("id").base_year) == ({"2025-01": "110"}, 2021)


@pytest.mark.parametrize(("unit", "fits"), [("EUR je t", True), ("Euro", True), ("€/MWh", False), ("2021=100", False)])
def test_values_in_another_unit_are_refused(client, unit, fits):
    new_series("chips", unit="€/t")

    preview = upload(client, f"series;period;value;unit\nchips;2025;95,1;{unit}".encode())

    assert preview.context["preview"].can_be_saved == fits


def test_what_changed_since_the_preview_is_shown_instead_of_saved(client):
    gas, oil = new_series("gas"), new_series("oil")
    preview = upload(client, b"gas;2025-01;110,5")

    submit(client, preview, "save", target_0=oil.pk)
    record(gas, {"2025-01": "111"})
    again = submit(client, preview, "save")

    assert (values("gas"), values("oil")) == ({"2025-01": "111"}, {})
    submit(client, again, "save")
    assert values("gas") == {"2025-01": "110.5"}


def test_two_series_of_a_file_cannot_go_into_one(client):
    gas = new_series("gas")

    preview = submit(client, upload(client, b"gas;2025-01;110,5\noil;2025-02;90,5"), target_1=gas.pk)

    assert "two series" in problems(preview)


def test_a_value_far_from_the_one_before_is_pointed_out(client):
    new_series("gas", {"2025-01": "110"})

    preview = upload(client, b"gas;2025-02;111,5\ngas;2025-03;1120,5")

    assert preview.context["preview"].comparisons[0].jumps == ["2025-03"]


def test_a_series_of_a_long_file_is_found_by_search(client):
    preview = upload(client, flat_file(*(flat_row("2025-01", "110", code=f"GP19-{n:03}") for n in range(100))))
    assert "GP19-099" not in preview.text

    assert "GP19-099" in submit(client, preview, search="gp19-099 erdgas").text


def test_a_file_that_cannot_be_read_is_refused_on_the_form(client):
    assert "1o2" in upload(client, b"series;period;value\ngas;2025;1o2").context["form"].non_field_errors()[0]


def test_an_operator_defines_a_mean_and_a_successor_and_withdraws_a_value(client):
    old, new = new_series("old", {"2023": "125"}), new_series("new", {"2024": "110"})
    other = new_series("other", {"2024": "142.5"})
    client.post(url("successor", old.pk), {"successor": new.pk, "factor": "1,25"})
    fields = {"key": "mean", "name": "Mittel", "kind": "mean", "frequency": 12, "first_year": 2015}
    client.post(url("add"), {**fields, "parts": [old.pk, other.pk]})
    assert load_series()["mean"].mean_over([IndexPeriod(2024)]).value == 140

    client.post(url("withdraw", new.pk, "2024"), {"record": new.values.get().pk, "reason": "Vertippt"})

    assert values("mean") == {}
    assert "Vertippt" in client.get(url("period", new.pk, "2024")).text


def test_a_key_that_an_approved_sheet_names_stays(utility):
    series = new_series("GP-X002")
    tariff_with(example("gaeuwaerme"))
    series.key = "other"

    with pytest.raises(Refusal, match="cannot change"):
        save_series(series, by=None)


def test_management_reads_but_does_not_write_and_names_stay_text(manager):
    gas, client = new_series("gas", {"2025-01": "110"}, name="<i>Gas</i>", base_year=2021), client_of(manager)

    for address in (url("changelist"), admin_url(gas), url("period", gas.pk, "2025-01")):
        page = client.get(address)
        assert (page.status_code, "<i>Gas" in page.text, "&lt;i&gt;Gas" in page.text) == (200, False, True)
    closed = [url("upload"), url("preview", "x"), url("withdraw", gas.pk, "2025-01")]
    closed += [url(name, gas.pk) for name in ("add_values", "successor", "other_base", "fetch")]
    assert {client.post(address).status_code for address in closed} == {403}


def test_a_typed_wage_that_could_be_two_numbers_is_asked_about(new_page, live_server, operator):
    wages = new_series("lohn", unit="€/Monat", frequency=3)
    page = signed_in_page(new_page, live_server, operator)
    page.goto(live_server.url + url("add_values", wages.pk))

    page.locator("[name=text]").fill("2025-Q1 5.400")
    page.locator(".v-primary").click()
    page.locator("[name=decimal_mark][value=',']").check()
    page.locator(".v-primary").click()
    page.locator("[name=save]").wait_for()
    assert not IndexValue.objects.exists()
    page.locator("[name=save]").click()

    page.wait_for_url(live_server.url + admin_url(wages))
    assert "2025-Q1: 5.400" in page.locator("svg.v-chart desc").text_content()
    assert (IndexValue.objects.get().value, IndexValue.objects.get().created_by) == (Decimal(5400), operator)
