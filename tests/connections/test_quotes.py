from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from connections.calculation.costs import Agreed, AtCost
from connections.models import ConnectionSettings, Costing
from connections.services.costings import approve_costing, draft_measurement, submit_costing
from connections.services.orders import accept_on_paper, schedule
from connections.services.settings import save_connection_settings
from contracts.models import Customer
from core.messages import Refusal
from core.services.approval import Decision
from core.values import replace
from tariffs.pricing.connection_terms import ConnectionTerms
from tests.support.connections import (
    BUILT,
    QUOTED,
    accepted,
    dossier,
    drafted,
    enquired,
    eur,
    issued,
    job,
    lasting,
    measured,
    printed,
    quoted,
    tariff_of,
)
from tests.support.tariffs import approved


@pytest.fixture
def order(utility):
    return enquired(tariff_of("waal"))


def rebate(amount, label="Nachlass Bestandspuffer"):
    return Agreed(label=label, amount=-Decimal(amount), reason="Puffer mit 800 l vorhanden")


def raise_prices(tariff, start):
    sheet = lasting("waal", start)
    dearer = [one.with_single_price(Decimal(200)) if one.key == "outdoor" else one for one in sheet.components]
    approved(tariff, replace(sheet, components=tuple(dearer)))


def test_the_quote_prints_its_lines_its_scope_its_expiry_and_the_withdrawal_notice(order):
    terms = ConnectionTerms(
        includes=("Übergabestation <b>",), excludes=("Demontage des Kessels",), advance_percent=Decimal(50)
    )
    approved(order.tariff, replace(lasting("waal"), connection_terms=terms))
    assert not Customer.objects.exists()

    order = quoted(order, job(outdoor_m=14, dn=25, asphalt_m2=10, agreed=[rebate(300)]))
    text = printed(dossier(order).quote.letter)

    # 18,025.21 + 4 × 151.26 − 300 = 18,330.25; VAT 3,482.75. The asphalt is 2,100 + 19 %.
    for expected in (
        *("Angebot A10001/1", "605,04 €", "-300,00 €", "18.330,25 €", "21.813,00 €", "gilt bis zum 02.05.2025"),
        *("nicht im Gesamtbetrag", "2.499,00 €", "Übergabestation <b>", "Leitungslänge im Freien: bis 10 m"),
        *("Demontage des Kessels", "50 % der Hausanschlusskosten", "Widerrufsbelehrung", "Muster-Widerrufsformular"),
    ):
        assert expected in text.replace("−", "-")
    assert "800 l" not in text
    assert order.customer.name == "Erika Muster"


def test_the_measured_work_keeps_the_quotes_prices(order):
    order = accepted(order, job(outdoor_m=14, dn=25))
    raise_prices(order.tariff, date(2025, 4, 1))

    order = measured(order, job(outdoor_m="17.5", dn=25, own_trench_m=12, difficulty_cost=1000))

    # 18,025.21 + 7.5 × 151.26 − 12 × 51.26 + 1,100.
    assert [line.net for line in dossier(order).measurement.costs.cost.lines] == list(
        eur("18025.21", "1134.45", "-615.12", "1100.00")
    )


def test_a_draft_is_not_sent_at_prices_that_have_changed(order):
    draft = drafted(order, job(outdoor_m=14, dn=25))
    raise_prices(order.tariff, date(2025, 3, 10))

    with pytest.raises(Refusal, match="prices have changed"):
        issued(draft, date(2025, 3, 10))


def test_a_revised_quote_is_a_new_version_and_only_it_can_be_accepted(order):
    order = quoted(quoted(order, job()), job(fresh_water="yes"))

    assert [(one.version, one.costs.cost.gross) for one in dossier(order).costings] == [
        (1, eur("21450.00")),
        (2, eur("24149.99")),
    ]
    with pytest.raises(Refusal, match="replaced by quote A10001/2"):
        accept_on_paper(order, version=1, day=QUOTED, today=QUOTED, by=None)
    with pytest.raises(DatabaseError), transaction.atomic():
        Costing.objects.filter(version=1).update(valid_to=date(2030, 1, 1))


def test_a_quote_holds_through_its_last_day_even_if_the_letter_comes_later(order):
    order = quoted(order, job())

    with pytest.raises(Refusal, match="expired on"):
        accept_on_paper(order, version=1, day=date(2025, 5, 3), today=date(2025, 5, 7), by=None)
    assert accept_on_paper(order, version=1, day=date(2025, 5, 2), today=date(2025, 5, 7), by=None).state == "accepted"


def test_a_rebate_above_the_limit_needs_management_and_one_at_the_limit_does_not(order, operator, manager):
    assert quoted(order, job(agreed=[rebate(500)])).state == "quoted"
    draft = drafted(order, job(agreed=[rebate("500.01")]), by=operator)
    with pytest.raises(Refusal, match=r"by 500\.01 € net, and management has not approved"):
        issued(draft)

    submit_costing(draft, by=operator)
    draft.refresh_from_db()
    with pytest.raises(PermissionDenied):
        approve_costing(draft, decision=Decision(revision=draft.revision), by=operator)
    with pytest.raises(PermissionDenied):
        save_connection_settings(ConnectionSettings(approval_limit=1000), by=operator)
    approve_costing(draft, decision=Decision(revision=draft.revision), by=manager)

    assert issued(draft).costs.cost.net == eur("17525.20")


def test_changing_an_approved_quote_needs_a_new_approval(order, operator, manager):
    draft = drafted(order, job(agreed=[rebate(900)]), by=operator)
    submit_costing(draft, by=operator)
    draft.refresh_from_db()
    approve_costing(draft, decision=Decision(revision=draft.revision), by=manager)

    with pytest.raises(Refusal, match="has not approved"):
        quoted(order, job(agreed=[rebate(5000)]))
    with pytest.raises(Refusal, match="newer version"):
        issued(draft)


def test_a_rebate_in_two_halves_needs_approval_at_the_measurement(order):
    order = accepted(order, job(agreed=[rebate(400)]))

    with pytest.raises(Refusal, match=r"by 800\.00 € net"):
        measured(order, job(agreed=[rebate(400), rebate(400, "Kulanz")]))
    assert measured(order).state == "built"


def test_work_at_cost_is_billed_at_its_real_cost_and_stays_at_cost(order):
    order = accepted(order, job(at_cost=AtCost(cost=eur("25000"))))
    order = measured(order, job(at_cost=AtCost(cost=eur("23456.78"))))

    assert dossier(order).payable == eur("27913.57")
    with pytest.raises(Refusal, match="priced in the same way"):
        draft_measurement(order, job(), completed=BUILT, today=BUILT, by=None)


def test_work_waits_for_the_end_of_a_consumers_time_to_withdraw(order):
    # Two weeks from Saturday 8 March end on a Saturday, and so on Monday 24 March.
    order = accepted(order, job(), date(2025, 3, 8))

    with pytest.raises(Refusal, match="may withdraw until"):
        schedule(order, day=date(2025, 3, 24), today=date(2025, 3, 10), by=None)
    assert schedule(order, day=date(2025, 3, 25), today=date(2025, 3, 10), by=None).state == "scheduled"


def test_a_business_has_no_right_to_withdraw(utility):
    order = accepted(enquired(tariff_of("waal"), customer_kind="business"), job())

    assert order.withdrawal_date is None
    assert schedule(order, day=QUOTED, today=QUOTED, by=None).state == "scheduled"
