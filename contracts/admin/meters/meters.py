"""Meters, with their readings, exchange and removal."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import action, display

from contracts.admin.meters.forms import ExchangeForm, MeterForm, ReadingForm, RemovalForm
from contracts.models import Meter, Reading
from contracts.queries.meters import (
    SEARCH_COLUMNS,
    doubtful_readings,
    due_for_calibration,
    found_by,
    latest_readings,
    register_labels,
)
from contracts.services.meters import delete_meter, exchange_meter, remove_meter, save_meter
from contracts.services.readings import add_reading
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.i18n import say
from core.templatetags.vorlauf import day, number
from tariffs.models import Network

RECENT_READINGS = 12


class ShowFilter(admin.SimpleListFilter):
    title = _("meters")
    parameter_name = "show"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("fitted", _("In use")),
            ("due", _("Due for calibration by the end of this year")),
            ("due_next", _("Due for calibration by the end of next year")),
            ("uncalibrated", _("Without a calibration year")),
            ("not_remote", _("Not yet remotely readable")),
            ("plant", _("At the plant")),
            ("removed", _("Removed")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Meter]) -> QuerySet[Meter]:
        fitted, year = queryset.filter(removed_date=None), timezone.localdate().year
        return {
            "fitted": fitted,
            "due": due_for_calibration(queryset, year=year),
            "due_next": due_for_calibration(queryset, year=year + 1),
            "uncalibrated": fitted.filter(calibrated_to=None),
            "not_remote": fitted.filter(is_remote=False, feeds=None),
            "plant": queryset.exclude(feeds=None),
            "removed": queryset.exclude(removed_date=None),
        }.get(self.value() or "", queryset)


class NetworkFilter(admin.SimpleListFilter):
    title = _("network")
    parameter_name = "network"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(Network.objects.values_list("slug", "name"))

    def queryset(self, request: HttpRequest, queryset: QuerySet[Meter]) -> QuerySet[Meter]:
        slug = self.value()
        if slug not in dict(self.lookup_choices):
            return queryset
        return queryset.filter(Q(supply_point__network__slug=slug) | Q(feeds__slug=slug))


def place_of(meter: Meter) -> str:
    return str(meter.supply_point or _("Plant of %(name)s") % {"name": meter.feeds})


def tell_of(request: HttpRequest, reading: Reading | None) -> None:
    if reading and reading.state == Reading.State.DOUBTFUL and reading.doubted_because:
        text = _("The reading is doubtful and waits for your decision. %(cause)s")
        messages.warning(request, text % {"cause": say(reading.doubted_because)})


@admin.register(Meter)
class MeterAdmin(RecordAdmin):
    menu = MenuEntry(Section.METERS, "speed", 10)
    form = MeterForm
    save_service = staticmethod(save_meter)
    search_columns = SEARCH_COLUMNS
    search_help_text = _("Number, address or customer")
    list_display = ["number", "place", "last_reading", "calibration", "remote", "in_use"]
    list_filter = [ShowFilter, NetworkFilter]
    list_select_related = ["supply_point", "feeds"]
    list_before_template = "admin/contracts/meters/shortcuts.html"
    autocomplete_fields = ["supply_point"]
    actions_detail = ["add_one", "exchange", "remove"]
    change_form_outer_before_template = "admin/contracts/meters/meter.html"

    class Media:
        css = {"all": ["vorlauf/meters.css"]}

    def pending_work(self, request: HttpRequest) -> list[Work]:
        year = timezone.localdate().year
        count = (
            due_for_calibration(Meter.objects.all(), year=year).count() if self.has_change_permission(request) else 0
        )
        if not count:
            return []
        text = ngettext(
            "%(count)s meter is due for calibration by the end of %(year)s",
            "%(count)s meters are due for calibration by the end of %(year)s",
            count,
        )
        return [Work(text % {"count": count, "year": year}, reverse("admin:contracts_meter_changelist") + "?show=due")]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return queryset & found_by(search_term), False

    def load_for_rows(self, records: Sequence[Any]) -> None:
        latest = latest_readings(meter.pk for meter in records)
        for meter in records:
            meter.latest = latest.get(meter.pk)

    @display(description=_("place"))
    def place(self, meter: Meter) -> str:
        return place_of(meter)

    @display(description=_("last reading"))
    def last_reading(self, meter: Any) -> str:
        return f"{number(meter.latest.value)} {meter.unit} · {day(meter.latest.date)}" if meter.latest else "–"

    @display(description=_("calibrated to"), ordering="calibrated_to")
    def calibration(self, meter: Meter) -> str:
        return str(meter.calibrated_to or "–")

    @display(description=_("remote"), ordering="is_remote")
    def remote(self, meter: Meter) -> str:
        return str(_("Yes") if meter.is_remote else _("No"))

    @display(description=_("in use"), ordering="fitted_date")
    def in_use(self, meter: Meter) -> str:
        if meter.removed_date:
            return f"{day(meter.fitted_date)} – {day(meter.removed_date)}"
        return _("since %(day)s") % {"day": day(meter.fitted_date)}

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        may_edit = self.has_change_permission(request)
        removed = ("removed_date",) if obj and obj.removed_date else ()
        device = [("number", "register") if may_edit else "number", ("unit", "digits"), ("size", "calibrated_to")]
        return [
            (_("Place"), {"fields": [("supply_point", "feeds"), ("fitted_date", "start_value", *removed)]}),
            (_("Device"), {"fields": [*device, "is_remote"]}),
        ]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_foreignkey(db_field, request, **kwargs)
        if field and db_field.name == "feeds":
            field.empty_label = "–"
        return field

    def render_change_form(self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any) -> Any:
        if original := context["original"]:
            # A refused form has left its values on the original.
            meter = Meter.objects.get(pk=original.pk)
            waiting = doubtful_readings().filter(meter=meter)
            same_place = Meter.objects.filter(supply_point=meter.supply_point, feeds=meter.feeds)
            context.update(
                meter=meter,
                measures=register_labels().get(meter.register, meter.register),
                readings=meter.readings.order_by("-date", "-id")[:RECENT_READINGS],
                doubtful=waiting.order_by("date", "id").first(),
                waiting=waiting.count(),
                others=same_place.exclude(pk=meter.pk).order_by("-fitted_date"),
                may_edit=self.has_change_permission(request),
            )
        return super().render_change_form(request, context, *args, **kwargs)

    def delete_model(self, request: HttpRequest, obj: Meter) -> None:
        delete_meter(obj, by=signed_in(request))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.readings.exists())

    def has_read_permission(self, request: HttpRequest, object_id: Any) -> bool:
        return self.has_change_permission(request)

    def has_remove_permission(self, request: HttpRequest, object_id: Any) -> bool:
        return self.has_change_permission(request) and not self.record(request, object_id).removed_date

    @action(description=_("Enter a reading"), url_path="read", permissions=["read"], icon="edit_note")
    def add_one(self, request: HttpRequest, object_id: str) -> HttpResponse:
        meter = self.record(request, object_id)
        return self.step(
            request,
            record=meter,
            title=_("Enter a reading"),
            text=_last_of(meter),
            form=partial(ReadingForm, meter=meter),
            initial={"day": meter.removed_date or timezone.localdate()},
            perform=lambda data: tell_of(
                request, add_reading(meter, **data, today=timezone.localdate(), by=signed_in(request))
            ),
            button=_("Save"),
        )

    @action(description=_("Exchange"), url_path="exchange", permissions=["remove"], icon="swap_horiz")
    def exchange(self, request: HttpRequest, object_id: str) -> HttpResponse:
        old = self.record(request, object_id)

        def perform(data: dict[str, Any]) -> Meter:
            new = Meter(**{name: data[name] for name in ExchangeForm.NEW_METER})
            exchange_meter(old, new=new, **_removal(data), today=timezone.localdate(), by=signed_in(request))
            doubtful = doubtful_readings().filter(meter=old, date=data["day"]).first()
            tell_of(request, doubtful)
            return old if doubtful else new

        alike = {name: getattr(old, name) for name in ("unit", "digits", "size", "is_remote")}
        return self.step(
            request,
            record=old,
            title=_("Exchange the meter"),
            text=_last_of(old),
            form=partial(ExchangeForm, meter=old),
            initial={"day": timezone.localdate(), **alike},
            perform=perform,
            done=_("The meter was exchanged."),
            template="admin/contracts/meters/exchange.html",
        )

    @action(description=_("Take out"), url_path="remove", permissions=["remove"], icon="link_off")
    def remove(self, request: HttpRequest, object_id: str) -> HttpResponse:
        meter = self.record(request, object_id)
        return self.step(
            request,
            record=meter,
            title=_("Take the meter out"),
            text=_last_of(meter),
            form=partial(RemovalForm, meter=meter),
            initial={"day": timezone.localdate()},
            perform=lambda data: tell_of(
                request, remove_meter(meter, **_removal(data), today=timezone.localdate(), by=signed_in(request))
            ),
            done=_("The meter was taken out."),
        )

    def response_add(self, request: HttpRequest, obj: Meter, post_url_continue: Any = None) -> Any:
        response = super().response_add(request, obj, post_url_continue)
        if "_save" in request.POST and "Location" in response:
            response["Location"] = admin_url(obj)
        return response


def _removal(data: dict[str, Any]) -> dict[str, Any]:
    return {"day": data["day"], "last_value": data["value"], "peak_kw": data.get("peak_kw")}


def _last_of(meter: Meter) -> str:
    last = latest_readings([meter.pk]).get(meter.pk)
    return _("%(place)s. Meter %(meter)s stood at %(value)s %(unit)s on %(day)s.") % {
        "place": place_of(meter),
        "meter": meter,
        "value": number(last.value if last else meter.start_value),
        "unit": meter.unit,
        "day": day(last.date if last else meter.fitted_date),
    }
