import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, IntegrityError, connection
from django.utils import timezone

from core.admin.base import admin_url
from core.messages import Refusal
from core.models import OutgoingMail, State, Utility
from core.queries import history_of, vat_table
from core.roles import Role
from core.services.approval import Decision, send_back
from core.services.documents import Upload
from core.values import replace
from core.vat import STATUTORY_VAT
from tariffs.models import SheetVersion
from tariffs.queries.sheets import load_catalogue
from tariffs.services.sheets import approve_sheet, draft_sheet, edit_sheet, submit_sheet
from tariffs.sheetfile import example
from tests.support.people import client_of, new_user
from tests.support.tariffs import approved, new_tariff


def submitted(by):
    return submit_sheet(draft_sheet(new_tariff(), sheet=example("waal"), by=by), by=by)


def seen(version, **details):
    return Decision(revision=version.revision, **details)


def test_an_installation_starts_with_the_statutory_vat_rates(utility):
    assert set(vat_table().rates) == set(STATUTORY_VAT.rates)


def test_only_an_approved_sheet_reaches_the_engine(operator, manager):
    version = submitted(operator)
    assert not load_catalogue([version.tariff_id]).tariffs

    approve_sheet(version, decision=seen(version), by=manager)

    assert load_catalogue([version.tariff_id]).tariffs == {str(version.tariff_id): [example("waal")]}
    assert [mail.to for mail in OutgoingMail.objects.order_by("id")] == [manager.email, operator.email]


def test_an_operator_cannot_approve(operator):
    version = submitted(operator)

    with pytest.raises(PermissionDenied):
        approve_sheet(version, decision=seen(version), by=new_user("second@beispieltal.example", Role.OPERATOR))


def test_whoever_edited_a_sheet_cannot_approve_it(operator):
    both = new_user("both@beispieltal.example", Role.OPERATOR, Role.MANAGEMENT)
    version = submit_sheet(draft_sheet(new_tariff(), sheet=example("waal"), by=both), by=operator)

    with pytest.raises(Refusal, match="someone else must approve"):
        approve_sheet(version, decision=seen(version), by=both)
    with pytest.raises(IntegrityError, match="four_eyes"):
        SheetVersion.objects.update(state=State.APPROVED, decided_by=both)


def test_a_sheet_that_changed_since_it_was_opened_cannot_be_approved(operator, manager):
    version = submitted(operator)
    decision = seen(version)
    send_back(version, reason="Der Name stimmt nicht.", by=manager)
    version.refresh_from_db()
    edit_sheet(version, sheet=replace(version.sheet, name="Neu"), revision=version.revision, by=operator)
    submit_sheet(version, by=operator)

    with pytest.raises(Refusal, match="changed since you opened it"):
        approve_sheet(version, decision=decision, by=manager)


def test_sending_back_needs_a_reason(operator, manager):
    with pytest.raises(Refusal, match="Say why"):
        send_back(submitted(operator), reason=" ", by=manager)


def test_a_decision_on_paper_needs_the_setting_and_the_resolution(operator):
    version = submitted(operator)
    paper = {"on_paper": True, "resolution": "TOP 3", "resolution_date": timezone.localdate()}
    scan = Upload("beschluss.pdf", b"%PDF-1.7")

    with pytest.raises(Refusal, match="not switched on"):
        approve_sheet(version, decision=seen(version, **paper, resolution_file=scan), by=operator)
    Utility.objects.update(records_board_decisions=True)
    with pytest.raises(Refusal, match="the document"):
        approve_sheet(version, decision=seen(version, **paper), by=operator)
    version = approve_sheet(version, decision=seen(version, **paper, resolution_file=scan), by=operator)

    assert (version.state, version.decided_on_paper) == (State.APPROVED, True)
    assert version.resolution_document.content == b"%PDF-1.7"


def test_a_later_approval_supersedes_a_sheet_from_the_same_day(operator):
    tariff = new_tariff()
    approved(tariff, example("waal"))
    approved(tariff, replace(example("waal"), name="Berichtigt"))

    assert [sheet.name for sheet in load_catalogue([tariff.pk]).tariffs[str(tariff.pk)]] == ["Berichtigt"]


@pytest.mark.parametrize(
    "statement",
    [
        "update tariffs_sheetversion set content = jsonb_set(content, '{name}', '\"x\"')",
        "update tariffs_sheetversion set state = 'draft'",
        "delete from tariffs_sheetversion",
        "update core_auditentry set actor_id = null",
        "delete from core_auditentry",
    ],
)
def test_postgresql_refuses_to_change_an_approved_sheet_or_its_trail(transactional_db, operator, statement):
    approved(new_tariff(), example("waal"))

    with pytest.raises(DatabaseError, match="Cannot update or delete"), connection.cursor() as cursor:
        cursor.execute(statement)


def test_the_trail_says_who_took_each_step(operator, manager):
    version = approved(new_tariff(), example("waal"))

    steps = [(entry.actor, entry.changes["state"][1]) for entry in reversed(history_of(version))]

    assert steps == [(operator, "draft"), (operator, "submitted"), (manager, "approved")]
    assert manager.name in client_of(operator).get(admin_url(version, "history")).text
