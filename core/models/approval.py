import pgtrigger
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Func, Q
from django.utils.translation import gettext_lazy as _

from core.models.documents import Document
from core.triggers import frozen


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SUBMITTED = "submitted", _("Submitted")
    RETURNED = "returned", _("Sent back")
    APPROVED = "approved", _("Approved")


class Approvable(models.Model):
    """Something that sets a price. A second person approves it, and then it never changes.

    A subclass lists `*Approvable.Meta.constraints` and the trigger `frozen_once_approved()` in its own Meta.
    """

    state = models.CharField(_("status"), max_length=10, choices=State.choices, default=State.DRAFT, editable=False)
    revision = models.PositiveIntegerField(default=0, editable=False)
    """Counts edits and steps, so that a decision holds only for what the person saw."""
    contributors = ArrayField(models.BigIntegerField(), default=list, blank=True, editable=False)
    """The ids of all who edited or submitted it."""
    submitted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("submitted by"),
    )
    submitted_at = models.DateTimeField(_("submitted at"), null=True, editable=False)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("decided by"),
    )
    decided_at = models.DateTimeField(_("decided at"), null=True, editable=False)
    return_reason = models.TextField(_("reason for sending back"), blank=True, editable=False)
    decided_on_paper = models.BooleanField(_("decided by the board on paper"), default=False, editable=False)
    resolution = models.CharField(_("resolution"), max_length=200, blank=True, editable=False)
    resolution_date = models.DateField(_("date of the resolution"), null=True, editable=False)
    resolution_document = models.ForeignKey(
        Document, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("resolution as a file")
    )

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(app_label)s_%(class)s_four_eyes",
                condition=~Q(state=State.APPROVED)
                | Q(decided_on_paper=True, decided_by__isnull=False, resolution_document__isnull=False)
                | Q(decided_by__isnull=False)
                & ~Q(contributors__contains=Func(F("decided_by"), template="ARRAY[%(expressions)s]")),
            ),
        ]

    @property
    def is_editable(self) -> bool:
        return self.state in (State.DRAFT, State.RETURNED)

    @property
    def is_approved(self) -> bool:
        return self.state == State.APPROVED


def frozen_once_approved() -> pgtrigger.Trigger:
    return frozen(pgtrigger.Q(old__state=State.APPROVED.value))
