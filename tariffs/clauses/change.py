"""A sheet's price change on one day: its clauses, and what is done by hand."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from core.derivation import step
from core.messages import Message, Refusal
from core.periods import DAY, add_months
from core.schema import MAX_MAGNITUDE
from core.values import replace
from tariffs.clauses import wording
from tariffs.clauses.application import apply_clause
from tariffs.clauses.plan import DueClauses, Plan, SetPrice
from tariffs.clauses.results import Cause, ClauseResult, Outcome, PriceChange, PriceResult, Recovery
from tariffs.clauses.schedule import is_due, next_due_day, running_components
from tariffs.clauses.versions import successor
from tariffs.indices import Series
from tariffs.pricing.clause import Clause, Method
from tariffs.pricing.sheet import Component, Row, Sheet, Unit


def calculate_change(sheet: Sheet, *, on: date, series: Mapping[str, Series], plan: Plan | None = None) -> PriceChange:
    """`sheet` is the version that is valid on that day, or was last. A due clause that lacks values is `waiting`."""
    plan = plan or Plan()
    _refuse_unless_possible(sheet, on, plan)
    rows = {price.key: (price, row) for component in sheet.components for price, row in _prices(sheet, component)}
    prices = {key: price for key, (price, _) in rows.items()}
    clauses = []
    for clause in sheet.clauses:
        running = {one.key for one in running_components(sheet, clause, on)} - set(plan.end)
        under = [(price, row) for price, row in rows.values() if price.component in running]
        result = _blank(sheet, clause, on, plan)
        if result.outcome is Outcome.APPLIED and not under:
            result = replace(result, outcome=Outcome.PASSED_OVER)
        elif result.outcome is Outcome.APPLIED:
            result, changed = apply_clause(clause, result, under, on=on, series=series)
            prices |= {price.key: price for price in changed}
        if result.outcome is Outcome.WAITING and not result.was_due:
            raise Refusal("%(name)s", name=wording.waiting_for(result))
        keys = [price.key for price, _ in under]
        if result.outcome in (Outcome.PASSED_OVER, Outcome.UNDER_THRESHOLD):
            prices |= {key: replace(prices[key], cause=Cause.NONE) for key in keys}
        if clause.key in plan.catch_up:
            prices |= _caught_up(clause, [prices[key] for key in keys])
        clauses.append(_beside_set_prices(result, keys, plan.set_prices))
    for one in plan.set_prices:
        price = _set(prices.get(_key(one)), one)
        prices[price.key] = price
    valid_to, heat_valid_to = _expiries(sheet, on, plan, clauses)
    change = PriceChange(
        on=on,
        valid_to=valid_to,
        heat_valid_to=heat_valid_to,
        clauses=tuple(clauses),
        prices=tuple(price for price in prices.values() if price.clause or price.cause is Cause.SET),
        added=tuple(replace(component, valid_from=component.valid_from or on) for component in plan.add),
        ended=tuple(component for component in sheet.components if component.key in plan.end),
    )
    # A plan that gives no valid sheet is refused now, not when it is approved.
    successor(sheet, change)
    return change


def _refuse_unless_possible(sheet: Sheet, on: date, plan: Plan) -> None:
    if on < sheet.valid_from:
        raise Refusal(
            "This version of the price sheet starts on %(start)s, after %(day)s. Use the one that was valid then.",
            start=sheet.valid_from,
            day=on,
        )
    for key in (*plan.apply, *plan.pass_over, *plan.catch_up):
        if not sheet.clause(key):
            raise Refusal("The sheet has no clause “%(key)s”.", key=key)
    for key in plan.end:
        component = sheet.component(key)
        if not component or not (component.valid_from or date.min) < on <= (component.valid_to or on):
            raise Refusal("No price “%(key)s” is charged up to %(day)s, so it cannot end then.", key=key, day=on)
    for clause in sheet.clauses:
        if clause.key in plan.apply and clause.key in plan.pass_over:
            raise Refusal("The clause “%(label)s” cannot be both applied and passed over.", label=clause.label)
        if clause.key in (*plan.apply, *plan.pass_over) and on <= clause.last_applied:
            raise Refusal(
                "The clause “%(label)s” was last applied on %(day)s. Choose a later day.",
                label=clause.label,
                day=clause.last_applied,
            )
    if plan == Plan(due=DueClauses.LEAVE):
        raise Refusal("Say what is to change.")
    if plan == Plan() and not any(is_due(sheet, clause, on) for clause in sheet.clauses):
        problem = Message("No clause of “%(name)s” is due on %(day)s.", name=sheet.name, day=on)
        if following := next_due_day(sheet, not_before=on):
            raise Refusal("%(problem)s The next one is due on %(day)s.", problem=problem, day=following)
        raise Refusal("%(name)s", name=problem)


def _prices(sheet: Sheet, component: Component) -> Iterator[tuple[PriceResult, Row]]:
    clause = sheet.clause(component.clause)
    recovery = Recovery.NEVER
    if clause and (clause.catch_up or clause.method is Method.FIXED_BASE):
        recovery = Recovery.ANY_DAY if clause.catch_up else Recovery.NEXT_CHANGE
    for number, row in enumerate(component.rows):
        if row.price is None:
            continue
        entitled = row.price if row.entitled is None else row.entitled
        price = PriceResult(
            component=component.key,
            row=number,
            label=component.label,
            clause=component.clause or "",
            unit=Unit.EUR if row.flat else component.unit,
            quantity_unit="" if row.flat else sheet.unit_of(component.charged_on),
            per=component.per,
            vat=component.vat,
            includes_vat_percent=component.includes_vat_percent,
            above=component.rows[number - 1].up_to if number else None,
            up_to=row.up_to,
            table_unit=sheet.unit_of(component.bands_by or component.charged_on),
            cause=Cause.AWAITED if component.awaited_from else Cause.NONE,
            old=row.price,
            old_entitled=entitled,
            entitled=entitled,
            highest=entitled if recovery is Recovery.ANY_DAY else row.price,
            new=row.price,
            recovery=recovery,
        )
        yield price, row


def _blank(sheet: Sheet, clause: Clause, on: date, plan: Plan) -> ClauseResult:
    """The clause's result before any arithmetic, with the outcome that the plan asks for."""
    due = is_due(sheet, clause, on)
    is_awaited = any(component.awaited_from for component in sheet.components_under(clause))
    if clause.key in plan.apply:
        outcome = Outcome.APPLIED
    elif clause.key in plan.pass_over or (plan.due is DueClauses.PASS_OVER and (due or is_awaited)):
        outcome = Outcome.PASSED_OVER
    else:
        outcome = Outcome.APPLIED if due and plan.due is DueClauses.APPLY else Outcome.NOT_APPLIED
    return ClauseResult(
        key=clause.key,
        label=clause.label,
        formula=clause.formula,
        method=clause.method,
        outcome=outcome,
        was_due=due,
        last_applied=clause.last_applied,
        threshold_percent=clause.threshold_percent,
        reset_above_percent=clause.reset_above_percent,
    )


def _caught_up(clause: Clause, prices: Sequence[PriceResult]) -> dict[str, PriceResult]:
    if not clause.catch_up:
        raise Refusal("The price sheet reserves no catch-up for the clause “%(label)s”.", label=clause.label)
    if all(price.old == price.old_entitled for price in prices):
        raise Refusal("The prices of the clause “%(label)s” are already charged in full.", label=clause.label)
    return {
        price.key: replace(price, cause=Cause.CATCH_UP, new=price.entitled)
        for price in prices
        if price.cause is Cause.NONE and price.new != price.entitled
    }


def _key(one: SetPrice) -> str:
    return f"{one.component}-{one.row}"


def _beside_set_prices(result: ClauseResult, keys: Sequence[str], set_prices: Sequence[SetPrice]) -> ClauseResult:
    """A price that is set in place of a change must not get that change on top of it later."""
    by_hand = {_key(one) for one in set_prices}.intersection(keys)
    if by_hand and result.was_due and result.outcome in (Outcome.WAITING, Outcome.NOT_APPLIED):
        raise Refusal(
            "The clause “%(label)s” is due on that day. Apply it or pass it over before setting its prices.",
            label=result.label,
        )
    if not by_hand or result.outcome is not Outcome.PASSED_OVER or result.method is Method.FIXED_BASE:
        return result
    if by_hand != set(keys):
        raise Refusal("In place of the clause “%(label)s”, set all of its prices or none.", label=result.label)
    return replace(result, outcome=Outcome.REPLACED)


def _set(price: PriceResult | None, one: SetPrice) -> PriceResult:
    if price is None:
        raise Refusal("The sheet has no price “%(key)s” in row %(row)s.", key=one.component, row=one.row + 1)
    if price.cause is Cause.AWAITED and price.clause:
        raise Refusal(
            "%(name)s is still waiting for its clause. Apply it or pass it over before setting the price.",
            name=wording.price_title(price),
        )
    if price.cause is Cause.SET:
        raise Refusal("%(name)s is set twice.", name=wording.price_title(price))
    if abs(one.price) >= MAX_MAGNITUDE or one.price < 0 < price.old:
        raise Refusal("%(name)s cannot be %(price)s.", name=wording.price_title(price), price=one.price)
    return replace(
        price,
        cause=Cause.SET,
        entitled=one.price,
        highest=one.price,
        new=one.price,
        steps=(*price.steps, step("set", price=one.price, instead=price.entitled)),
        contributions=(),
        fuel_share=None,
    )


def _expiries(sheet: Sheet, on: date, plan: Plan, clauses: Sequence[ClauseResult]) -> tuple[date | None, date | None]:
    """`valid_to` and `heat_valid_to`. Other prices that would have expired are carried on with the heat prices."""
    has_expired = sheet.heat_end is not None and sheet.heat_end < on
    dealt_with = [clause for clause in clauses if clause.outcome is not Outcome.NOT_APPLIED]
    renews = plan.due is DueClauses.PASS_OVER or any(clause.was_due or has_expired for clause in dealt_with)
    if has_expired and not renews:
        raise Refusal(
            "The heat prices ended on %(end)s. Apply the clauses first, or let the old prices continue.",
            end=sheet.heat_end,
        )
    if sheet.heat_end is None:
        return None, None
    end = add_months(on, 12) - DAY if renews else sheet.heat_end
    if sheet.valid_to is None:
        return None, end
    if sheet.valid_to < on or (sheet.heat_valid_to is None and sheet.valid_to <= end):
        return end, None
    return sheet.valid_to, end
