from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import save_valid
from tariffs.models import Network, Tariff


@service(Role.OPERATOR)
def save_network(network: Network, *, by: User | None) -> Network:
    return save_valid(network)


@service(Role.OPERATOR)
def save_tariff(tariff: Tariff, *, by: User | None) -> Tariff:
    if Tariff.objects.filter(pk=tariff.pk).exclude(network=tariff.network_id).exists():
        raise Refusal("A tariff cannot move to another network.")
    return save_valid(tariff)
