import logging
import sys

from django.db import IntegrityError, OperationalError

from config.logs import Discreet

NUMBER = "N-007"


def logged(error, message="Failed", args=()):
    try:
        raise error from ValueError(NUMBER)
    except Exception:
        return Discreet().format(logging.LogRecord("test", logging.ERROR, "", 0, message, args, sys.exc_info()))


def test_an_error_is_logged_by_type_and_place_without_the_record_that_it_quotes():
    text = logged(IntegrityError(f"Key (number)=({NUMBER}) already exists."))

    assert NUMBER not in text
    assert all(part in text for part in ("IntegrityError", "ValueError", "in logged"))


def test_the_same_holds_for_a_failed_task():
    error = KeyError(NUMBER)

    text = logged(error, "Task %(name)s raised %(exc)s", ({"name": "doseline.evaluate", "exc": repr(error)},))

    assert NUMBER not in text
    assert "Task doseline.evaluate raised KeyError" in text


def test_a_fault_of_the_machinery_keeps_its_message():
    assert "database is locked" in logged(OperationalError("database is locked"))


def test_an_invitation_link_is_hidden():
    text = logged(KeyError(), "Internal Server Error: %s", ("/invitations/s3cr-et_/",))

    assert "Internal Server Error: /invitations/[hidden]/" in text
