import pgtrigger
from django.conf import settings
from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.models.bills import Bill
from contracts.models import Contract, Customer
from core.models.fields import ExactField, money_field
from core.templatetags.vorlauf import day
from core.triggers import frozen


class Entry(models.Model):
    """A line of a customer's account: above zero the customer owes it. A mistake gets a reversal."""

    class Kind(models.TextChoices):
        BILL = "bill", _("Bill")
        CANCELLATION = "cancellation", _("Cancellation")
        INSTALMENT = "instalment", _("Instalment")
        REPLACEMENT = "replacement", _("Instalment replaced by the bill")
        PAYMENT = "payment", _("Payment")
        REFUND = "refund", _("Refund")
        COSTS = "costs", _("Costs of late payment")
        INTEREST = "interest", _("Default interest")
        WRITE_OFF = "write_off", _("Written off")
        SUBSIDY = "subsidy", _("Subsidy passed on")
        OPENING = "opening", _("Opening balance")
        REVERSAL = "reversal", _("Reversal")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="entries", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="entries", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    date = models.DateField(_("date"))
    due_date = models.DateField(_("due on"))
    amount = money_field(_("amount"))
    open_amount = money_field(_("open"), default=0)
    """What allocations have left of the amount. Only PostgreSQL writes it."""
    text = models.CharField(_("text"), max_length=300, blank=True)
    bill = models.ForeignKey(Bill, models.PROTECT, null=True, related_name="entries", verbose_name=_("bill"))
    concerns = models.ForeignKey("self", models.PROTECT, null=True, related_name="consequences")
    """The debt that caused these costs or this interest."""
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    supply_date = models.DateField(null=True)
    """An instalment is deducted by the bill that covers this day."""
    vat_percent = ExactField(null=True)
    """The rate within an instalment."""
    edition = models.PositiveSmallIntegerField(default=0, db_default=0)
    """How many instalments of this day were booked and reversed before this one."""
    booked_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("booked by"),
    )
    booked_at = models.DateTimeField(_("booked at"), db_default=Now())

    class Meta:
        verbose_name = _("account entry")
        verbose_name_plural = _("account entries")
        ordering = ["-id"]
        indexes = [
            models.Index(name="open_items", fields=["customer"], condition=~Q(open_amount=0)),
            models.Index(
                name="open_items_by_age",
                fields=["due_date", "id"],
                include=["open_amount"],
                condition=~Q(open_amount=0),
            ),
            models.Index(name="credit_items", fields=["customer"], condition=Q(open_amount__lt=0)),
            # For what was booked after a day. Rows arrive by date, so this kind of index costs next to nothing.
            BrinIndex(name="entries_by_date", fields=["date"], autosummarize=True),
        ]
        constraints = [
            models.CheckConstraint(
                name="no_more_allocated_than_booked",
                condition=Q(open_amount__range=(0, F("amount"))) | Q(open_amount__range=(F("amount"), 0)),
            ),
            models.CheckConstraint(
                name="an_instalment_has_its_day_and_rate",
                condition=~Q(kind="instalment")
                | Q(amount__gt=0, contract__isnull=False, supply_date__isnull=False, vat_percent__isnull=False),
            ),
            models.UniqueConstraint(
                name="one_instalment_a_day",
                fields=["contract", "supply_date", "edition"],
                condition=Q(kind="instalment"),
            ),
            models.UniqueConstraint(
                name="a_bill_is_booked_once", fields=["bill"], condition=Q(kind__in=["bill", "cancellation"])
            ),
        ]
        triggers = [
            # Whoever books in bulk gives the open amount, and so spares the call.
            pgtrigger.Trigger(
                name="starts_open",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                condition=pgtrigger.Condition("NEW.open_amount IS DISTINCT FROM NEW.amount"),
                func="NEW.open_amount = NEW.amount; RETURN NEW;",
            ),
            # The depth is above zero only inside the trigger of an allocation.
            frozen(pgtrigger.Condition("pg_trigger_depth() = 0")),
        ]

    def __str__(self) -> str:
        if self.bill:
            return f"{self.get_kind_display()} {self.bill.number}"
        return f"{self.get_kind_display()} {day(self.due_date)}"


NO_MONEY = (Entry.Kind.REPLACEMENT, Entry.Kind.WRITE_OFF, Entry.Kind.REVERSAL)
"""Credits that close a debt without paying it."""


class Allocation(models.Model):
    """How much of a credit settles a debit. One below zero takes that back."""

    debit = models.ForeignKey(Entry, models.PROTECT, related_name="received")
    credit = models.ForeignKey(Entry, models.PROTECT, related_name="spent")
    amount = money_field(_("amount"))
    date = models.DateField(_("date"))

    class Meta:
        indexes = [BrinIndex(name="allocations_by_date", fields=["date"], autosummarize=True)]
        triggers = [
            frozen(),
            # EXECUTE plans anew each time, since a plan that suits one row or an empty table is slow for ten thousand.
            pgtrigger.Trigger(
                name="settles",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                level=pgtrigger.Statement,
                referencing=pgtrigger.Referencing(new="added"),
                func="""
                    IF EXISTS (
                        SELECT FROM added WHERE (
                            SELECT debit.amount > 0 AND credit.amount < 0 AND debit.customer_id = credit.customer_id
                            FROM billing_entry debit, billing_entry credit
                            WHERE debit.id = added.debit_id AND credit.id = added.credit_id
                        ) IS NOT TRUE
                    ) THEN
                        RAISE EXCEPTION 'An allocation joins a debit and a credit of one customer';
                    END IF;
                    EXECUTE 'UPDATE billing_entry SET open_amount = open_amount - settled.amount
                        FROM (
                            SELECT id, sum(amount) AS amount FROM (
                                SELECT debit_id AS id, amount FROM added UNION ALL SELECT credit_id, -amount FROM added
                            ) AS sides GROUP BY id
                        ) AS settled
                        WHERE billing_entry.id = settled.id';
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.credit} → {self.debit}"


class SentForm(models.Model):
    """A form that has been acted on, so that a double click or a reload books nothing more."""

    token = models.UUIDField(primary_key=True)

    def __str__(self) -> str:
        return str(self.token)


class Account(Customer):
    """A customer as the bookkeeping sees them, with an admin page of its own."""

    class Meta:
        proxy = True
        verbose_name = _("customer account")
        verbose_name_plural = _("customer accounts")


class OpenItem(Entry):
    class Meta:
        proxy = True
        verbose_name = _("open item")
        verbose_name_plural = _("open items")
