"""Bills as they would be, before any is issued."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from billing.drafts import Draft
from billing.queries.papers import bill_context, paper_of_draft
from billing.services.issuing import payment_terms
from core.admin.base import RecordAdmin, admin_url
from core.messages import Refusal


def drafts_page(
    page: RecordAdmin, request: HttpRequest, *, record: Any, title: str, drafts: Callable[[date], Sequence[Draft]]
) -> HttpResponse:
    context = {"back": admin_url(record), **drafts_context(drafts)}
    return page.page(request, "admin/billing/drafts_page.html", title=title, record=record, context=context)


def drafts_context(drafts: Callable[[date], Sequence[Draft]]) -> dict[str, Any]:
    """For admin/billing/drafts.html."""
    today = timezone.localdate()
    due_date = payment_terms().due_date(today)
    try:
        papers = [paper_of_draft(draft, today=today, due_date=due_date) for draft in drafts(today)]
    except Refusal as refusal:
        return {"problem": refusal}
    return {"bodies": [bill_context(paper) for paper in papers]}
