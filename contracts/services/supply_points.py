from collections.abc import Iterable

from django.db.models import F

from contracts.models import SupplyPoint
from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import delete_unused, locked, save_valid


def lock_supply_points(ids: Iterable[int | None]) -> None:
    """Whatever bills a supply point, or changes its contracts, meters or readings, takes this lock first."""
    points = SupplyPoint.objects.filter(pk__among=[key for key in ids if key]).order_by("pk")
    list(points.select_for_update(no_key=True).values_list("pk"))


def note_change(*ids: int | None) -> None:
    """Locks the supply points, and has their issued bills checked against the records again."""
    lock_supply_points(ids)
    SupplyPoint.objects.filter(pk__in=[key for key in ids if key]).update(revision=F("revision") + 1)


@service(Role.OPERATOR)
def save_supply_point(point: SupplyPoint, *, by: User | None) -> SupplyPoint:
    if not SupplyPoint.objects.filter(pk=point.pk, owner=point.owner).exists():
        point.owner.require_unpurged()
    if point.pk:
        note_change(point.pk)
        stored = locked(point)
        point.revision = stored.revision
        if stored.network_id != point.network_id and stored.contracts.exists():
            raise Refusal("A supply point that has contracts cannot move to another network.")
    return save_valid(point)


@service(Role.OPERATOR)
def delete_supply_point(point: SupplyPoint, *, by: User | None) -> None:
    delete_unused(point)
