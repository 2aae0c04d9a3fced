import json
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.derivation import step
from core.messages import Message, from_json, to_json
from core.notation import format_euros, format_number

MESSAGE = Message(
    "%(what)s: %(amounts)s on %(day)s",
    what=Message("Heat"),
    amounts=[Decimal("-1234.50"), Fraction(1, 3)],
    day=date(2025, 3, 1),
)


def test_a_message_writes_numbers_and_dates_as_its_reader_expects():
    assert str(MESSAGE) == "Heat: -1,234.50, 0.333333 on 2025-03-01"
    german = MESSAGE.render(language="de", translate=lambda text: text.replace("Heat", "Wärme").replace(" on ", " am "))
    assert german == "Wärme: −1.234,50, 0,333333 am 01.03.2025"


def test_a_stored_message_reads_the_same():
    assert str(from_json(json.loads(json.dumps(to_json(MESSAGE))))) == str(MESSAGE)


def test_a_users_text_is_never_taken_for_a_template():
    assert str(Message("Label %(label)s", label="100 % %(x)s")) == "Label 100 % %(x)s"


def test_a_step_is_put_into_words_with_its_figures():
    made = step("share", part=Fraction(1, 8), day=date(2025, 3, 1), unit="kWh")

    assert str(made.worded({"share": Message("%(part)s %(unit)s by %(day)s")})) == "0.125 kWh by 2025-03-01"


def test_a_price_keeps_its_places_and_euros_have_two():
    assert format_number(Decimal("12.3450")) == "12,3450"
    assert format_euros(Decimal(1200)) == "1.200,00\N{NO-BREAK SPACE}€"
