"""What the pages of accounts, plans and charges share."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.contrib import messages
from django.db import models
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.models import SentForm
from billing.services.sent_forms import only_once
from contracts.models import Customer
from core.admin.base import admin_url
from core.admin.forms import AdminForm
from core.admin.steps import StepsAdmin


def account_url(customer_id: int) -> str:
    return reverse("admin:billing_account_change", args=[customer_id])


def account_link(customer: Customer) -> str:
    return format_html('<a class="v-link" href="{}">{}</a>', account_url(customer.pk), customer)


class OnceForm(AdminForm):
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)


class BookingAdmin(StepsAdmin):
    """Each record has a page of its own in place of a form."""

    record_template: str

    class Media:
        css = {"all": ["vorlauf/account.css"]}

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return {}

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        record = self.record(request, object_id)
        context = {"may_book": self.has_book_permission(request), **self.record_context(request, record)}
        return self.page(request, self.record_template, title=str(record), record=record, context=context)

    def step_once(
        self,
        request: HttpRequest,
        *,
        perform: Callable[[dict[str, Any]], Any],
        done: Any,
        record: models.Model | None = None,
        back: str = "",
        form: Callable[..., OnceForm] = OnceForm,
        context: Mapping[str, Any] | None = None,
        **step: Any,
    ) -> HttpResponse:
        """A `step` that a double click takes once. `done` is a text, or makes one from what `perform` returns."""
        back = admin_url(record) if record else back

        def finished(result: Any) -> HttpResponse:
            if result is None:
                messages.info(request, _("This form had already been sent. It has been saved once."))
            else:
                messages.success(request, done(result) if callable(done) else done)
            return HttpResponseRedirect(back)

        # Before validation, as the first sending may have closed the very items that the form names.
        with suppress(ValueError):
            if SentForm.objects.filter(token=UUID(request.POST.get("token", ""))).exists():
                return finished(None)
        return self.step(
            request,
            record=record,
            form=form,
            perform=lambda data: finished(only_once(data["token"], lambda: perform(data))),
            context={"back": back, **(context or {})},
            **step,
        )
