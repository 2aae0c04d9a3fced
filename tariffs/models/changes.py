"""Price changes, and what follows from them."""

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.models import Approvable, State
from core.models.approval import frozen_once_approved
from core.templatetags.vorlauf import day
from core.triggers import audited, frozen
from tariffs import clauses
from tariffs.clauses.results import Origin
from tariffs.models.indices import IndexValue
from tariffs.models.networks import Tariff
from tariffs.models.sheets import SheetVersion

UNDECIDED = Q(discarded_at__isnull=True) & ~Q(state=State.APPROVED)


class PriceChange(Approvable):
    """The step from one version of a price sheet to the next, with all of its working."""

    class Kind(models.TextChoices):
        SCHEDULED = "scheduled", _("Due under the clauses")
        CLAUSE = "clause", _("Clause applied by hand")
        CATCH_UP = "catch_up", _("Catch-up")
        DEVIATION = "deviation", _("Prices set by hand")
        RESET = "reset", _("Reset after a large move")
        LEVY = "levy", _("New levy")
        END = "end", _("End of a price or levy")
        CONTINUE = "continue", _("The old prices continue")

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="price_changes", verbose_name=_("tariff"))
    valid_from = models.DateField(_("valid from"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    reason = models.TextField(_("reason"), blank=True)
    """Customers may read it. A scheduled change needs none."""
    base = models.ForeignKey(
        SheetVersion, models.PROTECT, related_name="+", editable=False, verbose_name=_("starts from")
    )
    plan_document = models.JSONField(editable=False)
    working_document = models.JSONField(editable=False)
    """Once approved, with the prices that management chose to charge."""
    value_ids = ArrayField(models.BigIntegerField(), default=list, editable=False)
    """The index values that it read. References that an earlier change recorded belong to that change."""
    version = models.OneToOneField(
        SheetVersion,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="price_change",
        verbose_name=_("new price sheet"),
    )
    discarded_at = models.DateTimeField(_("discarded at"), null=True, editable=False)

    class Meta:
        verbose_name = _("price change")
        verbose_name_plural = _("price changes")
        ordering = ["-valid_from", "-id"]
        constraints = [
            *Approvable.Meta.constraints,
            models.CheckConstraint(
                name="approved_change_has_its_version",
                condition=Q(state=State.APPROVED, version__isnull=False)
                | ~Q(state=State.APPROVED) & Q(version__isnull=True),
            ),
            models.CheckConstraint(
                name="discarded_change_is_a_draft", condition=Q(discarded_at__isnull=True) | Q(state=State.DRAFT)
            ),
            models.UniqueConstraint(
                name="change_scheduled_once", fields=["base", "valid_from"], condition=Q(kind="scheduled")
            ),
            models.UniqueConstraint(
                name="one_undecided_scheduled_change",
                fields=["tariff", "valid_from"],
                condition=Q(kind="scheduled") & UNDECIDED,
            ),
        ]
        triggers = [
            audited(parent=("tariffs_tariff", "tariff_id"), exclude=("plan_document", "working_document", "value_ids")),
            frozen_once_approved(),
        ]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.tariff, "day": day(self.valid_from)}

    @property
    def is_editable(self) -> bool:
        return super().is_editable and not self.discarded_at

    @property
    def is_undecided(self) -> bool:
        return not (self.is_approved or self.discarded_at)

    @property
    def plan(self) -> clauses.Plan:
        return clauses.plan_from_json(self.plan_document)

    @property
    def working(self) -> clauses.PriceChange:
        return clauses.change_from_json(self.working_document)

    @property
    def deals_with_due_clauses(self) -> bool:
        return any(one.was_due and one.outcome is not clauses.Outcome.NOT_APPLIED for one in self.working.clauses)

    def set_working(self, working: clauses.PriceChange) -> None:
        indices = [index for clause in working.clauses for index in clause.indices]
        read = [one for index in indices for one in (index.current, index.reference) if one]
        values = [value for one in read if one.origin is Origin.SERIES for value in one.values]
        self.value_ids = sorted({record_id for value in values for record_id in value.record_ids})
        self.working_document = clauses.change_to_json(working)


class CarriedVersion(models.Model):
    """A version that starts after a change's day and was approved before it, made again with that change in it."""

    change = models.ForeignKey(PriceChange, models.PROTECT, related_name="carried_versions")
    replaced = models.OneToOneField(SheetVersion, models.PROTECT, related_name="+")
    version = models.OneToOneField(SheetVersion, models.PROTECT, related_name="carried")

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.version)


class RevisionNotice(models.Model):
    """An index value behind an approved price has another figure now. The price stays."""

    change = models.ForeignKey(PriceChange, models.PROTECT, related_name="revision_notices")
    used = models.ForeignKey(IndexValue, models.PROTECT, related_name="+")
    current = models.ForeignKey(IndexValue, models.PROTECT, related_name="+")
    noted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    noted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="revision_noticed_once", fields=["change", "current"])]

    def __str__(self) -> str:
        return str(self.used)
