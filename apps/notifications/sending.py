"""Hands notifications to the mail server. A message that fails is tried again, at growing intervals."""

import logging
from datetime import timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage

from apps.common import clock
from apps.notifications.causes import NEWS_FOR
from apps.notifications.models import Notification

_FIRST_WAIT, _LONGEST_WAIT = timedelta(minutes=1), timedelta(hours=1)

_log = logging.getLogger(__name__)


def send_waiting() -> None:
    for notification in Notification.objects.filter(send_at__lte=clock.now()).select_related("user"):
        this = Notification.objects.filter(pk=notification.pk)
        if not _is_still_wanted(notification):
            this.update(send_at=None)
            continue
        # Putting off the next attempt is also the claim: of two workers, only one changes the row.
        wait = min(_FIRST_WAIT * 2 ** min(notification.attempts, 10), _LONGEST_WAIT)
        unclaimed = this.filter(attempts=notification.attempts, send_at__isnull=False)
        if not unclaimed.update(attempts=notification.attempts + 1, send_at=clock.now() + wait):
            continue
        try:
            _message(notification).send()
        except (OSError, ValueError) as error:  # smtplib's errors are OSErrors
            _log.warning("An e-mail could not be sent (%s). It will be tried again.", type(error).__name__)
        else:
            this.update(send_at=None, sent_at=clock.now())


def _is_still_wanted(notification: Notification) -> bool:
    user, trial = notification.user, notification.trial_id
    if not user.is_active or clock.now() - notification.at > (NEWS_FOR if trial else timedelta(days=1)):
        return False
    return trial is None or user.memberships.filter(trial=trial).exists()


def _message(notification: Notification) -> EmailMessage:
    where = settings.PUBLIC_URL + notification.path if settings.PUBLIC_URL else "Sign in to Doseline to see it."
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    return EmailMessage(
        subject=" ".join(notification.subject.split()),
        body=f"{notification.text}\n\n{where}\n",
        to=[notification.user.email],
        headers={
            "Auto-Submitted": "auto-generated",
            # The same at each attempt, so that a mailbox can drop a copy whose acceptance we never heard of.
            "Message-ID": f"<{notification.cause[:32]}.{notification.pk}@{domain}>",
        },
    )
