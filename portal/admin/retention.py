"""Retention periods, holds, and the page on which a purge is looked at and released."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Max, Model, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from billing.models import Entry
from contracts.models import Contract, Customer
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.admin.export import PageList
from core.admin.forms import AdminForm
from core.i18n import say
from core.roles import STAFF, Role, has_role, require_role
from payments.models import Export, PaymentFile, StatementFile
from portal.models import Hold, Purge, RetentionSettings
from portal.retention.due import (
    cutoffs,
    due_customers,
    due_files,
    ids_past_their_period,
    obstacles_of,
    past_their_period,
)
from portal.retention.preview import what_goes
from portal.retention.purging import purge, save_hold, save_retention_settings

AT_ONCE = 100
"""Of customers, and of each kind of file, so that a purge ends while the browser waits."""
_FILE_DATES: dict[type[Model], str] = {StatementFile: "last_date", PaymentFile: "date", Export: "end_date"}


@admin.register(RetentionSettings)
class RetentionSettingsAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "auto_delete", 40)
    view_roles = STAFF
    edit_roles = (Role.ADMINISTRATOR,)
    save_service = staticmethod(save_retention_settings)
    fieldsets = [
        (
            _("From the end of the year, and erased once an operator releases it"),
            {"fields": ["books_years", "vouchers_years", "letters_years", "open_tax_year"]},
        ),
        (_("Erased each night"), {"fields": ["enquiry_months", "photo_months", "mail_days", "upload_days"]}),
    ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return HttpResponseRedirect(admin_url(RetentionSettings.current()))

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> RetentionSettings:
        """The defaults hold until they are saved."""
        return RetentionSettings.current()

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission


@admin.register(Hold)
class HoldAdmin(RecordAdmin):
    save_service = staticmethod(save_hold)
    list_display = ["customer", "reason", "start_date"]
    list_select_related = ["customer"]
    fields = ["customer", "reason"]
    autocomplete_fields = ["customer"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["customer"] if obj else []

    def save_model(self, request: HttpRequest, obj: Hold, form: Any, change: bool) -> None:
        obj.start_date = obj.start_date or timezone.localdate()
        super().save_model(request, obj, form, change)


class PurgeForm(AdminForm):
    """It names what was shown, so that nothing is erased that fell due in the meantime."""

    customers = forms.ModelMultipleChoiceField(Customer.objects.all(), required=False)
    statementfile = forms.ModelMultipleChoiceField(StatementFile.objects.all(), required=False)
    paymentfile = forms.ModelMultipleChoiceField(PaymentFile.objects.all(), required=False)
    export = forms.ModelMultipleChoiceField(Export.objects.all(), required=False)
    kinds = forms.MultipleChoiceField(choices=[(one._meta.model_name,) * 2 for one in _FILE_DATES], required=False)
    is_confirmed = forms.BooleanField(error_messages={"required": _("Confirm that these data may be erased for good.")})


@admin.register(Purge)
class PurgeAdmin(RecordAdmin):
    menu = MenuEntry(Section.CUSTOMERS, "auto_delete", 90)
    edit_roles = ()
    fields = ["date", "made_by", "customers", "files"]

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not has_role(request.user, Role.OPERATOR):
            return []
        today = timezone.localdate()
        customers = due_customers(today=today).count()
        files = sum(rows.count() for rows in due_files(today=today).values())
        of_customers = ngettext(
            "The data of %(count)s former customer are due to be erased",
            "The data of %(count)s former customers are due to be erased",
            customers,
        )
        of_files = ngettext(
            "%(count)s bank file or export is due to be erased",
            "%(count)s bank files and exports are due to be erased",
            files,
        )
        url = reverse("admin:portal_purge_changelist")
        return [Work(text % {"count": n}, url) for text, n in ((of_customers, customers), (of_files, files)) if n]

    def get_urls(self) -> list[Any]:
        return [self.route("customer/<int:customer_id>/", self.customer_view, name="customer"), *super().get_urls()]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        user, today = signed_in(request), timezone.localdate()
        if request.method == "POST":
            require_role(user, Role.OPERATOR)

        def perform(data: dict[str, Any]) -> HttpResponse:
            chosen = [model for model in _FILE_DATES if model._meta.model_name in data["kinds"]]
            files = {model: [file.pk for file in data[str(model._meta.model_name)]] for model in chosen}
            purge(customers=list(data["customers"]), files=files, today=today, by=user)
            return HttpResponseRedirect(request.path)

        return self.step(
            request,
            title=_("Erasing personal data"),
            form=PurgeForm,
            perform=perform,
            done=_("The data have been erased."),
            template="admin/portal/retention/overview.html",
            context=_overview(today) | {"may_edit": has_role(user, Role.OPERATOR)},
        )

    def customer_view(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        customer, today = get_object_or_404(Customer, pk=customer_id, purged_date=None), timezone.localdate()
        context = {
            "customer": customer,
            "is_past": past_their_period(today=today).filter(pk=customer.pk).exists(),
            "obstacles": obstacles_of([customer.pk], today=today).get(customer.pk, []),
            "losses": what_goes(customer),
            "may_edit": has_role(request.user, Role.OPERATOR),
        }
        title = _("What is erased of %(name)s") % {"name": customer}
        return self.page(request, "admin/portal/retention/customer.html", title=title, context=context)


def _overview(today: date) -> dict[str, Any]:
    def latest(rows: Any, column: str) -> Subquery:
        own = rows.filter(customer=OuterRef("pk")).order_by().values("customer")
        return Subquery(own.annotate(last=Max(column)).values("last"))

    past = ids_past_their_period(today=today)
    causes = obstacles_of(past, today=today)
    due = [key for key in past if key not in causes]
    customers = Customer.objects.annotate(
        supplied_to=latest(Contract.objects, "end_date"), booked_last=latest(Entry.objects, "date")
    )
    files = []
    for model, rows in due_files(today=today).items():
        if found := list(rows.order_by(_FILE_DATES[model], "pk").values_list("pk", _FILE_DATES[model])):
            keys, days = zip(*found[:AT_ONCE], strict=True)
            files.append({"opts": model._meta, "keys": keys, "days": days, "more": len(found[AT_ONCE:])})
    holds = Hold.objects.select_related("customer").order_by("start_date")
    purges = Purge.objects.select_related("made_by").annotate(count=Count("customers")).order_by("-id")
    named = {_("Customer number"): lambda one: one.number, _("Customer"): lambda one: one.name}
    return {
        "cutoffs": cutoffs(today=today),
        "open_tax_year": RetentionSettings.current().open_tax_year,
        "due": customers.filter(pk__in=due[:AT_ONCE]),
        "more": len(due[AT_ONCE:]),
        "kept": [(customer, causes[customer.pk]) for customer in Customer.objects.filter(pk__in=causes)[:AT_ONCE]],
        "more_kept": max(len(causes) - AT_ONCE, 0),
        "files": files,
        "holds": holds,
        "purges": purges,
        "due_file": PageList(
            "due",
            _("Due to be erased"),
            customers.filter(pk__among=due),
            named
            | {_("Last day of supply"): lambda one: one.supplied_to, _("Last booking"): lambda one: one.booked_last},
        ),
        "files_file": PageList(
            "files",
            _("Files that name many customers"),
            _files_due(today),
            {
                _("Kind"): lambda one: one._meta.verbose_name,
                _("Name"): str,
                _("Date"): lambda one: getattr(one, _FILE_DATES[type(one)]),
            },
        ),
        "kept_file": PageList(
            "kept",
            _("Past their period, but kept"),
            Customer.objects.filter(pk__among=causes),
            named | {_("Reason"): lambda one: " ".join(map(say, causes[one.pk]))},
        ),
        "holds_file": PageList(
            "holds",
            _("holds on erasing"),
            holds,
            {
                _("Customer"): lambda one: one.customer,
                _("Reason"): lambda one: one.reason,
                _("From"): lambda one: one.start_date,
            },
        ),
        "purges_file": PageList(
            "erased",
            _("Erased so far"),
            purges,
            {
                _("Date"): lambda one: one.date,
                _("Released by"): lambda one: one.made_by or "Vorlauf",
                _("Customers"): lambda one: one.count,
                _("Files"): lambda one: one.files,
            },
        ),
    }


def _files_due(today: date) -> Iterator[Model]:
    for model, rows in due_files(today=today).items():
        yield from rows.order_by(_FILE_DATES[model], "pk")
