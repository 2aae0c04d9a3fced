from datetime import date
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import F
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from contracts.models import EarlierUse
from core.models.fields import ExactField, money_field
from portal.movein.spreadsheet.lines import Choices

_DAYS = ("paid_to", "billed_to", "last_debit")


class MoveInImport(models.Model):
    """One file on its way from the upload, through dry runs, into the records."""

    class State(models.TextChoices):
        UPLOADED = "uploaded", _("Choose the columns")
        CHECKING = "checking", _("The dry run is under way")
        FAULTY = "faulty", _("Has problems")
        READY = "ready", _("Ready to import")
        IMPORTING = "importing", _("The import is under way")
        IMPORTED = "imported", _("Imported")

    name = models.CharField(_("file name"), max_length=200)
    content = models.BinaryField()
    """Emptied by the import, so that no second copy of the customers' data stays."""
    headings = models.CharField(max_length=64)
    """Their fingerprint."""
    answers = models.JSONField(null=True)
    state = models.CharField(_("status"), max_length=10, choices=State.choices, default=State.UPLOADED)
    attempt = models.PositiveIntegerField(default=0)
    """Counts the dry runs, so that only the one that was seen is imported."""
    percent = models.PositiveSmallIntegerField(default=0)
    report = models.JSONField(null=True)
    started_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("by")
    )
    created_at = models.DateTimeField(_("created at"), db_default=Now())

    class Meta:
        verbose_name = _("import of customers")
        verbose_name_plural = _("moving in")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_working(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.IMPORTING)

    @property
    def choices(self) -> Choices:
        answers: dict[str, Any] = dict(self.answers or {})
        answers.update((name, date.fromisoformat(answers[name])) for name in _DAYS if answers[name])
        return Choices(**answers)

    def set_choices(self, choices: Choices) -> None:
        self.answers = vars(choices) | {name: day.isoformat() for name in _DAYS if (day := getattr(choices, name))}


class OldBill(models.Model):
    """A contract's last bill from the earlier books, and what the trial run makes of the same use."""

    class Result(models.TextChoices):
        UNTRIED = "untried", _("Not calculated yet")
        WAITING = "waiting", _("Being calculated")
        SAME = "same", _("Same to the cent")
        DIFFERENT = "different", _("Differs")
        PROBLEM = "problem", _("Cannot be calculated")

    use = models.OneToOneField(EarlierUse, models.CASCADE, related_name="old_bill")
    peak_kw = ExactField(null=True)
    gross = money_field(_("old bill"))
    result = models.CharField(_("result"), max_length=10, choices=Result.choices, default=Result.UNTRIED)
    calculated = money_field("Vorlauf", null=True)
    difference = models.GeneratedField(
        expression=F("calculated") - F("gross"), output_field=money_field(None, null=True), db_persist=True
    )
    problem = models.JSONField(null=True)

    class Meta:
        verbose_name = verbose_name_plural = _("trial run")

    def __str__(self) -> str:
        return str(self.use)
