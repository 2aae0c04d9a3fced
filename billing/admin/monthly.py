"""The monthly consumption information that was sent, and that waits for a meter."""

from datetime import timedelta
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import display

from billing.models import MonthlyNotice
from billing.queries.monthly import waiting_notices
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_link
from core.i18n import say
from core.messages import from_json
from core.templatetags.vorlauf import day

TIME_TO_REPORT = timedelta(days=3)


class _Waiting(admin.SimpleListFilter):
    title, parameter_name = _("status"), "waiting"

    def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, str]]:
        return [("yes", str(_("Waiting for a reading")))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset & waiting_notices(today=timezone.localdate()) if self.value() else queryset


@admin.register(MonthlyNotice)
class MonthlyNoticeAdmin(RecordAdmin):
    menu = MenuEntry(Section.METERS, "calendar_month", 80)
    edit_roles = ()
    list_display = readonly_fields = ["its_month", "its_contract", "supply_point", "outcome"]
    fields = [*readonly_fields]
    list_display_links = None
    list_filter = [_Waiting]
    list_select_related = ["contract__supply_point", "letter"]
    search_columns = ["contract__search_text", "contract__supply_point__search_text"]

    def pending_work(self, request: HttpRequest) -> list[Work]:
        today = timezone.localdate()
        late = waiting_notices(today=today).filter(month__lt=(today - TIME_TO_REPORT).replace(day=1))
        count = late.values("contract").distinct().count()
        text = ngettext(
            "The monthly consumption information of %(count)s contract waits for a reading",
            "The monthly consumption information of %(count)s contracts waits for a reading",
            count,
        )
        url = reverse("admin:billing_monthlynotice_changelist") + "?waiting=yes"
        return [Work(text % {"count": count}, url)] if count else []

    @display(description=_("month"), ordering="month")
    def its_month(self, notice: MonthlyNotice) -> str:
        return f"{notice.month:%m/%Y}"

    @display(description=_("contract"))
    def its_contract(self, notice: MonthlyNotice) -> str:
        return admin_link(notice.contract)

    @display(description=_("supply point"))
    def supply_point(self, notice: MonthlyNotice) -> str:
        return str(notice.contract.supply_point)

    @display(description=_("status"))
    def outcome(self, notice: MonthlyNotice) -> str:
        if notice.letter:
            return _("Letter of %(day)s") % {"day": day(notice.letter.date)}
        return say(from_json(notice.problem)) if notice.problem else str(_("Being prepared"))
