"""Instalment plans: one contract's, and those of many at once."""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Page
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import action, display

from billing.admin.account_steps import BookingAdmin, OnceForm, account_link, account_url
from billing.calculation.instalments import Basis
from billing.models import InstalmentPlan, Letter, PlanRun
from billing.queries.plans import Proposal, contracts_with_unwanted_plan, contracts_without_plan
from billing.services import plans
from billing.services.issuing import payment_terms
from billing.services.payments import MAX_REASON
from contracts.models import Contract
from core.admin.base import MenuEntry, Section, Work, signed_in
from core.admin.export import PageList
from core.admin.forms import AdminForm
from core.forms import DayField, NumberField
from core.i18n import say
from core.messages import Refusal
from core.templatetags.vorlauf import day, euros
from tariffs.models import SheetVersion, Tariff
from tariffs.queries.sheets import versions_in_force

BASES = {
    Basis.LAST_BILL: _("Last year's use"),
    Basis.EXPECTED: _("Expected use"),
    Basis.COMPARABLE: _("Comparable customers"),
    Basis.PRICE_CHANGE: _("Price change"),
    Basis.AGREED: _("Set by hand"),
}
MOST_NAMED = 100
LEFT_OUT_SHOWN_FOR = timedelta(days=7)


class StopForm(OnceForm):
    valid_from = DayField(label=_("Valid from"), initial=timezone.localdate)
    reason = forms.CharField(
        label=_("Reason"), max_length=MAX_REASON, required=False, help_text=_("It is printed in the notice.")
    )


class PlanForm(StopForm):
    per_year = forms.TypedChoiceField(
        label=_("Instalments"), choices=[choice for choice in Contract.Instalments.choices if choice[0]], coerce=int
    )
    amount = NumberField(
        label=_("Gross amount in €"), required=False, help_text=_("Leave it empty to have it calculated.")
    )
    yearly_kwh = NumberField(
        label=_("Yearly use in kWh"),
        required=False,
        help_text=_("Instead of an amount, if the customer has made a lower use credible (§ 25 AVBFernwärmeV)."),
    )
    is_taken_over = forms.BooleanField(
        label=_("Taken over from earlier books"),
        required=False,
        help_text=_("The customer already pays this amount. The plan may start in the past, and no notice is sent."),
    )
    field_order = ["valid_from", "per_year", "amount", "yearly_kwh", "reason", "is_taken_over"]


class AdjustmentForm(AdminForm):
    seen = forms.CharField(widget=forms.HiddenInput)


class NewestFilter(admin.SimpleListFilter):
    title = _("instalment plans")
    parameter_name = "only"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("newest", _("Each contract's newest"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        newer = InstalmentPlan.objects.filter(contract=OuterRef("contract"), pk__gt=OuterRef("pk"))
        return queryset.exclude(Exists(newer)) if self.value() else queryset


@admin.register(InstalmentPlan)
class InstalmentPlanAdmin(BookingAdmin):
    menu = MenuEntry(Section.BILLING, "event_repeat", 50)
    record_template = "admin/billing/account/plan.html"
    list_display = ["contract", "account", "first_day", "gross", "per_year", "basis"]
    list_filter = [NewestFilter]
    list_select_related = ["contract__customer"]
    search_columns = ["contract__search_text", "contract__customer__search_text"]
    actions_list = ["missing", "versions"]

    @display(description=_("customer"))
    def account(self, row: InstalmentPlan) -> str:
        return account_link(row.contract.customer)

    @display(description=_("valid from"), ordering="valid_from")
    def first_day(self, row: InstalmentPlan) -> str:
        return day(row.valid_from)

    @display(description=_("instalment"), ordering="amount")
    def gross(self, row: InstalmentPlan) -> str:
        return euros(row.amount)

    @display(description=_("instalments"))
    def per_year(self, row: InstalmentPlan) -> Any:
        return Contract.Instalments(row.plan.schedule.per_year).label

    @display(description=_("based on"))
    def basis(self, row: InstalmentPlan) -> Any:
        return BASES[row.plan.basis]

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not self.has_book_permission(request):
            return []
        today, work = timezone.localdate(), []
        if count := contracts_without_plan(today=today).count():
            text = ngettext(
                "%(count)s contract has no instalment plan", "%(count)s contracts have no instalment plan", count
            )
            work.append(Work(text % {"count": count}, reverse("admin:billing_instalmentplan_missing")))
        lately = Q(finished_at=None) | Q(finished_at__gte=timezone.now() - LEFT_OUT_SHOWN_FOR, left_out__len__gt=0)
        for run in PlanRun.objects.filter(lately).exclude(version=None):
            text = _("Adjustment of the instalments to %(name)s: %(made)s new plans, %(count)s contracts left out") % {
                "name": run.version,
                "made": run.made,
                "count": len(run.left_out),
            }
            work.append(Work(text, reverse("admin:billing_instalmentplan_adjust", args=[run.version_id])))
        for contract in contracts_with_unwanted_plan(today=today)[:20]:
            text = _("Contract %(number)s is to have no instalments, but its plan goes on") % {"number": contract}
            work.append(Work(text, reverse("admin:billing_instalmentplan_stop", args=[contract.pk])))
        return work

    def operator_views(self) -> Mapping[str, tuple[str, Callable[..., HttpResponse]]]:
        return {
            "set": ("contract/<int:contract_id>/set/", self.set_view),
            "stop": ("contract/<int:contract_id>/stop/", self.stop_view),
            "adjust": ("adjust/<int:version_id>/", self.adjust_view),
        }

    def record_context(self, request: HttpRequest, record: InstalmentPlan) -> dict[str, Any]:
        notices = Letter.objects.filter(contract=record.contract, content__context__fields__number=record.number)
        return {
            "plan": record.plan,
            "rhythm": self.per_year(record),
            "basis": self.basis(record),
            "successor": record.contract.plans.filter(pk__gt=record.pk).last(),
            "notice": notices.first(),
        }

    def set_view(self, request: HttpRequest, contract_id: int) -> HttpResponse:
        contract, user, today = get_object_or_404(Contract, pk=contract_id), signed_in(request), timezone.localdate()
        context: dict[str, Any] = {"contract": contract, "present": contract.plans.first()}
        try:
            context["plan"] = plans.propose_plan(contract, today=today) if contract.instalments else None
        except Refusal as refusal:
            context["problem"] = refusal
        names = ("valid_from", "per_year", "amount", "yearly_kwh", "reason", "is_taken_over")
        return self._contract_step(
            request,
            contract,
            title=_("Set the instalments"),
            text=_("The customer gets a notice. A lower amount can start at once; a higher one needs the time to pay."),
            form=PlanForm,
            initial={"valid_from": payment_terms().due_date(today), "per_year": contract.instalments or None},
            perform=lambda data: plans.set_plan(contract, **{name: data[name] for name in names}, today=today, by=user),
            done=lambda row: (
                _("The instalment is %(amount)s from %(day)s.")
                % {"amount": euros(row.amount), "day": day(row.valid_from)}
            ),
            context={"summary_template": "admin/billing/account/proposal.html", **context},
        )

    def stop_view(self, request: HttpRequest, contract_id: int) -> HttpResponse:
        contract, user = get_object_or_404(Contract, pk=contract_id), signed_in(request)
        return self._contract_step(
            request,
            contract,
            title=_("Stop the instalments"),
            text=_("Contract %(number)s gets no more instalments, and the customer a notice. What is due stays due.")
            % {"number": contract},
            form=StopForm,
            perform=lambda data: plans.stop_plan(
                contract, valid_from=data["valid_from"], reason=data["reason"], today=timezone.localdate(), by=user
            ),
            done=_("The instalments have been stopped."),
        )

    def _contract_step(self, request: HttpRequest, contract: Contract, **step: Any) -> HttpResponse:
        return self.step_once(request, back=account_url(contract.customer_id), **step)

    @action(description=_("Start missing plans"), url_path="missing", permissions=["book"], icon="playlist_add")
    def missing(self, request: HttpRequest) -> HttpResponse:
        user, today, page = signed_in(request), timezone.localdate(), _page_number(request)
        shown = [] if request.method == "POST" else plans.propose_missing_plans(page=page, today=today)
        return self.step(
            request,
            title=_("Start missing plans"),
            text=_("Each of these customers gets a notice with the amount, the dates and the calculation."),
            perform=lambda data: self._report(request, plans.start_missing_plans(page=page, today=today, by=user)),
            template="admin/billing/account/proposals.html",
            context=_listed(request, shown),
        )

    @action(description=_("Adjust to new prices"), url_path="adjust", permissions=["book"], icon="percent")
    def versions(self, request: HttpRequest) -> HttpResponse:
        in_force = versions_in_force(Tariff.objects.values_list("pk", flat=True))
        context = {"versions": [version for own in in_force.values() for version in own[:-3:-1]]}
        return self.page(
            request, "admin/billing/account/versions.html", title=_("Adjust to new prices"), context=context
        )

    def adjust_view(self, request: HttpRequest, version_id: int) -> HttpResponse:
        version, today = get_object_or_404(SheetVersion, pk=version_id), timezone.localdate()
        page = _page_number(request)
        try:
            if request.method == "POST":
                seen = request.POST.get("seen") or "none"
                rows = plans.adjust_plans(version, page=page, seen=seen, today=today, by=signed_in(request))
                self._report(request, rows, version)
                return HttpResponseRedirect(reverse("admin:billing_instalmentplan_changelist"))
            proposals = plans.preview_adjustment(version, page=page, today=today)
        except Refusal as refusal:
            self.message_user(request, say(refusal), "error")
            is_posted = request.method == "POST"
            return HttpResponseRedirect(
                request.get_full_path() if is_posted else reverse("admin:billing_instalmentplan_versions")
            )
        context = {
            "form": AdjustmentForm(initial={"seen": plans.fingerprint(proposals)}),
            "text": _("Each plan moves by the percentage of its own yearly cost, and each customer gets a notice."),
            "button": _("Adjust the instalments"),
            "back": reverse("admin:billing_instalmentplan_changelist"),
            "is_adjustment": True,
        }
        return self.page(
            request,
            "admin/billing/account/proposals.html",
            title=_("Adjust instalments to %(name)s") % {"name": version},
            context=context | _listed(request, proposals, version),
        )

    def _report(
        self, request: HttpRequest, rows: Sequence[InstalmentPlan], version: SheetVersion | None = None
    ) -> None:
        text = ngettext("%(count)s new plan has been made.", "%(count)s new plans have been made.", len(rows))
        self.message_user(request, text % {"count": len(rows)}, "success")
        if PlanRun.objects.filter(version=version, finished_at=None).exists():
            self.message_user(request, _("The contracts of the other pages follow in the background."))


def _page_number(request: HttpRequest) -> int:
    text = request.GET.get("page", "")
    return int(text[:9]) if text.isdecimal() else 1


def _listed(request: HttpRequest, proposals: Sequence[Proposal], version: SheetVersion | None = None) -> dict[str, Any]:
    """Those with a problem come first."""
    ordered = sorted(proposals, key=lambda one: one.plan is not None)
    ready = sum(1 for one in proposals if one.plan)
    run = PlanRun.objects.filter(version=version).order_by("pk").last()
    page = plans.pages_of(version, today=timezone.localdate()).get_page(_page_number(request))
    return {
        "page": page,
        "file": _proposals_file(page, version),
        "rows": [(one, BASES[one.plan.basis] if one.plan else "") for one in ordered],
        "ready": ready,
        "problems": len(proposals) - ready,
        "run": run,
        "left_out": Contract.objects.filter(pk__in=run.left_out[:MOST_NAMED]).order_by("pk") if run else [],
    }


def _proposals_file(page: Page, version: SheetVersion | None) -> PageList:
    own: dict[Any, Callable[[Any], Any]] = (
        {_("Price change in per cent"): lambda one: one.percent, _("Instalment so far"): lambda one: one.before}
        if version
        else {_("Based on"): lambda one: one.plan and BASES[one.plan.basis]}
    )
    columns = {
        _("Contract"): lambda one: one.contract,
        _("Customer"): lambda one: one.contract.customer,
        _("First instalment"): lambda one: one.plan and one.plan.schedule.first_year[0],
        _("Yearly use in kWh"): lambda one: one.plan and one.plan.yearly_kwh,
        _("Expected cost of a year"): lambda one: one.plan and one.plan.yearly_cost,
        **own,
        _("New instalment"): lambda one: one.plan and one.plan.amount,
        _("Remark"): lambda one: one.problem,
    }
    today = timezone.localdate()
    return PageList.calculated(
        "proposals", _("Proposed instalments"), page, lambda ids: plans.proposals_for(ids, version, today), columns
    )
