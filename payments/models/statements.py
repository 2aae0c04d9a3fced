"""What the bank has reported, and what was done with it. Nothing here is changed or deleted."""

from dataclasses import fields
from typing import Any

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.models import Entry
from core.models import Document
from core.models.fields import money_field
from core.search import search_column
from core.templatetags.vorlauf import day, euros
from core.triggers import frozen
from payments.models.sepa import Batch, Debit, Refund
from payments.statements.statement import Transaction

_KEPT = pgtrigger.Protect(name="kept", operation=pgtrigger.Delete)

REPORTED = tuple(field.name for field in fields(Transaction))
"""The columns that hold what the bank said."""


def _someone(label: Any = None) -> models.ForeignKey:
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=label
    )


class StatementFile(models.Model):
    name = models.CharField(_("file name"), max_length=200)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", db_index=False)
    accounts = models.JSONField()
    first_date = models.DateField(_("first booking"))
    last_date = models.DateField(_("last booking"))
    new = models.PositiveIntegerField(_("new transactions"))
    known = models.PositiveIntegerField(_("already there"))
    pending = models.PositiveIntegerField()
    is_balanced = models.BooleanField(null=True)
    findings = models.JSONField()
    """Messages."""
    imported_by = _someone(_("imported by"))
    imported_at = models.DateTimeField(_("imported at"), db_default=Now())

    class Meta:
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")
        ordering = ["-id"]
        triggers = [frozen()]

    def __str__(self) -> str:
        return self.name


class BankTransaction(models.Model):
    """Above zero, money came in. `name` and `iban` are the other party's."""

    file = models.ForeignKey(
        StatementFile, models.PROTECT, related_name="transactions", verbose_name=_("bank statement")
    )
    booking = models.PositiveIntegerField()
    """Counts the file's bookings. The details of a batch share theirs."""
    batch_amount = money_field(_("part of a batch of"), null=True)
    format = models.CharField(max_length=10)
    account = models.CharField(max_length=70)
    opening = money_field(None, null=True)
    closing = money_field(None, null=True)
    """The balances of its statement."""
    date = models.DateField(_("booked on"), db_index=True)
    value_date = models.DateField(_("value date"))
    amount = money_field(_("amount"))
    name = models.TextField(_("name"))
    iban = models.TextField("IBAN", db_index=True)
    text = models.TextField(_("payment reference"))
    posting_text = models.TextField(_("kind of booking"))
    end_to_end_id = models.TextField(_("end-to-end ID"))
    mandate_id = models.TextField(_("mandate reference"))
    batch_id = models.TextField(_("batch ID"))
    bank_reference = models.TextField(_("the bank's reference"))
    is_return = models.BooleanField()
    return_reason = models.CharField(_("reason"), max_length=4)
    original_amount = money_field(_("original amount"), null=True)
    may_be_known = models.BooleanField()
    """Another file has shown one like it."""
    is_waiting = models.BooleanField()
    """Whether it lacks a standing assignment."""
    search_text = search_column("name", "iban", "text", "posting_text", "end_to_end_id")

    class Meta:
        verbose_name = _("bank transaction")
        verbose_name_plural = _("bank transactions")
        ordering = ["-date", "-id"]
        indexes = [models.Index(name="waiting_transactions", fields=["date", "id"], condition=Q(is_waiting=True))]
        triggers = [pgtrigger.ReadOnly(name="as_reported", exclude=["is_waiting", "search_text"]), _KEPT]

    def __str__(self) -> str:
        return " · ".join(filter(None, (day(self.date), self.name, euros(self.amount))))

    @property
    def reported(self) -> Transaction:
        return Transaction(**{name: getattr(self, name) for name in REPORTED})


class WaitingTransaction(BankTransaction):
    class Meta:
        proxy = True
        verbose_name = _("payment to assign")
        verbose_name_plural = _("payments to assign")


class Assignment(models.Model):
    """A decision on a transaction. It stands until it is undone."""

    class Outcome(models.TextChoices):
        BOOKED = "booked", _("Booked")
        CONFIRMED = "confirmed", _("Our own order")
        RETURNED = "returned", _("Our order came back")
        BY_HAND = "by_hand", _("Already entered by hand")
        ASIDE = "aside", _("Set aside")
        SPLIT = "split", _("Replaced by its details")

    transaction = models.ForeignKey(BankTransaction, models.PROTECT, related_name="assignments")
    outcome = models.CharField(_("status"), max_length=10, choices=Outcome.choices)
    grounds = models.JSONField()
    """Messages."""
    debit = models.ForeignKey(Debit, models.PROTECT, null=True, related_name="assignments")
    refund = models.ForeignKey(Refund, models.PROTECT, null=True, related_name="assignments")
    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="assignments")
    made_by = _someone()
    """Nobody, if the match was certain."""
    made_at = models.DateTimeField(db_default=Now())
    undone_by = _someone()
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_standing_assignment", fields=["transaction"], condition=Q(undone_at=None))
        ]
        triggers = [
            pgtrigger.ReadOnly(name="as_made", exclude=["undone_by", "undone_at"]),
            pgtrigger.Protect(
                name="undone_for_good", operation=pgtrigger.Update, condition=pgtrigger.Q(old__undone_at__isnull=False)
            ),
            _KEPT,
        ]

    def __str__(self) -> str:
        return self.get_outcome_display()


class Posting(models.Model):
    """A payment or refund on a customer's account that a transaction stands for."""

    assignment = models.ForeignKey(Assignment, models.PROTECT, related_name="postings")
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="postings")

    class Meta:
        ordering = ["id"]
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.entry)
