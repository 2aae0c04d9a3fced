from billing.models import BillingSettings
from core.models import User
from core.roles import Role, service
from core.services.records import save_valid


@service(Role.ADMINISTRATOR)
def save_billing_settings(settings: BillingSettings, *, by: User | None) -> BillingSettings:
    settings.pk = 1
    return save_valid(settings)
