"""Numbers and dates as German and English readers expect them."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.money import round_half_up, shortest

_GERMAN_MARKS = str.maketrans(",.", ".,")


def format_number(value: Decimal | Fraction | int, *, language: str = "de", places: int | None = None) -> str:
    """A Decimal keeps the places it has; a fraction shows up to six."""
    if places is not None:
        value = round_half_up(value, places)
    elif not isinstance(value, Decimal):
        value = shortest(value)
    text = f"{value:,f}".replace("-", "−" if language == "de" else "-")
    return text.translate(_GERMAN_MARKS) if language == "de" else text


def format_euros(amount: Decimal, *, language: str = "de") -> str:
    return f"{format_number(amount, language=language, places=2)}\N{NO-BREAK SPACE}€"


def format_date(day: date, *, language: str = "de") -> str:
    return f"{day.day:02}.{day.month:02}.{day.year}" if language == "de" else day.isoformat()
