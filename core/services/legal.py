from core.models import BaseRate, Co2Price, User
from core.roles import Role, service
from core.services.records import save_valid


@service(Role.OPERATOR, Role.ADMINISTRATOR)
def save_legal_figure(figure: BaseRate | Co2Price, *, by: User | None) -> BaseRate | Co2Price:
    return save_valid(figure)
