"""Supply points."""

from typing import Any

from django.contrib import admin
from django.db.models import Prefetch
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from contracts.admin.panels import PanelAdmin
from contracts.admin.rows import contract_rows, days_text
from contracts.models import Contract, Meter, SupplyPoint
from contracts.services.supply_points import delete_supply_point, save_supply_point
from core.admin.base import MenuEntry, Section, admin_link, signed_in
from core.periods import Period


def _running_today() -> Any:
    today = timezone.localdate()
    return Contract.objects.filter(start_date__lte=today).exclude(end_date__lt=today)


class SuppliedFilter(admin.SimpleListFilter):
    title = _("contract")
    parameter_name = "contract"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("none", _("No contract today")), ("vacancy", _("Vacant"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "none":
            return queryset.exclude(pk__in=_running_today().values("supply_point"))
        if self.value() == "vacancy":
            return queryset.filter(pk__in=_running_today().filter(is_vacancy=True).values("supply_point"))
        return queryset


@admin.register(SupplyPoint)
class SupplyPointAdmin(PanelAdmin):
    menu = MenuEntry(Section.CUSTOMERS, "home_pin", 30)
    save_service = staticmethod(save_supply_point)
    search_columns = [
        "search_text",
        "owner__search_text",
        "meters__search_text",
        "contracts__search_text",
        "contracts__customer__search_text",
    ]
    search_help_text = _("Name, address, number or meter number")
    list_display = ["place", "network", "owner", "customer_today", "meter_numbers"]
    list_filter = [SuppliedFilter, "network", "category"]
    autocomplete_fields = ["owner"]
    fieldsets = [
        (_("Address"), {"fields": ["street", "label", ("postcode", "town")]}),
        (_("Further details"), {"fields": ["network", "owner", "category", "expected_kwh"]}),
    ]
    panels = ["admin/contracts/panels/contracts.html", "admin/contracts/panels/meters.html"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return (
            super()
            .get_queryset(request)
            .select_related("network", "owner")
            .prefetch_related(
                Prefetch("contracts", _running_today().select_related("customer"), to_attr="running"),
                Prefetch("meters", Meter.objects.exclude(removed_date__lt=timezone.localdate()), to_attr="fitted"),
            )
        )

    @display(description=_("supply point"), ordering="street")
    def place(self, point: SupplyPoint) -> str:
        return str(point)

    @display(description=_("Customer today"))
    def customer_today(self, point: Any) -> str:
        return admin_link(point.running[0].customer if point.running else None)

    @display(description=_("meters"))
    def meter_numbers(self, point: Any) -> str:
        return ", ".join(dict.fromkeys(meter.number for meter in point.fitted)) or "–"

    def panel_context(self, request: HttpRequest, record: SupplyPoint) -> dict[str, Any]:
        today = timezone.localdate()
        rows = contract_rows(record.contracts.all(), today=today)
        taken = [
            Period(one.start_date, one.end_date or max(today, one.start_date)) for one in (row.contract for row in rows)
        ]
        gaps = Period(min(taken).start, max(today, max(taken).end)).without(taken) if taken else []
        return super().panel_context(request, record) | {
            "contracts": rows,
            "new_contract_for": "supply_point",
            "days_without_contract": [days_text(gap.start, None if gap.end == today else gap.end) for gap in gaps],
            "supply_point": record,
            "meters": record.meters.order_by("-fitted_date", "-id"),
        }

    def delete_model(self, request: HttpRequest, obj: SupplyPoint) -> None:
        delete_supply_point(obj, by=signed_in(request))
