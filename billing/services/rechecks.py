"""Finding the issued bills that later changes have made wrong: a reading, a contract, an agreed price or a sheet."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from billing.calculation.difference import why_outdated
from billing.models import Bill, BilledPeriod
from billing.queries.cases import load_contracts
from billing.queries.drafts import Request, draft_bills
from contracts.models import Reading
from contracts.services.supply_points import lock_supply_points
from core.bulk import batches
from core.messages import to_json
from core.models import State
from tariffs.models import Announcement, SheetVersion

BATCH_SIZE = 500
_APPROVAL_IN_FLIGHT = timedelta(minutes=2)
"""An approval bears its time from before its commit, so a bill that is a little younger may have missed it."""


def recheck_bills(*, today: date, supply_point_id: int | None = None) -> None:
    """Notes on each standing bill that may be affected whether it needs correcting, and why."""
    claims = BilledPeriod.objects.filter(bill__purged=None)
    if supply_point_id:
        claims = claims.filter(supply_point=supply_point_id)
        claims = claims.filter(Q(pk__in=_affected(claims).values("pk")) | Q(outdated__isnull=False))
    else:
        claims = _affected(claims)
    ids = claims.order_by("supply_point_id", "pk").values_list("pk", flat=True)
    for batch in batches(ids, BATCH_SIZE):
        with transaction.atomic():
            _recheck(batch, today)


def bills_to_correct_with(bill: Bill, *, today: date) -> list[Bill]:
    """The bill, and the others of its supply point that need correcting, in the order of their days."""
    if bill.contract is None:
        return [bill]
    recheck_bills(today=today, supply_point_id=bill.contract.supply_point_id)
    outdated = Q(claim__supply_point=bill.contract.supply_point_id, claim__outdated__isnull=False)
    return list(Bill.objects.filter(outdated | Q(pk=bill.pk)).order_by("start_date"))


def _affected(claims: QuerySet[BilledPeriod]) -> QuerySet[BilledPeriod]:
    newer_sheets = SheetVersion.objects.filter(
        state=State.APPROVED,
        tariff__terms__contract=OuterRef("contract"),
        valid_from__lte=OuterRef("end_date"),
        decided_at__gt=OuterRef("checked_at") - _APPROVAL_IN_FLIGHT,
    )
    newer_announcements = Announcement.objects.filter(
        version__tariff__terms__contract=OuterRef("contract"),
        version__valid_from__lte=OuterRef("end_date"),
        recorded_at__gt=OuterRef("checked_at") - _APPROVAL_IN_FLIGHT,
    )
    newer_readings = Reading.objects.filter(
        meter__supply_point=OuterRef("supply_point"), entered_at__gt=OuterRef("checked_at")
    )
    may_be_disproved = Q(has_computed_state=True) | Q(outdated__isnull=False)
    return claims.filter(
        Q(checked_revision__lt=F("supply_point__revision"))
        | Exists(newer_sheets)
        | Exists(newer_announcements)
        | may_be_disproved & Exists(newer_readings)
    )


def _recheck(bill_ids: Sequence[int], today: date) -> None:
    claims = BilledPeriod.objects.filter(pk__in=bill_ids)
    lock_supply_points(claims.values_list("supply_point_id", flat=True))
    standing = list(claims.select_related("bill"))
    contracts = load_contracts(claim.contract_id for claim in standing)
    requests = [Request(contracts[claim.contract_id], claim.bill.period, claim.bill_id) for claim in standing]
    for claim, outcome in zip(standing, draft_bills(requests, may_estimate=True, due_date=today), strict=True):
        bill, now = claim.bill, [(draft.period, draft.statement) for draft in outcome.drafts]
        why = outcome.problem or why_outdated(bill.period, bill.statement, len(bill.inputs.given_lines), now)
        claim.outdated, claim.checked_at = why and to_json(why), timezone.now()
        claim.checked_revision = contracts[claim.contract_id].supply_point.revision
    BilledPeriod.objects.bulk_create(
        standing,
        update_conflicts=True,
        unique_fields=["bill"],
        update_fields=["outdated", "checked_at", "checked_revision"],
    )
