from datetime import date
from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from ninja import Field, Query, Router, Schema

from core.models import State
from portal.api.access import Fault, Page, Paging, page_of
from portal.public.standing import Standing, standings
from tariffs.models import SheetVersion, Tariff
from tariffs.queries.timeline import timelines

router = Router(tags=["prices"])

# They hold the single values behind a clause's means, of which a utility's own purchases are confidential.
_PRIVATE = "last_values"


class PriceVersion(Schema):
    id: int
    start_date: date
    end_date: date | None = Field(description="The last day of its heat prices, if that is known.")
    is_current: bool
    awaits_announcement: bool
    sheet: dict[str, Any] = Field(description="As in the price-sheet file, without the values that clauses last used.")


class TariffOut(Schema):
    id: int
    network: str
    name: str
    is_open: bool
    versions: list[PriceVersion]


@router.get("", response={200: Page[TariffOut], 422: Fault})
def list_prices(request: HttpRequest, query: Query[Paging]) -> dict[str, Any]:
    """The approved price sheets of each tariff. They are public, so this needs no token."""
    priced = Tariff.objects.filter(pk__in=SheetVersion.objects.filter(state=State.APPROVED).values("tariff"))
    stages, today = timelines(priced.values_list("pk", flat=True)), timezone.localdate()

    def shown(tariff: Tariff) -> dict[str, Any]:
        versions = [_version(one) for one in standings(stages[tariff.pk], today=today) if one.stage.effect.applies]
        return vars(tariff) | {"network": tariff.network.slug, "versions": versions}

    return page_of(request, priced.select_related("network"), query, shown)


def _version(standing: Standing) -> dict[str, Any]:
    sheet = dict(standing.stage.version.content)
    sheet["clauses"] = [
        {key: value for key, value in one.items() if key != _PRIVATE} for one in sheet.get("clauses", ())
    ]
    return {
        "id": standing.stage.version.pk,
        "start_date": standing.stage.start,
        "end_date": None if standing.stage.effect.is_held else standing.end,
        "is_current": standing.is_current,
        "awaits_announcement": standing.stage.effect.is_held,
        "sheet": sheet,
    }
