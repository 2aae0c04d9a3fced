"""From the code in an invitation letter to a login. These pages need no sign-in."""

from functools import partial
from typing import Any

from allauth.account.utils import perform_login
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.admin.base import signed_in
from core.i18n import language
from core.models import User
from core.roles import Role, has_role
from portal.customer.forms import CodeAndEmailForm, CodeForm, FirstPasswordForm
from portal.customer.steps import step
from portal.services.invitations import claim_code, claim_in, redeem_claim, redeem_code


@never_cache
def code(request: HttpRequest) -> HttpResponse:
    today, is_customer = timezone.localdate(), has_role(request.user, Role.CUSTOMER)

    def perform(data: dict[str, Any]) -> HttpResponse:
        if not is_customer:
            claim_code(data["code"], email=data["email"], language=language(), today=today, by=None)
            return redirect("customer:code_sent")
        customer = redeem_code(data["code"], today=today, by=signed_in(request))
        messages.success(request, _("You now see the contracts of %(name)s here.") % {"name": customer.name})
        return redirect("customer:home")

    return step(
        request,
        "code",
        title=_("Enter your access code"),
        form=CodeForm if is_customer else CodeAndEmailForm,
        initial={"code": request.GET.get("code", "")},
        perform=perform,
        button=_("Continue"),
        limit="access_code",
        back=reverse("customer:service" if is_customer else "account_login"),
        context={"is_customer": is_customer},
    )


@require_safe
def code_sent(request: HttpRequest) -> HttpResponse:
    return render(request, "customer/code_sent.html")


@never_cache
def claim(request: HttpRequest, token: str) -> HttpResponse:
    today = timezone.localdate()
    found = claim_in(token, today=today)
    if found is None:
        return render(request, "customer/spent_link.html")
    is_new = found.account is None

    def perform(data: dict[str, Any]) -> Any:
        login = redeem_claim(found, **data, language=language(), today=today, by=None)
        if is_new and login.check_password(data["password"]):
            return perform_login(request, login)
        if login.has_usable_password():
            messages.success(request, _("The access has been set up."))
        else:
            messages.success(request, _("The access has been set up. We have mailed you a link to set your password."))
        return redirect("customer:home")

    account = User(email=found.email, name=found.code.customer.name)
    return step(
        request,
        "claim",
        title=_("Set your password") if is_new else _("Add a further customer number"),
        form=partial(FirstPasswordForm, account=account) if is_new else forms.Form,
        perform=perform,
        button=_("Save the password") if is_new else _("Continue"),
        limit="access_code",
        back=reverse("account_login"),
        context={"customer": found.code.customer, "email": found.email},
    )
