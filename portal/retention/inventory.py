"""Every place that holds personal data, by the record whose period it follows, and what a purge leaves there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Case, F, Model, Q, TextField, Value, When
from django.db.models.functions import Cast, Concat

from billing.models import (
    Bill,
    BilledPeriod,
    BillRecipient,
    Charge,
    Delivery,
    Entry,
    Goodwill,
    InstalmentPlan,
    Letter,
    MonthlyNotice,
    RunItem,
)
from connections.models import Attachment, Costing, Enquiry, Order
from contracts.models import AgreedPrice, ContractTerms, Customer, CustomerAccess, Mandate
from core.messages import Message, to_json
from core.models import User
from payments.models import (
    Assignment,
    BankTransaction,
    CollectionChoice,
    Debit,
    Export,
    ExportFile,
    InterruptionStep,
    Pause,
    PaymentFile,
    Refund,
    Reminder,
    StatementFile,
)
from portal.models import AccessCode, CustomerRequest, Hold, OldBill
from portal.retention.typed_texts import ERASED, without_typed_texts, without_whereabouts

DASH = "–"


@dataclass(frozen=True)
class Place:
    model: type[Model]
    path: str = ""
    """Its foreign keys up to the record whose period it follows."""
    columns: Mapping[str, Any] = field(default_factory=dict)
    """What each personal column is set to. It also leaves the audit trail."""
    rewritten: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    """JSON columns that hold figures too."""
    states: Mapping[str, Any] = field(default_factory=dict)
    """What else is set, because it makes no sense without the personal data."""
    files: Sequence[str] = ()
    is_deleted: bool = False


def _all(value: Any, *columns: str) -> dict[str, Any]:
    return dict.fromkeys(columns, value)


def marked(column: str) -> dict[str, Case]:
    """For a text whose being there means something."""
    return {column: Case(When(Q(**{column: ""}), then=Value("")), default=Value(ERASED))}


def _message(column: str) -> dict[str, Case]:
    erased = Value(to_json(Message("%(name)s", name=ERASED)), output_field=RunItem._meta.get_field("problem"))
    return {column: Case(When(Q(**{f"{column}__isnull": False}), then=erased))}


def _numbered(before: str, after: str = "") -> Concat:
    return Concat(Value(before), Cast("pk", TextField()), Value(after), output_field=TextField())


def _unless_connected(column: str) -> dict[str, Case]:
    """A building that has been connected keeps its address, as its supply point does."""
    return {column: Case(When(supply_point=None, then=Value(DASH)), default=F(column))}


_ADDRESS = _all(DASH, "street", "postcode", "town")
_DECISION = _all("", "return_reason") | marked("resolution")

OF_A_CUSTOMER = (
    Place(
        Customer,
        columns={"name": ERASED} | _ADDRESS | _all("", "care_of", "email", "phone", "vat_id", "leitweg_id", "note"),
        states={"delivery": Customer.Delivery.POST},
    ),
    Place(CustomerAccess, "customer", is_deleted=True),
    Place(AccessCode, "customer", is_deleted=True),
    Place(Hold, "customer", {"reason": ERASED}),
    Place(
        Mandate,
        "customer",
        {"holder": ERASED, "reference": _numbered("GELOESCHT-")} | _ADDRESS | _all("", "iban", "bic", "state_reason"),
        states={"state": Mandate.State.ENDED},
        files=["scan"],
    ),
    Place(ContractTerms, "contract__customer", marked("proof") | {"reason": ""}),
    Place(AgreedPrice, "contract__customer", {"reason": ERASED} | _DECISION, files=["resolution_document"]),
    Place(Bill, "customer", rewritten=_all(without_typed_texts, "statement_document", "inputs_document")),
    Place(BillRecipient, "bill__customer", {"document": None}),
    Place(BilledPeriod, "contract__customer", {"outdated": None}),
    Place(RunItem, "contract__customer", _message("problem")),
    Place(OldBill, "use__contract__customer", _message("problem")),
    Place(MonthlyNotice, "contract__customer", _message("problem")),
    Place(InstalmentPlan, "contract__customer", rewritten={"document": without_typed_texts}),
    Place(Charge, "customer", {"reason": ""} | marked("withdrawal"), {"lines_document": without_typed_texts}),
    Place(Goodwill, "customer", _all(ERASED, "label", "reason") | _DECISION, files=["resolution_document"]),
    Place(Entry, "customer", {"text": ""}),
    Place(Letter, "customer", _all(None, "content", "error"), files=["document"]),
    Place(Delivery, "letter__customer", {"forwarded_to": None}),
    Place(Debit, "customer", {"text": ERASED}),
    Place(Refund, "customer", _all(ERASED, "text", "holder") | {"iban": ""}),
    Place(CollectionChoice, "entry__customer", {"reason": ""}),
    Place(Reminder, "customer", _message("problem")),
    Place(Pause, "customer", {"reason": ERASED} | marked("outcome")),
    Place(InterruptionStep, "interruption__contract__customer", {"note": ""}),
    Place(
        CustomerRequest,
        "customer",
        marked("text") | marked("answer") | {"outcome_document": None},
        {"details": without_whereabouts},
        files=["attachment"],
    ),
)

OF_AN_ORDER = (
    Place(
        Order,
        columns={"name": ERASED}
        | _ADDRESS
        | _all("", "email", "phone", "message", "subsidy_reference")
        | marked("cancellation_reason")
        | _unless_connected("site_street")
        | _unless_connected("site_postcode")
        | _unless_connected("site_town"),
    ),
    Place(Enquiry, "order", is_deleted=True),
    Place(Attachment, "order", files=["document"]),
    Place(
        Costing,
        "order",
        _all("", "included", "excluded", "note") | _DECISION,
        _all(without_typed_texts, "job_document", "costs_document"),
        files=["resolution_document"],
    ),
)

OF_A_LOGIN = (
    Place(
        User,
        columns={
            "name": ERASED,
            "email": _numbered("geloescht-", "@vorlauf.invalid"),
            "password": UNUSABLE_PASSWORD_PREFIX,
            "last_login": None,
        },
        states={"is_active": False, "roles": []},
    ),
    Place(EmailAddress, "user", is_deleted=True),
    Place(Authenticator, "user", is_deleted=True),
)

_REPORTED_TEXTS = ("iban", "text", "posting_text", "end_to_end_id", "mandate_id", "bank_reference")

OF_A_SHARED_FILE: Mapping[type[Model], Sequence[Place]] = {
    StatementFile: (
        Place(StatementFile, columns={"name": ERASED, "findings": []}, files=["document"]),
        Place(BankTransaction, "file", {"name": ERASED} | _all("", *_REPORTED_TEXTS)),
        Place(Assignment, "transaction__file", {"grounds": []}),
    ),
    PaymentFile: (Place(PaymentFile, columns=marked("withdrawal"), files=["document"]),),
    Export: (Place(Export, columns=marked("note")), Place(ExportFile, "export", files=["document"])),
}
"""These name many customers, and so have periods of their own."""
