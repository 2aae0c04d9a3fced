"""Tokens and pages, as every route has them."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from ninja import Field, Schema
from ninja.errors import HttpError
from ninja.security import HttpBearer

from core.models import ApiToken
from core.services.tokens import use_token

Item = TypeVar("Item")

MAX_ID = 2**63 - 1


class Fault(Schema):
    detail: str


REFUSALS = {401: Fault, 403: Fault, 422: Fault}


class Token(HttpBearer):
    def __init__(self, scope: ApiToken.Scope) -> None:
        super().__init__()
        self.scope = scope

    def authenticate(self, request: HttpRequest, token: str) -> ApiToken | None:
        found = use_token(token, today=timezone.localdate())
        if found and self.scope not in found.scopes:
            raise HttpError(403, f"The token lacks the scope {self.scope.value}.")
        return found


class Paging(Schema):
    after: int = Field(0, ge=0, le=MAX_ID, description="The `next` of the page before.")
    limit: int = Field(100, ge=1, le=500)


class OfCustomer(Paging):
    customer: str = Field("", pattern=r"^[A-Za-z0-9./-]{0,20}$", description="A customer's number.")


class Page(Schema, Generic[Item]):
    items: list[Item]
    next: int | None = Field(description="Null on the last page.")


def page_of(
    request: HttpRequest, records: QuerySet[Any], paging: Paging, shown: Callable[[Any], Any]
) -> dict[str, Any]:
    """By id, so that a page costs the same wherever it is, and new records come last."""
    if unknown := sorted(request.GET.keys() - type(paging).model_fields.keys()):
        raise HttpError(422, f"{unknown[0][:40]}: There is no such parameter")
    if customer := getattr(paging, "customer", ""):
        records = records.filter(customer__number=customer)
    found = list(records.filter(pk__gt=paging.after).order_by("pk")[: paging.limit + 1])
    items = found[: paging.limit]
    return {"items": [shown(one) for one in items], "next": items[-1].pk if len(found) > len(items) else None}
