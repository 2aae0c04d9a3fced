"""A price change in words, for pages, PDFs and the command line alike."""

import re
from decimal import Decimal
from functools import reduce

from core.derivation import Step
from core.messages import Message
from core.money import round_half_up
from tariffs.clauses.results import (
    Awaited,
    Cause,
    ClauseResult,
    IndexResult,
    Origin,
    Outcome,
    PriceChange,
    PriceResult,
    Reading,
    Recovery,
)
from tariffs.pricing import wording as pricing
from tariffs.pricing.clause import Role

# Approved changes refer to these names: add new ones, but never remove one or change what it means.
STEPS = {
    "part": Message("%(formula)s = %(value)s"),
    "factor": Message("Factor: %(formula)s = %(value)s"),
    "cut": Message("%(value)s is cut to %(places)s places: %(result)s."),
    "half_up": Message("%(value)s is rounded to %(places)s places: %(result)s."),
    "from_base": Message("%(symbol)s is the base price, %(price)s."),
    "from_old": Message("%(symbol)s is the old price, %(price)s."),
    "from_entitled": Message("%(symbol)s is %(price)s, which the clause allowed last time. Less was charged."),
    "set": Message("The price is set to %(price)s instead of %(instead)s."),
}

_NUMBER = re.compile(r"(?<![\w{])[0-9]+(?:\.[0-9]+)?")


def worded(step: Step) -> Message:
    message = step.worded(STEPS)
    if "formula" not in step.texts:
        return message
    return Message(message.template, **{**message.values, "formula": _in_any_language(step.texts["formula"])})


def _in_any_language(formula: str) -> Message:
    """Its numbers become values, so that each reader sees their own decimal mark."""
    numbers = {f"n{found.start()}": Decimal(found[0]) for found in _NUMBER.finditer(formula)}
    template = _NUMBER.sub(lambda found: f"\0(n{found.start()})s", formula)
    return Message(template.replace("%", "%%").replace("\0", "%"), **numbers)


def sentences(first: Message, *others: Message) -> Message:
    return reduce(lambda one, other: Message("%(one)s %(other)s", one=one, other=other), others, first)


def price_title(price: PriceResult) -> Message:
    edges = {"label": price.label, "above": price.above, "up_to": price.up_to, "unit": price.table_unit}
    if price.up_to is None and price.above is None:
        return Message("%(name)s", name=price.label)
    if price.up_to is None:
        return Message("%(label)s, above %(above)s %(unit)s", **edges)
    if price.above is None:
        return Message("%(label)s, up to %(up_to)s %(unit)s", **edges)
    return Message("%(label)s, above %(above)s up to %(up_to)s %(unit)s", **edges)


def price_unit(price: PriceResult) -> Message:
    unit = pricing.price_unit(price.unit, price.quantity_unit, price.per)
    return unit if price.includes_vat_percent is None else Message("%(unit)s gross", unit=unit)


def price_working(price: PriceResult) -> list[Message]:
    """What is special to this price. `clause_working` has what its clause's prices share."""
    working = [worded(step) for step in price.steps]
    if price.cause in (Cause.NONE, Cause.CATCH_UP) and price.new > price.old:
        working.append(
            Message("The price catches up on the %(entitled)s that the clause allows.", entitled=price.entitled)
        )
    if price.cause is Cause.AWAITED:
        working.append(Message("The new price is not known yet."))
    if note := waiver(price):
        working.append(note)
    return working


def waiver(price: PriceResult) -> Message | None:
    if not price.waived:
        return None
    less = Message(
        "%(new)s is charged instead of %(entitled)s, which waives %(waived)s %(unit)s.",
        new=price.new,
        entitled=price.entitled,
        waived=price.waived,
        unit=price_unit(price),
    )
    return sentences(less, recovery(price))


def recovery(price: PriceResult) -> Message:
    if price.recovery is Recovery.ANY_DAY:
        return Message("The price sheet allows the full price from any later day, but not for days already billed.")
    if price.recovery is Recovery.NEXT_CHANGE:
        return Message("It cannot be caught up before the next change, which starts from the base price again.")
    return Message("It cannot be caught up: the next change starts from the price that is charged.")


def outcome(clause: ClauseResult) -> Message:
    match clause.outcome:
        case Outcome.APPLIED if clause.move is None:
            return Message("The clause is applied.")
        case Outcome.APPLIED:
            return _moved(clause)
        case Outcome.UNDER_THRESHOLD:
            return Message(
                "The move of %(move)s %% is not above the threshold of %(threshold)s %%. Prices and reference values "
                "stay, so small moves add up.",
                move=round_half_up(clause.move or 0, 4),
                threshold=clause.threshold_percent,
            )
        case Outcome.WAITING:
            return waiting_for(clause)
        case Outcome.PASSED_OVER:
            return Message("The clause is not applied this time. Its reference values stay.")
        case Outcome.REPLACED:
            return Message("The prices are set anew in place of the clause. Its next change measures from this day.")
        case Outcome.NOT_APPLIED:
            return (
                Message("The clause is still to be applied.") if clause.was_due else Message("The clause is not due.")
            )


def _moved(clause: ClauseResult) -> Message:
    move = round_half_up(clause.move or 0, 2)
    if clause.first_move is None or (first := round_half_up(clause.first_move, 2)) == move:
        return Message("Before rounding, the clause moves its prices by %(move)s %%.", move=move)
    return Message(
        "Before rounding, the clause moves its prices by up to %(move)s %%. The shares of the indices are those of "
        "its first price, “%(label)s”, which moves by %(first)s %%.",
        move=move,
        label=clause.first_price,
        first=first,
    )


def awaited(one: Awaited) -> Message:
    if not one.series:
        return Message("The table of %(symbol)s has no value for %(periods)s.", symbol=one.symbol, periods=one.periods)
    return Message(
        "%(symbol)s (series %(series)s) has no value for %(periods)s.",
        symbol=one.symbol,
        series=one.series,
        periods=one.periods,
    )


def waiting_for(clause: ClauseResult) -> Message:
    causes = [clause.obstacle] if clause.obstacle else [awaited(one) for one in clause.awaited]
    return Message(
        "The clause “%(label)s” cannot be applied yet. %(cause)s", label=clause.label, cause=sentences(*causes)
    )


def index_working(index: IndexResult) -> list[Message]:
    working = _reading(index.symbol, index.current)
    return working + _reading(index.base_symbol, index.reference) if index.reference else working


def _reading(symbol: str, reading: Reading) -> list[Message]:
    value = reading.value if reading.mean is None else reading.mean
    working = [Message("%(symbol)s = %(value)s: %(origin)s", symbol=symbol, value=value, origin=origin(reading))]
    if reading.chaining_factor is not None:
        working.append(
            Message(
                "The values are published on base %(published)s = 100, and are carried to %(year)s = 100 by the "
                "chaining factor %(factor)s.",
                published=reading.published_base_year,
                year=reading.base_year,
                factor=reading.chaining_factor,
            )
        )
    return working + [worded(step) for step in reading.steps]


def origin(reading: Reading) -> Message:
    if reading.origin is Origin.BASE_VALUE:
        return Message("base value of the price sheet")
    if not reading.values and reading.origin is Origin.LAST_APPLICATION:
        return Message("as last used")
    if not reading.values:
        return Message("as the price sheet states it")
    first, last = reading.values[0], reading.values[-1]
    if first is last:
        window = Message("value for %(period)s", period=first.period)
    elif first.weight is None:
        window = Message("mean of %(first)s to %(last)s", first=first.period, last=last.period)
    else:
        window = Message("mean of %(first)s to %(last)s, weighted by quantity", first=first.period, last=last.period)
    return Message("%(window)s, as last used", window=window) if reading.origin is Origin.LAST_APPLICATION else window


def clause_working(clause: ClauseResult) -> list[Message]:
    """From the index values to the factor."""
    return [*(line for index in clause.indices for line in index_working(index)), *map(worded, clause.steps)]


def contribution(index: IndexResult) -> Message | None:
    if index.contribution is None or (index.current.origin is Origin.CONSTANT and not index.contribution):
        return None
    return Message(
        "%(symbol)s went from %(previous)s to %(value)s and contributes %(points)s percentage points.",
        symbol=index.symbol,
        previous=index.previous,
        value=index.current.value,
        points=round_half_up(index.contribution, 2),
    )


def fuel_share(clause: ClauseResult) -> Message | None:
    """The statement that AVBFernwärmeV § 24(4) requires whenever a clause is applied."""
    if clause.outcome is not Outcome.APPLIED:
        return None
    if all(index.role is not Role.FUEL for index in clause.indices):
        return Message("The clause has no fuel factor.")
    if clause.fuel_share is None and clause.move == 0:
        return Message("The indices leave the price unchanged, so the fuel factor has no share of a change.")
    if clause.fuel_share is None:
        return Message("The fuel factor's share of the change cannot be determined.")
    share = round_half_up(clause.fuel_share, 1)
    if clause.compared_with_base:
        said = Message("The fuel factor's share of the change since the base price is %(share)s %%.", share=share)
    else:
        said = Message("The fuel factor's share of the change is %(share)s %%.", share=share)
    if 0 <= clause.fuel_share <= 100:
        return said
    return sentences(said, Message("Fuel and the other factors moved in opposite directions."))


def other_changes(change: PriceChange) -> list[Message]:
    """Components that start or end."""
    return [
        *(Message("“%(label)s” is charged from %(day)s.", label=one.label, day=one.valid_from) for one in change.added),
        *(
            Message("“%(label)s” is no longer charged from %(day)s.", label=one.label, day=change.on)
            for one in change.ended
        ),
    ]


def warnings(change: PriceChange) -> list[Message]:
    """What whoever approves the change should know."""
    found = [waiting_for(clause) for clause in change.waiting]
    for clause in change.clauses:
        if clause.may_reset:
            found.append(
                Message(
                    "The clause “%(label)s” moves its prices by more than %(limit)s %%. The price sheet then allows "
                    "them to be set anew.",
                    label=clause.label,
                    limit=clause.reset_above_percent,
                )
            )
        for index in clause.indices:
            if periods := sorted({value.period for value in index.single_values if value.provisional}):
                found.append(
                    Message("%(symbol)s is provisional for %(periods)s.", symbol=index.symbol, periods=periods)
                )
    found += [
        Message("%(name)s would become negative.", name=price_title(price))
        for price in change.prices
        if price.new < 0 <= price.old
    ]
    return list({str(message): message for message in found}.values())
