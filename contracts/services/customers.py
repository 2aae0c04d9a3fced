from contracts.models import Customer
from contracts.services.numbers import next_numbers
from core.models import User
from core.roles import Role, service
from core.services.records import save_valid


@service(Role.OPERATOR)
def save_customer(customer: Customer, *, by: User | None) -> Customer:
    customer.number = customer.number or next_numbers(Customer)[0]
    return save_valid(customer)
