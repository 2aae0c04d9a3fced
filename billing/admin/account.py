"""A customer's account, and the open items of all."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.admin.account_forms import OpeningForm, PaymentForm, ReasonForm, RefundForm
from billing.admin.account_steps import BookingAdmin, account_link, account_url
from billing.models import Account, BillingSettings, Entry, OpenItem
from billing.queries.account import balance_of, due_of, load_settlements, open_items, with_bill_numbers
from billing.queries.charges import waiting_charges
from billing.queries.plans import newest_plans
from billing.services.payments import (
    REVERSIBLE,
    book_opening_balance,
    book_payment,
    book_refund,
    reverse_entry,
    write_off,
)
from contracts.models import Rhythm
from core.admin.base import MenuEntry, Section, signed_in
from core.admin.export import PageList
from core.money import ZERO
from core.templatetags.vorlauf import day, euros

_ENTRY_COLUMNS = {
    _("Date"): lambda entry: entry.date,
    _("Item"): str,
    _("Contract"): lambda entry: entry.contract,
    _("Remark"): lambda entry: entry.text,
    _("Due on"): lambda entry: entry.due_date if entry.amount > 0 else None,
    _("Amount"): lambda entry: entry.amount,
    _("Still open"): lambda entry: entry.open_amount,
}
ENTRIES_PER_PAGE = 30


class StandingFilter(admin.SimpleListFilter):
    title = _("open items")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("overdue", _("Overdue")), ("coming", _("Not overdue yet")), ("credit", _("Credit balance"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        today = timezone.localdate()
        conditions = {
            "overdue": Q(open_amount__gt=0, due_date__lt=today),
            "coming": Q(open_amount__gt=0, due_date__gte=today),
            "credit": Q(open_amount__lt=0),
        }
        if (condition := conditions.get(self.value() or "")) is None:
            return queryset
        if queryset.model is OpenItem:
            return queryset.filter(condition)
        return queryset.filter(pk__in=Entry.objects.filter(condition).values("customer"))


@admin.register(Account)
class AccountAdmin(BookingAdmin):
    payment_form, refund_form = PaymentForm, RefundForm
    menu = MenuEntry(Section.BILLING, "account_balance_wallet", 40)
    record_template = "admin/billing/account/account.html"
    list_display = ["name", "number", "town", "open_balance"]
    list_filter = [StandingFilter]
    search_columns = ["search_text", "contracts__search_text", "contracts__supply_point__search_text"]

    def get_queryset(self, request: HttpRequest) -> Any:
        items = Entry.objects.filter(customer=OuterRef("pk")).exclude(open_amount=0).order_by().values("customer")
        balance = Subquery(items.annotate(sum=Sum("open_amount")).values("sum"))
        return super().get_queryset(request).annotate(balance=Coalesce(balance, ZERO))

    @display(description=_("balance"), ordering="balance")
    def open_balance(self, account: Any) -> str:
        return euros(account.balance)

    def operator_views(self) -> Mapping[str, tuple[str, Callable[..., HttpResponse]]]:
        return {
            "payment": ("<int:object_id>/payment/", self.payment_view),
            "refund": ("<int:object_id>/refund/", self.refund_view),
            "opening": ("<int:object_id>/opening/", self.opening_view),
            "reverse": ("<int:object_id>/entry/<int:entry_id>/reverse/", self.reverse_view),
            "write_off": ("<int:object_id>/entry/<int:entry_id>/write-off/", self.write_off_view),
        }

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        today, limit = timezone.localdate(), BillingSettings.current().write_off_limit
        entries = with_bill_numbers(record.entries.select_related("booked_by", "reversal"))
        page = Paginator(entries, ENTRIES_PER_PAGE).get_page(request.GET.get("page"))
        settlements = load_settlements(list(page))
        contracts = record.contracts.select_related("supply_point").prefetch_related("rhythm_changes")
        plans = newest_plans(contract.pk for contract in contracts)
        return {
            "today": today,
            "owed": max(record.balance, ZERO),
            "credit": ZERO - min(record.balance, ZERO),
            "due": due_of(record, today=today),
            "open_items": [
                (item, 0 < item.open_amount <= limit and item.kind != Entry.Kind.INSTALMENT)
                for item in with_bill_numbers(open_items(record))
            ],
            "page": page,
            "file": PageList("entries", _("All entries"), entries, _ENTRY_COLUMNS),
            "entries": [
                (entry, settlements[entry.pk], entry.kind in REVERSIBLE and not hasattr(entry, "reversal"))
                for entry in page
            ],
            "contracts": [
                (one, plans.get(one.pk), one.rhythm_on(today) == Rhythm.YEARLY, (one.end_date or today) < today)
                for one in contracts
            ],
            "charges": waiting_charges().filter(customer=record).select_related("contract"),
        }

    def payment_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        names = ("amount", "day", "named", "contract", "text")
        return self.step_once(
            request,
            record=account,
            title=_("Enter a payment"),
            text=str(account),
            form=partial(self.payment_form, account),
            perform=lambda data: book_payment(account, **{name: data[name] for name in names}, by=user),
            button=_("Book the payment"),
            done=lambda payment: _("The payment of %(amount)s has been booked.") % {"amount": euros(-payment.amount)},
        )

    def refund_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        return self.step_once(
            request,
            record=account,
            title=_("Enter a refund"),
            text=_("This records money that you have paid out to %(name)s. It transfers none.") % {"name": account},
            form=partial(self.refund_form, account),
            initial={"amount": max(-balance_of(account), ZERO) or None},
            perform=lambda data: book_refund(
                account, amount=data["amount"], day=data["day"], text=data["text"], by=user
            ),
            button=_("Book the refund"),
            done=_("The refund has been booked."),
        )

    def opening_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        return self.step_once(
            request,
            record=account,
            title=_("Enter an opening balance"),
            text=_(
                "What is open from bills that were issued outside Vorlauf. Leave out the running year's instalments: "
                "take over the plan and enter their payments, so that the annual bill deducts them."
            ),
            form=partial(OpeningForm, account),
            perform=lambda data: book_opening_balance(
                account,
                amount=data["side"] * data["amount"],
                day=data["day"],
                contract=data["contract"],
                text=data["text"],
                by=user,
            ),
            button=_("Book the opening balance"),
            done=_("The opening balance has been booked."),
        )

    def reverse_view(self, request: HttpRequest, object_id: int, entry_id: int) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        entry = get_object_or_404(account.entries, pk=entry_id)
        return self.step_once(
            request,
            record=account,
            title=_("Reverse the entry"),
            text=_("“%(name)s” of %(amount)s stays on the account, and an opposite entry undoes it.")
            % {"name": entry, "amount": euros(abs(entry.amount))},
            form=ReasonForm,
            perform=lambda data: reverse_entry(entry, day=timezone.localdate(), reason=data["reason"], by=user),
            done=_("The entry has been reversed."),
        )

    def write_off_view(self, request: HttpRequest, object_id: int, entry_id: int) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        entry = get_object_or_404(account.entries, pk=entry_id)
        return self.step_once(
            request,
            record=account,
            title=_("Write off the rest"),
            text=_("The %(amount)s still open on “%(name)s” will no longer be asked for.")
            % {"name": entry, "amount": euros(entry.open_amount)},
            form=ReasonForm,
            perform=lambda data: write_off(entry, day=timezone.localdate(), reason=data["reason"], by=user),
            done=_("The rest has been written off."),
        )


@admin.register(OpenItem)
class OpenItemAdmin(BookingAdmin):
    menu = MenuEntry(Section.BILLING, "pending_actions", 45)
    list_display = ["account", "item", "contract", "due", "booked", "still_open"]
    list_display_links = None
    list_filter = [StandingFilter, "kind"]
    list_before_template = "admin/billing/account/open_sums.html"
    ordering = ["due_date", "id"]
    search_columns = ["customer__search_text", "contract__search_text"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return with_bill_numbers(super().get_queryset(request).exclude(open_amount=0).select_related("customer"))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        response = super().changelist_view(request, extra_context)
        if listing := getattr(response, "context_data", {}).get("cl"):
            owed = Q(open_amount__gt=0)
            response.context_data["sums"] = listing.queryset.aggregate(
                owed=Sum("open_amount", filter=owed, default=ZERO),
                overdue=Sum("open_amount", filter=owed & Q(due_date__lt=timezone.localdate()), default=ZERO),
                credit=-Sum("open_amount", filter=~owed, default=ZERO),
            )
        return response

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return HttpResponseRedirect(account_url(self.record(request, object_id).customer_id))

    @display(description=_("customer"), ordering="customer__name")
    def account(self, entry: Entry) -> str:
        return account_link(entry.customer)

    @display(description=_("Item"))
    def item(self, entry: Entry) -> str:
        return str(entry)

    @display(description=_("due on"), ordering="due_date")
    def due(self, entry: Entry) -> str:
        return day(entry.due_date)

    @display(description=_("amount"), ordering="amount")
    def booked(self, entry: Entry) -> str:
        return euros(entry.amount)

    @display(description=_("open"), ordering="open_amount")
    def still_open(self, entry: Entry) -> str:
        return euros(entry.open_amount)
