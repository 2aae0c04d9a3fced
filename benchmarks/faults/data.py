"""The database that every round starts from."""

from pathlib import Path

from django.core.management import call_command
from django.db import connection
from django.utils import timezone
from psycopg import connect

from benchmarks.city import YEAR, build_city
from benchmarks.faults import DATABASE
from contracts.models import Customer, CustomerAccess, Mandate
from core.models import OutgoingMail, User, Utility
from core.roles import Role
from portal.runtime.backup_file import check_backup_file
from portal.runtime.backups import restore

_CREDITOR_ID = "DE98ZZZ09999999999"
"""The Bundesbank's for tests."""


def prepare(server_url: str, *, contracts: int, schema: Path | None) -> None:
    """Every customer gets letters by mail and pays by direct debit."""
    _on_server(server_url, f"create database {DATABASE}")
    if schema:
        restore(schema, manifest=check_backup_file(schema), replace=False)
    else:
        call_command("migrate", verbosity=0)
    build_city(contracts)
    OutgoingMail.objects.all().delete()
    Utility.objects.update(creditor_id=_CREDITOR_ID)
    for customer in Customer.objects.all():
        customer.email, customer.delivery = f"kunde{customer.number}@beispielstadt.example", Customer.Delivery.PORTAL
        customer.save()
        login = User.objects.create(email=customer.email, roles=[Role.CUSTOMER])
        CustomerAccess.objects.create(customer=customer, user=login)
        Mandate.objects.create(
            customer=customer,
            reference=f"M{customer.number}",
            creditor_id=_CREDITOR_ID,
            holder=customer.name,
            street=customer.street,
            postcode=customer.postcode,
            town=customer.town,
            iban="DE89370400440532013000",
            signed_date=YEAR.start,
            earlier_use_date=timezone.localdate(),
        )
    _on_server(server_url, f"alter database {DATABASE} rename to prepared")


def renew(server_url: str) -> None:
    """Without the checkpoint, recovery from a crash would set the copy's sequences back to those of the template."""
    drop, create = f"drop database if exists {DATABASE} with (force)", f"create database {DATABASE} template prepared"
    _on_server(server_url, drop, create, "checkpoint")


def _on_server(url: str, *statements: str) -> None:
    connection.close()
    with connect(url, autocommit=True) as server:
        for statement in statements:
            server.execute(statement)
