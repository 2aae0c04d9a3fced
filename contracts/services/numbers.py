import re

from django.db import connection
from django.db.models import Model
from django.db.models.functions import Length

FIRST_NUMBER = 10001
"""Five digits from 1, so that a customer's number can serve as a debtor account."""


def next_numbers(model: type[Model], *, prefix: str = "", count: int = 1) -> list[str]:
    """Free values for the model's `number`. They stay free until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [model._meta.db_table])
    own = model._default_manager.filter(number__regex=rf"^{re.escape(prefix)}[1-9][0-9]{{0,11}}$")
    last = own.order_by(Length("number").desc(), "-number").values_list("number", flat=True).first()
    first = max(FIRST_NUMBER, int(last.removeprefix(prefix)) + 1 if last else 0)
    return [f"{prefix}{number}" for number in range(first, first + count)]
