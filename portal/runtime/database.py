"""Getting the database ready, and keeping the demo with its published passwords apart from real data."""

from contextlib import redirect_stdout
from functools import cache as cache_result
from io import StringIO

from django.contrib.auth import get_user_model
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from redis import RedisError

from core.messages import Refusal
from portal.runtime.folder import Kind


def check_database() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise Refusal("PostgreSQL does not answer at DATABASE_URL: %(cause)s", cause=error) from error


def check_redis() -> None:
    try:
        cache.get("health")
    except RedisError as error:
        raise Refusal("Redis does not answer at REDIS_URL: %(cause)s", cause=error) from error


def is_migrated() -> bool:
    return _migrations_on_disk() <= MigrationRecorder(connection).applied_migrations().keys()


@cache_result
def _migrations_on_disk() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.leaf_nodes())


def claim_database(*, kind: Kind, is_embedded: bool) -> None:
    """Marks the database as a demo or an installation. The mark is a table comment, so a dump carries it along."""
    found = marked_kind() or (Kind.INSTALLATION if _is_in_use(is_embedded=is_embedded) else kind)
    if found is not kind and kind is Kind.DEMO:
        raise Refusal("This database holds real data, so the demo will not use it. Give the demo an empty one.")
    if found is not kind:
        raise Refusal("This database holds the demo, whose passwords are public. Give real data an empty one.")
    with transaction.atomic(), connection.cursor() as cursor:
        MigrationRecorder(connection).ensure_schema()
        cursor.execute(f"comment on table django_migrations is '{_mark(kind)}'")


def migrate_and_fill(*, command: str) -> str:
    """Returns what the command has to tell the user."""
    call_command("migrate", interactive=False, verbosity=0)
    with redirect_stdout(StringIO()) as output:
        try:
            call_command(command)
        except CommandError as error:
            raise Refusal("%(command)s has failed: %(cause)s", command=command, cause=error) from error
    connections.close_all()
    return output.getvalue().strip("\n")


def _mark(kind: Kind) -> str:
    return f"Vorlauf {kind}"


def marked_kind() -> Kind | None:
    with connection.cursor() as cursor:
        cursor.execute("select obj_description(to_regclass('django_migrations'), 'pg_class')")
        (comment,) = cursor.fetchone()
    return next((kind for kind in Kind if comment == _mark(kind)), None)


def _is_in_use(*, is_embedded: bool) -> bool:
    """An external database with any table may be served from elsewhere; an embedded one counts once it has users."""
    tables = connection.introspection.table_names()
    if not is_embedded:
        return bool(tables)
    user_table = get_user_model()._meta.db_table
    return user_table in tables and get_user_model()._base_manager.exists()
