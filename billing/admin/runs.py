"""Starting a billing run, reading its preview and releasing it."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.admin.drafts import drafts_page
from billing.admin.run_work import run_work
from billing.models import BillingRun, RunItem
from billing.queries.information import missing_information
from billing.queries.runs import first_months, last_period, progress_of, totals_of
from billing.services import runs
from billing.services.consumption import draft_contract
from billing.services.issuing import payment_terms
from contracts.models import Rhythm
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, signed_in
from core.admin.export import PageList
from core.admin.forms import AdminForm
from core.forms import DayField
from core.messages import from_json
from core.periods import DAY
from core.roles import Role, has_role
from core.templatetags.vorlauf import day
from tariffs.models import Network, Tariff

State = BillingRun.State
_COLOURS = {State.PREVIEWING: "info", State.PREVIEWED: "warning", State.ISSUING: "info", State.ISSUED: "success"}

_NAMED = {_("Contract"): lambda item: item.contract, _("Customer"): lambda item: item.contract.customer.name}
_PROBLEM_COLUMNS = _NAMED | {_("Reason"): lambda item: from_json(item.problem)}
_BILL_COLUMNS = _NAMED | {
    _("Heat in kWh"): lambda item: item.kwh,
    _("Net"): lambda item: item.net,
    _("VAT"): lambda item: item.vat,
    _("Instalments paid"): lambda item: item.deducted,
    _("estimated"): lambda item: item.is_estimated,
}


class EstimateForm(AdminForm):
    may_estimate = forms.BooleanField(
        label=_("Estimate missing readings"),
        required=False,
        help_text=BillingRun._meta.get_field("may_estimate").help_text,
    )


class RunForm(EstimateForm):
    network = forms.ModelChoiceField(Network.objects.all(), label=_("Network"))
    start_date = DayField(label=_("First day"))
    end_date = DayField(label=_("Last day"), help_text=_("Days that have been billed are left out."))
    tariff = forms.ModelChoiceField(
        Tariff.objects.select_related("network"), label=_("Tariff"), required=False, empty_label=_("All")
    )
    rhythm = forms.TypedChoiceField(
        label=_("Contracts that are billed"),
        choices=[("", _("All")), *Rhythm.choices],
        coerce=int,
        empty_value=None,
        required=False,
    )

    field_order = ["network", "start_date", "end_date", "tariff", "rhythm", "may_estimate"]


class ReleaseForm(AdminForm):
    preview = forms.IntegerField(widget=forms.HiddenInput)
    dispatch_date = DayField(
        label=_("Day of dispatch"), help_text=_("The time to pay counts from this day, plus the days in the post.")
    )


@admin.register(BillingRun)
class BillingRunAdmin(RecordAdmin):
    menu = MenuEntry(Section.BILLING, "play_circle", 10)
    list_display = ["network", "days", "status", "created_at"]
    list_filter = ["network", "state"]
    list_select_related = ["network"]

    @display(description=_("Period"), ordering="end_date")
    def days(self, run: BillingRun) -> str:
        return f"{day(run.start_date)} – {day(run.end_date)}"

    @display(description=_("Status"), label={state.value: colour for state, colour in _COLOURS.items()})
    def status(self, run: BillingRun) -> tuple[str, str]:
        return run.state, run.get_state_display()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def pending_work(self, request: HttpRequest) -> list[Work]:
        return list(run_work(today=timezone.localdate())) if has_role(request.user, Role.OPERATOR) else []

    def get_urls(self) -> list[Any]:
        return [
            self.route("<int:object_id>/release/", self.release_view, name="release"),
            self.route("<int:object_id>/again/", self.again_view, name="again"),
            self.route("<int:object_id>/discard/", self.discard_view, name="discard"),
            self.route("<int:object_id>/contract/<int:item_id>/", self.item_view, name="item"),
            *super().get_urls(),
        ]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        today, networks = timezone.localdate(), list(Network.objects.all()[:2])
        network = networks[0] if len(networks) == 1 else None
        first_month = min(first_months(network).values(), default=1) if network else 1
        year = last_period(Rhythm.YEARLY, first_month=first_month, ended_by=today - DAY)
        return self.step(
            request,
            title=_("New billing run"),
            text=_("You get a preview first. No bill is issued until you release it."),
            form=RunForm,
            initial={"network": network, "start_date": year.start, "end_date": year.end} | request.GET.dict(),
            button=_("Calculate the preview"),
            perform=lambda data: runs.start_run(BillingRun(**data), today=today, by=signed_in(request)),
        )

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        run = self.record(request, object_id)
        totals, items = totals_of(run), run.items.select_related("contract__customer").order_by("pk")
        problems = Paginator(items.filter(state=RunItem.State.PROBLEM), 50).get_page(request.GET.get("problems"))
        billable = items.filter(state__in=[RunItem.State.READY, RunItem.State.ISSUED])
        done, of = progress_of(run, totals)
        context = {
            "run": run,
            "totals": totals,
            "done": done,
            "of": of,
            "problem_page": problems,
            "problems": [(item.contract, from_json(item.problem)) for item in problems],
            "page": Paginator(billable, 50).get_page(request.GET.get("page")),
            "problems_file": PageList(
                "problems", _("Cannot be billed"), problems.paginator.object_list, _PROBLEM_COLUMNS
            ),
            "file": PageList("bills", _("Bills"), billable, _BILL_COLUMNS),
            "missing": missing_information(run.network, run.period, today=timezone.localdate())
            if run.state == State.PREVIEWED
            else [],
            "may_decide": run.state == State.PREVIEWED and self.has_change_permission(request),
            "bills_url": f"{reverse('admin:billing_bill_changelist')}?run__id__exact={run.pk}",
        }
        title = _("Billing run %(name)s") % {"name": run}
        response = self.page(request, "admin/billing/run.html", title=title, record=run, context=context)
        if run.is_working:
            response["Refresh"] = "2"
        return response

    def item_view(self, request: HttpRequest, object_id: int, item_id: int) -> HttpResponse:
        run = self.record(request, object_id)
        item = run.items.filter(pk=item_id).first()
        if item is None:
            raise Http404
        return drafts_page(
            self,
            request,
            record=run,
            title=_("Preview for contract %(number)s") % {"number": item.contract},
            drafts=lambda today: draft_contract(item.contract, run.period, may_estimate=run.may_estimate, today=today),
        )

    def release_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        run, today = self._to_decide(request, object_id), timezone.localdate()
        return self.step(
            request,
            record=run,
            title=_("Issue the bills"),
            text=_("An issued bill has its number and can only be cancelled, never changed."),
            form=ReleaseForm,
            initial={"preview": request.GET.get("preview", run.preview), "dispatch_date": today},
            context={
                "summary_template": "admin/billing/run_totals.html",
                "totals": totals_of(run),
                "due_date": payment_terms().due_date(today),
            },
            perform=lambda data: runs.release_run(run, **data, by=signed_in(request)),
        )

    def again_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        run = self._to_decide(request, object_id)
        return self.step(
            request,
            record=run,
            title=_("Calculate the preview again"),
            form=EstimateForm,
            initial={"may_estimate": run.may_estimate},
            perform=lambda data: runs.preview_again(run, **data, by=signed_in(request)),
        )

    def discard_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        run = self._to_decide(request, object_id)
        return self.step(
            request,
            record=run,
            title=_("Discard the run"),
            text=_("No bill is issued. You can start a new run at any time."),
            perform=lambda data: runs.discard_run(run, by=signed_in(request)),
        )

    def _to_decide(self, request: HttpRequest, object_id: int) -> Any:
        if not self.has_change_permission(request):
            raise PermissionDenied
        return self.record(request, object_id)
