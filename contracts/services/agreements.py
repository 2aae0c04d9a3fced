"""Drafting an individually agreed price and having it approved."""

from contracts.models import AgreedPrice, Contract
from contracts.queries.prices import terms_and_sheet
from contracts.queries.terms import load_agreements
from contracts.rules.agreements import agreed_on
from contracts.services.contracts import check_day_of
from contracts.services.supply_points import note_change
from core.messages import Refusal
from core.models import User
from core.parsing import parse_number
from core.roles import OFFICE, Role, service
from core.services import approval
from core.services.records import save_valid
from tariffs.pricing.agreements import leading_price
from tariffs.pricing.clause import Clause
from tariffs.pricing.own_base import base_years, clean_base_values, own_base_clause
from tariffs.pricing.sheet import Component, Sheet

Kind = AgreedPrice.Kind

AGREED_FIELDS = ("kind", "component", "value", "base_values", "base_date", "valid_from", "valid_to", "reason")


@service(Role.OPERATOR)
def draft_agreement(price: AgreedPrice, *, by: User | None) -> AgreedPrice:
    _fit_to_sheet(price)
    approval.note_edit(price, by=by)
    return save_valid(price)


@service(Role.OPERATOR)
def edit_agreement(price: AgreedPrice, *, revision: int, by: User) -> AgreedPrice:
    """`revision` is the one that the edit started from, so that two editors never overwrite each other."""
    draft = approval.open_draft(price, revision=revision)
    for name in AGREED_FIELDS:
        setattr(draft, name, getattr(price, name))
    return draft_agreement(draft, by=by)


@service(Role.OPERATOR)
def submit_agreement(price: AgreedPrice, *, by: User) -> AgreedPrice:
    price = approval.open_draft(price)
    _fit_to_sheet(price)
    approval.mark_submitted(price, by=by)
    return price


@service(*OFFICE)
def approve_agreement(price: AgreedPrice, *, decision: approval.Decision, by: User) -> AgreedPrice:
    note_change(price.contract.supply_point_id)
    price = approval.open_submitted(price, decision=decision, by=by)
    submitted = price.basis, price.reference_price, price.base_years
    _fit_to_sheet(price)
    if (price.basis, price.reference_price, price.base_years) != submitted:
        raise Refusal("The price on the sheet has changed since this was submitted. Send it back to be submitted anew.")
    approval.mark_approved(price, decision=decision, by=by)
    return price


def _fit_to_sheet(price: AgreedPrice) -> None:
    """Checks the agreement against the contract's sheet on its first day, and notes that sheet's unit and price."""
    contract = Contract.objects.get(pk=price.contract_id)
    check_day_of(contract, price.valid_from)
    price.basis, price.reference_price, price.base_years = "", None, {}
    if price.kind != Kind.OWN_BASE:
        price.base_values, price.base_date = {}, None
    if price.kind == Kind.ENDED:
        price.value = price.valid_to = None
        agreed = load_agreements([contract.pk])[contract.pk]
        if not any(one.component == price.component and one.holds_on(price.valid_from) for one in agreed):
            raise Refusal(
                "Nothing is agreed on this price for %(day)s, so there is nothing to end.", day=price.valid_from
            )
        return
    _check_value(price)
    _, sheet = terms_and_sheet(contract, price.valid_from)
    component = agreed_on(sheet, price.component, is_discount=price.kind == Kind.DISCOUNT)
    if component is None:
        return
    price.basis, price.reference_price = component.basis, leading_price(component)
    if price.kind == Kind.INDEXED:
        _check_reference(price, sheet, component)
    if price.kind == Kind.OWN_BASE:
        _fit_to_clause(price, own_base_clause(sheet, component))


def _check_value(price: AgreedPrice) -> None:
    if price.value is None:
        raise Refusal("Give the agreed price or the discount.")
    if price.kind == Kind.DISCOUNT and not 0 < price.value <= 100:
        raise Refusal("A discount is above 0 and at most 100 per cent.")
    if price.value < 0:
        raise Refusal("An agreed price cannot be negative.")


def _check_reference(price: AgreedPrice, sheet: Sheet, component: Component) -> None:
    day = price.valid_from
    is_known = day <= (sheet.heat_end or day) and not (component.awaited_from and component.awaited_from <= day)
    if not (price.reference_price and is_known):
        raise Refusal(
            "The sheet has no price for “%(label)s” on %(day)s that the agreed one could move with.",
            label=component.label,
            day=day,
        )


def _fit_to_clause(price: AgreedPrice, clause: Clause) -> None:
    price.base_date = price.base_date or price.valid_from
    if price.base_date > price.valid_from:
        raise Refusal("The base price cannot be as of a later day than the one it is valid from.")
    given = {symbol: parse_number(text, mark=".") for symbol, text in price.base_values.items()}
    price.base_values = {symbol: f"{value:f}" for symbol, value in clean_base_values(clause, given).items()}
    price.base_years = base_years(clause)
