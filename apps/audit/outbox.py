"""Tells the worker that a trial has changed.

A thread does the publishing, so a broker that is down or slow never fails or delays a save. Nothing depends on a
message arriving: the trail is the real outbox, and the sweep evaluates any trial that is behind it.
"""

import logging
import time
from threading import Condition, Thread

from celery import current_app

EVALUATE = "doseline.evaluate"
_RETRY_SECONDS = 1

_log = logging.getLogger(__name__)
_waiting: set[int] = set()
_wake = Condition()
_publisher: Thread | None = None


def announce(trial_id: int) -> None:
    global _publisher
    with _wake:
        _waiting.add(trial_id)
        if _publisher is None or not _publisher.is_alive():  # a forked process inherits no threads
            _publisher = Thread(target=_publish_for_ever, name="outbox", daemon=True)
            _publisher.start()
        _wake.notify()


def _publish_for_ever() -> None:
    failing = False
    while True:
        with _wake:
            _wake.wait_for(lambda: _waiting)
            trial_id = _waiting.pop()
        try:
            current_app.send_task(EVALUATE, args=[trial_id])
            failing = False
        except Exception as error:
            if not failing:
                _log.warning("The broker cannot be reached (%s). Evaluations wait for it.", type(error).__name__)
            failing = True
            with _wake:
                _waiting.add(trial_id)
            time.sleep(_RETRY_SECONDS)
