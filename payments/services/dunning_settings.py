from core.models import User
from core.roles import Role, service
from core.services.records import save_valid
from payments.models import DunningSettings


@service(Role.ADMINISTRATOR)
def save_dunning_settings(settings: DunningSettings, *, by: User | None) -> DunningSettings:
    settings.pk = 1
    return save_valid(settings)
