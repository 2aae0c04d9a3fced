from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.models import Bill
from contracts.models import Contract, Customer, Reading
from core.messages import Message, from_json
from core.models import Document
from core.models.fields import money_field
from core.triggers import audited


class CustomerRequest(models.Model):
    """What a customer has sent through the portal. One that needs no decision is accepted as it arrives."""

    class Kind(models.TextChoices):
        READING = "reading", _("Meter reading")
        INSTALMENT = "instalment", _("Change of the instalment")
        MOVE = "move", _("Moving out")
        CAPACITY = "capacity", _("Change of capacity")
        MODE = "mode", _("Change of the billing mode")
        EXTRA_BILL = "extra_bill", _("Extra bill")
        METER_TEST = "meter_test", _("Meter test")
        BILL_QUERY = "bill_query", _("Question about a bill")

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting for an answer")
        ACCEPTED = "accepted", _("Dealt with")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Taken back")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="requests", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="requests", verbose_name=_("contract")
    )
    bill = models.ForeignKey(Bill, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("bill"))
    reading = models.ForeignKey(Reading, models.PROTECT, null=True, related_name="requests", verbose_name=_("reading"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    details = models.JSONField(default=dict)
    """The kind's dataclass in `portal.customer.wishes`."""
    text = models.TextField(_("message"), blank=True)
    attachment = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+", db_index=False)
    fee = money_field(_("fee"), null=True)
    """Gross, as it was shown to the customer."""
    date = models.DateField(_("received on"))
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False, verbose_name=_("sent by")
    )
    made_at = models.DateTimeField(_("created at"), db_default=Now())
    state = models.CharField(_("status"), max_length=10, choices=State.choices, default=State.WAITING)
    outcome_document = models.JSONField(null=True)
    """What was carried out, as a message."""
    answer = models.TextField(_("answer"), blank=True)
    decided_date = models.DateField(_("answered on"), null=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("by")
    )

    class Meta:
        verbose_name = _("customer's request")
        verbose_name_plural = _("inbox")
        ordering = ["-id"]
        indexes = [models.Index(name="waiting_requests", fields=["id"], condition=Q(state="waiting"))]
        constraints = [
            models.CheckConstraint(
                name="decided_on_a_day", condition=Q(state="waiting") ^ Q(decided_date__isnull=False)
            )
        ]
        triggers = [audited(exclude=["details", "text", "answer", "outcome_document"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.customer.name}"

    @property
    def is_waiting(self) -> bool:
        return self.state == self.State.WAITING

    @property
    def outcome(self) -> Message | None:
        return from_json(self.outcome_document) if self.outcome_document else None


class SelfServiceSettings(models.Model):
    instalment_cut_percent = models.PositiveSmallIntegerField(
        _("customers may lower their instalment by, in %"),
        default=10,
        validators=[MaxValueValidator(100)],
        help_text=_("Counted from the calculated instalment. A wish beyond the limits goes to the inbox."),
    )
    instalment_raise_percent = models.PositiveSmallIntegerField(
        _("customers may raise their instalment by, in %"), default=100, validators=[MaxValueValidator(1000)]
    )

    class Meta:
        verbose_name = verbose_name_plural = _("customer portal")
        constraints = [models.CheckConstraint(name="only_one_row_of_self_service_settings", condition=Q(id=1))]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "SelfServiceSettings":
        return cls.objects.first() or cls(pk=1)
