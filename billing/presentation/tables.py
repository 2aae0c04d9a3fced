from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

from core.messages import Message
from core.money import cents
from core.periods import Period
from tariffs.pricing.lines import Line

Text = Message | str


@dataclass(frozen=True, kw_only=True)
class Row:
    label: Text
    cells: tuple[Text, ...]
    details: tuple[Text, ...] = ()
    """Always shown, under the label."""
    captions: tuple[Text, ...] = ()
    """Under the first cells."""
    remark: Text = ""
    """Always shown, across the whole row."""
    derivation: tuple[Message, ...] = ()
    is_total: bool = False
    line: Line | None = None
    """The priced line that it shows."""


@dataclass(frozen=True, kw_only=True)
class Section:
    key: str
    title: Message
    heading: Text = ""
    """Of the labels."""
    columns: tuple[Message, ...] = ()
    rows: tuple[Row, ...] = ()
    notes: tuple[Text, ...] = ()

    @property
    def filled_rows(self) -> list[tuple[Row, list[tuple[Text, ...]]]]:
        """Each row with the column, the text and the caption of its cells."""
        return [(row, list(zip_longest(self.columns, row.cells, row.captions, fillvalue=""))) for row in self.rows]


def euros(amount: Decimal) -> Message:
    return Message("%(amount)s €", amount=cents(amount))


def measure(quantity: Decimal, unit: str) -> Message:
    return Message("%(quantity)s %(unit)s", quantity=quantity, unit=unit)


def days(period: Period) -> Message:
    if period.days == 1:
        return Message("%(name)s", name=period.start)
    return Message("%(start)s to %(end)s", start=period.start, end=period.end)
