from functools import cached_property

import pgtrigger
from django.conf import settings
from django.contrib.postgres.constraints import ExclusionConstraint
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.calculation.statement import Inputs, Recipient, Statement
from contracts.models import Contract, Customer, SupplyPoint
from core.models.fields import ExactField, days, money_field, same
from core.parties import Sender
from core.periods import Period
from core.triggers import frozen
from core.values import from_document, sha256_of


class NumberSeries(models.Model):
    """A row, not a sequence: a transaction that fails gives its numbers back, so there is no gap."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    first = models.PositiveIntegerField(db_default=1)
    """Above 1 if the year's first bills were issued elsewhere."""
    last = models.PositiveIntegerField()

    def __str__(self) -> str:
        return str(self.year)


class Bill(models.Model):
    """There are no drafts: a row is an issued bill, and never changes."""

    class Kind(models.TextChoices):
        CONSUMPTION = "consumption", _("Heat bill")
        FEES = "fees", _("Bill for fees")
        CONNECTION = "connection", _("Bill for a house connection")
        FREE_TEXT = "free_text", _("Other bill")
        CANCELLATION = "cancellation", _("Cancellation")

    number = models.CharField(_("bill number"), max_length=20, unique=True)
    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="bills", verbose_name=_("customer"))
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="bills", verbose_name=_("contract"))
    run = models.ForeignKey(
        "BillingRun", models.PROTECT, null=True, related_name="bills", verbose_name=_("billing run")
    )
    cancels = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="cancellation", verbose_name=_("cancels")
    )
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="corrections", verbose_name=_("corrects")
    )
    issue_date = models.DateField(_("date of the bill"))
    due_date = models.DateField(_("due on"))
    start_date = models.DateField(_("first day of supply"))
    end_date = models.DateField(_("last day of supply"))
    kwh = ExactField(_("heat in kWh"))
    net = money_field(_("net"))
    vat = money_field(_("VAT"))
    gross = money_field(_("gross"))
    deducted = money_field(_("instalments deducted"))
    amount_due = money_field(_("amount due"))
    statement_document = models.JSONField()
    inputs_document = models.JSONField()
    sender_document = models.JSONField()
    calculation_version = models.PositiveSmallIntegerField()
    recipient_sha256 = models.CharField(max_length=64)
    sha256 = models.CharField(max_length=64)
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("issued by"),
    )
    issued_at = models.DateTimeField(_("issued at"), db_default=Now())

    class Meta:
        verbose_name = _("bill")
        verbose_name_plural = _("bills")
        ordering = ["-id"]
        indexes = [models.Index(name="sales", fields=["end_date"], include=["net", "kwh"])]
        constraints = [
            models.UniqueConstraint(name="one_bill_per_serial", fields=["year", "serial"]),
            models.CheckConstraint(
                name="bill_adds_up", condition=Q(gross=F("net") + F("vat"), amount_due=F("gross") - F("deducted"))
            ),
            models.CheckConstraint(
                name="a_cancellation_names_its_bill", condition=Q(kind="cancellation") ^ Q(cancels=None)
            ),
        ]
        triggers = [frozen()]

    def __str__(self) -> str:
        return self.number

    @property
    def period(self) -> Period:
        return Period(self.start_date, self.end_date)

    @cached_property
    def statement(self) -> Statement:
        return from_document(Statement, self.statement_document)

    @cached_property
    def inputs(self) -> Inputs:
        return from_document(Inputs, self.inputs_document)

    @cached_property
    def sender(self) -> Sender:
        return from_document(Sender, self.sender_document)

    @cached_property
    def recipient(self) -> Recipient | None:
        """None once the personal data have been purged."""
        document = self.personal.document
        return from_document(Recipient, document) if document else None

    def content_hash(self) -> str:
        return sha256_of([getattr(self, column) for column in _HASHED])


_HASHED = (
    *("number", "kind", "customer_id", "contract_id", "cancels_id", "corrects_id"),
    *("issue_date", "due_date", "start_date", "end_date", "calculation_version"),
    *("statement_document", "inputs_document", "sender_document", "recipient_sha256"),
)

DOCUMENT_COLUMNS = ("statement_document", "inputs_document", "sender_document")
"""The large ones, for lists to defer."""


class BillRecipient(models.Model):
    """A bill's personal data, apart from its figures so that they can be purged after the retention period."""

    bill = models.OneToOneField(Bill, models.PROTECT, primary_key=True, related_name="personal")
    document = models.JSONField(null=True)

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.bill)


class PurgedBill(models.Model):
    """The mark of a purge, which took the bill's recipient and whatever was typed freely on it."""

    bill = models.OneToOneField(Bill, models.PROTECT, primary_key=True, related_name="purged")
    sha256 = models.CharField(max_length=64)
    """Of what is left. The bill keeps the hash that it was issued with."""

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.bill)


class BilledPeriod(models.Model):
    """The days that a standing consumption bill covers. Its cancellation releases them."""

    bill = models.OneToOneField(Bill, models.PROTECT, primary_key=True, related_name="claim")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="billed_periods")
    supply_point = models.ForeignKey(SupplyPoint, models.PROTECT, related_name="billed_periods")
    start_date = models.DateField()
    end_date = models.DateField()
    has_computed_state = models.BooleanField()
    """Whether a meter's state was carried or estimated, so that a later reading can disprove it."""
    checked_revision = models.PositiveIntegerField()
    """The supply point's revision when the bill was last held against the records."""
    checked_at = models.DateTimeField()
    outdated = models.JSONField(null=True)
    """Why the bill needs correcting, as a message."""

    class Meta:
        indexes = [models.Index(name="outdated_bills", fields=["bill"], condition=Q(outdated__isnull=False))]
        constraints = [
            ExclusionConstraint(
                name="days_are_billed_once",
                expressions=[(same("supply_point"), "&&"), (days("start_date", "end_date"), "&&")],
            )
        ]
        triggers = [
            pgtrigger.ReadOnly(name="as_issued", fields=["bill", "contract", "supply_point", "start_date", "end_date"]),
            pgtrigger.Trigger(
                name="kept_until_cancelled",
                when=pgtrigger.Before,
                operation=pgtrigger.Delete,
                func="""
                    IF NOT EXISTS (SELECT FROM billing_bill WHERE cancels_id = OLD.bill_id) THEN
                        RAISE EXCEPTION 'Only a cancellation releases the days of a bill';
                    END IF;
                    RETURN OLD;
                """,
            ),
        ]

    def __str__(self) -> str:
        return str(self.bill)
