"""Which mandate holds for a debt."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from contracts.models import Mandate
from core.compiled import compiled
from core.messages import Refusal
from core.queries import the_utility


def creditor_id() -> str:
    if not (own := the_utility().creditor_id):
        raise Refusal("The utility's creditor identifier is missing. An administrator enters it in its details.")
    return own


def _standing() -> QuerySet[Mandate]:
    return Mandate.objects.exclude(state=Mandate.State.ENDED).order_by()


@compiled
def standing_mandates_of(customer_ids: Iterable[int]) -> QuerySet[Mandate]:
    return _standing().filter(customer__in=customer_ids).order_by("-pk")


class Mandates:
    """Those that have not ended, of some customers or of all."""

    def __init__(self, customer_ids: Iterable[int] | None = None) -> None:
        standing = _standing() if customer_ids is None else standing_mandates_of(customer_ids)
        self._by_scope = {(one.customer_id, one.contract_id): one for one in standing}

    @property
    def customer_ids(self) -> set[int]:
        return {customer_id for customer_id, _ in self._by_scope}

    def usable(self, customer_id: int, contract_id: int | None, *, day: date) -> Mandate | None:
        """A contract's own mandate may be for someone else's account, so the customer's never stands in for it."""
        mandate = self._by_scope.get((customer_id, contract_id)) or self._by_scope.get((customer_id, None))
        return mandate if mandate and mandate.is_usable_on(day) else None
