from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from billing.queries.papers import bill_context, paper_of
from billing.services.letters import document_of
from billing.services.xrechnung import leitweg_id_of, xrechnung_of
from core.admin.base import signed_in
from core.downloads import download_document
from core.i18n import say
from core.messages import Refusal
from core.roles import Role
from portal.customer.queries import accounts_of, bills_of, letters_of, listed_bills_of
from portal.signin.access import role_required

ON_THE_HOME_PAGE = 5
PER_PAGE = 30


@require_safe
@role_required(Role.CUSTOMER)
def home(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    context = {
        "accounts": accounts_of(user),
        "bills": Paginator(listed_bills_of(user), ON_THE_HOME_PAGE).page(1),
        "letters": letters_of(user).filter(bill=None).defer("content")[:ON_THE_HOME_PAGE],
        "today": timezone.localdate(),
    }
    return render(request, "customer/home.html", context)


@require_safe
@role_required(Role.CUSTOMER)
def bills(request: HttpRequest) -> HttpResponse:
    page = Paginator(listed_bills_of(signed_in(request)), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "customer/bills.html", {"page": page})


@require_safe
@role_required(Role.CUSTOMER)
def bill(request: HttpRequest, number: str) -> HttpResponse:
    found = get_object_or_404(bills_of(signed_in(request)), number=number)
    context = {
        "bill": found,
        "leitweg_id": leitweg_id_of(found),
        "corrections": found.corrections.order_by("id").values_list("number", flat=True),
        "hides_payment": found.open <= 0,
    }
    return render(request, "customer/bill.html", bill_context(paper_of(found)) | context)


@require_safe
@role_required(Role.CUSTOMER)
def xrechnung(request: HttpRequest, number: str) -> HttpResponse:
    found = get_object_or_404(bills_of(signed_in(request)), number=number)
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
