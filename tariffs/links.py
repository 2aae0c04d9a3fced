"""The public pages of prices, for bills and letters to point to. With `settings.SITE_URL` in front, they are whole."""

from collections.abc import Iterable

from django.urls import reverse

from tariffs.models import SheetVersion
from tariffs.pricing.lines import Line
from tariffs.pricing.supply import Supply
from tariffs.queries.sheets import catalogue_of


def sheet_path(version_id: int) -> str:
    return reverse("public:sheet", args=[version_id])


def price_path(version_id: int, component: str) -> str:
    """The price with its change, its clause and the single index values."""
    return reverse("public:price", args=[version_id, component])


class PriceLinks:
    """For the lines of one bill, from its stored inputs. Two queries."""

    def __init__(self, supply: Supply | None, *, version_ids: Iterable[int]) -> None:
        self.terms = supply.terms if supply else ()
        self.catalogue = catalogue_of(SheetVersion.objects.filter(pk__in=list(version_ids)).only("tariff"))

    def path(self, line: Line) -> str | None:
        """None for a line that none of these versions priced, such as a fee that the bill only carries."""
        day = line.period and line.period.start
        tariffs = [terms.tariff for terms in self.terms if day and terms.start <= day]
        sheets = self.catalogue.tariffs.get(tariffs[-1], ()) if tariffs else ()
        begun = [sheet for sheet in sheets if day and sheet.valid_from <= day]
        if not begun or not begun[-1].component(line.component):
            return None
        return price_path(self.catalogue.version_id(begun[-1]), line.component)
