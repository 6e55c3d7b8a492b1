from threading import Event
from types import SimpleNamespace

from apps.audit import outbox
from tests.servers import wait_for


def test_announcing_does_not_wait_for_the_broker_and_tries_again_when_it_fails(monkeypatch):
    trial, given_up, attempts = 987_654, Event(), []

    def send_task(name, args):
        if args == [trial]:
            attempts.append(name)
            if len(attempts) == 1:
                attempts.append("released" if given_up.wait(20) else "announce was still waiting")
                raise TimeoutError

    monkeypatch.setattr(outbox, "current_app", SimpleNamespace(send_task=send_task))

    outbox.announce(trial)
    given_up.set()

    wait_for(lambda: len(attempts) == 3, "a second attempt")
    assert attempts == [outbox.EVALUATE, "released", outbox.EVALUATE]
