from decimal import Decimal

import pgtrigger
from django.conf import settings
from django.contrib.postgres.constraints import ExclusionConstraint
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from billing.models import Entry, Letter
from contracts.models import Contract, Customer
from core.models.fields import days, money_field, same
from core.triggers import audited, frozen
from payments.dunning.levels import Level
from payments.dunning.plans import PaymentPlan


class DunningSettings(models.Model):
    minimum = money_field(
        _("smallest arrears to remind of, in €"), default=Decimal("5.00"), validators=[MinValueValidator(0)]
    )
    days_to_pay = models.PositiveSmallIntegerField(
        _("days to pay after a reminder has arrived"),
        default=7,
        validators=[MinValueValidator(1), MaxValueValidator(60)],
        help_text=_("A threat of interruption allows at least two weeks."),
    )
    charges_flat_sum = models.BooleanField(
        _("charge businesses the flat sum of 40 €"),
        default=False,
        help_text=_("Once for each late bill or instalment, in place of the reminder fee (BGB § 288(5))."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("dunning settings")
        constraints = [models.CheckConstraint(name="only_one_row_of_dunning_settings", condition=Q(id=1))]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "DunningSettings":
        return cls.objects.first() or cls(pk=1)


class DunningLevel(models.Model):
    position = models.PositiveSmallIntegerField(_("dunning level"), unique=True, validators=[MinValueValidator(1)])
    name = models.CharField(_("heading of the letter"), max_length=60)
    days = models.PositiveSmallIntegerField(
        _("days to wait"),
        validators=[MinValueValidator(1), MaxValueValidator(365)],
        help_text=_("After the due date for the first level, and after the last reminder's deadline for the others."),
    )
    text = models.TextField(_("text of the letter"), max_length=1500)
    charges_fee = models.BooleanField(_("with the sheet's reminder fee"), default=False)
    charges_interest = models.BooleanField(_("with default interest"), default=False)
    threatens = models.BooleanField(
        _("threatens interruption"),
        default=False,
        help_text=_("The letter gets a paragraph under AVBFernwärmeV § 33(2), and always goes by post."),
    )

    class Meta:
        verbose_name = _("dunning level")
        verbose_name_plural = _("dunning levels")
        ordering = ["position"]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.name

    @property
    def level(self) -> Level:
        return Level(
            position=self.position,
            name=self.name,
            days=self.days,
            text=self.text,
            charges_fee=self.charges_fee,
            charges_interest=self.charges_interest,
            threatens=self.threatens,
        )


class Reminder(models.Model):
    """For the arrears of one contract, or those of a customer that belong to none. Without a letter, a proposal."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="reminders", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="reminders", verbose_name=_("contract")
    )
    position = models.PositiveSmallIntegerField(_("dunning level"))
    name = models.CharField(_("heading of the letter"), max_length=60)
    threatens = models.BooleanField(_("threatens interruption"))
    arrears = money_field(_("arrears"))
    total = money_field(_("with costs and interest"))
    problem = models.JSONField(null=True)
    """Why a proposal's fee or interest cannot be worked out, as a message."""
    date = models.DateField(_("date"))
    pay_by_date = models.DateField(_("to pay by"))
    letter = models.OneToOneField(Letter, models.PROTECT, null=True, related_name="reminder")
    figures = models.JSONField(null=True)
    """What the letter lists, with the working of the interest."""
    released_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                "customer", Coalesce("contract", 0), name="one_proposed_reminder", condition=Q(letter=None)
            )
        ]
        triggers = [frozen(pgtrigger.Q(old__letter__isnull=False))]

    def __str__(self) -> str:
        return f"{self.name}: {self.customer}"


class RemindedDebt(models.Model):
    """A debt that has reached a reminder's level, and what that reminder charged on it."""

    reminder = models.ForeignKey(Reminder, models.PROTECT, related_name="debts")
    debt = models.ForeignKey(Entry, models.PROTECT, related_name="reminded")
    interest_start_date = models.DateField(null=True)
    interest_end_date = models.DateField(null=True)
    """These days stay claimed if the interest is waived."""
    has_flat_sum = models.BooleanField(default=False)

    class Meta:
        constraints = [
            ExclusionConstraint(
                name="interest_once_for_a_day",
                expressions=[(same("debt"), "&&"), (days("interest_start_date", "interest_end_date"), "&&")],
                condition=Q(interest_start_date__isnull=False),
            ),
            models.UniqueConstraint(name="one_flat_sum_for_a_debt", fields=["debt"], condition=Q(has_flat_sum=True)),
        ]
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.debt)


class Pause(models.Model):
    """Debts that are neither dunned nor collected for the time being, together with their costs and interest."""

    class Kind(models.TextChoices):
        DISPUTE = "dispute", _("Dispute")
        PLAN = "plan", _("Payment plan")
        DEFERRAL = "deferral", _("Deferral")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="pauses", verbose_name=_("customer"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind.choices)
    debts = models.ManyToManyField(Entry, related_name="pauses")
    amount = money_field(_("amount"))
    """What was open of the debts when it began."""
    reason = models.CharField(_("reason"), max_length=300)
    start_date = models.DateField(_("since"))
    until_date = models.DateField(_("paused through"), null=True)
    monthly = money_field(_("monthly amount in €"), null=True)
    first_date = models.DateField(_("first part due on"), null=True)
    ended_date = models.DateField(_("ended on"), null=True)
    outcome = models.CharField(_("outcome"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("dunning pause")
        verbose_name_plural = _("disputes and payment plans")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="a_payment_plan_has_its_parts",
                condition=~Q(kind="plan") | Q(monthly__gt=0, monthly__isnull=False, first_date__isnull=False),
            )
        ]
        triggers = [audited(parent=("contracts_customer", "customer_id"))]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.customer}"

    @property
    def plan(self) -> PaymentPlan | None:
        if self.monthly and self.first_date:
            return PaymentPlan(total=self.amount, monthly=self.monthly, first_date=self.first_date)
        return None
