"""Queuing letters, and rendering each of them once."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models.functions import Now
from django.utils import timezone, translation
from django.utils.text import slugify

from billing.drafts import Draft
from billing.models import Bill, Letter
from billing.presentation.contexts import pack, unpack
from billing.presentation.paper import Kind, title_of
from billing.queries.papers import bill_pdf
from billing.services.delivery import deliver
from contracts.models import Contract, Customer
from core.bulk import insert_rows, new_row
from core.jobs import start_job
from core.messages import Message, Refusal, to_json
from core.models import Document, User
from core.parties import Sender
from core.pdf import current_sender, render_pdf
from core.roles import Role, service
from core.services.documents import store_document
from core.services.records import locked
from core.values import from_document, to_document

logger = logging.getLogger(__name__)

RENDER_TASK = "billing.tasks.letters.render_letters"
LETTERS_PER_TASK = 20
MAX_TASKS = 8
MAX_ATTEMPTS = 5


@dataclass(frozen=True, kw_only=True)
class NewLetter:
    customer: Customer
    contract: Contract | None = None
    kind: Letter.Kind
    title: Message | str
    template: str
    """Extends pdf/letter.html. Beside `context`, it gets `title`, `date`, `customer_number` and both parties."""
    context: Mapping[str, object] = field(default_factory=dict)
    """Texts, whole numbers, decimals, dates and messages, also in lists and dictionaries."""
    stylesheets: Sequence[str] = ()
    due_date: date | None = None
    only_by_post: bool = False


def queue_letters(letters: Sequence[NewLetter], *, today: date) -> list[Letter]:
    """For services. Both parties are copied now; workers render and deliver after the commit."""
    if not letters:
        return []
    for new in letters:
        new.customer.require_unpurged()
    sender = to_document(current_sender())
    return _queue(
        [
            Letter(
                customer=new.customer,
                contract=new.contract,
                kind=new.kind,
                title_document=to_json(new.title),
                date=today,
                due_date=new.due_date,
                only_by_post=new.only_by_post,
                in_bulk=len(letters) > LETTERS_PER_TASK,
                content={
                    "template": new.template,
                    "context": pack({"customer_number": new.customer.number, **new.context}),
                    "stylesheets": list(new.stylesheets),
                    "sender": sender,
                    "recipient": to_document(new.customer.address),
                },
            )
            for new in letters
        ]
    )


def queue_bills(issued: Sequence[tuple[Draft, Bill]]) -> list[Letter]:
    def letter(draft: Draft, bill: Bill) -> Letter:
        draft.customer.require_unpurged()
        title = title_of(
            Kind(bill.kind), draft.period, draft.statement, number=bill.number, is_corrected=bool(draft.corrects)
        )
        return new_row(
            Letter,
            customer_id=bill.customer_id,
            contract_id=bill.contract_id,
            kind=Letter.Kind.BILL,
            title_document=to_json(title),
            date=bill.issue_date,
            due_date=bill.due_date if bill.amount_due > draft.statement.subsidy and not draft.cancels else None,
            bill_id=bill.pk,
            in_bulk=bill.run_id is not None,
        )

    return _queue([letter(draft, bill) for draft, bill in issued])


def _queue(letters: list[Letter]) -> list[Letter]:
    for _ in letters[::LETTERS_PER_TASK][:MAX_TASKS]:
        start_job(RENDER_TASK)
    return insert_rows(letters)


def send_next_letter() -> bool:
    """Renders and delivers one letter, and says whether there was one."""
    letter = _claim()
    if letter is None:
        return False
    try:
        with transaction.atomic():
            letter = locked(letter)
            if letter.stage == Letter.Stage.QUEUED:
                _render(letter)
                deliver(letter)
    except Exception as error:
        _record_failure(letter, error)
    return True


def document_of(letter: Letter) -> Document:
    """The PDF, made now if no worker has got to it. The caller has checked who may see it."""
    if letter.document:
        return letter.document
    try:
        with transaction.atomic():
            return _render(locked(letter))
    except Exception as error:
        _record_failure(letter, error)
        raise Refusal("The PDF could not be made just now. Please try again later.") from error


@service(Role.OPERATOR)
def retry_letter(letter: Letter, *, by: User | None) -> None:
    letter = locked(letter)
    if letter.stage != Letter.Stage.QUEUED:
        raise Refusal("This letter's PDF has been made.")
    Letter.objects.filter(pk=letter.pk).update(attempts=0, next_attempt_at=Now(), error=None, in_bulk=False)
    start_job(RENDER_TASK)


def _claim() -> Letter | None:
    """The attempt is committed before it starts, so that a letter that kills its worker cannot hold up the others."""
    with transaction.atomic():
        due = Letter.objects.filter(stage=Letter.Stage.QUEUED, next_attempt_at__lte=Now()).order_by("in_bulk", "id")
        letter = due.select_for_update(skip_locked=True, no_key=True).first()
        if letter:
            wait = timedelta(seconds=settings.RETRY_SECONDS * 4**letter.attempts)
            letter.attempts += 1
            letter.next_attempt_at = timezone.now() + wait if letter.attempts < MAX_ATTEMPTS else None
            letter.save(update_fields=["attempts", "next_attempt_at"])
    return letter


def _render(letter: Letter) -> Document:
    """Of a locked letter."""
    if letter.document is None:
        with translation.override("de"):
            title = letter.title
        content = bill_pdf(letter.bill) if letter.bill else _letter_pdf(letter, title)
        letter.document = store_document(name=f"{slugify(title, allow_unicode=True)}.pdf", content=content)
        letter.error = None
        letter.save(update_fields=["document", "error"])
    return letter.document


def _letter_pdf(letter: Letter, title: str) -> bytes:
    if letter.content is None:
        raise Refusal("The personal data of this letter have been erased.")
    context = {"title": title, "date": letter.date, "recipient": letter.address, **unpack(letter.content["context"])}
    sender = from_document(Sender, letter.content["sender"])
    return render_pdf(letter.content["template"], context, sender=sender, stylesheets=letter.content["stylesheets"])


def _record_failure(letter: Letter, error: Exception) -> None:
    logger.error("Letter %s could not be rendered.", letter.pk, exc_info=error)
    cause = Message("An unforeseen error (%(name)s). The server's log has the details.", name=type(error).__name__)
    why = to_json(error.message if isinstance(error, Refusal) else cause)
    Letter.objects.filter(pk=letter.pk, stage=Letter.Stage.QUEUED).update(error=why)
