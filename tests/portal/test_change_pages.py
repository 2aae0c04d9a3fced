import re
from datetime import date
from decimal import Decimal
from html import unescape
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags
from playwright.sync_api import expect

from core.admin.base import admin_url
from core.models import State, Utility
from core.periods import Period
from core.roles import Role
from tariffs.models import PriceChange
from tariffs.services.changes_revised import report_revisions
from tariffs.sheetfile import example
from tests.support.billing import issued_bill, metered_contract
from tests.support.change_steps import confirm_approval, open_change_to_approve, try_share_of_the_rise
from tests.support.changes import (
    approve,
    arrive,
    gaeuwaerme_rise,
    neuhaus_values,
    price_on,
    scheduled,
    waal_base_values,
    waal_energy_values,
)
from tests.support.contracts import new_customer
from tests.support.people import client_of, signed_in_page
from tests.support.tariffs import staff, tariff_with

ADD = reverse("admin:tariffs_pricechange_add")


def text_of(response):
    return " ".join(unescape(strip_tags(response.content.decode().replace("</t", " </t"))).split())


def filled(response, **typed):
    """The decision form as the page shows it, with what the person typed."""
    form = response.context["form"]
    shown = {field.name: field.value() or "" for field in form if field.name != "resolution_file"}
    return {**shown, "shown": form.signature, **typed}


@pytest.fixture
def rise(utility):
    tariff = tariff_with(example("gaeuwaerme"))
    year = Period(date(2023, 1, 1), date(2023, 12, 31))
    issued_bill(metered_contract(tariff, 10_000, year, customer=new_customer("<b>Erika</b> Muster")), year)
    return gaeuwaerme_rise(tariff)


def drafted(user, tariff, on, kind, **fields):
    address = f"{ADD}?{urlencode({'tariff': tariff.pk, 'on': on, 'kind': kind, 'go': 1})}"
    client = client_of(user)
    assert client.get(address).status_code == 200
    response = client.post(address, {"reason": "Beschluss <i>7</i>", **fields}, follow=True)
    assert response.redirect_chain, text_of(response)
    assert "Beschluss <i>7</i>" in text_of(response)
    client.post(admin_url(response.context["original"], "step"), {"submit": ""})
    return PriceChange.objects.get(pk=response.context["original"].pk)


def test_one_page_has_prices_indices_fuel_share_and_the_effect(rise, manager):
    response = client_of(manager).get(admin_url(rise))

    text = text_of(response)
    assert "147,81 158,16 164,07 175,55 +11,0" in text  # at 7 % VAT
    assert re.search(r"30 36 \+20,0 \+8,00", text)
    assert "72,7 %" in text  # 8 of 11 points
    assert "4.175,76 € 4.626,63 € +450,87 €" in text  # 27 MWh: 3,902.58 and 4,323.95 net
    assert "1 Vertrag 1.550,10 € 1.712,70 € +162,60 €" in text
    assert "<b>Erika</b> Muster" in text
    assert "4.403" in text
    assert response.content.count(b'class="v-chart"') == 4


def test_lower_prices_are_approved_only_after_their_effect_was_shown(rise, manager):
    client = client_of(manager)
    opened = client.get(admin_url(rise))

    shown = client.post(admin_url(rise), filled(opened, **{"charged-energy-0": "155,00", "approve": ""}))
    assert PriceChange.objects.get().state == State.SUBMITTED
    assert "164,07 155,00 9,07" in text_of(shown)
    assert "90,70 €" in text_of(shown)
    client.post(admin_url(rise), filled(shown, approve="", resolution="12/23", resolution_date="14.12.2023"))

    rise.refresh_from_db()
    assert (rise.resolution, rise.resolution_date) == ("12/23", date(2023, 12, 14))
    assert [price_on(rise.tariff, "2024-01-01", "energy", row) for row in (0, 1)] == ["155.00", "156.51"]


@pytest.mark.parametrize("typed", [{"charged-energy-0": text} for text in ("170", "", "x", "-1")] + [{"share": "101"}])
def test_a_price_that_cannot_be_charged_is_marked_and_nothing_is_approved(rise, manager, typed):
    client = client_of(manager)

    response = client.post(admin_url(rise), filled(client.get(admin_url(rise)), approve="", **typed))

    assert list(response.context["form"].errors) == list(typed)
    assert PriceChange.objects.get().state == State.SUBMITTED


def test_a_page_that_was_opened_before_the_draft_changed_approves_nothing(rise, manager):
    client = client_of(manager)
    opened = filled(client.get(admin_url(rise)), approve="")
    arrive("holz-einkauf", "2024 39")
    assert client.get(admin_url(rise)).context["form"] is None
    scheduled(rise.tariff, "2023-12-16")

    response = client.post(admin_url(rise), opened, follow=True)

    assert PriceChange.objects.get().state == State.SUBMITTED
    assert "169,98" in text_of(response)  # 147.81 × 1.15


def test_each_role_gets_only_its_own_steps(rise, operator, manager, administrator):
    decision = filled(client_of(manager).get(admin_url(rise)), approve="")
    refused = [
        client_of(operator).post(admin_url(rise), decision),
        client_of(operator).post(admin_url(rise, "send_back"), {"reason": "nein"}),
        client_of(operator).post(admin_url(rise, "delete"), {"post": "yes"}),
        client_of(manager).post(admin_url(rise, "step"), {"withdraw": ""}),
        client_of(manager).post(admin_url(rise, "discard")),
        client_of(manager).get(ADD),
        client_of(administrator).get(admin_url(rise)),
    ]

    assert [response.status_code for response in refused] == [403] * 7
    assert PriceChange.objects.get().state == State.SUBMITTED


def test_an_operator_records_a_decision_on_paper_only_with_the_resolution(rise, operator):
    Utility.objects.update(records_board_decisions=True)
    client = client_of(operator)
    opened = client.get(admin_url(rise))
    assert client.post(admin_url(rise), filled(opened, approve="")).status_code == 403
    assert len(client.post(admin_url(rise), filled(opened, record="")).context["form"].errors) == 3

    scan = SimpleUploadedFile("beschluss.pdf", b"%PDF-1.7\n")
    client.post(
        admin_url(rise), filled(opened, record="", resolution="7", resolution_date="1.12.2023", resolution_file=scan)
    )

    assert PriceChange.objects.get().version.decided_on_paper


def test_the_home_page_and_the_list_say_which_value_is_awaited(operator):
    tariff_with(example("waal"))
    waal_base_values()
    arrive("hackschnitzel", "2024 100 100")
    arrive("GP19-351113", "2024 100")

    for name in ("admin:index", "admin:tariffs_pricechange_changelist"):
        assert re.search(r"GP19-351113\)[^.]* 2025\.", text_of(client_of(operator).get(reverse(name))))


def test_the_operator_learns_that_no_one_is_left_who_may_approve(rise, operator):
    assert "Niemand kann freigeben" not in text_of(client_of(operator).get(reverse("admin:index")))
    PriceChange.objects.update(contributors=[staff(Role.MANAGEMENT).pk])

    assert "Niemand kann freigeben" in text_of(client_of(operator).get(reverse("admin:index")))


def test_a_revision_stays_on_the_home_page_until_an_operator_takes_note(rise, operator):
    approve(rise)
    arrive("holz-einkauf", "2024 37")
    report_revisions(by=None)
    client = client_of(operator)
    assert "Indexwert revidiert" in text_of(client.get(reverse("admin:index")))
    assert "holz-einkauf 2024 36 37" in text_of(client.get(admin_url(rise)))

    client.post(admin_url(rise, "step"), {"noted": rise.revision_notices.get().pk})

    assert "Indexwert revidiert" not in text_of(client.get(reverse("admin:index")))


def test_a_levy_is_added_sent_back_edited_and_later_ended(operator, manager):
    tariff = tariff_with(example("neuhaus"))
    levy = {"label": "Gasspeicherumlage", "price": "0,299", "unit": "ct_kwh"}
    change = drafted(operator, tariff, "01.02.2025", "levy", **levy)
    client_of(manager).post(admin_url(change, "send_back"), {"reason": "Es sind 0,289 ct."})
    client = client_of(operator)
    form = client.get(admin_url(change, "edit")).context["form"]
    assert {name: form[name].value() for name in levy} == levy

    client.post(admin_url(change, "edit"), {field.name: field.value() or "" for field in form} | {"price": "0,289"})
    client.post(admin_url(change, "step"), {"submit": ""})
    approve(PriceChange.objects.get())
    ended = approve(drafted(operator, tariff, "01.03.2025", "end", keys=["gasspeicherumlage"]))

    component = ended.version.sheet.component("gasspeicherumlage")
    assert (component.price, component.valid_from) == (Decimal("0.289"), date(2025, 2, 1))
    assert component.valid_to == date(2025, 2, 28)


def test_a_wage_change_is_applied_from_the_next_quarter_beside_the_scheduled_change(operator):
    tariff = tariff_with(example("neuhaus"))
    neuhaus_values()
    arrive("stundenlohn-metall", "2025-01 20 20 22 22")
    scheduled(tariff, "2025-03-01")

    approve(drafted(operator, tariff, "01.04.2025", "clause", keys=["base"]))
    scheduled(tariff, "2025-03-02")
    approve(PriceChange.objects.get(kind="scheduled"))

    # Half of the wage's 10 %, at a weight of 0.5.
    assert [price_on(tariff, "2025-04-01", key) for key in ("base", "energy_primary")] == ["38.95", "91.96"]


def test_a_catch_up_is_offered_only_where_something_was_waived(rise, operator):
    asked = {"tariff": rise.tariff_id, "on": "01.07.2023", "kind": "catch_up", "go": 1}
    assert client_of(operator).get(ADD, asked).context["form"].non_field_errors()
    approve(rise, {"energy-0": "155.00"})

    approve(drafted(operator, rise.tariff, "01.07.2024", "catch_up", keys=["energy"]))

    assert price_on(rise.tariff, "2024-07-01", "energy") == "164.07"


def test_a_reset_after_a_large_move_takes_the_place_of_the_clauses_price(operator, manager):
    tariff = tariff_with(example("waal"))
    waal_base_values()
    waal_energy_values(power="160")

    change = drafted(operator, tariff, "01.01.2026", "reset", **{"price-energy-0": "12,50"})

    assert "25 %" in text_of(client_of(manager).get(admin_url(change)))
    assert {str(price.new) for price in approve(change).working.prices} == {"12.50", "31.05", "1.09"}


def test_a_deviation_can_stand_in_for_a_clause_whose_values_are_missing(operator):
    tariff = tariff_with(example("gaeuwaerme"))
    prices = {f"price-energy-{row}": "150" for row in range(6)}

    approve(drafted(operator, tariff, "01.01.2024", "deviation", in_place="on", **prices))

    assert price_on(tariff, "2024-01-01", "energy", 5) == "150"


def test_the_old_prices_continue_for_another_year(operator):
    change = drafted(operator, tariff_with(example("gaeuwaerme")), "01.01.2024", "continue", keys=["energy"])

    assert approve(change).version.sheet.heat_end == date(2024, 12, 31)


def test_management_approves_half_of_a_rise_in_the_browser(live_server, new_page, rise, manager):
    page = signed_in_page(new_page, live_server, manager)

    open_change_to_approve(page, live_server)
    try_share_of_the_rise(page, "50")
    expect(page.locator("#decision")).to_contain_text("81,30")  # 10 MWh × (164.07 − 155.94)
    confirm_approval(page, resolution="12/2023", day="14.12.2023")

    assert [price_on(rise.tariff, "2024-01-01", "energy", row) for row in (0, 1)] == ["155.94", "148.76"]
