"""Telling the operators that an index value behind an approved price has been revised."""

from django.utils import timezone

from core.models import State, User
from core.roles import Role, service
from core.services import approval
from core.services.records import locked
from tariffs.models import PriceChange, RevisionNotice
from tariffs.queries.indices import revisions_of


@service()
def report_revisions(*, by: User | None) -> None:
    """Once for each change and new figure."""
    used = dict(PriceChange.objects.filter(state=State.APPROVED).order_by("pk").values_list("pk", "value_ids"))
    revisions = revisions_of({value for values in used.values() for value in values})
    known = set(RevisionNotice.objects.values_list("change", "current"))
    for change, values in used.items():
        found = (revisions[value] for value in values if value in revisions)
        made = [
            RevisionNotice.objects.get_or_create(change_id=change, current=one.current, defaults={"used": one.used})
            for one in found
            if (change, one.current.pk) not in known
        ]
        if any(is_new for _, is_new in made):
            record = PriceChange.objects.get(pk=change)
            approval.tell(User.objects.with_role(Role.OPERATOR), record, "mail/value_revised.txt")


@service(Role.OPERATOR)
def note_revisions(change: PriceChange, *, up_to: int, by: User) -> None:
    """`up_to` is the id of the last notice that the person saw."""
    locked(change).revision_notices.filter(pk__lte=up_to, noted_at=None).update(noted_by=by, noted_at=timezone.now())
