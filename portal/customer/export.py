"""A customer's own data, as one JSON document (GDPR Art. 15 and 20)."""

from datetime import date
from typing import Any

import msgspec

from contracts.models import AgreedPrice, Contract, Customer
from core.models import State
from core.values import json_of
from portal.customer.queries import readings_of


def own_data(customer: Customer, *, today: date) -> bytes:
    fields = ("number", "kind", "name", "care_of", "street", "postcode", "town", "country", "email", "phone")
    data = {
        "exported": today,
        "customer": {name: getattr(customer, name) for name in (*fields, "delivery", "vat_id", "leitweg_id")},
        "logins": list(customer.accesses.values("user__name", "user__email")),
        "contracts": [_contract(one) for one in customer.contracts.select_related("supply_point").order_by("pk")],
        "bills": list(
            customer.bills.order_by("pk").values(
                *("number", "kind", "contract__number", "issue_date", "due_date", "start_date", "end_date"),
                *("kwh", "net", "vat", "gross", "deducted", "amount_due"),
            )
        ),
        "account": list(
            customer.entries.order_by("pk").values("kind", "date", "due_date", "amount", "open_amount", "bill__number")
        ),
        "mandates": [
            {
                "reference": one.reference,
                "holder": one.holder,
                "iban": one.masked_iban,
                "signed_date": one.signed_date,
                "state": one.state,
            }
            for one in customer.mandates.all()
        ],
        "letters": [{"date": one.date, "title": one.title} for one in customer.letters.defer("content")],
        "requests": list(customer.requests.values("kind", "date", "details", "text", "fee", "state", "answer")),
    }
    return msgspec.json.format(json_of(data))


def _contract(contract: Contract) -> dict[str, Any]:
    agreed = AgreedPrice.objects.filter(contract=contract, state=State.APPROVED)
    return {
        "number": contract.number,
        "supply_point": str(contract.supply_point),
        "start_date": contract.start_date,
        "end_date": contract.end_date,
        "terms": list(contract.terms.values("valid_from", "tariff__name", "capacity_kw", "options")),
        "agreed_prices": list(agreed.values("kind", "component", "value", "valid_from", "valid_to")),
        "instalments": list(contract.plans.order_by("pk").values("valid_from", "amount")),
        "readings": list(readings_of(contract).values("meter__number", "date", "value", "meter__unit", "source")),
    }
