from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from core.messages import Refusal
from core.models import OutgoingMail
from core.periods import Period
from core.roles import Role, acting_as
from core.values import replace
from tariffs.clauses import DueClauses
from tariffs.models import ChainingFactor, IndexSeries, PriceChange, SheetVersion
from tariffs.queries.changes import changes_behind
from tariffs.services.changes import recalculate_change, send_change_back, submit_change
from tariffs.services.changes_due import draft_due_change
from tariffs.services.changes_revised import report_revisions
from tariffs.services.index_values import record_values
from tariffs.sheetfile import example
from tests.support.billing import issued_bill, metered_contract
from tests.support.changes import approve, arrive, by_hand, gaeuwaerme_rise, gaeuwaerme_values, price_on, scheduled
from tests.support.people import new_user
from tests.support.tariffs import approved, tariff_with

pytestmark = pytest.mark.django_db


def test_approval_makes_the_version_with_what_management_chose_to_charge(utility, manager):
    change = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}, resolution="12/2023")

    first, second, *_ = change.version.sheet.component("energy").rows
    assert (first.price, first.entitled) == (Decimal("155.00"), Decimal("164.07"))  # 147.81 × 1.11
    assert (second.price, second.entitled) == (Decimal("156.51"), None)  # 141.00 × 1.11
    assert change.version.price_change.working.prices[0].waived == Decimal("9.07")
    assert (change.version.is_approved, change.version.decided_by) == (True, manager)
    assert change.version.resolution == "12/2023"
    assert changes_behind(change.version) == [change]
    assert changes_behind(change.base) == []


def test_more_than_the_clause_allows_is_refused_and_leaves_no_version(utility):
    change = gaeuwaerme_rise()

    with pytest.raises(Refusal, match=r"may be at most 164\.07"):
        approve(change, {"energy-0": "164.08"})

    assert SheetVersion.objects.count() == 1


def test_postgresql_keeps_an_approved_change_as_it_is(utility):
    change = approve(gaeuwaerme_rise())

    with pytest.raises(DatabaseError), transaction.atomic():
        PriceChange.objects.filter(pk=change.pk).update(reason="später")


def test_an_operator_cannot_approve_what_vorlauf_drafted(operator):
    change = gaeuwaerme_rise()

    with pytest.raises(PermissionDenied):
        approve(change, by=operator)
    with pytest.raises(Refusal, match="not switched on"):
        approve(change, by=operator, on_paper=True)
    with pytest.raises(PermissionDenied):
        draft_due_change(change.tariff, today=change.valid_from, by=operator)


def test_whoever_typed_an_index_value_cannot_approve_the_change_that_uses_it(manager):
    tariff = tariff_with(example("gaeuwaerme"))
    both = new_user("beides@beispieltal.example", Role.OPERATOR, Role.MANAGEMENT)
    gaeuwaerme_values()
    record_values(IndexSeries.objects.get(key="holz-einkauf"), values={"2024": Decimal(40)}, by=both)
    change = scheduled(tariff, "2023-12-15")

    with pytest.raises(Refusal, match="someone else must approve"):
        approve(change, by=both)
    assert approve(change, by=manager).is_approved


def test_whoever_entered_a_chaining_factor_of_a_series_cannot_approve_the_change(manager):
    tariff = tariff_with(example("gaeuwaerme"))
    gaeuwaerme_values()
    with acting_as(manager):
        ChainingFactor.objects.create(series=IndexSeries.objects.get(key="GP-X002"), base_year=2015, factor=Decimal(2))

    with pytest.raises(Refusal, match="someone else must approve"):
        approve(scheduled(tariff, "2023-12-15"), by=manager)


def test_a_revised_value_stops_the_approval_until_the_change_is_calculated_again(operator):
    change = gaeuwaerme_rise()
    arrive("holz-einkauf", "2024 33")

    with pytest.raises(Refusal, match="Index values have been revised"):
        approve(change)
    approve(submit_change(recalculate_change(change, by=operator), by=operator))

    assert price_on(change.tariff, "2024-01-01", "energy") == "158.16"  # 147.81 × 1.07


def test_a_value_that_only_became_final_does_not_stop_the_approval(utility):
    tariff = tariff_with(example("gaeuwaerme"))
    gaeuwaerme_values()
    arrive("holz-einkauf", "2024 36", provisional=True)
    change = scheduled(tariff, "2023-12-15")
    arrive("holz-einkauf", "2024 36")

    assert scheduled(tariff, "2023-12-16") is None
    assert not approve(change).working.clauses[0].is_provisional


def test_a_change_whose_version_was_superseded_cannot_be_approved(utility):
    change = gaeuwaerme_rise()
    approved(change.tariff, replace(example("gaeuwaerme"), name="Berichtigt"))

    with pytest.raises(Refusal, match="Another version of the price sheet has been approved"):
        approve(change)


def test_a_scheduled_change_that_is_sent_back_becomes_the_operators_turn(operator, manager):
    change = gaeuwaerme_rise()

    send_change_back(change, reason="Der Holzpreis stimmt nicht.", by=manager)

    assert "Der Holzpreis stimmt nicht." in OutgoingMail.objects.filter(to=operator.email).latest("pk").body


def test_next_years_change_catches_up_what_was_waived(utility):
    tariff = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}).tariff
    gaeuwaerme_values(2025)

    approve(scheduled(tariff, "2024-12-15"))

    assert [price_on(tariff, day, "energy") for day in ("2024-12-31", "2025-01-01")] == ["155.00", "164.07"]


def test_a_catch_up_cannot_reach_into_days_that_have_been_billed(utility):
    tariff = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}).tariff
    catch_up = {"kind": PriceChange.Kind.CATCH_UP, "due": DueClauses.LEAVE, "catch_up": ("energy",)}
    early = by_hand(tariff, "2024-06-01", **catch_up)
    half = Period(date(2024, 1, 1), date(2024, 6, 30))
    issued_bill(metered_contract(tariff, 5000, half), half)

    with pytest.raises(Refusal, match=r"can start on .* at the earliest"):
        approve(early)
    approve(by_hand(tariff, "2024-07-01", **catch_up))

    assert [price_on(tariff, day, "energy") for day in ("2024-06-30", "2024-07-01")] == ["155.00", "164.07"]


def test_a_catch_up_leaves_a_later_change_that_is_already_approved_as_it_is(utility):
    tariff = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}).tariff
    gaeuwaerme_values(2025)
    approve(scheduled(tariff, "2024-10-15"), {"energy-0": "160.00"})

    approve(by_hand(tariff, "2024-11-01", PriceChange.Kind.CATCH_UP, due=DueClauses.LEAVE, catch_up=("energy",)))

    assert [price_on(tariff, day, "energy") for day in ("2024-11-01", "2025-01-01")] == ["164.07", "160.00"]


def test_the_operator_is_told_once_of_each_revision_and_the_price_stays(operator):
    change = approve(gaeuwaerme_rise())
    earlier = OutgoingMail.objects.count()
    arrive("holz-einkauf", "2024 37")
    arrive("holz-einkauf", "2025 50")

    report_revisions(by=None)
    report_revisions(by=None)

    assert [(one.used.exact, one.current.exact) for one in change.revision_notices.all()] == [(36, 37)]
    assert [mail.to for mail in OutgoingMail.objects.order_by("pk")[earlier:]] == [operator.email]
    assert price_on(change.tariff, "2024-01-01", "energy") == "164.07"


def test_a_revised_reference_of_last_year_does_not_stop_this_years_change(utility):
    tariff = approve(gaeuwaerme_rise()).tariff
    gaeuwaerme_values(2025)
    change = scheduled(tariff, "2024-12-15")
    arrive("holz-einkauf", "2024 37")

    assert approve(change).working.prices[0].new == Decimal("164.07")


@pytest.mark.parametrize(
    ("on", "plan", "cause"),
    [
        ("2024-12-31", {"apply": ("energy",)}, "no approved price sheet"),
        ("2025-04-01", {}, "has no value for 2024-04"),
        ("2025-05-01", {"due": DueClauses.PASS_OVER}, "would change nothing"),
        ("2025-04-01", {"due": DueClauses.PASS_OVER, "reason": " "}, "Give the reason"),
    ],
)
def test_a_draft_by_hand_that_cannot_work_is_refused_with_its_cause(utility, on, plan, cause):
    with pytest.raises(Refusal, match=cause):
        by_hand(tariff_with(example("neuhaus")), on, **plan)
