import re
from datetime import date, timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from billing.models import Letter
from core.models import BaseRate
from payments.models import DunningSettings, Interruption, Pause, Reminder
from tests.support.billing import pay
from tests.support.dunning import check_accounts, only_level, owing, proposed, release_reminder, remind
from tests.support.html_forms import send_form, text_of
from tests.support.people import client_of, signed_in_page

PROPOSALS = "/admin/payments/reminder/proposals/"


@pytest.fixture
def today(utility):
    only_level(charges_interest=False)
    return timezone.localdate()


def test_an_operator_checks_the_accounts_and_releases_a_reminder(live_server, new_page, operator, today):
    owing(300)
    page = signed_in_page(new_page, live_server, operator)

    check_accounts(page)
    release_reminder(page, customer="Erika Muster")

    expect(page.locator("#demand")).to_contain_text("310,00")
    assert Reminder.objects.get().released_by == operator


def test_a_release_that_is_sent_twice_sends_one_letter_and_a_threat_starts_unticked(operator, today):
    only_level(charges_interest=False, threatens=True)
    owing()
    (proposal,), client = proposed(today), client_of(operator)
    assert " checked>" not in client.get(PROPOSALS).text
    assert re.search(r"\nErika Muster \(10001\);.*;Ja;", client.get(PROPOSALS, {"csv": "proposals"}).text)

    first, second = (client.post(f"{PROPOSALS}release/", {"chosen": f"{proposal.pk}-1-1"}, follow=True) for _ in "12")

    assert "1 Mahnung wurde freigegeben." in first.text
    assert "bereits versandt" in second.text
    assert Letter.objects.count() == 1


def test_a_missing_base_rate_is_shown_in_the_list_and_on_the_proposal(operator, today):
    only_level()
    owing()
    BaseRate.objects.filter(start_date=date(2025, 1, 1)).delete()
    (proposal,), client = proposed(today), client_of(operator)

    for url in (PROPOSALS, f"/admin/payments/reminder/{proposal.pk}/change/"):
        assert "Basiszinssatz ab 01.01.2025" in text_of(client.get(url)).replace("ab dem", "ab")


def test_management_reads_but_neither_releases_nor_pauses_and_an_administrator_only_sets_the_rules(
    manager, administrator, today
):
    debt = owing()
    (proposal,), reader, setter = proposed(today), client_of(manager), client_of(administrator)

    assert "Erika Muster" in text_of(reader.get(PROPOSALS))
    assert reader.post(f"{PROPOSALS}release/", {"chosen": f"{proposal.pk}-1-0"}).status_code == 403
    assert reader.post(f"{PROPOSALS}refresh/").status_code == 403
    assert reader.get(f"/admin/payments/pause/customer/{debt.customer_id}/begin/plan/").status_code == 403
    assert setter.get(PROPOSALS).status_code == 403
    assert "Mahnung" in text_of(setter.get("/admin/payments/dunninglevel/"))
    send_form(setter, "/admin/payments/dunningsettings/1/change/", {"charges_flat_sum": "on"})
    assert DunningSettings.current().charges_flat_sum


def test_a_payment_plan_is_agreed_shown_and_ended(operator, today):
    debt, client = owing(), client_of(operator)
    agreed = {"reason": "Anruf", "monthly": "300,50", "first_date": f"{today + timedelta(days=5):%d.%m.%Y}"}

    send_form(client, f"/admin/payments/pause/customer/{debt.customer_id}/begin/plan/", agreed)

    url = f"/admin/payments/pause/{Pause.objects.get().pk}"
    assert "98,50 €" in text_of(client.get(f"{url}/change/"))
    assert "ruhen" in text_of(client.get("/admin/payments/pause/"))
    assert "Ratenzahlung, 1.000,00 €" in text_of(client.get(f"/admin/billing/account/{debt.customer_id}/change/"))
    send_form(client, f"{url}/end/", {"reason": "Widerrufen"})
    assert len(proposed(today)) == 1


def test_the_home_page_leads_from_the_decision_to_the_restoration(operator, today):
    only_level(charges_interest=False, threatens=True)
    debt, client = owing(), client_of(operator)
    remind(today - timedelta(days=30))
    url = f"/admin/payments/interruption/{Interruption.objects.get().pk}"

    assert "Entscheiden, ob die Versorgung" in text_of(client.get("/admin/"))
    assert send_form(client, f"{url}/step/decide/", {"reason": "Keine Antwort"}).status_code == 200
    send_form(client, f"{url}/step/decide/", {"reason": "Keine Antwort", "is_weighed": "on"})
    send_form(client, f"{url}/step/interrupt/")
    pay(debt, day=today)
    assert "Versorgung wiederherstellen" in text_of(client.get("/admin/"))
    send_form(client, f"{url}/step/restore_after_hours/", {"figure_effort": "200"})

    shown = text_of(client.get(f"{url}/change/"))
    for part in ("Versorgung wiederhergestellt", "Keine Antwort", "60,00 €", "238,00 €"):
        assert part in shown
    assert "Erika Muster" in text_of(client.get("/admin/payments/interruption/"))
