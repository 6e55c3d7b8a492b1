"""Keeps patient data and one-time links out of the log."""

import logging
import re
import traceback
from collections.abc import Iterator

from django.core.exceptions import DisallowedHost
from django.db import OperationalError
from kombu.exceptions import OperationalError as BrokerError
from redis.exceptions import RedisError

_LINK = re.compile(r"(/(?:set-up|invitations)/)[\w-]+")
# These speak of the machinery. Any other message may quote a record, as "Key (number)=(007) already exists" does.
_SAFE_TO_QUOTE = (OSError, ImportError, OperationalError, BrokerError, RedisError)


def _summary(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}" if isinstance(error, _SAFE_TO_QUOTE) else type(error).__name__


def _traceback(error: BaseException) -> str:
    return "".join(["Traceback (most recent call last):\n", *traceback.format_tb(error.__traceback__), _summary(error)])


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


class Discreet(logging.Formatter):
    """Gives an error's type and where it was raised, but not its message."""

    def format(self, record: logging.LogRecord) -> str:
        record = logging.makeLogRecord(vars(record))  # other handlers share the original
        error = record.exc_info[1] if record.exc_info else None
        record.exc_info = record.exc_text = None
        if isinstance(error, DisallowedHost):
            record.msg, record.args = "Refused a request for a host name that DOSELINE_HOSTS does not list.", ()
        elif error:
            if isinstance(record.args, dict) and "exc" in record.args:  # Celery repeats the error in its message
                record.args = {**record.args, "exc": _summary(error)}
            record.exc_text = "\nIt was caused by:\n".join(map(_traceback, _with_causes(error)))
        return _LINK.sub(r"\1[hidden]", super().format(record))


def is_not_a_health_answer(record: logging.LogRecord) -> bool:
    """A 503 from /healthz is an answer to whoever asked, and every start gives a few."""
    path = getattr(getattr(record, "request", None), "path", None)
    return (path, getattr(record, "status_code", None)) != ("/healthz", 503)
