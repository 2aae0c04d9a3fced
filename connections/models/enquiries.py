from django.db import models
from django.db.models.functions import Now

from connections.models.orders import Order


class Enquiry(models.Model):
    """What a visitor has typed. Nobody sees it until its mail address is confirmed, and it is soon deleted."""

    token = models.UUIDField(unique=True)
    """The form's, so that a double click makes one."""
    key_sha256 = models.CharField(max_length=64, unique=True)
    """Of the secret in the mailed link."""
    fields = models.JSONField()
    order = models.OneToOneField(Order, models.CASCADE, null=True, related_name="+")
    made_at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return str(self.token)


class EnquiryFile(models.Model):
    """Not yet a document, because those are kept for good."""

    enquiry = models.ForeignKey(Enquiry, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
