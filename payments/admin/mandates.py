"""Mandates, the form to sign, and the choice of what is collected under them."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import action, display

from billing.admin.account_forms import ContractField, not_in_the_future
from billing.admin.account_steps import account_url
from billing.models import Entry
from billing.queries.account import open_items, with_bill_numbers
from contracts.admin.customers import country_field
from contracts.models import Contract, Customer, Mandate
from contracts.models.mandates import validate_reference, validate_sepa_iban
from contracts.services.mandates import attach_scan, end_mandate, suspend_mandate
from core import iban
from core.admin.base import MenuEntry, Section, Work, admin_link, admin_url, signed_in
from core.admin.forms import AdminForm
from core.admin.passwords import AsksForPassword
from core.downloads import download, download_document
from core.forms import DayField, UploadField
from core.models import Utility
from core.models.utility import validate_bic
from core.search import any_of, matching
from core.services.documents import PDF
from core.templatetags.vorlauf import day
from payments.admin.sepa_steps import ReasonForm, SepaAdmin
from payments.queries.mandate_form import mandate_form_pdf
from payments.queries.sepa_due import load_debts
from payments.queries.sepa_items import lapsed_mandates
from payments.services.sepa_notices import add_mandate, pause_collection, resume_collection, use_again

DEBITS_SHOWN = 24
_COLOURS = {"active": "success", "suspended": "warning", "lapsed": "danger"}


class ScopeForm(AdminForm):
    contract = ContractField(label=_("Holds for"), empty_label=_("All contracts and bills"))

    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["contract"]
        field.queryset = customer.contracts.select_related("supply_point")


class MandateForm(AsksForPassword, ScopeForm):
    iban = forms.CharField(label="IBAN", max_length=50, validators=[validate_sepa_iban])
    signed_date = DayField(label=_("Signed on"), validators=[not_in_the_future])
    scan = UploadField(label=_("Scan of the signed form"), required=False)
    holder = forms.CharField(label=_("Account holder"), max_length=120)
    street = forms.CharField(label=_("Street and number"), max_length=80)
    postcode = forms.CharField(label=_("Postcode"), max_length=10)
    town = forms.CharField(label=_("Town"), max_length=60)
    country = country_field()
    bic = forms.CharField(
        label="BIC",
        max_length=14,
        required=False,
        validators=[validate_bic],
        help_text=_("Only outside the European Economic Area."),
    )
    reference = forms.CharField(
        label=_("Mandate reference"),
        max_length=35,
        required=False,
        validators=[validate_reference],
        help_text=_("Leave it empty to get the next one."),
    )
    notice_days = forms.IntegerField(label=_("Agreed days of notice"), min_value=1, max_value=14)
    earlier_use_date = DayField(label=_("Last debit before Vorlauf"), required=False)
    is_taken_over = forms.BooleanField(
        label=_("The customer has already been told that the running instalments are collected"),
        required=False,
        help_text=_("Otherwise a letter announces them first."),
    )


class ScanForm(AdminForm):
    scan = UploadField(label=_("Scan of the signed form"))


class StateFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [*Mandate.State.choices, ("lapsed", _("Lapsed"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        lapsed = lapsed_mandates(today=timezone.localdate())
        if self.value() == "lapsed":
            return queryset.filter(pk__in=lapsed)
        return queryset.filter(state=self.value()).exclude(pk__in=lapsed) if self.value() else queryset


@admin.register(Mandate)
class MandateAdmin(SepaAdmin):
    menu = MenuEntry(Section.MONEY, "signature", 14)
    record_template = "admin/payments/sepa/mandate.html"
    search_fields = ["reference"]
    search_help_text = _(
        "Customer, account holder, mandate reference or IBAN. A new mandate starts on the customer's page."
    )
    list_display = ["reference", "customer", "account", "signed", "last_debit", "status"]
    list_filter = [StateFilter]
    list_select_related = ["customer"]
    actions_detail = ["suspend", "resume", "end", "attach", "scan"]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not (text := search_term.replace("\0", "").strip()):
            return queryset, False
        own = Q(reference__icontains=text) | Q(holder__icontains=text) | Q(iban=iban.compact(text))
        return queryset.filter(any_of(queryset, own, matching(text, "customer__search_text"))), False

    @display(description="IBAN")
    def account(self, mandate: Mandate) -> str:
        return mandate.masked_iban

    @display(description=_("signed on"), ordering="signed_date")
    def signed(self, mandate: Mandate) -> str:
        return day(mandate.signed_date)

    @display(description=_("last debit"), ordering="used_date")
    def last_debit(self, mandate: Mandate) -> str:
        return day(mandate.used_date or mandate.earlier_use_date) or "–"

    @display(description=_("status"), label=_COLOURS)
    def status(self, mandate: Mandate) -> tuple[str, Any]:
        if mandate.state == Mandate.State.ACTIVE and not mandate.is_usable_on(timezone.localdate()):
            return "lapsed", _("Lapsed")
        return mandate.state, mandate.get_state_display()

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not self.has_operate_permission(request):
            return []
        today, url = timezone.localdate(), reverse("admin:contracts_mandate_changelist")
        supplied = Q(customer__in=Contract.objects.exclude(end_date__lt=today).values("customer"))
        work = []
        if count := Mandate.objects.filter(supplied, state=Mandate.State.SUSPENDED).count():
            text = ngettext("%(count)s mandate is suspended", "%(count)s mandates are suspended", count)
            work.append(Work(text % {"count": count}, f"{url}?status=suspended"))
        if count := lapsed_mandates(today=today).filter(supplied).count():
            text = ngettext("%(count)s mandate has lapsed", "%(count)s mandates have lapsed", count)
            work.append(Work(text % {"count": count}, f"{url}?status=lapsed"))
        return work

    def record_context(self, request: HttpRequest, record: Mandate) -> dict[str, Any]:
        today, entries = timezone.localdate(), self._items(record)
        debts = {debt.entry.pk: debt for debt in load_debts(today=today, customer_ids=[record.customer_id])}
        return {
            "customer": admin_link(record.customer),
            "account_url": account_url(record.customer_id),
            "iban": iban.grouped(record.iban),
            "status": self.status(record),
            "items": [
                (entry, debt := debts.get(entry.pk), debt.collected_on(today) if debt and debt.ready else None)
                for entry in (entries if record.is_usable_on(today) else [])
            ],
            "debits": record.debits.select_related("batch__file")[:DEBITS_SHOWN],
        }

    def _items(self, mandate: Mandate) -> Any:
        entries = with_bill_numbers(open_items(mandate.customer)).filter(open_amount__gt=0)
        if mandate.contract_id:
            return entries.filter(contract=mandate.contract_id)
        others = mandate.customer.mandates.exclude(state=Mandate.State.ENDED).exclude(contract=None)
        return entries.exclude(contract__in=others.values("contract"))

    def get_urls(self) -> list[Any]:
        return [
            self.route("customer/<int:customer_id>/new/", self.new_view, name="new"),
            self.route("customer/<int:customer_id>/form/", self.form_view, name="form"),
            self.route("<int:object_id>/item/<int:entry_id>/pause/", self.pause_view, name="pause"),
            self.route("<int:object_id>/item/<int:entry_id>/collect/", self.collect_view, name="collect"),
            *super().get_urls(),
        ]

    def _customer(self, request: HttpRequest, customer_id: int) -> Customer:
        if not self.has_operate_permission(request):
            raise PermissionDenied
        return get_object_or_404(Customer, pk=customer_id)

    def _item(self, request: HttpRequest, object_id: int, entry_id: int) -> tuple[Mandate, Entry]:
        mandate = self.record(request, object_id)
        return mandate, get_object_or_404(self._customer(request, mandate.customer_id).entries, pk=entry_id)

    def new_view(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer, utility = self._customer(request, customer_id), Utility.objects.first()

        def perform(data: dict[str, Any]) -> Mandate:
            more = {name: data.pop(name) for name in ("scan", "is_taken_over")}
            mandate = Mandate(customer=customer, **data)
            return add_mandate(mandate, **more, today=timezone.localdate(), by=signed_in(request))

        address = {name: getattr(customer, name) for name in ("street", "postcode", "town", "country")}
        return self.step(
            request,
            title=_("New mandate for %(name)s") % {"name": customer},
            text=_("Enter it as it was signed. It ends an earlier mandate that holds for the same."),
            form=partial(MandateForm, customer),
            initial={"holder": customer.name, "notice_days": utility and utility.debit_notice_days, **address},
            perform=perform,
            button=_("Save the mandate"),
            done=_("The mandate has been saved."),
            template="admin/payments/sepa/new_mandate.html",
            context={"back": admin_url(customer)},
        )

    def form_view(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer = self._customer(request, customer_id)
        return self.step(
            request,
            title=_("Mandate form for %(name)s") % {"name": customer},
            form=partial(ScopeForm, customer),
            perform=lambda data: download(
                name=f"sepa-mandat-{slugify(customer.number)}.pdf",
                content=mandate_form_pdf(customer, **data),
                content_type=PDF,
            ),
            button=_("Download the PDF"),
            context={"back": admin_url(customer)},
        )

    def pause_view(self, request: HttpRequest, object_id: int, entry_id: int) -> HttpResponse:
        mandate, entry = self._item(request, object_id, entry_id)
        return self.step(
            request,
            record=mandate,
            title=_("Do not collect"),
            text=_("“%(name)s” stays open, and is left out of every collection. Reminders go on as for a transfer.")
            % {"name": entry},
            form=ReasonForm,
            perform=lambda data: pause_collection(entry, **data, by=signed_in(request)),
        )

    def collect_view(self, request: HttpRequest, object_id: int, entry_id: int) -> HttpResponse:
        mandate, entry = self._item(request, object_id, entry_id)
        return self.step(
            request,
            record=mandate,
            title=_("Collect after all"),
            text=_("A letter announces the debit for “%(name)s”, with any costs and interest on it.") % {"name": entry},
            perform=lambda data: resume_collection(entry, today=timezone.localdate(), by=signed_in(request)),
        )

    def _with_reason(self, request: HttpRequest, object_id: str, service: Any, **step: Any) -> HttpResponse:
        mandate, today = self.record(request, object_id), timezone.localdate()
        return self.step(
            request,
            record=mandate,
            form=ReasonForm,
            perform=lambda data: service(mandate, **data, today=today, by=signed_in(request)),
            **step,
        )

    @action(description=_("Suspend"), url_path="suspend", permissions=["operate"])
    def suspend(self, request: HttpRequest, object_id: str) -> HttpResponse:
        text = _("Nothing more is collected until it is used again. Debits that are in a file already stay there.")
        return self._with_reason(request, object_id, suspend_mandate, title=_("Suspend"), text=text)

    @action(description=_("Use again"), url_path="resume", permissions=["operate"])
    def resume(self, request: HttpRequest, object_id: str) -> HttpResponse:
        text = _("Only if the account holder has confirmed it. Another account needs a new mandate.")
        return self._with_reason(request, object_id, use_again, title=_("Use again"), text=text)

    @action(description=_("End the mandate"), url_path="end", permissions=["operate"])
    def end(self, request: HttpRequest, object_id: str) -> HttpResponse:
        text = _("This cannot be undone. Debits that are in a file already stay there.")
        return self._with_reason(request, object_id, end_mandate, title=_("End the mandate"), text=text)

    @action(description=_("Attach the signed form"), url_path="attach", permissions=["operate"])
    def attach(self, request: HttpRequest, object_id: str) -> HttpResponse:
        mandate = self.record(request, object_id)
        return self.step(
            request,
            record=mandate,
            title=_("Attach the signed form"),
            form=ScanForm,
            perform=lambda data: attach_scan(mandate, **data, by=signed_in(request)),
        )

    @action(description=_("signed form"), url_path="scan", permissions=["view"])
    def scan(self, request: HttpRequest, object_id: str) -> HttpResponse:
        if (document := self.record(request, object_id).scan) is None:
            raise Http404
        return download_document(document)
