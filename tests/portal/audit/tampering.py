"""What someone with direct access to the database could do. The test's transaction takes it all back."""

from django.db import connection

from apps.audit.guard import door


def run_sql(sql, *values):
    with door(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute(sql, values or None)


def drop_triggers():
    for table in ("audit_entry", "audit_signature"):
        if connection.vendor == "postgresql":
            run_sql(f"DROP TRIGGER {table}_append_only ON {table}")
        else:
            for kind in ("update", "delete", "replace"):
                run_sql(f"DROP TRIGGER {table}_no_{kind}")
