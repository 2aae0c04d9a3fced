"""The way from an empty installation to the first bill. Each step ticks itself from the records."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F

from billing.models import Bill, NumberSeries
from billing.queries.plans import contracts_without_plan
from contracts.models import Contract, Reading
from core.messages import Message
from core.models import User, Utility
from core.roles import Role
from portal.models import OldBill
from portal.movein.starting_points import lacks_references
from tariffs.models import Network, SheetVersion, Tariff
from tariffs.queries.sheets import versions_in_force


@dataclass(frozen=True)
class Step:
    title: Message
    hint: Message
    page: str
    """The name of a URL."""
    is_done: bool
    role: Role = Role.OPERATOR
    is_optional: bool = False


def has_moved_in() -> bool:
    return Bill.objects.filter(kind=Bill.Kind.CONSUMPTION).exists()


def checklist(*, today: date) -> list[Step]:
    utility, has_contracts = Utility.objects.first(), Contract.objects.exists()
    staff = User.objects.filter(is_active=True, roles__overlap=[Role.OPERATOR, Role.MANAGEMENT])
    roles = {role for own in staff.values_list("roles", flat=True) for role in own}
    can_approve = Role.MANAGEMENT in roles or bool(utility and utility.records_board_decisions)
    sheets = [own[-1].sheet for own in versions_in_force(Tariff.objects.values_list("pk", flat=True)).values()]
    results = set(OldBill.objects.values_list("result", flat=True).distinct())
    later = Reading.objects.filter(state=Reading.State.ACCEPTED, date__gt=F("meter__fitted_date"))
    return [
        Step(
            Message("Enter the utility's details"),
            Message("Address, tax number and bank account, and for direct debits the creditor identifier."),
            "admin:core_utility_changelist",
            utility is not None,
            Role.ADMINISTRATOR,
        ),
        Step(
            Message("Set up the staff's accounts"),
            Message("An operator enters prices, and a second person approves them."),
            "admin:core_user_changelist",
            Role.OPERATOR in roles and can_approve,
            Role.ADMINISTRATOR,
        ),
        Step(
            Message("Enter the price sheet and have it approved"),
            Message("Start with the network and its tariff. The trial run needs last year's prices too."),
            _way_to_a_sheet(),
            bool(sheets),
        ),
        Step(
            Message("Enter the clauses' last values"),
            Message("The index values and entitled prices that the next price change starts from."),
            "admin:portal_moveinimport_clauses",
            bool(sheets) and not any(map(lacks_references, sheets)),
            is_optional=True,
        ),
        Step(
            Message("Import customers, contracts and meters"),
            Message("From your own spreadsheet or the template, with instalments, mandates and balances."),
            "admin:portal_moveinimport_add",
            has_contracts,
        ),
        Step(
            Message("Give every contract its instalments"),
            Message("Vorlauf calculates the plans that the file did not have."),
            "admin:billing_instalmentplan_changelist",
            has_contracts and not contracts_without_plan(today=today).exists(),
            is_optional=True,
        ),
        Step(
            Message("Hold Vorlauf against last year's bills"),
            Message("The trial run lists every difference, and issues nothing."),
            "admin:portal_oldbill_changelist",
            bool(results - {OldBill.Result.PROBLEM}) and not results & {OldBill.Result.UNTRIED, OldBill.Result.WAITING},
            is_optional=True,
        ),
        Step(
            Message("Set the next bill number"),
            Message("If you have issued bills this year, Vorlauf counts on from them."),
            "admin:portal_moveinimport_number",
            NumberSeries.objects.exists(),
            is_optional=True,
        ),
        Step(
            Message("Enter the readings for the first bill"),
            Message("Type them into a list, or import a file."),
            "admin:contracts_reading_changelist",
            later.exists(),
        ),
        Step(
            Message("Issue the first bills"),
            Message("A billing run shows every bill before you release it."),
            "admin:billing_billingrun_changelist",
            has_moved_in(),
        ),
    ]


def _way_to_a_sheet() -> str:
    """The page for the first thing that is missing."""
    for model in (Network, Tariff, SheetVersion):
        if not model._default_manager.exists():
            return f"admin:tariffs_{model._meta.model_name}_add"
    return "admin:tariffs_sheetversion_changelist"


def checklist_for(user: User, *, today: date) -> list[tuple[Step, bool, bool]]:
    """Each step, whether it is the next one, and whether the user is the one to take it."""
    steps = checklist(today=today)
    reached = max((at for at, step in enumerate(steps) if step.is_done and not step.is_optional), default=0)
    open_steps = (step for at, step in enumerate(steps) if not step.is_done and (at > reached or not step.is_optional))
    following = next(open_steps, None)
    return [(step, step is following, step.role in user.roles) for step in steps]
