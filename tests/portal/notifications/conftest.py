import pytest

from apps.notifications.collecting import survey_trials
from apps.notifications.sending import send_waiting
from tests.mail import smtp_server
from tests.servers import free_port


@pytest.fixture
def port(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.SENDS_MAIL, settings.EMAIL_HOST, settings.EMAIL_PORT = True, "127.0.0.1", free_port()
    settings.DEFAULT_FROM_EMAIL, settings.PUBLIC_URL = "doseline@example.org", "https://trials.example.org"
    return settings.EMAIL_PORT


@pytest.fixture
def mailbox(port):
    with smtp_server(port) as box:
        yield box


@pytest.fixture
def work(world):
    """The worker's round."""

    def run():
        world.evaluate()
        survey_trials()
        send_waiting()

    return run
