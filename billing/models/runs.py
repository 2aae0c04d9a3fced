from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from contracts.models import Contract, Rhythm
from core.models.fields import ExactField, money_field
from core.periods import Period
from core.templatetags.vorlauf import day
from core.triggers import audited
from tariffs.models import Network, Tariff


class BillingRun(models.Model):
    class State(models.TextChoices):
        PREVIEWING = "previewing", _("Preview is being calculated")
        PREVIEWED = "previewed", _("Preview is ready")
        ISSUING = "issuing", _("Bills are being issued")
        ISSUED = "issued", _("Issued")
        DISCARDED = "discarded", _("Discarded")

    network = models.ForeignKey(Network, models.PROTECT, related_name="runs", verbose_name=_("network"))
    start_date = models.DateField(_("first day"))
    end_date = models.DateField(_("last day"))
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("only this tariff")
    )
    rhythm = models.PositiveSmallIntegerField(
        _("only contracts that are billed"), choices=Rhythm.choices, null=True, blank=True
    )
    may_estimate = models.BooleanField(
        _("estimate missing readings"),
        default=False,
        help_text=_("Allowed only where the meter could not be read (§ 20 AVBFernwärmeV). The bill says so."),
    )
    issues_itself = models.BooleanField(_("issued without a release"), default=False, editable=False)
    dispatch_date = models.DateField(_("day of dispatch"), null=True, editable=False)
    state = models.CharField(
        _("status"), max_length=10, choices=State.choices, default=State.PREVIEWING, editable=False
    )
    preview = models.PositiveIntegerField(default=1, editable=False)
    """Counts the previews, so that a release holds only for the one that the person saw."""
    released_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("released by"),
    )
    created_at = models.DateTimeField(_("created at"), auto_now_add=True)

    class Meta:
        verbose_name = _("billing run")
        verbose_name_plural = _("billing runs")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="run_ends_after_it_starts",
                condition=Q(end_date__gte=F("start_date")),
                violation_error_message=_("The last day is before the first."),
            )
        ]
        triggers = [audited(exclude=["preview"])]

    def __str__(self) -> str:
        return f"{self.network}, {day(self.start_date)} – {day(self.end_date)}"

    @property
    def period(self) -> Period:
        return Period(self.start_date, self.end_date)

    @property
    def is_working(self) -> bool:
        return self.state in (self.State.PREVIEWING, self.State.ISSUING)


class RunItem(models.Model):
    """One contract in a run. These rows are the run's progress, so any worker can take it up."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        READY = "ready", _("Ready")
        PROBLEM = "problem", _("Cannot be billed")
        BILLED_BEFORE = "billed_before", _("Already billed")
        ISSUED = "issued", _("Issued")

    run = models.ForeignKey(BillingRun, models.CASCADE, related_name="items", db_index=False)
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="+", verbose_name=_("contract"))
    state = models.CharField(_("status"), max_length=13, choices=State.choices, default=State.WAITING)
    bills = models.PositiveSmallIntegerField(default=0)
    kwh = ExactField(_("heat in kWh"), default=0)
    net = money_field(_("net"), default=0)
    vat = money_field(_("VAT"), default=0)
    deducted = money_field(_("instalments deducted"), default=0)
    is_estimated = models.BooleanField(_("estimated"), default=False)
    fingerprint = models.CharField(max_length=64, blank=True)
    """Of the previewed lines. Only the same lines are issued."""
    problem = models.JSONField(null=True)
    """A message."""

    class Meta:
        indexes = [models.Index(fields=["run", "state", "id"])]
        constraints = [models.UniqueConstraint(name="a_contract_once_per_run", fields=["run", "contract"])]

    def __str__(self) -> str:
        return str(self.contract)
