"""What new prices mean for one contract."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.messages import Message, Refusal
from core.money import Exact, round_half_up, shortest
from core.values import replace
from core.vat import VatTable
from tariffs.clauses import ClauseResult, Outcome, PriceChange, shares, wording
from tariffs.formulas import symbol_key
from tariffs.pricing.agreements import Agreement, AgreementKind, agreed_component
from tariffs.pricing.clause import Role
from tariffs.pricing.comparison import Move
from tariffs.pricing.figures import Figures
from tariffs.pricing.own_base import clean_base_values
from tariffs.pricing.presentation import price_rows
from tariffs.pricing.sheet import Component, Kind, Sheet
from tariffs.pricing.supply import Terms


@dataclass(frozen=True, kw_only=True)
class YearlyCost:
    kw: Decimal
    kwh: Decimal
    net_before: Decimal
    net_after: Decimal
    before: Decimal
    after: Decimal
    """This and `before` are gross."""

    @property
    def difference(self) -> Decimal:
        return self.after - self.before

    @property
    def in_words(self) -> Message:
        if not self.difference:
            return Message("At your use, your yearly cost stays the same.")
        amount: Decimal | Message = Message("%(amount)s €", amount=abs(self.difference))
        if self.before > 0:
            percent = round_half_up(Fraction(abs(self.difference)) * 100 / Fraction(self.before), 1)
            amount = Message("%(amount)s € or %(percent)s %%", amount=abs(self.difference), percent=percent)
        if self.difference > 0:
            return Message("That is %(amount)s more a year.", amount=amount)
        return Message("That is %(amount)s less a year.", amount=amount)


def own_moves(
    moves: Sequence[Move], *, before: Sheet, after: Sheet, terms: Terms, agreements: Sequence[Agreement], vat: VatTable
) -> list[Move]:
    """Of the sheet's moves, the fees and the contract's heat prices. An agreed price stands in the sheet's place."""
    agreed = own_prices(agreements, terms)
    figures = Figures(after, terms.capacity_kw, terms.options)
    found = [
        move
        for move in moves
        if move.component.kind in (Kind.HEAT, Kind.FEE)
        and move.component.key not in agreed
        and _may_apply(move.component, figures)
    ]
    for key, agreement in agreed.items():
        old, new = before.component(key), after.component(key)
        if old and new:
            percent = vat.percent(new.vat, terms.start)
            (was,) = price_rows(before, agreed_component(before, old, agreement)[0], percent)
            (now,) = price_rows(after, agreed_component(after, new, agreement)[0], percent)
            if was != now:
                found.append(Move(new, Message("as agreed with you"), was, now))
    return found


def own_prices(agreements: Sequence[Agreement], terms: Terms) -> dict[str, Agreement]:
    """By component, on the first day of the terms."""
    holding = (one for one in agreements if one.holds_on(terms.start))
    return {one.component: one for one in holding if one.kind is not AgreementKind.DISCOUNT}


def _may_apply(component: Component, figures: Figures) -> bool:
    try:
        return figures.apply_to(component)
    except Refusal:
        return True


def reasons(
    change: PriceChange, *, sheet: Sheet, components: Collection[str], agreed: dict[str, Agreement]
) -> Iterator[Message]:
    """For each clause that moved one of these components, by how much, and the fuel share (AVBFernwärmeV § 24(4))."""
    for clause in change.having(Outcome.APPLIED):
        prices = [price for price in change.prices_under(clause) if price.component in components]
        if not prices:
            continue
        own = (agreed[price.component] for price in prices if price.component in agreed)
        if own_base := next((one for one in own if one.kind is AgreementKind.OWN_BASE), None):
            clause = _from_own_base(clause, sheet, own_base)
        said = [wording.outcome(clause), *filter(None, [wording.fuel_share(clause)])]
        if any(price.waived for price in prices):
            said += [Message("We charge less than the clause allows."), wording.recovery(prices[0])]
        yield Message("Clause “%(name)s”: %(text)s", name=clause.label, text=wording.sentences(*said))


def _from_own_base(result: ClauseResult, sheet: Sheet, agreement: Agreement) -> ClauseResult:
    """With other base values, the same indices move the price by another share."""
    clause = sheet.clause(result.key)
    assert clause
    bases = {symbol_key(name): value for name, value in clean_base_values(clause, agreement.base_values).items()}
    after: dict[str, Exact] = {**{symbol_key(one.symbol): one.current.value for one in result.indices}, **bases}
    is_first = result.last_applied <= (agreement.signed_on or agreement.start)
    before = dict(after)
    for index in result.indices:
        earlier = bases.get(symbol_key(index.base_symbol), index.previous) if is_first else index.previous
        if earlier is None:
            return replace(result, move=None, fuel_share=None)
        before[symbol_key(index.symbol)] = earlier
    move = shares.Move(clause, agreement.value, before, after)
    fuel = [symbol_key(index.symbol) for index in result.indices if index.role is Role.FUEL]
    return replace(
        result,
        move=shortest(move.total / move.origin * 100) if move.origin else None,
        first_move=None,
        fuel_share=shortest(move.owed_to(fuel) / move.total * 100) if move.total else None,
        compared_with_base=result.compared_with_base and not is_first,
    )
