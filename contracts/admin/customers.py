"""Customers."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Prefetch, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from contracts.admin.panels import PanelAdmin
from contracts.admin.rows import contract_rows
from contracts.models import Contract, Customer, SupplyPoint
from contracts.queries.customers import CUSTOMER_COLUMNS
from contracts.services.customers import delete_customer, revoke_access, save_customer
from core import countries
from core.admin.base import MenuEntry, Section, admin_link, signed_in
from core.admin.forms import fieldsets_without, themed
from core.admin.passwords import PasswordForChanges
from core.roles import Role, require_role
from core.search import any_of


def country_field() -> forms.Field:
    choices = sorted(countries.NAMES.items(), key=lambda one: (one[0] != "DE", one[1].replace("Ö", "O")))
    return themed(forms.ChoiceField(label=_("Country"), choices=choices, initial="DE"))


class CustomerForm(PasswordForChanges):
    guarded = "email"


@admin.register(Customer)
class CustomerAdmin(PanelAdmin):
    menu = MenuEntry(Section.CUSTOMERS, "group", 10)
    save_service = staticmethod(save_customer)
    form = CustomerForm
    search_columns = CUSTOMER_COLUMNS
    search_help_text = _("Name, address, number or meter number")
    list_display = ["name", "number", "postal_address", "kind", "running_contracts"]
    list_filter = ["kind", "delivery"]
    fieldsets = [
        (_("Billing address"), {"fields": ["name", "care_of", "street", ("postcode", "town"), "country"]}),
        (_("Contact"), {"fields": ["email", "own_password", "phone", "delivery"]}),
        (_("Further details"), {"fields": [("number", "kind"), "vat_id", "leitweg_id", "note"]}),
    ]
    panels = [
        "admin/contracts/panels/contracts.html",
        "admin/contracts/panels/supply_points.html",
        "admin/contracts/panels/access.html",
    ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        may_change = obj and self.has_change_permission(request, obj)
        return self.fieldsets if may_change else fieldsets_without(self.fieldsets, "own_password")

    def get_queryset(self, request: HttpRequest) -> Any:
        running = Contract.objects.exclude(end_date__lt=timezone.localdate()).order_by("number")
        return super().get_queryset(request).prefetch_related(Prefetch("contracts", running, to_attr="running"))

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "country":
            return country_field()
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.name == "note":
            field.widget.attrs["rows"] = 3
        return field

    @display(description=_("Billing address"), ordering="town")
    def postal_address(self, customer: Customer) -> str:
        return f"{customer.street}, {customer.postcode} {customer.town}"

    @display(description=_("Current contracts"))
    def running_contracts(self, customer: Any) -> str:
        return format_html_join(", ", "{}", ([admin_link(contract)] for contract in customer.running)) or "–"

    def panel_context(self, request: HttpRequest, record: Customer) -> dict[str, Any]:
        points = SupplyPoint.objects.filter(
            any_of(SupplyPoint.objects.all(), Q(owner=record), Q(contracts__customer=record))
        )
        return super().panel_context(request, record) | {
            "contracts": contract_rows(record.contracts.all(), today=timezone.localdate()),
            "new_contract_for": "customer",
            "supply_points": points.select_related("network", "owner"),
            "accesses": record.accesses.select_related("user").order_by("user__email"),
        }

    def delete_model(self, request: HttpRequest, obj: Customer) -> None:
        delete_customer(obj, by=signed_in(request))

    def get_urls(self) -> list[Any]:
        return [
            self.route("<int:object_id>/access/<int:access_id>/revoke/", self.revoke_view, name="revoke"),
            *super().get_urls(),
        ]

    def revoke_view(self, request: HttpRequest, object_id: int, access_id: int) -> HttpResponse:
        customer, user = self.record(request, object_id), signed_in(request)
        require_role(user, Role.OPERATOR)
        access = customer.accesses.filter(pk=access_id).first()
        if access is None:
            raise Http404
        return self.step(
            request,
            record=customer,
            title=_("Revoke access"),
            text=_("%(email)s will no longer see the bills and contracts of %(name)s.")
            % {"email": access.user.email, "name": customer},
            perform=lambda data: revoke_access(customer, user=access.user, by=user),
            done=_("The access has been revoked."),
        )
