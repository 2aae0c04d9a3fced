"""Proposed reminders and their release, and those that have been sent."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import display

from billing.models import Entry, Letter
from billing.models.letters import Status
from billing.presentation.contexts import unpack
from core.admin.base import MenuEntry, Section, Work, admin_url, signed_in
from core.admin.export import PageList
from core.i18n import say
from core.messages import Refusal, from_json
from core.roles import OFFICE, Role, require_role
from core.templatetags.vorlauf import day, euros
from payments.admin.dunning.base import DunningAdmin
from payments.dunning.demand import figures_of
from payments.dunning.interruption import OPEN
from payments.models import Reminder
from payments.queries.arrears import undelivered
from payments.queries.demands import due_reminders, key_of, proposals
from payments.services.reminders import propose_reminders, release_reminders

PROPOSALS_PER_PAGE = 200
UNDELIVERED_SHOWN = 20
_PROPOSAL_COLUMNS = {
    _("Customer"): lambda one: one.customer,
    _("Contract"): lambda one: one.contract,
    _("Letter"): lambda one: one.name,
    _("Threatens interruption"): lambda one: one.threatens,
    _("Arrears"): lambda one: one.arrears,
    _("With costs and interest"): lambda one: None if one.problem else one.total,
    _("Remark"): lambda one: from_json(one.problem),
}
_ITEM_COLUMNS = {_("Customer"): lambda one: one.customer, _("Item"): str, _("Still open"): lambda one: one.open_amount}


def _proposals_url() -> str:
    return reverse("admin:payments_reminder_proposals")


def _mark(reminder: Reminder) -> str:
    """What the operator has seen, so that a proposal that has become a sharper one since is not released."""
    return f"{reminder.pk}-{reminder.position}-{reminder.threatens:d}"


def _as_seen(marks: Sequence[str]) -> list[Reminder]:
    found = [re.fullmatch(r"([0-9]{1,18})-([0-9]{1,5})-([01])", mark) for mark in marks]
    seen = {int(one[1]): (int(one[2]), one[3] == "1") for one in found if one}
    reminders = list(proposals().filter(pk__in=list(seen)))
    for reminder in reminders:
        reminder.position, reminder.threatens = seen[reminder.pk]
    return reminders


@admin.register(Reminder)
class ReminderAdmin(DunningAdmin):
    menu = MenuEntry(Section.DUNNING, "notifications_active", 60)
    record_template = "admin/payments/dunning/reminder.html"
    list_before_template = "admin/payments/dunning/waiting.html"
    list_display = ["customer", "contract", "name", "dated", "pay_by", "booked"]
    list_filter = ["name"]
    list_select_related = ["customer", "contract"]
    search_columns = ["customer__search_text", "contract__search_text"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).exclude(letter=None)

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Reminder | None:
        """Proposals too, which the list leaves out."""
        is_id = object_id.isascii() and object_id.isdigit()
        return Reminder.objects.filter(pk=object_id).first() if is_id else None

    @display(description=_("date"), ordering="date")
    def dated(self, reminder: Reminder) -> str:
        return day(reminder.date)

    @display(description=_("to pay by"), ordering="pay_by_date")
    def pay_by(self, reminder: Reminder) -> str:
        return day(reminder.pay_by_date)

    @display(description=_("amount"), ordering="total")
    def booked(self, reminder: Reminder) -> str:
        return euros(reminder.total)

    def own_views(self) -> Mapping[str, tuple[str, Callable[..., HttpResponse]]]:
        return {
            "proposals": ("proposals/", self.proposals_view),
            "refresh": ("proposals/refresh/", self.refresh_view),
            "release": ("proposals/release/", self.release_view),
        }

    def pending_work(self, request: HttpRequest) -> list[Work]:
        count = proposals().count() if self.has_book_permission(request) else 0
        text = ngettext(
            "%(count)s reminder is waiting for release", "%(count)s reminders are waiting for release", count
        )
        return [Work(text % {"count": count}, _proposals_url())] if count else []

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"proposed": proposals().count()})

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        if record.letter_id:
            letter: Any = Letter.objects.with_status().get(pk=record.letter_id)
            return {"figures": unpack(record.figures), "status": Status(letter.status).label}
        today = timezone.localdate()
        due = due_reminders([record.customer_id], today=today).get(key_of(record))
        if due is None:
            return {}
        record.position, record.threatens = due.demand.level.position, due.demand.threatens
        record.name, debts = due.demand.level.name, [claim.entry_id for claim in due.demand.claims]
        return {
            "figures": figures_of(due.demand),
            "problem": due.problem,
            "mark": _mark(record),
            "earlier_threat": record.threatens and record.contract.interruptions.filter(state__in=OPEN).first(),
            "has_charges": due.problem or due.demand.total != due.demand.arrears,
            "on_cancelled_bill": Entry.objects.filter(pk__in=debts, concerns__bill__cancellation__isnull=False),
        }

    def proposals_view(self, request: HttpRequest) -> HttpResponse:
        require_role(signed_in(request), *OFFICE)
        waiting = proposals().select_related("customer", "contract").order_by("-position", "customer__name", "pk")
        page = Paginator(waiting, PROPOSALS_PER_PAGE).get_page(request.GET.get("page"))
        held_back = undelivered(today=timezone.localdate())
        context = {
            "may_book": self.has_book_permission(request),
            "page": page,
            "rows": [(reminder, _mark(reminder), from_json(reminder.problem)) for reminder in page],
            "sums": waiting.aggregate(
                count=Count("pk"), arrears=Sum("arrears"), threats=Count("pk", filter=Q(threatens=True))
            ),
            "undelivered": held_back[:UNDELIVERED_SHOWN],
            "undelivered_count": len(held_back),
            "file": PageList("proposals", _("Proposed reminders"), waiting, _PROPOSAL_COLUMNS),
            "undelivered_file": PageList("undelivered", _("Not dunned"), held_back, _ITEM_COLUMNS),
        }
        return self.page(
            request, "admin/payments/dunning/proposals.html", title=_("Proposed reminders"), context=context
        )

    def refresh_view(self, request: HttpRequest) -> HttpResponse:
        if request.method != "POST":
            return HttpResponseNotAllowed(["POST"])
        try:
            propose_reminders(today=timezone.localdate(), by=signed_in(request))
        except Refusal as refusal:
            messages.error(request, say(refusal))
        else:
            messages.success(request, _("The accounts have been checked."))
        return HttpResponseRedirect(_proposals_url())

    def release_view(self, request: HttpRequest) -> HttpResponse:
        require_role(signed_in(request), Role.OPERATOR)
        if request.method != "POST":
            return HttpResponseNotAllowed(["POST"])
        marks = request.POST.getlist("chosen")
        sent = self._release(request, marks)
        return HttpResponseRedirect(admin_url(sent[0]) if sent and "single" in request.POST else _proposals_url())

    def _release(self, request: HttpRequest, marks: Sequence[str]) -> list[Reminder]:
        if not marks:
            messages.warning(request, _("Choose at least one reminder."))
            return []
        release = release_reminders(
            _as_seen(marks), today=timezone.localdate(), with_charges="bare" not in request.POST, by=signed_in(request)
        )
        if count := len(release.sent):
            text = ngettext("%(count)s reminder has been released.", "%(count)s reminders have been released.", count)
            messages.success(request, text % {"count": count})
        if count := release.held:
            text = ngettext(
                "%(count)s proposal has changed or cannot be worked out, and was not released.",
                "%(count)s proposals have changed or cannot be worked out, and were not released.",
                count,
            )
            messages.warning(request, text % {"count": count})
        if count := len(marks) - len(release.sent) - release.held:
            text = ngettext(
                "%(count)s proposal had already been sent, paid or paused.",
                "%(count)s proposals had already been sent, paid or paused.",
                count,
            )
            messages.info(request, text % {"count": count})
        return release.sent
