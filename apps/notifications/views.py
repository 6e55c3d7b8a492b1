from django.conf import settings
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import user_of
from apps.notifications.models import Notification
from apps.trials.selectors import trials_of

_SHOWN = 50


def notifications(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    trials = trials_of(user)
    mine = Notification.objects.filter(Q(trial=None) | Q(trial__in=trials), user=user).select_related("trial")
    context = {
        "notifications": mine.order_by("-id")[:_SHOWN],
        "zone": trials.values_list("timezone", flat=True).first() or "UTC",
        "sends_mail": settings.SENDS_MAIL,
    }
    return render(request, "notifications/list.html", context)
