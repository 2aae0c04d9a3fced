import json
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.utils.safestring import mark_safe

from core.derivation import Step
from core.messages import Refusal
from core.periods import Period
from core.values import from_document, json_of, replace, sha256_of, to_document, written_document
from tariffs.pricing.supply import Consumption


def test_a_document_keeps_places_and_days_and_leaves_defaults_out():
    used = Consumption(Decimal("12.50"), {date(2024, 3, 31): Decimal("5.0")})

    assert to_document(used) == {"total": "12.50", "running": {"2024-03-31": "5.0"}}
    assert repr(from_document(Consumption, to_document(used))) == repr(used)
    assert to_document(Consumption(Decimal(1))) == {"total": "1"}
    assert to_document(Step(mark_safe("twelfths"))) == ["twelfths", {}, {}, {}]


def test_the_hash_of_what_was_written_is_that_of_what_postgresql_returns(db):
    texts = {"zz": 'Müßig "\\\n\t\x7f\u2028😀', "a_b": "</script>", "ab": "", "Ä": "x"}
    written = written_document(Step("read", {"part": Decimal("1.10")}, {"end": date(2024, 3, 31)}, texts))

    with connection.cursor() as cursor:
        cursor.execute("SELECT %s::jsonb", [json_of(written).decode()])
        returned = json.loads(cursor.fetchone()[0])

    assert returned[3] == texts
    assert sha256_of([returned]) == sha256_of([written])


def test_a_changed_copy_is_checked_as_a_new_value_is():
    with pytest.raises(Refusal, match="before it starts"):
        replace(Period(date(2024, 1, 1), date(2024, 1, 2)), end=date(2023, 1, 1))
