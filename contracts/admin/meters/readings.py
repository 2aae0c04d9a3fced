"""Readings, and the decisions on doubtful ones."""

from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import action, display

from contracts.admin.meters.forms import ReadingForm
from contracts.admin.meters.importing import ask_for_file, show_preview
from contracts.admin.meters.meters import place_of, tell_of
from contracts.admin.meters.rounds import print_round, type_round
from contracts.models import Reading
from contracts.queries.meters import count_doubts, doubtful_readings, first_doubts, found_by
from contracts.services.readings import confirm_reading, correct_reading, reject_reading, reject_readings
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.admin.export import PageList
from core.i18n import say
from core.messages import Refusal
from core.templatetags.vorlauf import day, number

MAX_LISTED = 10_000
FEW_METERS = 20
_STATE_COLOURS = {"accepted": "success", "doubtful": "warning", "rejected": "danger"}
_DOUBT_COLUMNS = {
    _("Meter"): lambda one: one.meter.number,
    _("place"): lambda one: place_of(one.meter),
    _("Date"): lambda one: one.date,
    _("reading"): lambda one: one.value,
    _("unit"): lambda one: one.meter.unit,
    _("source"): lambda one: one.get_source_display(),
    _("Reason"): lambda one: one.doubted_because,
}


class _FirstPages(Paginator):
    """Counting millions of rows would take longer than the rest of the page."""

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return int(rows.order_by().values("pk")[:MAX_LISTED].count())


@admin.register(Reading)
class ReadingAdmin(RecordAdmin):
    menu = MenuEntry(Section.METERS, "edit_note", 20)
    list_display = ["meter_number", "place", "read_on", "shown", "source", "status"]
    list_filter = ["state", "source"]
    list_select_related = ["meter__supply_point", "meter__feeds"]
    list_before_template = "admin/contracts/meters/waiting.html"
    search_fields = ["meter__number"]
    search_help_text = _("Number, address or customer")
    sortable_by = ()
    paginator = _FirstPages
    list_max_show_all = 0
    actions_list = ["type_in", "upload"]

    def panels(self, request: HttpRequest, reading: Reading) -> list[SafeString]:
        """Further cards for a reading's page, from an app that knows what depends on it."""
        return []

    def get_urls(self) -> list[Any]:
        return [
            self.route("doubtful/", self.doubtful_view, name="doubtful"),
            self.route("print/<slug:kind>/", partial(print_round, self), name="print"),
            self.route("preview/<slug:token>/", partial(show_preview, self), name="preview"),
            self.route("<int:object_id>/decide/", self.decide_view, name="decide"),
            self.route("<int:object_id>/correct/", self.correct_view, name="correct"),
            self.route("<int:object_id>/reject/", self.reject_view, name="reject"),
            *super().get_urls(),
        ]

    def pending_work(self, request: HttpRequest) -> list[Work]:
        count = first_doubts().count() if self.has_change_permission(request) else 0
        text = ngettext("%(count)s meter has a doubtful reading", "%(count)s meters have doubtful readings", count)
        return [Work(text % {"count": count}, reverse("admin:contracts_reading_doubtful"))] if count else []

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_enter_permission(self, request: HttpRequest) -> bool:
        return self.has_change_permission(request)

    def get_ordering(self, request: HttpRequest) -> Any:
        """The last entered first; but by date where few enough meters are listed to sort all their readings."""
        return ["-date", "-id"] if request.GET.get("meter") else ["-id"]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not search_term.strip():
            return queryset, False
        meters = set(found_by(search_term).values_list("pk", flat=True))
        found = queryset.filter(meter__in=meters)
        return found.order_by("-date", "-id") if len(meters) <= FEW_METERS else found, False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"work": self.pending_work(request), "max_listed": MAX_LISTED})

    @display(description=_("meter"))
    def meter_number(self, reading: Reading) -> str:
        return reading.meter.number

    @display(description=_("place"))
    def place(self, reading: Reading) -> str:
        return place_of(reading.meter)

    @display(description=_("date"))
    def read_on(self, reading: Reading) -> str:
        return day(reading.date)

    @display(description=_("reading"))
    def shown(self, reading: Reading) -> str:
        return f"{number(reading.value)} {reading.meter.unit}"

    @display(description=_("status"), label=_STATE_COLOURS)
    def status(self, reading: Reading) -> tuple[str, str]:
        return reading.state, reading.get_state_display()

    @action(description=_("Type in a list"), url_path="type", permissions=["enter"], icon="keyboard")
    def type_in(self, request: HttpRequest) -> HttpResponse:
        return type_round(self, request)

    @action(description=_("Import a file"), url_path="upload", permissions=["enter"], icon="upload")
    def upload(self, request: HttpRequest) -> HttpResponse:
        return ask_for_file(self, request)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        reading = self.record(request, object_id)
        others = reading.meter.readings
        later = others.filter(date__gt=reading.date).order_by("date", "id")[:3]
        earlier = others.filter(date__lte=reading.date).order_by("-date", "-id")[:6]
        context = {
            "reading": reading,
            "meter": reading.meter,
            "place": place_of(reading.meter),
            "readings": [*reversed(later), *earlier],
            "panels": self.panels(request, reading),
            "may_edit": self.has_change_permission(request),
        }
        title = _("Reading of meter %(meter)s on %(day)s") % {"meter": reading.meter, "day": day(reading.date)}
        return self.page(request, "admin/contracts/meters/reading.html", title=title, record=reading, context=context)

    def doubtful_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        page = Paginator(first_doubts(), self.list_per_page).get_page(request.GET.get("page"))
        counts = count_doubts(reading.meter_id for reading in page)
        context = {
            "page": page,
            "rows": [(reading, place_of(reading.meter), counts.get(reading.meter_id, 1)) for reading in page],
            "file": PageList("doubtful", _("Doubtful readings"), first_doubts(), _DOUBT_COLUMNS),
            "may_edit": self.has_change_permission(request),
        }
        return self.page(request, "admin/contracts/meters/doubtful.html", title=_("Doubtful readings"), context=context)

    def decide_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        reading = self._to_change(request, object_id)
        if request.method == "POST":
            try:
                messages.success(request, self._decide(request, reading))
            except Refusal as refusal:
                messages.error(request, say(refusal))
        back = request.POST.get("next", "")
        return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, None) else admin_url(reading))

    def _decide(self, request: HttpRequest, reading: Reading) -> str:
        decision, user = request.POST.get("decision"), signed_in(request)
        if request.POST.get("state") != reading.state:
            raise Refusal("This reading has been decided on in the meantime.")
        if decision in ("confirm", "rollover"):
            confirm_reading(reading, as_rollover=decision == "rollover", by=user)
            text = _("The reading of meter %(meter)s was accepted.")
        elif decision == "reject":
            reject_reading(reading, by=user)
            text = _("The reading of meter %(meter)s was rejected.")
        elif decision == "reject_all":
            reject_readings(doubtful_readings().filter(meter=reading.meter_id), by=user)
            text = _("All doubtful readings of meter %(meter)s were rejected.")
        else:
            raise Refusal("Choose one of the buttons.")
        return text % {"meter": reading.meter}

    def correct_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        reading = self._to_change(request, object_id)

        def perform(data: dict[str, Any]) -> Reading:
            if reading.peak_kw and "peak_kw" in data and data["peak_kw"] is None:
                raise Refusal("Enter the right peak, or 0 if none was measured.")
            new = correct_reading(reading, **data, today=timezone.localdate(), by=signed_in(request))
            tell_of(request, new)
            return new

        return self.step(
            request,
            record=reading,
            title=_("Correct the reading"),
            text=_("The wrong reading stays on record as rejected. Bills that rest on it are checked again."),
            form=partial(ReadingForm, meter=reading.meter),
            initial={"day": reading.date, "value": reading.value, "peak_kw": reading.peak_kw},
            perform=perform,
            done=_("The reading was corrected."),
        )

    def reject_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        reading = self._to_change(request, object_id)
        return self.step(
            request,
            record=reading,
            title=_("Reject the reading"),
            text=_("The wrong reading stays on record as rejected. Bills that rest on it are checked again."),
            perform=lambda data: reject_reading(reading, by=signed_in(request)),
        )

    def _to_change(self, request: HttpRequest, object_id: int) -> Reading:
        if not self.has_change_permission(request):
            raise PermissionDenied
        reading: Reading = self.record(request, object_id)
        return reading
