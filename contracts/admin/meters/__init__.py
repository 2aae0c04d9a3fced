from contracts.admin.meters.meters import MeterAdmin
from contracts.admin.meters.readings import ReadingAdmin

__all__ = ["MeterAdmin", "ReadingAdmin"]
