"""What can be agreed on a sheet's prices."""

from core.messages import Refusal
from tariffs.pricing.sheet import Component, Sheet


def agreed_on(sheet: Sheet, key: str, *, is_discount: bool) -> Component | None:
    """None for a discount on all heat prices, which has no key."""
    if not key and not is_discount:
        raise Refusal("Only a discount can be agreed on all heat prices at once. Choose one price.")
    component = next((one for one in sheet.heat_components if one.key == key), None)
    if key and component is None:
        raise Refusal("The price sheet from %(day)s has no such heat price. Choose another.", day=sheet.valid_from)
    return component
