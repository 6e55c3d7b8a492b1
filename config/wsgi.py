"""The WSGI application, for waitress or gunicorn."""

from django.core.wsgi import get_wsgi_application

import config.celery  # noqa: F401  (names the settings, and gives the outbox its broker)

application = get_wsgi_application()
