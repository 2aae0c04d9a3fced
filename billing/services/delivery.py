"""Getting a rendered letter to its customer: in the portal with a mail, or in a print file for the post."""

from datetime import date

from billing.models import Delivery, Letter, PrintFile
from contracts.models import Customer
from contracts.queries.access import portal_logins
from core.messages import Refusal
from core.models import User
from core.queries import the_utility
from core.roles import Role, service
from core.services.mail import compose_mail, queue_mails
from core.services.records import locked
from core.values import to_document

LETTERS_PER_PRINT_FILE = 500


def deliver(letter: Letter) -> None:
    """A locked letter, the way its customer has chosen. One who cannot sign in would never see it, so gets post."""
    customer = letter.customer
    if customer.delivery == Customer.Delivery.PORTAL and not letter.only_by_post and portal_logins(customer):
        _mail(letter, by=None)
    else:
        _hold_for_printing(letter)


@service(Role.OPERATOR)
def send_again(letter: Letter, *, way: Customer.Delivery, by: User | None) -> None:
    """The same PDF, to where the customer can be reached today."""
    letter = locked(letter)
    letter.customer.require_unpurged()
    if letter.stage == Letter.Stage.QUEUED:
        raise Refusal("This letter is still being prepared.")
    if way == Customer.Delivery.POST:
        if letter.stage in (Letter.Stage.TO_PRINT, Letter.Stage.PRINTED):
            raise Refusal("This letter is already waiting for the post.")
        _hold_for_printing(letter)
    elif not (letter.customer.email and portal_logins(letter.customer)):
        raise Refusal("The customer needs an email address and access to the portal. Invite them first.")
    else:
        _mail(letter, by=by)


@service(Role.OPERATOR)
def make_print_file(*, by: User | None) -> PrintFile:
    """Of the letters that have waited longest."""
    waiting = Letter.objects.filter(stage=Letter.Stage.TO_PRINT).order_by("id")
    waiting = waiting.select_related("customer", "bill__personal").select_for_update(of=["self"], no_key=True)
    letters = list(waiting[:LETTERS_PER_PRINT_FILE])
    if not letters:
        raise Refusal("No letter is waiting to be printed.")
    print_file = PrintFile.objects.create()
    Delivery.objects.bulk_create(
        Delivery(
            letter=letter,
            print_file=print_file,
            forwarded_to=None if letter.address == letter.customer.address else to_document(letter.customer.address),
            made_by=by,
        )
        for letter in letters
    )
    Letter.objects.filter(pk__in=[letter.pk for letter in letters]).update(stage=Letter.Stage.PRINTED)
    return print_file


@service(Role.OPERATOR)
def mark_posted(print_file: PrintFile, *, day: date, today: date, by: User | None) -> None:
    print_file = locked(print_file)
    if print_file.posted_date:
        raise Refusal("This print file was posted on %(day)s.", day=print_file.posted_date)
    letters = Letter.objects.filter(deliveries__print_file=print_file)
    newest = letters.latest("date").date
    if not newest <= day <= today:
        raise Refusal("Give a day from %(start)s, the date of the newest letter, up to today.", start=newest)
    print_file.posted_date = day
    print_file.save(update_fields=["posted_date"])
    letters.filter(stage=Letter.Stage.PRINTED).update(stage=Letter.Stage.POSTED)


def _hold_for_printing(letter: Letter) -> None:
    letter.stage, letter.error = Letter.Stage.TO_PRINT, None
    letter.save(update_fields=["stage", "error"])


def _mail(letter: Letter, *, by: User | None) -> None:
    customer = letter.customer
    languages = {login.email: login.language for login in portal_logins(customer)}
    mail = compose_mail(
        to=customer.email,
        template="mail/letter.txt",
        context={"letter": letter, "customer": customer, "utility": the_utility()},
        language=languages.get(customer.email.lower(), "de"),
    )
    queue_mails([mail])
    Delivery.objects.create(letter=letter, mail=mail, made_by=by)
    letter.stage, letter.mail, letter.error = Letter.Stage.MAILED, mail, None
    letter.save(update_fields=["stage", "mail", "error"])
