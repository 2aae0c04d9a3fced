from contracts.models import Meter
from contracts.services.supply_points import note_change
from core.models import User
from core.roles import Role, service
from core.services.records import save_valid


@service(Role.OPERATOR)
def save_meter(meter: Meter, *, by: User | None) -> Meter:
    note_change(meter.supply_point_id)
    return save_valid(meter)
