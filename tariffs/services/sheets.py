"""Drafting a price sheet and having it approved."""

from core.messages import Refusal
from core.models import User
from core.roles import OFFICE, Role, service
from core.services import approval
from core.services.records import locked
from tariffs.models import SheetVersion, Tariff
from tariffs.pricing.sheet import Sheet
from tariffs.queries.sheets import findings_of


@service(Role.OPERATOR)
def draft_sheet(tariff: Tariff, *, sheet: Sheet, by: User | None) -> SheetVersion:
    version = SheetVersion(tariff=tariff)
    version.set_sheet(sheet)
    approval.note_edit(version, by=by)
    version.save()
    return version


@service(Role.OPERATOR)
def edit_sheet(version: SheetVersion, *, sheet: Sheet, revision: int, by: User) -> SheetVersion:
    """`revision` is the one that the edit started from, so that two editors never overwrite each other."""
    version = approval.open_draft(version, revision=revision)
    version.set_sheet(sheet)
    approval.note_edit(version, by=by)
    version.save()
    return version


@service(Role.OPERATOR)
def submit_sheet(version: SheetVersion, *, by: User) -> SheetVersion:
    version = approval.open_draft(version)
    if not version.sheet.components:
        raise Refusal("The price sheet has no prices yet.")
    for finding in findings_of(version):
        if finding.is_error:
            raise Refusal("A price sheet with an error cannot be submitted. %(cause)s", cause=finding.message)
    approval.mark_submitted(version, by=by)
    return version


@service(*OFFICE)
def approve_sheet(version: SheetVersion, *, decision: approval.Decision, by: User) -> SheetVersion:
    # The order of approvals decides between versions of the same day, so they take turns.
    locked(version.tariff)
    version = approval.open_submitted(version, decision=decision, by=by)
    approval.mark_approved(version, decision=decision, by=by)
    return version
