"""The figures and choices of one contract or order, as a sheet's components see them."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from core.messages import Message, Refusal
from core.money import product, round_half_up
from core.parsing import parse_number
from core.schema import MAX_MAGNITUDE, yes_or_no
from core.values import Value
from tariffs.pricing.sheet import KW, KWH, PEAK_KW, Component, Condition, Option, OptionKind, Sheet

_PEAK = Option(key=PEAK_KW, label=PEAK_KW, kind=OptionKind.NUMBER, unit="kW")

FIGURE_NAMES = {KWH: Message("Heat used"), KW: Message("Capacity"), PEAK_KW: Message("Measured peak")}


class NotGiven(Refusal):
    """Pages name the figure by its label. A command or a program needs its key and values as well."""

    def __init__(self, name: Message | str, key: str, choices: Sequence[str] = ()) -> None:
        self.message = Message("The price depends on “%(name)s”, which is not given.", name=name, key=key)
        self.args = name, key, choices

    def __str__(self) -> str:
        name, key, choices = self.args
        advice = f" Use one of {', '.join(choices)}." if choices else ""
        return f"The price depends on {name} ({key}), which is not given.{advice}"


class Accrued(Value, frozen=True):
    """A metered quantity, and the share of a year in which it accrued."""

    quantity: Decimal
    year_share: Fraction


def figure_name(sheet: Sheet, figure: str) -> Message | str:
    option = sheet.option(figure)
    return option.label if option else FIGURE_NAMES[figure]


def option_value(option: Option, text: str) -> str:
    """The one spelling of a typed value: a choice's key, yes or no, or a number with a decimal point."""
    if not option.values:
        try:
            number = parse_number(text, mark=".")
        except Refusal as refusal:
            raise Refusal("%(name)s: %(cause)s", name=option.label, cause=refusal.message) from refusal
        check_quantity(option.label, number)
        return f"{number:f}"
    word = text.strip().lower()
    if option.kind is OptionKind.YES_NO and (flag := yes_or_no(word)) is not None:
        return "yes" if flag else "no"
    if word not in option.values:
        raise Refusal(
            "%(name)s (%(key)s) cannot be “%(text)s”. Use one of %(choices)s.",
            name=option.label,
            key=option.key,
            text=text[:40],
            choices=option.values,
        )
    return word


def check_quantity(name: Message | str, quantity: Decimal) -> None:
    if quantity < 0:
        raise Refusal("%(name)s cannot be negative.", name=name)
    if quantity >= MAX_MAGNITUDE:
        raise Refusal("%(name)s: %(cause)s", name=name, cause=Message("This number is too large."))


def clean_options(sheets: Iterable[Sheet], typed: Mapping[str, str]) -> dict[str, str]:
    """Typed options in their one spelling. One that none of the sheets knows is refused."""
    known = {PEAK_KW: _PEAK} | {option.key: option for sheet in sheets for option in sheet.options}
    cleaned = {}
    for name, text in typed.items():
        option = known.get(name.strip().lower())
        if option is None:
            raise Refusal("The price sheet has no option “%(key)s”. It has: %(known)s.", key=name, known=sorted(known))
        cleaned[option.key] = option_value(option, text)
    return cleaned


class Figures(Value, frozen=True):
    """A value is asked for only when a price needs it, so an option is required only where it matters."""

    sheet: Sheet
    capacity_kw: Decimal | None
    options: Mapping[str, str]
    accrued: Mapping[str, Accrued] = {}

    def number(self, figure: str) -> Decimal:
        if figure in self.accrued:
            return self.accrued[figure].quantity
        if figure == KW and self.capacity_kw is not None:
            return self.capacity_kw
        return Decimal(self._value(figure))

    def limit(self, figure: str, yearly: Decimal) -> Decimal:
        """A limit on a metered quantity is yearly, and shrinks or grows with the period."""
        share = self.scale_of(figure)
        return yearly if share is None else round_half_up(product(yearly, share), 0)

    def scale_of(self, figure: str) -> Fraction | None:
        """None where limits hold as they are printed."""
        accrued = self.accrued.get(figure)
        return None if accrued is None or accrued.year_share == 1 else accrued.year_share

    def apply_to(self, component: Component) -> bool:
        """One condition that fails settles it, even if the value for another is missing."""
        missing = None
        for condition in component.when:
            try:
                if not self._holds(condition):
                    return False
            except Refusal as refusal:
                missing = missing or refusal
        if missing:
            raise missing
        return True

    def check_limits(self, options: Sequence[Option]) -> None:
        for option in options:
            if option.at_most and option.key in self.options and self.number(option.key) > self.number(option.at_most):
                raise Refusal(
                    "%(name)s (%(value)s) cannot be more than %(other)s (%(limit)s).",
                    name=option.label,
                    value=self.number(option.key),
                    other=figure_name(self.sheet, option.at_most),
                    limit=self.number(option.at_most),
                )

    def _holds(self, condition: Condition) -> bool:
        if condition.one_of:
            return self._value(condition.figure) in condition.one_of
        number = self.number(condition.figure)
        if condition.above is not None and number <= self.limit(condition.figure, condition.above):
            return False
        return condition.up_to is None or number <= self.limit(condition.figure, condition.up_to)

    def _value(self, figure: str) -> str:
        option = _PEAK if figure == PEAK_KW else self.sheet.option(figure)
        if option and (text := self.options.get(figure, option.default)) is not None:
            return option_value(option, text)
        if option and option.kind is OptionKind.YES_NO:
            return "no"
        raise NotGiven(figure_name(self.sheet, figure), key=figure, choices=option.values if option else ())
