"""Sending the monthly consumption information (FFVAV § 4), once for each contract and month."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef

from billing.calculation.monthly import MonthlyUse
from billing.models import Letter, MonthlyNotice
from billing.presentation.monthly import monthly_context
from billing.queries.cases import load_contracts
from billing.queries.information import NetworkRecords
from billing.queries.monthly import monthly_uses, remotely_read, waiting_notices
from billing.services.letters import NewLetter, queue_letters
from contracts.models import Contract
from core.bulk import batches
from core.messages import Message, to_json
from core.periods import DAY, Period, month_of

BATCH_SIZE = 500


def send_monthly_information(*, today: date) -> None:
    """For last month, and for earlier ones that waited for a meter. Each batch is one transaction."""
    last_month = month_of(today.replace(day=1) - DAY)
    noted = MonthlyNotice.objects.filter(contract=OuterRef("pk"), month=last_month.start)
    owed = remotely_read(last_month).filter(~Exists(noted)).order_by("pk").values_list("pk", flat=True)
    MonthlyNotice.objects.bulk_create(
        (MonthlyNotice(contract_id=key, month=last_month.start) for key in owed),
        ignore_conflicts=True,
        batch_size=5 * BATCH_SIZE,
    )
    waiting = waiting_notices(today=today)
    for month in waiting.dates("month", "month"):
        ids = waiting.filter(month=month).order_by("pk").values_list("pk", flat=True)
        for batch in batches(ids, BATCH_SIZE):
            with transaction.atomic():
                if notices := list(waiting.filter(pk__in=batch).order_by("pk").select_for_update(skip_locked=True)):
                    _send(notices, month_of(month), today)


def _send(notices: Sequence[MonthlyNotice], month: Period, today: date) -> None:
    contracts = load_contracts(notice.contract_id for notice in notices)
    records = NetworkRecords({one.supply_point.network_id for one in contracts.values()}, issue_date=today)
    uses = monthly_uses(list(contracts.values()), month, records)
    letters = {key: _letter(contracts[key], use, records) for key, use in uses.items() if isinstance(use, MonthlyUse)}
    queued = dict(zip(letters, queue_letters(list(letters.values()), today=today), strict=True))
    for notice in notices:
        use = uses.get(notice.contract_id)
        notice.letter = queued.get(notice.contract_id)
        notice.problem = to_json(use) if isinstance(use, Message) else None
    MonthlyNotice.objects.bulk_create(
        notices, update_conflicts=True, unique_fields=["id"], update_fields=["letter", "problem"]
    )
    MonthlyNotice.objects.filter(pk__in=[one.pk for one in notices if one.contract_id not in uses]).delete()


def _letter(contract: Contract, use: MonthlyUse, records: NetworkRecords) -> NewLetter:
    context = monthly_context(
        use,
        advice_contacts=records.settings.advice_contacts,
        remote_meter_costs=records.remote_meter_costs(contract.supply_point.network_id, use.period),
    )
    return NewLetter(
        customer=contract.customer,
        contract=contract,
        kind=Letter.Kind.CONSUMPTION_INFORMATION,
        title=Message("Consumption information %(month)s", month=f"{use.period.start:%m/%Y}"),
        template="billing/monthly_pdf.html",
        context=context | {"contract_number": contract.number, "supply_address": str(contract.supply_point)},
        stylesheets=["bill.css", "information.css"],
    )
