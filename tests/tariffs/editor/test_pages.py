from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.messages import Refusal
from core.models import State, Utility
from core.values import replace
from tariffs.models import Network, SheetVersion
from tariffs.queries.sheets import ending_of, version_on, with_successors
from tariffs.services.sheets import submit_sheet
from tariffs.sheetfile import example, example_names, write_sheet
from tests.support.html_forms import filled_in, send_form, text_of
from tests.support.people import client_of
from tests.support.sheet_pages import RARE_FIELDS, stored, url
from tests.support.tariffs import approved

ADD = "/admin/tariffs/sheetversion/add/"


def upload(text):
    return SimpleUploadedFile("preise.yaml", text.encode())


def newest():
    return SheetVersion.objects.latest("pk")


@pytest.mark.parametrize("name", example_names())
def test_an_example_is_drafted_shown_exported_and_imported_without_loss(clerk, tariff, name):
    shown = clerk.get(send_form(clerk, ADD, {"tariff": tariff.pk, "source": "example", "example": name}).url)
    first = newest()
    exported = clerk.get(url(first, "export")).content.decode()
    send_form(clerk, ADD, {"tariff": tariff.pk, "source": "file", "file": upload(exported)})

    assert all(component.label in text_of(shown, "prices") for component in example(name).components)
    assert newest() != first
    assert newest().content == first.content
    assert first.sheet == example(name)


def test_a_faulty_file_is_refused_with_its_line_and_field(clerk, tariff):
    text = write_sheet(example("muster")).replace("price: 92.40", "price: teuer")
    line = text[: text.index("teuer")].count("\n") + 1

    response = send_form(clerk, ADD, {"tariff": tariff.pk, "source": "file", "file": upload(text)})

    (error,) = response.context["form"].errors["file"]
    assert f"{line}," in error
    assert "components[2].price" in error
    assert not SheetVersion.objects.exists()


def test_a_copy_asks_for_a_new_expiry_instead_of_guessing_one(clerk, tariff):
    old = approved(tariff, example("muster"))
    page = send_form(clerk, ADD, {"tariff": tariff.pk, "source": "version", "version": old.pk}).url

    refused = send_form(clerk, page, {"valid_from": "01.01.2025"})
    send_form(clerk, page, {"valid_from": "01.01.2025", "heat_valid_to": "31.12.2025"})

    assert list(refused.context["form"].errors) == ["heat_valid_to"]
    assert newest().sheet == replace(old.sheet, valid_from=date(2025, 1, 1), heat_valid_to=date(2025, 12, 31))


def test_a_version_ends_at_its_expiry_or_its_successor_and_a_draft_ends_nothing(tariff, draft):
    muster = example("muster")
    lasting = replace(muster, heat_valid_to=None)
    approved(tariff, muster)
    approved(tariff, muster)
    approved(tariff, replace(lasting, valid_from=date(2025, 3, 1)))
    approved(tariff, replace(lasting, valid_from=date(2026, 1, 1)))
    draft(replace(lasting, valid_from=date(2027, 1, 1), valid_to=date(2027, 6, 30)))

    assert [str(ending_of(one)) for one in with_successors(tariff.versions.order_by("pk"))] == [
        "replaced by a correction",
        "heat prices until 2024-12-31, the others until 2025-02-28",
        "until 2025-12-31",
        "until further notice",
        "until 2027-06-30",
    ]


def test_the_sample_customer_can_be_changed(clerk, draft):
    version = draft("neuhaus")

    usual = text_of(clerk.get(url(version)), "sample")
    other = text_of(clerk.get(url(version), {"mode": "quantity", "kwh": "10.000", "total_cost": "9.000"}), "sample")

    # (15 × 38 + 27 × 88 + 12 × 9.50) × 1.19, and (10 × 128 + 114) × 1.19; (15 × 25.57 + 900) × 1.19
    assert "Brutto 3.641,40 €" in usual
    assert "Brutto 1.658,86 €" in other
    assert "Brutto 1.527,42 €" in other


@pytest.mark.parametrize(("query", "shown"), [({"kwh": "61.000"}, "60.000 kWh"), ({"kw": "viel"}, "viel")])
def test_a_sample_that_cannot_be_priced_says_why(clerk, draft, query, shown):
    text = text_of(clerk.get(url(draft("gaeuwaerme")), query), "sample")

    assert shown in text
    assert "ct/kWh brutto" not in text


def test_a_sheet_from_before_the_vat_table_can_still_be_opened_and_corrected(clerk, draft):
    version = draft(replace(example("muster"), valid_from=date(2004, 1, 1)))

    response = clerk.get(url(version))

    assert "01.01.2004" in text_of(response, "prices")
    assert url(version, "header") in response.text


def test_findings_are_shown_and_only_an_error_stops_the_submission(clerk, draft, operator):
    version = draft("gaeuwaerme")
    assert "4.403" in text_of(clerk.get(url(version)), "findings")
    formula = example("gaeuwaerme").clauses[0].formula

    send_form(clerk, url(version, "clause/energy"), {"formula": formula.replace("0,40", "0,45")})
    with pytest.raises(Refusal, match=r"cannot be submitted.*add up to 1\.05"):
        submit_sheet(version, by=operator)
    send_form(clerk, url(version, "clause/energy"), {"formula": formula})

    assert submit_sheet(version, by=operator).state == State.SUBMITTED


def test_management_sees_what_a_correction_changes_and_approves_it(clerk, tariff, manager):
    mistake = approved(tariff, example("neuhaus"))
    send_form(clerk, url(mistake, "copy"), {"valid_from": "01.01.2025"})
    version, board = newest(), client_of(manager)
    send_form(clerk, url(version, "component/meter"), {"price": "10,50"})
    send_form(clerk, url(version, "submit"))

    page = board.get(url(version, "approve"))
    send_form(board, url(version, "approve"))

    assert "tritt ganz an ihre Stelle" in text_of(page)
    assert text_of(page, "differences").endswith("Vorher Nachher Messpreis 9,50 €/Monat 10,50 €/Monat")
    assert "3.641,40 € 3.655,68 € +14,28 € +0,4 %" in text_of(page, "comparisons")
    assert version_on(tariff.pk, date(2025, 6, 1)) == version
    assert "Messpreis 9,50 €/Monat 10,50 €/Monat" in text_of(clerk.get(url(version, "history")))


def test_a_sheet_is_sent_back_withdrawn_and_decided_on_paper(clerk, draft, manager):
    Utility.objects.update(records_board_decisions=True)
    version = draft("waal")
    resolution = {"resolution": "7/2024", "resolution_date": "05.12.2024"}

    send_form(clerk, url(version, "submit"))
    send_form(client_of(manager), url(version, "send-back"), {"reason": "Zu teuer"})
    assert "Zu teuer" in text_of(clerk.get(url(version)))
    send_form(clerk, url(version, "submit"))
    send_form(clerk, url(version, "withdraw"))
    send_form(clerk, url(version, "submit"))
    file = SimpleUploadedFile("beschluss.pdf", b"%PDF-1.7")
    send_form(clerk, url(version, "record-decision"), {**resolution, "resolution_file": file})

    assert "Vom Gremium schriftlich beschlossen" in text_of(clerk.get(url(version)))
    assert clerk.get(url(version, "resolution")).content == b"%PDF-1.7"


EDITING = ["header", "option", "component", "component/base/move", "component/base/remove", "clause/base/symbol/L"]


def test_management_only_reads_and_an_administrator_sees_nothing(draft, manager, administrator):
    version, board, admin = draft("muster"), client_of(manager), client_of(administrator)

    for page in [*(url(version, page) for page in (*EDITING, "copy", "submit", "delete")), ADD]:
        assert {one.status_code for one in (board.get(page), board.post(page), admin.post(page))} == {403}, page
    for page in ("change", "export", "history"):
        assert (board.get(url(version, page)).status_code, admin.get(url(version, page)).status_code) == (200, 403)
    assert url(version, "component") not in board.get(url(version)).text


def test_a_form_that_was_open_cannot_change_a_sheet_submitted_since(clerk, draft, operator):
    version = draft("muster")
    opened = filled_in(clerk.get(url(version, "component/base")))
    submit_sheet(version, by=operator)

    response = clerk.post(url(version, "component/base"), opened | {"price": "1"})

    assert "Ziehen Sie es zurück" in text_of(response)
    assert clerk.get(url(version, "component/base")).url == url(version)
    assert stored(version) == example("muster")


def test_a_draft_can_be_deleted_and_the_tariff_remembers_it(clerk, draft, tariff):
    send_form(clerk, url(draft("muster"), "delete"))

    assert not SheetVersion.objects.exists()
    assert "48,50 €/kW/Jahr" in text_of(clerk.get(f"/admin/tariffs/tariff/{tariff.pk}/history/"))


def test_typed_text_stays_text(clerk, draft):
    version, markup = draft(RARE_FIELDS), "<b>fett</b>"
    for page in ("option/member", "option/return_c", "component/energy", "clause/energy", "clause/energy/symbol/H"):
        assert send_form(clerk, url(version, page), {"label": markup}).status_code == 302

    for page in ("change", "submit", "history", "component/rebate", "clause", "component/rebate/remove"):
        assert markup not in clerk.get(url(version, page)).text, page
    assert "&lt;b&gt;fett" in clerk.get(url(version)).text
    assert "<" not in clerk.get("/admin/tariffs/sheetversion/preview/formula/", {"formula": markup}).text


def test_a_network_has_all_twelve_degree_day_shares_or_none(clerk, tariff, manager):
    page = f"/admin/tariffs/network/{tariff.network_id}/change/"
    shares = {f"share_{month}": f"{month},5" for month in range(1, 13)}

    board, step = client_of(manager), page.replace("change", "shares")

    refused = send_form(board, step, shares | {"share_7": ""})
    send_form(board, step, shares)
    send_form(clerk, page, {"name": "Oberdorf"})

    assert list(refused.context["form"].errors) == ["share_7"]
    assert Network.objects.get().degree_days == [month + Decimal("0.5") for month in range(1, 13)]
    for other in (page, page.replace("change", "history")):
        assert "1,5 · 2,5 · 3,5" in text_of(client_of(manager).get(other))
    send_form(board, step, dict.fromkeys(shares, ""))
    assert Network.objects.get().degree_days == []


def test_a_new_network_leads_on_to_its_first_tariff(clerk):
    saved = clerk.post("/admin/tariffs/network/add/", {"name": "Neudorf", "slug": "neudorf", "_save": ""})

    assert saved.url == f"/admin/tariffs/tariff/add/?network={Network.objects.get(slug='neudorf').pk}"
