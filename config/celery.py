"""The Celery application: `celery -A config.celery worker`, and `celery -A config.celery beat`."""

import os
import sys

from celery import Celery
from celery.signals import celeryd_init

from config.database import require_audit_key, require_migrated
from doseline.errors import InputError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("doseline")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@celeryd_init.connect
def refuse_an_unfit_database(**_: object) -> None:
    """A worker writes to the trail when it freezes places, so one with another key would break the chain."""
    from django.conf import settings
    from django.db import connection

    try:
        require_migrated()
        require_audit_key(settings.DATA_DIR)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    finally:
        connection.close()  # the pool's processes must not inherit it
