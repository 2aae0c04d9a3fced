"""What the pages of mandates, files and orders share."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.admin.account_steps import BookingAdmin
from billing.services.payments import MAX_REASON
from core.admin.forms import AdminForm
from core.roles import Role, has_role


class ReasonForm(AdminForm):
    reason = forms.CharField(label=_("Reason"), max_length=MAX_REASON)


class SepaAdmin(BookingAdmin):
    class Media:
        css = {"all": ["vorlauf/sepa.css"]}

    def has_operate_permission(self, request: HttpRequest, object_id: Any = None) -> bool:
        return has_role(request.user, Role.OPERATOR)
