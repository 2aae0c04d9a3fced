from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.models import Charge
from contracts.models import Contract
from core.i18n import say
from core.triggers import frozen
from payments.dunning.interruption import MOVES, OPEN, State, Step
from payments.models.dunning import Reminder

_STATE_LABELS = {
    State.THREATENED: _("Threatened"),
    State.DECIDED: _("Interruption decided"),
    State.INTERRUPTED: _("Interrupted"),
    State.RESTORED: _("Supply restored"),
    State.PREPAYMENT: _("Prepayment system fitted"),
    State.DROPPED: _("Not pursued"),
    State.LAPSED: _("Arrears settled"),
}


class Interruption(models.Model):
    """A contract's way from the threat onwards. Its steps are its history."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="interruptions", verbose_name=_("contract"))
    threat = models.ForeignKey(Reminder, models.PROTECT, related_name="interruptions")
    """The latest."""
    state = models.CharField(
        _("stage"),
        max_length=12,
        choices=[(state.value, label) for state, label in _STATE_LABELS.items()],
        default=State.THREATENED.value,
    )

    class Meta:
        verbose_name = _("interruption of supply")
        verbose_name_plural = _("interruptions of supply")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_open_interruption", fields=["contract"], condition=Q(state__in=[one.value for one in OPEN])
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} · {self.contract.supply_point}"


class InterruptionStep(models.Model):
    interruption = models.ForeignKey(Interruption, models.PROTECT, related_name="steps")
    step = models.CharField(max_length=20)
    date = models.DateField(_("date"))
    note = models.CharField(max_length=300, blank=True)
    charge = models.OneToOneField(Charge, models.PROTECT, null=True, related_name="+")
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    made_at = models.DateTimeField(db_default=Now())

    class Meta:
        ordering = ["id"]
        triggers = [frozen()]

    def __str__(self) -> str:
        return say(MOVES[Step(self.step)].label)
