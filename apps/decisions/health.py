"""Whether the database and the worker both work."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse

from apps.common import clock
from apps.decisions.models import Heartbeat

_BEAT_EVERY = timedelta(seconds=2)  # the embedded sweep runs every second, and need not write as often
_GRACE = timedelta(seconds=5)


def beat() -> None:
    if not Heartbeat.objects.filter(at__gt=clock.now() - _BEAT_EVERY).exists():
        Heartbeat.objects.update_or_create(pk=1, defaults={"at": clock.now()})


def forget_heartbeat() -> None:
    Heartbeat.objects.all().delete()


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    patience = 2 * timedelta(seconds=settings.SWEEP_SECONDS) + _GRACE
    try:
        fault = "" if Heartbeat.objects.filter(at__gt=clock.now() - patience).exists() else "The worker is silent."
    except DatabaseError:
        fault = "The database does not answer."
    return HttpResponse(f"{fault or 'ok'}\n", status=503 if fault else 200, content_type="text/plain")
