"""All about a customer on one page, and the search that leads there."""

from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.admin.account_steps import account_url
from billing.models import InstalmentPlan
from billing.models.bills import DOCUMENT_COLUMNS
from billing.queries.account import balance_of, open_items
from contracts.admin.customers import CustomerAdmin
from contracts.models import Customer
from portal.queries.search import customers_numbered, find_customers

ROWS = 6


class CustomerOverviewAdmin(CustomerAdmin):
    search_help_text = _("Name, address, meter number, bill number or IBAN")
    panels = [
        "admin/portal/customer_account.html",
        CustomerAdmin.panels[0],
        "admin/portal/contract_bills.html",
        "admin/portal/customer_letters.html",
        *CustomerAdmin.panels[1:],
    ]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return queryset & find_customers(search_term), False

    def get_urls(self) -> list[Any]:
        return [self.route("find/", self.find_view, name="find"), *super().get_urls()]

    def find_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        text = request.GET.get("q", "")
        found = list(customers_numbered(text) or find_customers(text).order_by().values_list("pk", flat=True)[:2])
        if len(found) == 1:
            return HttpResponseRedirect(reverse("admin:contracts_customer_change", args=found))
        return HttpResponseRedirect(f"{reverse('admin:contracts_customer_changelist')}?{urlencode({'q': text})}")

    def panel_context(self, request: HttpRequest, record: Customer) -> dict[str, Any]:
        plans = InstalmentPlan.objects.filter(contract__customer=record, contract__end_date=None)
        newest = plans.select_related("contract").order_by("contract_id", "-id").distinct("contract_id")
        return super().panel_context(request, record) | {
            "balance": balance_of(record),
            "open_items": open_items(record)
            .select_related("bill")
            .defer(*(f"bill__{c}" for c in DOCUMENT_COLUMNS))[:ROWS],
            "plans": [plan for plan in newest if plan.amount],
            "account_url": account_url(record.pk),
            "bills": record.bills.defer(*DOCUMENT_COLUMNS)[:ROWS],
            "bills_url": f"{reverse('admin:billing_bill_changelist')}?customer__id__exact={record.pk}",
            "letters": record.letters.filter(bill=None)[:ROWS],
            "orders": record.orders.all()[:ROWS],
        }
