from datetime import date
from typing import Any

from django.http import HttpRequest
from ninja import Field, Query, Router, Schema

from billing.models import Bill
from core.models import ApiToken
from portal.api.access import REFUSALS, OfCustomer, Page, Token, page_of
from tariffs.pricing import wording

router = Router(tags=["bills"], auth=Token(ApiToken.Scope.READ_BILLS))

_SUMS = ("kwh", "net", "vat", "gross", "deducted", "amount_due")


class BillLine(Schema):
    component: str
    title: str
    arithmetic: str
    derivation: list[str]
    net: str
    vat_percent: str


class BillVat(Schema):
    percent: str
    net: str
    vat: str


class BillOut(Schema):
    number: str
    kind: Bill.Kind
    customer: str
    contract: str | None
    cancels: str | None
    corrects: str | None
    issue_date: date
    due_date: date
    start_date: date
    end_date: date
    kwh: str
    net: str
    vat: str
    gross: str
    deducted: str = Field(description="The instalments or advances that had been received.")
    amount_due: str
    lines: list[BillLine]
    vat_sums: list[BillVat]
    document: int = Field(description="The id of its PDF among the documents.")


@router.get("", response={200: Page[BillOut], **REFUSALS})
def list_bills(request: HttpRequest, query: Query[OfCustomer]) -> dict[str, Any]:
    """A bill never changes, so asking for those after the last one seen is enough to keep up."""
    bills = Bill.objects.select_related("customer", "contract", "letter").prefetch_related("cancels", "corrects")
    return page_of(request, bills.defer("inputs_document", "sender_document"), query, _shown)


def _shown(bill: Bill) -> dict[str, Any]:
    named = {name: getattr(bill, name) for name in ("customer", "contract", "cancels", "corrects")}
    return {
        **vars(bill),
        **{name: record and record.number for name, record in named.items()},
        **{name: f"{getattr(bill, name):f}" for name in _SUMS},
        "lines": [
            {
                "component": line.component,
                "title": str(wording.title(line)),
                "arithmetic": str(wording.arithmetic(line)),
                "derivation": [str(step) for step in wording.derivation(line)],
                "net": f"{line.net:f}",
                "vat_percent": f"{line.vat_percent:f}",
            }
            for line in bill.statement.lines
        ],
        "vat_sums": [
            {name: f"{getattr(part, name):f}" for name in ("percent", "net", "vat")} for part in bill.statement.vat_sums
        ],
        "document": bill.letter.pk,
    }
