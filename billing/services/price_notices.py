"""Telling each affected customer of new prices, once for each version."""

from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from billing.models import Letter, NoticeRun
from billing.queries.price_notices import Notice, Notices, why_no_notices, why_nothing_to_tell
from billing.services.letters import NewLetter, queue_letters
from core.i18n import say
from core.jobs import start_job
from core.messages import Message, Refusal
from core.models import User
from core.pdf import current_sender, render_pdf
from core.roles import Role, service
from core.services.records import locked
from tariffs.links import sheet_path
from tariffs.models import SheetVersion
from tariffs.pricing.comparison import Move
from tariffs.queries.timeline import stage_of

BATCH_SIZE = 500
_TEMPLATE = "pdf/prices/notice.html"


@service(Role.OPERATOR)
def start_notices(version: SheetVersion, *, by: User | None) -> NoticeRun:
    stage = stage_of(locked(version))
    if stage is None:
        raise Refusal("Only an approved price sheet can be announced.")
    if cause := why_no_notices(stage):
        raise Refusal("%(name)s", name=cause)
    start_job("billing.tasks.price_notices.write_price_notices")
    return NoticeRun.objects.create(version=version, started_by=by)


def write_notices(*, today: date) -> None:
    """Each run's letters are queued together or not at all, so a worker that dies leaves nothing half done."""
    waiting = NoticeRun.objects.filter(finished_at=None)
    for key in list(waiting.order_by("pk").values_list("pk", flat=True)):
        with transaction.atomic():
            if run := waiting.filter(pk=key).select_for_update(skip_locked=True, no_key=True).first():
                _write(run, today)


def _write(run: NoticeRun, today: date) -> None:
    stage = stage_of(run.version)
    # The version may have been replaced since the run was started.
    if stage and why_nothing_to_tell(stage) is None:
        notices = Notices(stage)
        for first in range(0, len(notices.contract_ids), BATCH_SIZE):
            batch = notices.of(notices.contract_ids[first : first + BATCH_SIZE])
            run.letters.add(*queue_letters([_letter(notices, one) for one in batch if one.is_affected], today=today))
    run.finished_at = timezone.now()
    run.save()


def sample_pdf(notices: Notices, notice: Notice, *, today: date) -> bytes:
    """The letter as it would be sent, marked as a draft and not stored."""
    letter = _letter(notices, notice)
    with translation.override("de"):
        title = say(_title(notices))
    frame = {"title": title, "date": today, "recipient": letter.customer.address}
    return render_pdf(
        _TEMPLATE,
        {**frame, "customer_number": letter.customer.number, **letter.context},
        sender=current_sender(),
        stylesheets=[*letter.stylesheets, "price_sheet_draft.css"],
    )


def _title(notices: Notices) -> Message:
    return Message("New prices from %(day)s", day=notices.stage.start)


def _letter(notices: Notices, notice: Notice) -> NewLetter:
    stage, contract, cost = notices.stage, notice.contract, notice.cost
    return NewLetter(
        customer=contract.customer,
        contract=contract,
        kind=Letter.Kind.PRICE_NOTICE,
        title=_title(notices),
        template=_TEMPLATE,
        stylesheets=["price_sheet.css"],
        context={
            "contract_number": contract.number,
            "supply_address": str(contract.supply_point),
            "tariff": stage.version.tariff.name,
            "start": stage.start,
            "announced": stage.announced,
            "cost": cost and {**vars(cost), "in_words": cost.in_words},
            "awaited": notice.awaited,
            "moves": [_stored(move) for move in notice.moves],
            "reasons": notice.reasons,
            "url": settings.SITE_URL + sheet_path(stage.version.pk),
        },
    )


def _stored(move: Move) -> dict[str, object]:
    """With the names of a `Move`, so that the price sheet's table prints it."""
    old, new = (row and {"net": row.net, "gross": row.gross} for row in (move.old, move.new))
    label = {"label": move.component.label}
    return {"component": label, "condition": move.condition, "unit": move.unit, "old": old, "new": new}
