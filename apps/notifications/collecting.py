"""Turns causes into notifications. Running it again, or in two workers at once, adds nothing."""

import logging
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.urls import reverse

from apps.accounts.models import User
from apps.audit.audited import revision_of
from apps.audit.chain import digest_of
from apps.common import clock
from apps.decisions.live import read_live
from apps.decisions.standing import Standing
from apps.notifications.causes import causes_of
from apps.notifications.models import Notification, Survey
from apps.trials.models import Membership, Trial

_AGAIN_AFTER = timedelta(minutes=5)  # a deadline comes near by time alone

_log = logging.getLogger(__name__)


def notify(users: Iterable[User], trial: Trial | None, key: object, subject: str, text: str, path: str) -> None:
    now, cause = clock.now(), digest_of([trial.pk if trial else None, key])
    told = set(Notification.objects.filter(cause=cause).values_list("user", flat=True))
    shared = {"trial": trial, "cause": cause, "subject": subject, "text": text, "path": path, "at": now}
    send_at = now if settings.SENDS_MAIL else None
    new = [Notification(user=user, send_at=send_at, **shared) for user in users if user.pk not in told]
    Notification.objects.bulk_create(new, ignore_conflicts=True)


def survey_trials() -> None:
    recent = dict(Survey.objects.filter(at__gt=clock.now() - _AGAIN_AFTER).values_list("trial", "revision"))
    for trial in Trial.objects.select_related("trail").prefetch_related("sites"):
        if recent.get(trial.pk) != trial.trail.revision:
            try:
                _survey(trial)
            except Exception:  # one trial's fault must not silence the others
                _log.exception("Trial %s could not be searched for notifications.", trial.pk)


def _survey(trial: Trial) -> None:
    standing = Standing(trial)
    if standing.version is None:
        return
    causes = list(causes_of(read_live(trial), standing))
    if revision_of(trial.pk) != trial.trail.revision:  # it was read without the lock, so it may be half of a change
        return
    team = list(Membership.objects.filter(trial=trial, user__is_active=True).select_related("user"))
    for cause in causes:
        users = {
            held.user
            for held in team
            if held.role in cause.roles and (cause.site is None or held.site_id in (None, cause.site.pk))
        }
        path = reverse(cause.route, kwargs={"trial": trial.slug})
        notify(users, trial, cause.key, f"{trial.code}: {cause.subject}", cause.text, path)
    if standing.is_current:  # otherwise a decision may yet turn out to be waiting
        Survey.objects.update_or_create(trial=trial, defaults={"revision": trial.trail.revision, "at": clock.now()})
