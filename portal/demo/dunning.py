"""One late payer has had every reminder and awaits a decision; the other's second reminder awaits its release."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from functools import partial

from billing.models import Letter
from billing.services.delivery import deliver, make_print_file, mark_posted
from billing.services.letters import document_of
from payments.queries.arrears import past_due
from payments.queries.demands import proposals
from payments.queries.dispatch import asking_letters
from payments.services.reminders import propose_reminders, release_reminders
from portal.demo import roster
from portal.demo.story import Demo, Event

_REMINDED = {72: roster.LATE_PAYERS[:1], 48: roster.LATE_PAYERS[:1], 24: roster.LATE_PAYERS}
"""By days before today."""


def events(demo: Demo) -> Iterator[Event]:
    """All on the last day, since only then are the payments of those who pay on time booked."""
    if demo.is_new:
        yield Event(demo.today, partial(_remind, demo))
    yield Event(demo.today, partial(propose_reminders, today=demo.today, by=None))


def _remind(demo: Demo) -> None:
    post_letters(asking_letters(list(past_due(today=demo.today))).values(), demo)
    for days, names in _REMINDED.items():
        day = demo.today - timedelta(days=days)
        propose_reminders(today=day, by=None)
        release = release_reminders(list(proposals().filter(customer__name__in=names)), today=day, by=demo.operator)
        post_letters((reminder.letter_id for reminder in release.sent), demo)


def post_letters(letter_ids: Iterable[int | None], demo: Demo) -> None:
    """Each on its own date. No worker sees them before the load is committed."""
    for letter in Letter.objects.filter(pk__in=list(letter_ids), stage=Letter.Stage.QUEUED).order_by("pk"):
        letter.document = document_of(letter)
        deliver(letter)
        if letter.stage == Letter.Stage.TO_PRINT:
            mark_posted(make_print_file(by=demo.operator), day=letter.date, today=demo.today, by=demo.operator)
