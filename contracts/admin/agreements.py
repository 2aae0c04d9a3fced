"""Individually agreed prices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from contracts.admin.agreement_forms import (
    ALL_PRICES,
    ContractChoiceForm,
    FiguresForm,
    SubjectForm,
    agreed_unit,
    with_vat_kind,
)
from contracts.admin.history import in_sheet_words
from contracts.admin.panels import PanelAdmin
from contracts.admin.rows import current_terms, days_text
from contracts.models import AgreedPrice, Contract
from contracts.queries.prices import effect_of
from contracts.rules.options import components_for, sheets_from
from contracts.services.agreements import (
    AGREED_FIELDS,
    approve_agreement,
    draft_agreement,
    edit_agreement,
    submit_agreement,
)
from core.admin.approval import ApprovableAdmin
from core.admin.base import MenuEntry, Section, admin_url, signed_in
from core.admin.history import Described
from core.messages import Refusal
from core.roles import Role, require_role
from core.templatetags.vorlauf import number, say
from tariffs.pricing import wording
from tariffs.pricing.own_base import own_base_symbols
from tariffs.pricing.presentation import row_conditions, row_unit
from tariffs.pricing.sheet import Component, Sheet
from tariffs.queries.sheets import load_catalogue

Kind = AgreedPrice.Kind

EXPLANATIONS: dict[str, Any] = {
    Kind.FIXED: _("It takes the place of the sheet's price with all its tiers, and stays when the sheet changes."),
    Kind.INDEXED: _("It takes the place of the sheet's price, and rises and falls by the same percentage."),
    Kind.OWN_BASE: _("The sheet's clause is applied to this contract's own base price and base index values."),
    Kind.DISCOUNT: _("A percentage is taken off, as a line of its own on the bill."),
    Kind.ENDED: _("An earlier agreement on this price ends, and the sheet's price holds again."),
}


@dataclass(frozen=True, kw_only=True)
class AgreementRow:
    price: AgreedPrice
    label: str
    value: str
    days: str
    sheet: Sheet | None
    component: Component | None


def describe(prices: Sequence[AgreedPrice]) -> list[AgreementRow]:
    """In the words of each one's sheet. For many, prefetch `contract__terms`."""
    terms = [current_terms(price.contract, today=price.valid_from) for price in prices]
    tariffs = load_catalogue({one.tariff_id for one in terms if one}).tariffs
    rows = []
    for price, its_terms in zip(prices, terms, strict=True):
        sheets = tariffs[str(its_terms.tariff_id)] if its_terms else []
        # An agreement that is being ended may be for a price that only an earlier sheet has.
        begun = (one for one in reversed(sheets) if one.valid_from <= price.valid_from)
        sheet = next((one for one in begun if one.component(price.component)), None)
        component = sheet.component(price.component) if sheet else None
        unit = say(agreed_unit(sheet, component)) if sheet and component and component.basis == price.basis else ""
        value = f"{number(price.value)}\N{NO-BREAK SPACE}{'%' if price.kind == Kind.DISCOUNT else unit}"
        rows.append(
            AgreementRow(
                price=price,
                label=component.label if component else price.component or gettext("All heat prices"),
                value="" if price.value is None else value,
                days=days_text(price.valid_from, price.valid_to),
                sheet=sheet,
                component=component,
            )
        )
    return rows


def agreement_rows(contract: Contract) -> list[AgreementRow]:
    return describe(list(contract.agreed_prices.all()))


def _sheet_prices(sheet: Sheet | None, component: Component | None) -> list[dict[str, Any]]:
    if not (sheet and component):
        return []
    return [
        {"condition": condition, "price": row.price, "unit": with_vat_kind(row_unit(sheet, component, row), component)}
        for row, condition in zip(component.rows, row_conditions(sheet, component), strict=True)
    ]


def _price_labels(contract: Contract) -> dict[str, str]:
    """By key, the heat prices that apply to the contract at some time or have an agreement."""
    history = list(contract.terms.all())
    tariffs = load_catalogue({terms.tariff_id for terms in history}).tariffs
    labels: dict[str, str] = {}
    for terms in history:
        for sheet in sheets_from(tariffs[str(terms.tariff_id)], terms.valid_from):
            components = components_for(sheet, capacity_kw=terms.capacity_kw, options=terms.options)
            labels |= {component.key: component.label for component in components}
    for row in agreement_rows(contract):
        if row.price.component:
            labels.setdefault(row.price.component, row.label)
    return labels


@admin.register(AgreedPrice)
class AgreedPriceAdmin(PanelAdmin, ApprovableAdmin):
    menu = MenuEntry(Section.CUSTOMERS, "handshake", 40)
    submit_service = staticmethod(submit_agreement)
    approve_service = staticmethod(approve_agreement)
    summary_template = "admin/contracts/agreement_summary.html"
    panels = ["admin/core/approval_state.html", summary_template]
    change_form_template = "admin/contracts/agreement.html"
    actions_detail = ["edit", *ApprovableAdmin.actions_detail]
    search_columns = ["contract__search_text", "contract__customer__search_text", "contract__supply_point__search_text"]
    search_help_text = _("Name, address or number")
    list_display = ["contract", "customer", "price", "kind", "agreed", "days", "status"]
    list_filter = ["state", "kind"]
    fields = ["reason"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("contract__customer").prefetch_related("contract__terms")

    def load_for_rows(self, records: Sequence[Any]) -> None:
        for row in describe(list(records)):
            row.price.row = row  # type: ignore[attr-defined]

    @display(description=_("customer"), ordering="contract__customer__name")
    def customer(self, price: AgreedPrice) -> str:
        return str(price.contract.customer)

    @display(description=_("price"))
    def price(self, price: Any) -> str:
        return str(price.row.label)

    @display(description=_("Agreed"))
    def agreed(self, price: Any) -> str:
        return price.row.value or "–"

    @display(description=_("Valid"), ordering="valid_from")
    def days(self, price: Any) -> str:
        return str(price.row.days)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Its page only shows it. The fields depend on the sheet, so editing has steps of its own."""
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_add_permission(request) and (obj is None or obj.is_editable)

    def panel_context(self, request: HttpRequest, record: AgreedPrice) -> dict[str, Any]:
        return super().panel_context(request, record) | self.summary_context(request, record)

    def summary_context(self, request: HttpRequest, record: AgreedPrice) -> dict[str, Any]:
        (row,) = describe([record])
        clause = row.sheet.clause(row.component.clause) if row.sheet and row.component else None
        context: dict[str, Any] = {
            "row": row,
            "explanation": EXPLANATIONS[record.kind],
            "sheet_prices": _sheet_prices(row.sheet, row.component),
            "bases": [
                (symbol, Decimal(record.base_values[symbol.base_symbol]))
                for symbol in (own_base_symbols(clause) if clause else [])
                if symbol.base_symbol in record.base_values
            ],
        }
        try:
            effect = effect_of(record)
        except Refusal as refusal:
            return context | {"refusal": refusal}
        lines = [(wording.title(one), wording.arithmetic(one), wording.derivation(one)) for one in effect.after.lines]
        return context | {"effect": effect, "lines": lines}

    def worded_history(self, entries: Iterable[Described], record: Any) -> Iterable[Described]:
        return in_sheet_words(entries, contract=record.contract)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        require_role(signed_in(request), Role.OPERATOR)
        chosen, title = ContractChoiceForm(request.GET or None), _("Agree a price")
        if not chosen.is_valid():
            context = {"form": chosen, "back": reverse("admin:contracts_agreedprice_changelist")}
            return self.page(request, "admin/contracts/choose.html", title=title, context=context)
        return self._draft(request, AgreedPrice(contract=chosen.cleaned_data["contract"]), title=title)

    @action(description=_("Edit"), url_path="edit", permissions=["submit"], icon="edit")
    def edit(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return self._draft(request, self.record(request, object_id), title=_("Edit the agreed price"))

    def _draft(self, request: HttpRequest, price: AgreedPrice, *, title: Any) -> HttpResponse:
        """The first step's answers travel in the address. `?again` leads back to them."""
        contract, user = price.contract, signed_in(request)
        answers: Mapping[str, Any] | None = request.GET if "valid_from" in request.GET else None
        if price.pk and not answers:
            answers = {"component": price.component or ALL_PRICES, "kind": price.kind, "valid_from": price.valid_from}
        subject = SubjectForm(answers, contract=contract, labels=_price_labels(contract))
        if "again" in request.GET or not subject.is_valid():
            context = {
                "form": subject,
                "hidden": {"contract": contract.pk},
                "text": f"{contract} · {contract.customer} · {contract.supply_point}",
                "notes": [(kind.label, EXPLANATIONS[kind]) for kind in Kind],
                "back": admin_url(price if price.pk else contract),
            }
            return self.page(request, "admin/contracts/choose.html", title=title, context=context)
        chosen = subject.cleaned_data
        # A figure that was typed for another price or kind must not be carried over.
        is_same = (price.kind, price.component) == (chosen["kind"], chosen["component"])

        def save(data: dict[str, Any]) -> AgreedPrice:
            for name in AGREED_FIELDS:
                setattr(price, name, {**chosen, **data}.get(name))
            return (
                edit_agreement(price, revision=data["revision"], by=user)
                if price.pk
                else draft_agreement(price, by=user)
            )

        return self.step(
            request,
            record=price if price.pk else None,
            title=title,
            template="admin/contracts/agreement_figures.html",
            context={
                "contract": contract,
                "label": dict(subject.fields["component"].choices)[chosen["component"] or ALL_PRICES],  # type: ignore[attr-defined]
                "kind": Kind(chosen["kind"]).label,
                "valid_from": chosen["valid_from"],
                "sheet_prices": _sheet_prices(chosen["sheet"], chosen["priced"]),
                "back": admin_url(price if price.pk else contract),
            },
            text=EXPLANATIONS[chosen["kind"]],
            form=partial(FiguresForm, subject=chosen, base_values=price.base_values if is_same else {}),
            initial={
                "revision": price.revision,
                "value": price.value if is_same else None,
                "base_date": price.base_date or min(contract.signed_date or chosen["valid_from"], chosen["valid_from"]),
                "valid_to": price.valid_to,
                "reason": price.reason,
            },
            button=_("Save as a draft"),
            perform=save,
            done=_("The draft has been saved. Check it, then submit it for approval."),
        )
