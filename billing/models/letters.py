from functools import cached_property

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Case, F, Q, Value, When
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.models.bills import Bill
from contracts.models import Contract, Customer
from core.i18n import say
from core.messages import from_json
from core.models import Document, OutgoingMail
from core.parties import Address
from core.search import any_of
from core.triggers import audited, frozen
from core.values import from_document


class Status(models.TextChoices):
    """A letter's stage, together with how its PDF and its mail have fared."""

    QUEUED = "queued", _("Being prepared")
    PDF_FAILED = "pdf_failed", _("PDF failed")
    TO_PRINT = "to_print", _("Waiting to be printed")
    PRINTED = "printed", _("In a print file")
    POSTED = "posted", _("Posted")
    MAILING = "mailing", _("Mail on its way")
    MAIL_FAILED = "mail_failed", _("Mail failed")
    MAILED = "mailed", _("In the portal, mail sent")


_PDF_FAILED = Q(stage="queued") & (Q(error__isnull=False) | Q(next_attempt_at=None))
_UNSENT = Q(stage="mailed", mail__sent_at=None)


class LetterQuerySet(models.QuerySet["Letter"]):
    def failed(self) -> "LetterQuerySet":
        return self.filter(any_of(self, _PDF_FAILED, _UNSENT & Q(mail__error__gt="")))

    def with_status(self) -> "LetterQuerySet":
        return self.annotate(
            status=Case(
                When(_PDF_FAILED, then=Value(Status.PDF_FAILED.value)),
                When(_UNSENT & Q(mail__error=""), then=Value(Status.MAILING.value)),
                When(_UNSENT, then=Value(Status.MAIL_FAILED.value)),
                default=F("stage"),
            )
        )


class Letter(models.Model):
    """Anything that is sent to a customer. What it says is fixed when it is queued, and its PDF is made once."""

    class Kind(models.TextChoices):
        BILL = "bill", _("Bill")
        PRICE_NOTICE = "price_notice", _("Price notice")
        INSTALMENT_NOTICE = "instalment_notice", _("Instalment notice")
        CONSUMPTION_INFORMATION = "consumption_information", _("Consumption information")
        DEBIT_NOTICE = "debit_notice", _("Notice of a direct debit")
        REMINDER = "reminder", _("Reminder")
        QUOTE = "quote", _("Quote")
        OTHER = "other", _("Other letter")

    class Stage(models.TextChoices):
        QUEUED = "queued"
        TO_PRINT = "to_print"
        PRINTED = "printed"
        POSTED = "posted"
        MAILED = "mailed"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="letters", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="letters", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=30, choices=Kind.choices)
    title_document = models.JSONField()
    date = models.DateField(_("date"))
    due_date = models.DateField(_("due on"), null=True)
    """Of a payment that the letter asks for, and that it must precede by two weeks."""
    bill = models.OneToOneField(Bill, models.PROTECT, null=True, related_name="letter", verbose_name=_("bill"))
    content = models.JSONField(null=True)
    """Template, context and both parties. A bill holds its own."""
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+", db_index=False)
    only_by_post = models.BooleanField(default=False)
    in_bulk = models.BooleanField(default=False)
    """Single letters are rendered first."""
    stage = models.CharField(max_length=10, choices=Stage.choices, default=Stage.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_attempt_at = models.DateTimeField(null=True, db_default=Now())
    """Empty once rendering has been given up."""
    error = models.JSONField(null=True)
    """Why rendering failed, as a message."""
    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+", db_index=False)
    """The latest one."""

    objects = LetterQuerySet.as_manager()

    class Meta:
        verbose_name = _("letter")
        verbose_name_plural = _("letters")
        ordering = ["-id"]
        indexes = [
            models.Index(name="letters_by_date", fields=["date", "id"]),
            models.Index(name="letters_to_render", fields=["in_bulk", "id"], condition=Q(stage="queued")),
            models.Index(name="letters_to_print", fields=["id"], condition=Q(stage="to_print")),
            models.Index(name="mailed_letters", fields=["mail"], condition=Q(stage="mailed")),
        ]
        constraints = [
            models.CheckConstraint(
                name="rendered_before_it_is_delivered", condition=Q(stage="queued") | Q(document__isnull=False)
            )
        ]
        triggers = [
            pgtrigger.ReadOnly(
                name="as_queued",
                fields=["customer", "contract", "kind", "title_document", "date", "due_date", "bill", "content"],
            ),
            pgtrigger.Protect(
                name="rendered_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__document__isnull=False, old__document__df=pgtrigger.F("new__document")),
            ),
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        title = from_json(self.title_document)
        return title if isinstance(title, str) else say(title)

    @cached_property
    def address(self) -> Address | None:
        """As printed. None once the personal data have been purged."""
        if self.bill:
            return self.bill.recipient.address if self.bill.recipient else None
        return from_document(Address, self.content["recipient"]) if self.content else None


class PrintFile(models.Model):
    """Letters that go to the post together. The file is merged from their PDFs whenever it is downloaded."""

    made_at = models.DateTimeField(_("created at"), db_default=Now())
    posted_date = models.DateField(_("posted on"), null=True)

    class Meta:
        verbose_name = _("print file")
        verbose_name_plural = _("print files")
        ordering = ["-id"]
        triggers = [audited(), frozen(pgtrigger.Q(old__posted_date__isnull=False))]

    def __str__(self) -> str:
        return _("Print file %(number)s") % {"number": self.pk}


class Delivery(models.Model):
    """One sending of a letter. Its mail or its print file says whether and when it went out."""

    letter = models.ForeignKey(Letter, models.PROTECT, related_name="deliveries")
    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+", db_index=False)
    print_file = models.ForeignKey(PrintFile, models.PROTECT, null=True, related_name="deliveries")
    forwarded_to = models.JSONField(null=True)
    """The customer's address, if it is no longer the printed one. A cover sheet shows it."""
    made_at = models.DateTimeField(db_default=Now())
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        ordering = ["id"]
        constraints = [models.CheckConstraint(name="by_mail_or_by_post", condition=Q(mail=None) ^ Q(print_file=None))]
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.letter)

    @property
    def new_address(self) -> Address | None:
        return from_document(Address, self.forwarded_to) if self.forwarded_to else None
