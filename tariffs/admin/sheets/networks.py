"""Networks and their tariffs."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin.base import MenuEntry, RecordAdmin, Section, admin_link
from core.admin.forms import themed
from core.forms import NumberField
from core.templatetags.vorlauf import number
from tariffs.models import Network, Tariff
from tariffs.queries.sheets import ending_of, version_on, with_successors
from tariffs.services.networks import save_network, save_tariff

_SHARES = {f"share_{number}": name for number, name in MONTHS.items()}


class _NetworkForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, **dict(zip(_SHARES, self.instance.degree_days, strict=False))}

    def clean(self) -> None:
        shares = {name: self.cleaned_data.get(name) for name in _SHARES}
        if all(share is None for share in shares.values()):
            self.instance.degree_days = []
            return
        for name, share in shares.items():
            if name not in self.errors and (share is None or share <= 0):
                self.add_error(name, _("Give a degree-day share above zero for each of the twelve months, or none."))
        if not self.errors:
            self.instance.degree_days = list(shares.values())


NetworkForm = type(
    "NetworkForm",
    (_NetworkForm,),
    {name: themed(NumberField(label=month, required=False)) for name, month in _SHARES.items()},
)


@admin.register(Network)
class NetworkAdmin(RecordAdmin):
    menu = MenuEntry(Section.PRICES, "hub", 90)
    save_service = staticmethod(save_network)
    form = NetworkForm
    list_display = ["name", "slug"]
    search_fields = ["name", "slug"]
    change_form_outer_after_template = "admin/tariffs/sheets/network_tariffs.html"

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if not self.has_change_permission(request):
            return [(None, {"fields": ["name", "slug", "shares"]})]
        table = {
            "fields": list(_SHARES),
            "classes": [] if obj and obj.degree_days else ["collapse"],
            "description": _(
                "They split consumption where no meter was read. Only their proportions count. Leave them empty "
                "for the standard per mille: 170, 150, 130, 80, 40, 13⅓, 13⅓, 13⅓, 30, 80, 120, 160."
            ),
        }
        return [(None, {"fields": ["name", "slug"]}), (_("Own degree-day shares"), table)]

    def get_prepopulated_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return {} if obj else {"slug": ["name"]}

    @display(description=_("own degree-day shares"))
    def shares(self, network: Network) -> str:
        return " · ".join(map(number, network.degree_days)) or "–"


@admin.register(Tariff)
class TariffAdmin(RecordAdmin):
    menu = MenuEntry(Section.PRICES, "sell", 80)
    save_service = staticmethod(save_tariff)
    fields = ["network", "name", "is_open"]
    list_display = ["name", "network", "is_open", "current"]
    list_filter = ["network", "is_open"]
    list_select_related = ["network"]
    search_fields = ["name", "network__name"]
    change_form_outer_after_template = "admin/tariffs/sheets/tariff_versions.html"

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["network"] if obj else []

    @display(description=_("latest price sheet in force"))
    def current(self, tariff: Tariff) -> str:
        return admin_link(version_on(tariff.pk, timezone.localdate()))

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if tariff := context["original"]:
            context["versions"] = [(one, ending_of(one)) for one in with_successors(tariff.versions.all())]
        return super().render_change_form(request, context, *args, **kwargs)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> Any:
        """A new tariff is of no use without a price sheet, so that comes next."""
        response = super().response_add(request, obj, post_url_continue)
        if "_save" not in request.POST or "_popup" in request.POST:
            return response
        return HttpResponseRedirect(f"{reverse('admin:tariffs_sheetversion_add')}?tariff={obj.pk}")
