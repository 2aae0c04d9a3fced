from datetime import date, timedelta

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from billing.models import Bill, Letter
from billing.queries.account import with_bill_numbers
from billing.queries.papers import bill_context, paper_of
from billing.services.letters import document_of
from billing.services.xrechnung import leitweg_id_of, xrechnung_of
from connections.queries.orders import orders_for
from contracts.models import Mandate
from contracts.queries.access import customers_of
from core.admin.base import signed_in
from core.compiled import compiled
from core.downloads import download_document
from core.i18n import say
from core.messages import Refusal
from core.periods import DAY, month_of
from core.queries import the_utility
from core.roles import Role
from portal.customer.comparison import bill_a_year_before, compare, price_links_of
from portal.customer.outlooks import standings_of
from portal.customer.overview import accounts_of, next_events
from portal.customer.queries import (
    Customers,
    bill_of,
    bills_of,
    contract_of,
    contracts_of,
    latest_readings_of,
    letters_for,
    letters_of,
    listed_bills_for,
    open_contracts_for,
    own_customers,
    requests_for,
)
from portal.customer.use import use_chart, use_in
from portal.models import CustomerRequest
from portal.signin.access import role_required

ON_THE_HOME_PAGE = 3
PER_PAGE = 30
NEWS_FOR = timedelta(days=30)


@compiled
def _news(customers: Customers, since: date) -> QuerySet[CustomerRequest]:
    is_news = Q(decided_date=None) | Q(decided_date__gte=since, decided_by__isnull=False)
    return requests_for(customers).filter(is_news).exclude(state=CustomerRequest.State.WITHDRAWN)[:ON_THE_HOME_PAGE]


@compiled
def _latest_letters(customers: Customers) -> QuerySet[Letter]:
    letters = letters_for(customers).filter(bill=None).select_related("contract__supply_point")
    return letters.defer("content")[:ON_THE_HOME_PAGE]


_latest_bills = compiled(lambda customers: listed_bills_for(customers)[: ON_THE_HOME_PAGE + 1])
_orders = compiled(lambda login_id, customers: orders_for(login_id, customers).order_by("-pk"))


@require_safe
@role_required(Role.CUSTOMER)
def home(request: HttpRequest) -> HttpResponse:
    user, today = signed_in(request), timezone.localdate()
    customers = own_customers(user)
    contracts, latest_bills = open_contracts_for(customers), _latest_bills(customers)
    context = {
        "accounts": accounts_of(list(customers.values()), today=today),
        "standings": [
            (standing, next_events(standing, today=today))
            for standing in standings_of(contracts[:ON_THE_HOME_PAGE], today=today)
        ],
        "further_contracts": contracts[ON_THE_HOME_PAGE:],
        "orders": _orders(user.pk, customers),
        "requests": _news(customers, today - NEWS_FOR),
        "bills": latest_bills[:ON_THE_HOME_PAGE],
        "has_more_bills": len(latest_bills) > ON_THE_HOME_PAGE,
        "letters": _latest_letters(customers),
        "today": today,
    }
    return render(request, "customer/home.html", context)


@require_safe
@role_required(Role.CUSTOMER)
def account(request: HttpRequest, key: int) -> HttpResponse:
    customer, today = get_object_or_404(customers_of(signed_in(request)), pk=key), timezone.localdate()
    entries = with_bill_numbers(customer.entries.order_by("-date", "-id"))
    context = {
        "account": accounts_of([customer], today=today)[0],
        "page": Paginator(entries, PER_PAGE).get_page(request.GET.get("page")),
        "today": today,
    }
    return render(request, "customer/account.html", context)


@require_safe
@role_required(Role.CUSTOMER)
def uses(request: HttpRequest) -> HttpResponse:
    contracts = list(contracts_of(signed_in(request)))
    if len(contracts) == 1:
        return redirect("customer:use", contracts[0].pk)
    return render(request, "customer/uses.html", {"contracts": contracts})


@require_safe
@role_required(Role.CUSTOMER)
def use(request: HttpRequest, key: int) -> HttpResponse:
    contract, today = contract_of(signed_in(request), key), timezone.localdate()
    readings, (standing,) = latest_readings_of(contract), standings_of([contract], today=today)
    latest = max(readings[0].date, contract.start_date) if readings else min(today, contract.end_date or today)
    years = {str(year): year for year in range(contract.start_date.year, latest.year + 1)}
    # A reading early in January completes the old year, and no month of the new one.
    last_whole = latest if latest == month_of(latest).end else latest.replace(day=1) - DAY
    year = years.get(request.GET.get("jahr", "")) or years.get(str(last_whole.year), latest.year)
    months, colour = use_in(standing, year, today=today), the_utility().colour
    context = {
        "contract": contract,
        "standing": standing,
        "year": str(year),
        "year_before": str(year - 1),
        "year_after": str(year + 1),
        "years": years,
        "months": months,
        "is_adjusted": any(month.adjusted_kwh is not None for month in months),
        "is_apportioned": any(month.is_apportioned or month.is_before_apportioned for month in months),
        "charts": [use_chart(months, colour=colour, width=width) for width in (300, 640)] if months else [],
        "readings": readings,
    }
    return render(request, "customer/use.html", context)


@require_safe
@role_required(Role.CUSTOMER)
def why(request: HttpRequest, number: str) -> HttpResponse:
    found = get_object_or_404(bills_of(signed_in(request)), number=number, kind=Bill.Kind.CONSUMPTION)
    return render(request, "customer/why.html", {"bill": found, "compared": compare(found)})


@require_safe
@role_required(Role.CUSTOMER)
def bills(request: HttpRequest) -> HttpResponse:
    page = Paginator(listed_bills_for(customers_of(signed_in(request))), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "customer/bills.html", {"page": page})


@require_safe
@role_required(Role.CUSTOMER)
def bill(request: HttpRequest, number: str) -> HttpResponse:
    found = bill_of(signed_in(request), number)
    standing = Mandate.objects.filter(customer=found.customer_id, state=Mandate.State.ACTIVE)
    context = {
        "bill": found,
        "leitweg_id": leitweg_id_of(found),
        "corrections": found.corrections.order_by("id").values_list("number", flat=True),
        "hides_payment": found.open <= 0,
        "has_new_mandate": found.open > 0 and standing.filter(signed_date__gte=found.issue_date).exists(),
        "price_links": price_links_of(found),
        "can_compare": bill_a_year_before(found) is not None,
    }
    return render(request, "customer/bill.html", bill_context(paper_of(found)) | context)


@require_safe
@role_required(Role.CUSTOMER)
def xrechnung(request: HttpRequest, number: str) -> HttpResponse:
    found = bill_of(signed_in(request), number)
    try:
        return download_document(xrechnung_of(found))
    except Refusal as refusal:
        messages.error(request, say(refusal))
        return redirect("customer:bill", number)


@require_safe
@role_required(Role.CUSTOMER)
def documents(request: HttpRequest) -> HttpResponse:
    letters = letters_of(signed_in(request)).select_related("contract__supply_point").defer("content")
    page = Paginator(letters, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "customer/documents.html", {"page": page})


@require_safe
@role_required(Role.CUSTOMER)
def pdf(request: HttpRequest, key: int) -> HttpResponse:
    letter = get_object_or_404(letters_of(signed_in(request)), pk=key)
    try:
        return download_document(document_of(letter))
    except Refusal as refusal:
        messages.error(request, say(refusal))
        return redirect("customer:documents")
