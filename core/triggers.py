"""What PostgreSQL itself does for a table: keep its audit trail, or refuse to change it."""

from collections.abc import Sequence

import pgtrigger

_NEVER_AUDITED = ("id", "search_text")


def audited(
    *, parent: tuple[str, str] | None = None, exclude: Sequence[str] = (), inserts: bool = True
) -> pgtrigger.Trigger:
    """Writes every change to the audit trail, bulk and raw ones too.

    `parent` is a table and the column that points to it: the change then also shows in that record's history.
    A table of millions of rows that say themselves who added them leaves out `inserts`.
    """
    skipped = _skipped(exclude)
    parent_values = f"'{parent[0]}', (COALESCE(NEW, OLD)).{parent[1]}" if parent else "'', NULL"
    changes = pgtrigger.Update | pgtrigger.Delete
    return pgtrigger.Trigger(
        name="audit",
        when=pgtrigger.After,
        operation=pgtrigger.Insert | changes if inserts else changes,
        declare=[("changed", "jsonb")],
        # A new row needs no join, which an import would pay for with each of its rows.
        func=f"""
            IF TG_OP = 'INSERT' THEN
                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed
                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ({skipped});
            ELSE
                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed
                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)
                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ({skipped});
            END IF;
            INSERT INTO core_auditentry (at, actor_id, action, "table", record_id, parent_table, parent_id, changes)
            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),
                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, {parent_values}, changed
            WHERE changed IS NOT NULL;
            RETURN NULL;
        """,
    )


def audited_in_bulk(*, parent: tuple[str, str] | None = None, exclude: Sequence[str] = ()) -> list[pgtrigger.Trigger]:
    """The same trail for a table that an import fills. One statement for all new rows takes half the time."""
    parent_values = f"'{parent[0]}', added.{parent[1]}" if parent else "'', NULL"
    inserts = pgtrigger.Trigger(
        name="audit_inserts",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        level=pgtrigger.Statement,
        referencing=pgtrigger.Referencing(new="added"),
        func=f"""
            INSERT INTO core_auditentry (at, actor_id, action, "table", record_id, parent_table, parent_id, changes)
            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',
                TG_TABLE_NAME, added.id, {parent_values}, (
                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))
                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ({_skipped(exclude)})
                )
            FROM added;
            RETURN NULL;
        """,
    )
    return [audited(parent=parent, exclude=exclude, inserts=False), inserts]


def _skipped(exclude: Sequence[str]) -> str:
    return ", ".join(f"'{column}'" for column in (*_NEVER_AUDITED, *exclude))


def frozen(condition: pgtrigger.Condition | None = None) -> pgtrigger.Trigger:
    """Refuses to update or delete a row, or only a row that meets the condition."""
    return pgtrigger.Protect(name="frozen", operation=pgtrigger.Update | pgtrigger.Delete, condition=condition)
