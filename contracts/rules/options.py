"""What a tariff's sheets ask a contract for, and what the contract answers."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from core.messages import Message, Refusal
from tariffs.pricing.figures import Figures
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sheet import PEAK_KW, Component, Option, OptionKind, Sheet


def sheets_from(sheets: Sequence[Sheet], day: date) -> list[Sheet]:
    """Of a tariff's versions in order, those that have not been succeeded by that day."""
    begun = sum(sheet.valid_from <= day for sheet in sheets)
    return list(sheets[max(begun - 1, 0) :])


def asked_options(sheets: Iterable[Sheet]) -> list[Option]:
    """Those that heat prices depend on and no meter supplies, as the last sheet words them."""
    asked = {}
    for sheet in sheets:
        limits = {option.at_most for option in sheet.options if option.key in sheet.heat_figures}
        for option in sheet.options:
            if option.key in sheet.heat_figures | limits and option.key != PEAK_KW and not sheet.is_metered(option.key):
                asked[option.key] = option
    return list(asked.values())


def components_for(sheet: Sheet, *, capacity_kw: Decimal, options: Mapping[str, str]) -> list[Component]:
    """The heat prices that these terms do not rule out."""
    figures = Figures(sheet, capacity_kw, options)

    def may_apply(component: Component) -> bool:
        try:
            return figures.apply_to(component)
        except Refusal:
            return True

    return [component for component in sheet.heat_components if may_apply(component)]


def missing_options(sheets: Iterable[Sheet], *, capacity_kw: Decimal, options: Mapping[str, str]) -> set[str]:
    """An option is needed only where a price that may apply depends on it."""
    return {
        option.key
        for sheet in sheets
        for option in asked_options([sheet])
        if option.key not in options and option.default is None and option.kind is not OptionKind.YES_NO
        for component in components_for(sheet, capacity_kw=capacity_kw, options=options)
        if option.key in component.figures
    }


def worded_options(sheets: Iterable[Sheet], options: Mapping[str, str]) -> list[tuple[str, Message | str]]:
    """Labels and values. What no sheet knows any more is shown as it is stored."""
    worded: dict[str, tuple[str, Message | str]] = {key: (key, text) for key, text in options.items()}
    order = {}
    for sheet in sheets:
        for position, option in enumerate(sheet.options):
            if (text := options.get(option.key)) is not None and (
                text in option.values if option.values else text.replace(".", "", 1).isdigit()
            ):
                worded[option.key], order[option.key] = (option.label, value_name(option, text)), position
    return [worded[key] for key in sorted(worded, key=lambda key: order.get(key, len(order)))]
