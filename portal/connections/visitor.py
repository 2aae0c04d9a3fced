"""The pages that need no account."""

from allauth.core import ratelimit
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from connections.calculation.presentation import shown_figures
from connections.models import Enquiry, Order
from connections.queries.orders import orders_of
from connections.services.enquiries import DAYS_TO_CONFIRM, find_enquiry, receive_enquiry
from core.i18n import language, say
from core.messages import Refusal
from portal.connections.estimate import ConnectionForm, calculate, offers
from portal.connections.forms import EnquiryForm
from portal.public.standing import Standing
from portal.services.enquiries import confirm_by_link
from tariffs.models import Tariff
from tariffs.pricing.sheet import KWH

_GET_OR_POST = require_http_methods(["GET", "HEAD", "POST"])


def _offer(tariff_id: int) -> tuple[Tariff, Standing]:
    for tariff, standing in offers(today=timezone.localdate()).items():
        if tariff.pk == tariff_id:
            return tariff, standing
    raise Http404


@require_safe
@never_cache
def start(request: HttpRequest) -> HttpResponse:
    context = {"tariffs": list(offers(today=timezone.localdate())), "orders": orders_of(request.user)}
    return render(request, "connections/start.html", context)


@require_safe
def calculator(request: HttpRequest, tariff_id: int) -> HttpResponse:
    tariff, standing = _offer(tariff_id)
    form = ConnectionForm(request.GET, sheet=standing.stage.sheet)
    result = calculate(form, standing, today=timezone.localdate()) if form.is_valid() else None
    context = {"tariff": tariff, "standing": standing, "form": form, "result": result}
    return render(request, "connections/calculator.html", context)


@_GET_OR_POST
@never_cache
def enquiry(request: HttpRequest, tariff_id: int) -> HttpResponse:
    """The calculator's answers come in the address. An enquiry may also be sent without them."""
    tariff, standing = _offer(tariff_id)
    answers = ConnectionForm(request.GET, sheet=standing.stage.sheet)
    if answers.is_bound and not answers.is_valid():
        return render(request, "connections/calculator.html", {"tariff": tariff, "standing": standing, "form": answers})
    job = answers.job() if answers.is_bound else None
    form = EnquiryForm(request.POST, request.FILES) if request.method == "POST" else EnquiryForm()
    status = 200
    if form.is_valid():
        token, order = form.cleaned_data["token"], Order(tariff=tariff, **form.typed())
        if job:
            order.capacity_kw, order.options = job.capacity_kw, job.options
            order.expected_kwh = answers.cleaned_data[KWH] or None
        if Enquiry.objects.filter(token=token).exists():
            return redirect("connections:sent")
        if ratelimit.consume(request, action="enquiry", key=order.email.lower()):
            try:
                receive_enquiry(
                    order, token=token, uploads=form.uploads(), language=language(), today=timezone.localdate()
                )
                return redirect("connections:sent")
            except Refusal as refusal:
                form.add_error(None, say(refusal))
        else:
            status = 429
            form.add_error(None, _("There have been too many enquiries. Please try again later, or call us."))
    context = {"tariff": tariff, "form": form, "figures": shown_figures(job, answers.sheet) if job else ()}
    return render(request, "connections/enquiry.html", context, status=status)


@require_safe
def sent(request: HttpRequest) -> HttpResponse:
    return render(request, "connections/sent.html", {"days": DAYS_TO_CONFIRM})


@_GET_OR_POST
@never_cache
def confirm(request: HttpRequest, key: str) -> HttpResponse:
    """It takes a click, because mail scanners open links."""
    try:
        if request.method == "POST":
            confirm_by_link(key, language=language(), today=timezone.localdate())
        context: dict[str, object] = {"enquiry": find_enquiry(key)}
    except Refusal as refusal:
        context = {"refusal": refusal}
    return render(request, "connections/confirm.html", context, status=404 if "refusal" in context else 200)
