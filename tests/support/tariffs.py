from core.models import User
from core.roles import Role
from core.services.approval import Decision
from tariffs.models import Network, Tariff
from tariffs.services.networks import save_network, save_tariff
from tariffs.services.sheets import approve_sheet, draft_sheet, submit_sheet
from tests.support.people import new_user


def staff(role):
    return User.objects.with_role(role).first() or new_user(f"another-{role}@beispieltal.example", role)


def new_tariff(network="Ortskern", name="Standard"):
    found = Network.objects.filter(name=network).first()
    found = found or save_network(Network(name=network, slug=network.lower()), by=None)
    return save_tariff(Tariff(network=found, name=name), by=None)


def approved(tariff, sheet):
    operator = staff(Role.OPERATOR)
    version = submit_sheet(draft_sheet(tariff, sheet=sheet, by=operator), by=operator)
    return approve_sheet(version, decision=Decision(revision=version.revision), by=staff(Role.MANAGEMENT))


def tariff_with(*sheets, network="Ortskern", name="Standard"):
    tariff = new_tariff(network, name)
    for sheet in sheets:
        approved(tariff, sheet)
    return tariff
