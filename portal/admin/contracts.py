"""The contract's page, with the steps that involve billing."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action

from billing.models import Bill
from billing.models.bills import DOCUMENT_COLUMNS
from billing.queries.papers import bill_context, paper_of
from billing.queries.runs import awaiting_final_bill
from contracts.admin.contracts import ContractAdmin
from contracts.admin.terms_forms import CapacityForm
from contracts.models import Contract
from core.admin.base import Work, admin_url, signed_in
from core.admin.forms import AdminForm
from core.forms import DayField
from core.messages import Refusal
from core.roles import Role, has_role
from core.templatetags.vorlauf import day, number
from core.values import replace
from portal.admin.move_forms import MoveForm
from portal.services.contract_fees import bill_up_to, change_capacity_with_fee
from portal.services.moves import record_move


class CapacityWithFeeForm(CapacityForm):
    charges_fee = forms.BooleanField(
        label=_("Charge the price sheet's fee, if it has one"),
        required=False,
        initial=True,
        help_text=_("It goes on the next bill."),
    )


class BillUpToForm(AdminForm):
    last_day = DayField(label=_("Bill up to"))
    may_estimate = forms.BooleanField(label=_("Estimate missing readings"), required=False)
    charges_fee = forms.BooleanField(label=_("Charge the price sheet's fee for an extra bill"), required=False)


class SeenForm(AdminForm):
    seen = forms.CharField(widget=forms.HiddenInput)


admin.site.unregister(Contract)


@admin.register(Contract)
class PortalContractAdmin(ContractAdmin):
    panels = [*ContractAdmin.panels[:2], "admin/portal/contract_bills.html", *ContractAdmin.panels[2:]]
    actions_detail: Any = ["move", "bill_now", {"title": _("More"), "items": ContractAdmin.actions_detail}]
    capacity_form = CapacityWithFeeForm

    def panel_context(self, request: HttpRequest, record: Contract) -> dict[str, Any]:
        bills = record.bills.defer(*DOCUMENT_COLUMNS)[:6]
        bills_url = f"{reverse('admin:billing_bill_changelist')}?contract__id__exact={record.pk}"
        return super().panel_context(request, record) | {"bills": bills, "bills_url": bills_url}

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not has_role(request.user, Role.OPERATOR):
            return []
        ended = awaiting_final_bill(today=timezone.localdate())
        text = _("Final bill to issue: %(name)s")
        return [Work(text % {"name": one.customer}, _final_bill_url(one)) for one in ended[:20]]

    def save_capacity(self, request: HttpRequest, contract: Contract, data: dict[str, Any]) -> None:
        terms = change_capacity_with_fee(contract, **data, today=timezone.localdate(), by=signed_in(request))
        text = _("From %(day)s, the capacity is %(kw)s kW.")
        messages.success(request, text % {"day": day(terms.valid_from), "kw": number(terms.capacity_kw)})

    @action(description=_("Move or change of owner"), url_path="move", permissions=["edit"], icon="move_item")
    def move(self, request: HttpRequest, object_id: str) -> HttpResponse:
        contract, today = self.record(request, object_id), timezone.localdate()

        def perform(data: dict[str, Any]) -> Any:
            following = record_move(contract, **data, today=today, by=signed_in(request))
            text = _("From %(day)s, contract %(number)s is billed to %(name)s.")
            names = {"day": day(following.start_date), "number": following.number, "name": following.customer.name}
            messages.success(request, text % names)
            contract.refresh_from_db()
            return HttpResponseRedirect(_final_bill_url(contract)) if data["last_day"] <= today else following

        return self.step(
            request,
            record=contract,
            title=_("Move or change of owner"),
            text=_("The contract of %(name)s ends, and you then see its final bill.")
            % {"name": contract.customer.name},
            template="admin/portal/grouped_step.html",
            form=partial(MoveForm, contract=contract),
            button=_("Record the change"),
            perform=perform,
        )

    @action(description=_("Bill now"), url_path="bill", permissions=["edit"], icon="receipt_long")
    def bill_now(self, request: HttpRequest, object_id: str) -> HttpResponse:
        """The choice is in the address, so that the preview is a page that can be reloaded."""
        contract, today = self.record(request, object_id), timezone.localdate()
        choice = BillUpToForm(request.GET or None, initial={"last_day": min(today, contract.end_date or today)})
        shown: list[Bill] = []
        context: dict[str, Any] = {"choice": choice}

        def issue() -> list[Bill]:
            return bill_up_to(contract, **choice.cleaned_data, today=today, by=signed_in(request))

        if choice.is_valid():
            try:
                with transaction.atomic():
                    shown = issue()
                    context["bodies"] = [bill_context(replace(paper_of(bill), number="")) for bill in shown]
                    transaction.set_rollback(True)
            except Refusal as refusal:
                context["problem"] = refusal
        seen = " ".join(str(bill.gross) for bill in shown)

        def perform(data: dict[str, Any]) -> Bill:
            if data["seen"] != seen:
                raise Refusal("This has changed since you opened it. Look at it again.")
            return issue()[-1]

        return self.step(
            request,
            record=contract,
            title=_("Bill contract %(number)s now") % {"number": contract.number},
            template="admin/portal/bill_now.html",
            context=context,
            form=SeenForm,
            initial={"seen": seen},
            button=_("Issue the bill"),
            perform=perform,
            done=_("The bill has been issued."),
        )


def _final_bill_url(contract: Contract) -> str:
    return f"{admin_url(contract, 'bill_now')}?last_day={contract.end_date}"
