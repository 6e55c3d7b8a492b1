"""Entries and signatures can be added and never changed.

SQLite drops a table's triggers when a migration rebuilds it, so any such migration must create them again.
"""

from typing import Any

from django.db import migrations

TABLES = ("audit_entry", "audit_signature")


def add_triggers(_apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute(
            "CREATE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION 'The audit trail is append-only' USING ERRCODE = 'restrict_violation'; END $$"
        )
        for table in TABLES:
            editor.execute(
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()"
            )
        return
    refuse = "BEGIN SELECT RAISE(ABORT, 'The audit trail is append-only'); END"
    for table in TABLES:
        editor.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
        editor.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
        # REPLACE deletes the row that it displaces without firing the trigger above.
        same = "id = NEW.id" + (" OR (trail_id, position) = (NEW.trail_id, NEW.position)" if table == TABLES[0] else "")
        editor.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {same}) {refuse}"
        )


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial")]
    operations = [migrations.RunPython(add_triggers)]
