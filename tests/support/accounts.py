import io
import re
from urllib.parse import urlsplit

from PIL import Image

from core.models import OutgoingMail


def mails_to(address):
    return list(OutgoingMail.objects.filter(to=address).order_by("id"))


def password_path(address):
    """The path of the link in the latest mail that has one."""
    links = re.findall(r"\S+/passwort/neu/\S+", "".join(mail.body for mail in mails_to(address)))
    return urlsplit(links[-1]).path


def logo_png():
    Image.new("RGB", (300, 100), "#b45309").save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()
