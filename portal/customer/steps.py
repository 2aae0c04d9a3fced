"""A page that asks, and on POST hands the form's data to one service."""

from collections.abc import Callable, Mapping
from typing import Any

from allauth.core import ratelimit
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.i18n import say
from core.messages import Refusal
from portal.models import CustomerRequest

TOO_MANY_REQUESTS = 429


def step(
    request: HttpRequest,
    template: str,
    *,
    title: Any,
    form: Callable[..., forms.BaseForm],
    perform: Callable[[dict[str, Any]], Any],
    button: Any,
    initial: Mapping[str, Any] | None = None,
    done: Any = "",
    limit: str = "self_service",
    back: str = "",
    context: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """`limit` names one of `ACCOUNT_RATE_LIMITS`. Afterwards comes the request that `perform` returns, or `back`."""
    is_posted, status, back = request.method == "POST", 200, back or reverse("customer:service")
    bound = form(request.POST, request.FILES, initial=dict(initial or {})) if is_posted else form(initial=initial)
    if is_posted and bound.is_valid():
        if ratelimit.consume(request, action=limit):
            try:
                result = perform(bound.cleaned_data)
            except Refusal as refusal:
                bound.add_error(None, say(refusal))
            else:
                if done:
                    messages.success(request, done)
                if isinstance(result, CustomerRequest):
                    return redirect("customer:request", result.pk)
                return result if isinstance(result, HttpResponse) else redirect(back)
        else:
            status = TOO_MANY_REQUESTS
            bound.add_error(None, _("There have been too many attempts. Please try again later, or call us."))
    own = {"form": bound, "title": title, "button": button, "back": back, "has_lost_file": bool(request.FILES)}
    return render(request, f"customer/steps/{template}.html", own | dict(context or {}), status=status)
