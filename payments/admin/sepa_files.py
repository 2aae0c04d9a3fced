"""Collections and payouts: the preview, the file, and its way to the bank."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import action, display

from billing.models import Entry
from contracts.models import Customer
from contracts.models.mandates import validate_sepa_iban
from core import iban
from core.admin.base import MenuEntry, Section, Work, admin_url, signed_in
from core.admin.export import PageList
from core.admin.forms import AdminForm, themed
from core.admin.passwords import AsksForPassword
from core.downloads import download_document
from core.forms import DayField
from core.i18n import say
from core.messages import Refusal
from core.models.utility import validate_bic
from core.money import ZERO
from core.search import matching
from core.templatetags.vorlauf import day, euros
from payments.admin.sepa_steps import ReasonForm, SepaAdmin
from payments.models import PaymentFile
from payments.queries.sepa_credits import Credit, load_credits, of_former_customers
from payments.queries.sepa_due import USUAL_LEAD, Debt, due_by, load_debts
from payments.queries.sepa_items import going_to_be_collected
from payments.sepa.bank_days import first_collection_day
from payments.services.sepa_files import Payout, collect, fingerprint, mark_sent, pay_out, withdraw_file
from payments.services.sepa_notices import send_debit_notices

ROWS_SHOWN = 100
_COLOURS = {"made": "warning", "sent": "success"}
_ORDER_COLUMNS = {
    _("Customer"): lambda order: order.customer,
    _("Payment reference"): lambda order: order.text,
    _("Due on"): lambda order: order.batch.date,
    _("status"): lambda order: order.status.label,
    _("Amount"): lambda order: order.amount,
}
_DEBT_COLUMNS = {
    _("Customer"): lambda debt: debt.entry.customer,
    _("Item"): lambda debt: debt.entry,
    _("SEPA mandate"): lambda debt: debt.mandate,
    _("Amount"): lambda debt: debt.entry.open_amount,
}
_CREDIT_COLUMNS = {
    _("Customer"): lambda credit: credit.customer,
    _("Credit balance"): lambda credit: credit.amount,
    _("No running contract"): lambda credit: credit.has_left,
    _("A debit has not been collected yet"): lambda credit: credit.awaits_debit,
}


class UntilForm(AdminForm):
    until = DayField(label=_("Due up to"))


class SeenForm(AdminForm):
    seen = forms.CharField(widget=forms.HiddenInput)


class WithdrawalForm(ReasonForm):
    is_sure = forms.BooleanField(label=_("The bank has not received this file, or has rejected all of it"))


class PayoutForm(AsksForPassword):
    """A row for each credit. The amount that the person saw comes back with it."""

    password_help = _("Only if you pay to an account other than the mandate's.")

    def __init__(self, credits: Sequence[Credit], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.credits = credits
        for credit in credits:
            mandate, is_due = credit.mandate, credit.has_left and not credit.awaits_debit
            row = {
                "pay": forms.BooleanField(label=_("Pay out"), initial=is_due and bool(mandate)),
                "amount": forms.DecimalField(widget=forms.HiddenInput, initial=credit.amount),
                "holder": forms.CharField(
                    label=_("Account holder"),
                    max_length=120,
                    initial=mandate.holder if mandate else credit.customer.name,
                ),
                "iban": forms.CharField(
                    label="IBAN", validators=[validate_sepa_iban], initial=mandate and iban.grouped(mandate.iban)
                ),
                "bic": forms.CharField(label="BIC", validators=[validate_bic], initial=mandate and mandate.bic),
            }
            for name, field in row.items():
                field.required = False
                field.widget.attrs["aria-label"] = f"{field.label}, {credit.customer}" if field.label else False
                self.fields[f"{name}-{credit.customer.pk}"] = themed(field)

    def rows(self) -> list[tuple[Credit, dict[str, forms.BoundField]]]:
        names = ("pay", "amount", "holder", "iban", "bic")
        return [(one, {name: self[f"{name}-{one.customer.pk}"] for name in names}) for one in self.credits]

    def needs_password(self) -> bool:
        mandates = {credit.customer: credit.mandate for credit in self.credits}
        return any(not one.goes_to(mandates[one.customer]) for one in self.cleaned_data["payouts"])

    def clean(self) -> Any:
        payouts = self.cleaned_data["payouts"] = []
        for credit, row in self.rows():
            data: dict[str, Any] = {name: self.cleaned_data.get(field.name) for name, field in row.items()}
            if data.pop("pay") and not any(field.errors for field in row.values()):
                if not data["iban"]:
                    self.add_error(row["iban"].name, ValidationError(_("Enter the IBAN.")))
                data["amount"] = data["amount"] or ZERO
                payouts.append(Payout(customer=credit.customer, **data))
        return super().clean()


@admin.register(PaymentFile)
class PaymentFileAdmin(SepaAdmin):
    menu = MenuEntry(Section.MONEY, "account_balance", 10)
    record_template = "admin/payments/sepa/file.html"
    list_display = ["message_id", "kind", "dated", "count", "amount", "status"]
    list_filter = ["kind", "state"]
    search_fields = ["message_id"]
    actions_list = ["collect", "pay_out"]
    actions_detail = ["xml", "sent", "withdraw"]

    @display(description=_("date"), ordering="date")
    def dated(self, file: PaymentFile) -> str:
        return day(file.date)

    @display(description=_("total"), ordering="total")
    def amount(self, file: PaymentFile) -> str:
        return euros(file.total)

    @display(description=_("status"), label=_COLOURS)
    def status(self, file: PaymentFile) -> tuple[str, Any]:
        return file.state, file.get_state_display()

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not self.has_operate_permission(request):
            return []
        today = timezone.localdate()
        work = [
            Work(_("%(name)s has not been marked as sent") % {"name": file}, admin_url(file))
            for file in PaymentFile.objects.filter(state=PaymentFile.State.MADE)
        ]
        if count := Entry.objects.filter(going_to_be_collected(today=today), due_date__lte=today + USUAL_LEAD).count():
            text = ngettext(
                "%(count)s item is waiting for a direct debit", "%(count)s items are waiting for a direct debit", count
            )
            work.append(Work(text % {"count": count}, reverse("admin:payments_paymentfile_collect")))
        if count := of_former_customers(today=today).values("customer").distinct().count():
            text = ngettext(
                "%(count)s former customer has a credit to pay out",
                "%(count)s former customers have credits to pay out",
                count,
            )
            work.append(Work(text % {"count": count}, reverse("admin:payments_paymentfile_pay_out")))
        return work

    def record_context(self, request: HttpRequest, record: PaymentFile) -> dict[str, Any]:
        batches, today = list(record.batches.all()), timezone.localdate()
        orders: Any = record.orders.select_related("customer", "batch__file").order_by("pk")
        is_collection = record.kind == PaymentFile.Kind.DEBITS
        return {
            "batches": [(batch, batch.orders.exclude(booked_date=None).count()) for batch in batches],
            "is_late": batches[0].date < (first_collection_day(today) if is_collection else today),
            "page": Paginator(orders, ROWS_SHOWN).get_page(request.GET.get("page")),
            "file": PageList("orders", record.message_id, orders, _ORDER_COLUMNS),
        }

    @action(description=_("Collect what is due"), url_path="collect", permissions=["operate"], icon="download")
    def collect(self, request: HttpRequest) -> HttpResponse:
        user, today = signed_in(request), timezone.localdate()
        if "notify" in request.POST:
            count = send_debit_notices(today=today, by=user)
            text = ngettext("%(count)s letter is being prepared.", "%(count)s letters are being prepared.", count)
            messages.success(request, text % {"count": count})
            return HttpResponseRedirect(request.get_full_path())
        choice = UntilForm({"until": request.GET.get("until") or day(today + USUAL_LEAD)})
        debts, due, until = load_debts(today=today), [], today
        if choice.is_valid():
            until = choice.cleaned_data["until"]
            try:
                due = due_by(debts, until=until, today=today)
            except Refusal as refusal:
                choice.add_error("until", say(refusal))
        taken = {debt.entry.pk for debt in due}
        held = [debt for debt in debts if debt.entry.due_date <= until and debt.entry.pk not in taken]
        columns = _DEBT_COLUMNS | {_("Direct debit"): lambda debt: debt.collected_on(today) if debt.ready else None}
        return self.step(
            request,
            title=_("Collect what is due"),
            form=SeenForm,
            perform=lambda data: collect(until=until, seen=data["seen"], today=today, by=user),
            template="admin/payments/sepa/collect.html",
            context={
                "choice": choice,
                "seen": fingerprint(due),
                "days": _by_day(due, today),
                "due": [(debt, debt.collected_on(today)) for debt in due[:ROWS_SHOWN]],
                "count": len(due),
                "total": _total(due),
                "held": [(debt, debt.ready and debt.collected_on(today)) for debt in held[:ROWS_SHOWN]],
                "due_file": PageList("due", _("In this file"), due, columns),
                "held_file": PageList("held", _("Due, but not in this file"), held, columns),
                "held_count": len(held),
                "needs_notices": any(not debt.is_notified for debt in held),
            },
        )

    @action(description=_("Pay out credits"), url_path="pay-out", permissions=["operate"], icon="upload")
    def pay_out(self, request: HttpRequest) -> HttpResponse:
        today, words = timezone.localdate(), request.GET.get("q", "")
        found = Customer.objects.filter(matching(words, "search_text")).values_list("pk", flat=True)
        credits = load_credits(today=today, customer_ids=list(found) if words.strip() else None)
        return self.step(
            request,
            title=_("Pay out credits"),
            form=partial(PayoutForm, credits[:ROWS_SHOWN]),
            perform=lambda data: pay_out(data["payouts"], today=today, by=signed_in(request)),
            template="admin/payments/sepa/pay_out.html",
            context={
                "count": len(credits),
                "words": words,
                "file": PageList("credits", _("Credit balances"), credits, _CREDIT_COLUMNS),
            },
        )

    @action(description=_("Download the file"), url_path="xml", permissions=["operate"])
    def xml(self, request: HttpRequest, object_id: str) -> HttpResponse:
        file = self.record(request, object_id)
        if file.state == PaymentFile.State.WITHDRAWN:
            messages.error(request, _("This file has been withdrawn, and must not go to the bank."))
            return HttpResponseRedirect(admin_url(file))
        return download_document(file.document)

    @action(description=_("Mark as sent"), url_path="sent", permissions=["operate"])
    def sent(self, request: HttpRequest, object_id: str) -> HttpResponse:
        file = self.record(request, object_id)
        return self.step(
            request,
            record=file,
            title=_("Mark as sent"),
            text=_("Your online banking has accepted the file, with a total of %(amount)s.")
            % {"amount": euros(file.total)},
            perform=lambda data: mark_sent(file, today=timezone.localdate(), by=signed_in(request)),
        )

    @action(description=_("Withdraw the file"), url_path="withdraw", permissions=["operate"])
    def withdraw(self, request: HttpRequest, object_id: str) -> HttpResponse:
        file, today = self.record(request, object_id), timezone.localdate()
        return self.step(
            request,
            record=file,
            title=_("Withdraw the file"),
            text=_(
                "Its orders are reversed on the accounts, and the next file takes them again. "
                "Delete every copy: if it still reached the bank, the money would move twice."
            ),
            form=WithdrawalForm,
            perform=lambda data: withdraw_file(
                file, reason=data["reason"], was_rejected=data["is_sure"], today=today, by=signed_in(request)
            ),
            done=_("The file has been withdrawn."),
        )


def _total(debts: Sequence[Debt]) -> Decimal:
    return sum((debt.entry.open_amount for debt in debts), ZERO)


def _by_day(debts: Sequence[Debt], today: date) -> list[tuple[date, int, Decimal]]:
    days = defaultdict(list)
    for debt in debts:
        days[debt.collected_on(today)].append(debt)
    return [(when, len(own), _total(own)) for when, own in sorted(days.items())]
