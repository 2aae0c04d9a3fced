"""A network's energy mix, fuels and published figures, year by year."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from core.admin.base import MenuEntry, RecordAdmin, RecordInline, Section, StackedRecordInline, signed_in
from core.templatetags.vorlauf import number
from tariffs.energy import STATUTORY_FACTORS
from tariffs.models import Fuel, MixShare, NetworkYear
from tariffs.models.network_years import SOURCE_LABELS
from tariffs.queries.network_years import network_years
from tariffs.services.network_years import copy_to_next_year, save_network_year


class MixInline(RecordInline):
    model = MixShare
    hide_title = True


class FuelInline(StackedRecordInline):
    model = Fuel
    fields = [("source", "trading"), ("quantity", "unit"), ("factor", "heat_percent")]


@admin.register(NetworkYear)
class NetworkYearAdmin(RecordAdmin):
    menu = MenuEntry(Section.PRICES, "eco", 92)
    save_service = staticmethod(save_network_year)
    inlines = [MixInline, FuelInline]
    list_display = ["__str__", "energy_mix", "emissions", "status"]
    list_filter = ["network"]
    readonly_fields = ["emissions", "statutory_factors"]
    actions_detail = ["copy"]
    fieldsets = [
        (None, {"fields": [("network", "year"), "is_provisional"]}),
        (
            _("Figures"),
            {
                "fields": [
                    ("delivered_mwh", "losses_mwh"),
                    ("primary_energy_factor", "renewable_percent"),
                    ("emissions", "statutory_factors"),
                    "mandatory_fuel_ct",
                ]
            },
        ),
        (_("Texts for the bills"), {"fields": ["taxes_and_levies", "guarantees_of_origin", "remote_meter_costs"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[NetworkYear]:
        return network_years().select_related("network")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if "rows" in field.widget.attrs:
            field.widget.attrs["rows"] = 2
        return field

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        for formset in formsets:
            formset.save(commit=False)
        mix, fuels = (
            [row.instance for row in formset.forms if row.cleaned_data and row not in formset.deleted_forms]
            for formset in formsets
        )
        save_network_year(form.instance, mix=mix, fuels=fuels, by=signed_in(request))

    @display(description=_("energy mix"))
    def energy_mix(self, record: NetworkYear) -> str:
        return ", ".join(f"{number(one.percent)} % {one.get_source_display()}" for one in record.mix.all()) or "–"

    @display(description=_("greenhouse gas emissions"))
    def emissions(self, record: NetworkYear) -> str:
        if balance := record.pk and record.balance:
            return f"{number(balance.tonnes)} t ({number(balance.grams_per_kwh)} g/kWh)"
        return str(_("They follow from the heat delivered and the fuels behind the mix."))

    @display(description=_("statutory emission factors in kg a kWh"))
    def statutory_factors(self, record: NetworkYear) -> str:
        return "; ".join(f"{SOURCE_LABELS[source]} {number(factor)}" for source, factor in STATUTORY_FACTORS.items())

    @display(description=_("status"))
    def status(self, record: NetworkYear) -> str:
        return str(_("provisional") if record.is_provisional else _("published"))

    @action(description=_("Copy to the next year"), url_path="copy", permissions=["add"], icon="content_copy")
    def copy(self, request: HttpRequest, object_id: str) -> HttpResponse:
        record = self.record(request, object_id)
        return self.step(
            request,
            record=record,
            title=_("Copy to the next year"),
            text=_("The copy is marked as provisional, on bills too, until you have put in that year's own figures."),
            perform=lambda data: copy_to_next_year(record, by=signed_in(request)),
        )
