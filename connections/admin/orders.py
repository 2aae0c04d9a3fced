"""The board of orders, and an order's own page."""

from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import display

from billing.services.letters import document_of
from billing.services.sent_forms import only_once
from connections.admin.forms import OrderForm, WorkForm
from connections.admin.steps import ROUTES, Steps, offered_steps
from connections.calculation.presentation import compared
from connections.calculation.states import OFFERED, UNDER_WAY, State
from connections.models import ConnectionSettings, Order
from connections.queries.board import board, overdue
from connections.queries.orders import attachments_of, dossier_of, letters_of
from connections.services.orders import start_order, start_work_on
from contracts.rules.options import worded_options
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.downloads import download_document
from core.i18n import say
from core.messages import Refusal
from core.roles import Role, has_role, require_role
from core.templatetags.vorlauf import day
from tariffs.queries.sheets import load_catalogue

CARDS_IN_A_COLUMN = 25


@admin.register(Order)
class OrderAdmin(RecordAdmin):
    menu = MenuEntry(Section.CONNECTIONS, "construction", 10)
    list_display = ["number", "applicant_name", "building", "kind", "state", "since"]
    list_filter = ["state", "kind"]
    list_select_related = ["customer"]
    search_columns = ["search_text", "customer__search_text"]

    @display(description=_("name"), ordering="name")
    def applicant_name(self, order: Order) -> str:
        return order.customer.name if order.customer else order.name

    @display(description=_("Building"), ordering="site_street")
    def building(self, order: Order) -> str:
        return order.site

    @display(description=_("in this state since"), ordering="state_date")
    def since(self, order: Order) -> str:
        return day(order.state_date)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not has_role(request.user, Role.OPERATOR):
            return []
        cards = [card for column in board(today=timezone.localdate()) for card in column.cards]
        new, late = (
            sum(one.dossier.order.standing is State.ENQUIRED for one in cards),
            sum(bool(one.overdue) for one in cards),
        )
        texts = [
            (new, ngettext("%(count)s enquiry waits for a quote", "%(count)s enquiries wait for a quote", new)),
            (late, ngettext("%(count)s connection order is overdue", "%(count)s connection orders are overdue", late)),
        ]
        url = reverse("admin:connections_order_changelist")
        return [Work(text % {"count": count}, url) for count, text in texts if count]

    def get_urls(self) -> list[Any]:
        return [
            self.route("work/", self.work_view, name="work"),
            self.route("<int:object_id>/file/<int:key>/", self.file_view, name="file"),
            self.route("<int:object_id>/letter/<int:key>/", self.letter_view, name="letter"),
            *(
                self.route(f"<int:object_id>/{step}/", partial(self.step_view, route=step), name=step)
                for step in ROUTES
            ),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """The board, unless something is searched, filtered or sorted."""
        if request.GET or not self.has_view_permission(request):
            return super().changelist_view(request, extra_context)
        columns = board(today=timezone.localdate())
        context = {
            "columns": [(column, column.cards[:CARDS_IN_A_COLUMN]) for column in columns],
            "has_orders": any(column.cards for column in columns),
            "may_edit": self.has_change_permission(request),
        }
        return self.page(request, "admin/connections/board.html", title=_("House connections"), context=context)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        order = self.record(request, object_id)
        dossier, may_edit = dossier_of(order), self.has_change_permission(request)
        quote, measurement = dossier.quote, dossier.measurement
        days = ConnectionSettings.current().days_per_step
        context = {
            "order": order,
            "contact": order.customer or order,
            "dossier": dossier,
            "may_edit": may_edit,
            "is_running": order.standing in (*OFFERED, *UNDER_WAY) and not dossier.pending,
            "steps": [(admin_url(order, route), name) for route, name in offered_steps(dossier)] if may_edit else [],
            "overdue": list(overdue(dossier, today=timezone.localdate(), days_per_step=days)),
            "answers": worded_options(load_catalogue([order.tariff_id]).tariffs[str(order.tariff_id)], order.options),
            "compared": compared(quote.costs, measurement.costs) if quote and measurement else None,
            "letters": letters_of(order),
            "attachments": attachments_of(order),
        }
        title = f"{order.get_kind_display()} {order.number}"
        return self.page(request, "admin/connections/order.html", title=title, record=order, context=context)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require_role(user := signed_in(request), Role.OPERATOR)
        return self.step(
            request,
            title=_("Enter an enquiry"),
            form=partial(OrderForm, order=Order()),
            button=_("Save"),
            perform=lambda data: only_once(
                data["token"], lambda: start_order(OrderForm.filled(Order(), data), today=timezone.localdate(), by=user)
            ),
        )

    def work_view(self, request: HttpRequest) -> HttpResponse:
        require_role(user := signed_in(request), Role.OPERATOR)

        def start(data: dict[str, Any]) -> Order:
            today = timezone.localdate()
            return start_work_on(data["supply_point"], kind=data["kind"], message=data["message"], today=today, by=user)

        return self.step(
            request,
            title=_("Change or decommission"),
            form=partial(WorkForm, kinds=[Order.Kind.CHANGE, Order.Kind.DECOMMISSIONING]),
            button=_("Save"),
            perform=lambda data: only_once(data["token"], lambda: start(data)),
        )

    def step_view(self, request: HttpRequest, object_id: int, *, route: str) -> HttpResponse:
        require_role(signed_in(request), Role.OPERATOR)
        order = self.record(request, object_id)
        try:
            return Steps(self, request, dossier_of(order)).page(route)
        except Refusal as refusal:
            messages.error(request, say(refusal))
            return HttpResponseRedirect(admin_url(order))

    def file_view(self, request: HttpRequest, object_id: int, key: int) -> HttpResponse:
        return download_document(get_object_or_404(self.record(request, object_id).attachments, pk=key).document)

    def letter_view(self, request: HttpRequest, object_id: int, key: int) -> HttpResponse:
        order = self.record(request, object_id)
        try:
            return download_document(document_of(get_object_or_404(letters_of(order), pk=key)))
        except Refusal as refusal:
            messages.error(request, say(refusal))
            return HttpResponseRedirect(admin_url(order))
